import type { Stage } from "../model/plan.ts";
import type { Query } from "../model/syntax.ts";
import { faultOf } from "./faults.ts";
import { parseQuery } from "./parse-query.ts";
import { printTerm } from "./print.ts";
import { parsePlan } from "./stages/parse-plan.ts";
import { isMade, splitStages } from "./stages/plan.ts";
import { type Segment, splitPlan } from "./stages/split.ts";
import { fieldsOfQuery } from "./walk.ts";

function conjuncts(query: Query): Query[] {
  return query.type === "and" ? query.terms.flatMap(conjuncts) : [query];
}

/** The terms of the filter that must all hold, each as `printQuery` writes it. One that does not parse has none. */
export function topLevelTerms(planText: string, columns: readonly string[]): string[] {
  const queryText = planText.slice(0, splitPlan(planText).filterEnd);
  if (faultOf(() => parseQuery(queryText, columns))) return [];
  return conjuncts(parseQuery(queryText, columns)).map(printTerm);
}

/** What was there stays as written, in parentheses where `and` would change its meaning. */
function withTerm(queryText: string, term: string, columns: readonly string[]): string {
  const query = queryText.trim();
  if (query === "") return term;
  const present = topLevelTerms(query, columns);
  const added = topLevelTerms(term, columns);
  if (added.length > 0 && added.every((one) => present.includes(one))) return query;
  const meant = [...present, ...added].join(" and ");
  const joins = [query, `(${query})`].flatMap((left) => [`${left} and ${term}`, `${left} and (${term})`]);
  // Nothing can be kept of the meaning of text that does not parse.
  if (present.length === 0 || added.length === 0) return joins[0]!;
  return joins.find((joined) => topLevelTerms(joined, columns).join(" and ") === meant) ?? meant;
}

function withoutTerm(queryText: string, term: string, columns: readonly string[]): string {
  const present = topLevelTerms(queryText, columns);
  const unwanted = topLevelTerms(term, columns);
  const kept = present.filter((one) => !unwanted.includes(one));
  return kept.length === present.length ? queryText : kept.join(" and ");
}

const joined = (...pieces: string[]): string =>
  pieces
    .map((piece) => piece.trim())
    .filter(Boolean)
    .join(" ");
const verbOf = (segment: Segment | undefined): string => segment?.word.text.toLowerCase() ?? "";
const isWhere = (segment: Segment | undefined): segment is Segment => verbOf(segment) === "where";
const GROUPING_VERBS = ["stats", "timechart", "top"];

function stagesIn(text: string, columns: readonly string[]): Stage[] {
  return faultOf(() => parsePlan(text, columns)) ? [] : parsePlan(text, columns).stages;
}

/** The last stage before any grouping that makes a field of the term. `fields a` keeps a field, and makes none. */
function makerOf(text: string, term: string, columns: readonly string[]): Stage | undefined {
  const fields = faultOf(() => parseQuery(term, columns)) ? [] : fieldsOfQuery(parseQuery(term, columns));
  return splitStages(stagesIn(text, columns)).rowStages.findLast((stage) => {
    const made = "definitions" in stage ? stage.definitions : [];
    const names = made
      .filter(({ name, text: written }) => name !== written || name.includes("|"))
      .map(({ name }) => name);
    return fields.some((field) => isMade({ names }, field));
  });
}

/** Narrows a query by a term: in the filter, or for a field that a stage makes, in a `where` right after that stage. */
export function addTerm(text: string, term: string, columns: readonly string[]): string {
  const { filterEnd, segments } = splitPlan(text);
  const maker = makerOf(text, term, columns);
  if (!maker) return joined(withTerm(text.slice(0, filterEnd), term, columns), text.slice(filterEnd));
  const next = segments.find(({ from }) => from >= maker.span.to);
  const from = next?.from ?? text.length;
  const [before, to] = isWhere(next) ? [text.slice(next.word.to, next.to), next.to] : ["", from];
  return joined(text.slice(0, from), "| where", withTerm(before, term, columns), text.slice(to));
}

/** Drops a top-level term of the filter or of a `where`, however it is spelt. Text without it is returned untouched. */
export function removeTerm(text: string, term: string, columns: readonly string[]): string {
  const { filterEnd, segments } = splitPlan(text);
  const filter = withoutTerm(text.slice(0, filterEnd), term, columns);
  if (filter !== text.slice(0, filterEnd)) return joined(filter, text.slice(filterEnd));
  const rowsEnd = splitStages(stagesIn(text, columns)).group?.span.from ?? text.length;
  for (const { from, to, word } of segments.filter((segment) => isWhere(segment) && segment.from < rowsEnd)) {
    const left = withoutTerm(text.slice(word.to, to), term, columns);
    if (left !== text.slice(word.to, to)) return joined(text.slice(0, from), left && `| where ${left}`, text.slice(to));
  }
  return text;
}

/** The query for the rows that reach the first grouping, and the rest from its `|` on. Neither has to parse. */
export function splitAtGrouping(text: string): { rows: string; grouped: string } {
  const at = splitPlan(text).segments.find((segment) => GROUPING_VERBS.includes(verbOf(segment)))?.from ?? text.length;
  return { rows: text.slice(0, at).trim(), grouped: text.slice(at).trim() };
}

export function hasGrouping(text: string): boolean {
  return splitAtGrouping(text).grouped !== "";
}

/** Adds a stage after the others that work on rows. */
export function addRowStage(text: string, stage: string): string {
  const { rows, grouped } = splitAtGrouping(text);
  return joined(rows, `| ${stage}`, grouped);
}

/** Sorts what the query gives by a field, as a stage writes it, in place of a `sort` that ends the query. */
export function sortBy(text: string, field: string, descending: boolean): string {
  const last = splitPlan(text).segments.at(-1);
  return joined(
    text.slice(0, verbOf(last) === "sort" ? last?.from : undefined),
    `| sort ${descending ? "-" : ""}${field}`,
  );
}

/** The same for the rows before any grouping. */
export function sortRowsBy(text: string, field: string, descending: boolean): string {
  const { rows, grouped } = splitAtGrouping(text);
  return joined(sortBy(rows, field, descending), grouped);
}

/** Without the last `sort` of the rows. */
export function unsortRows(text: string): string {
  const { rows, grouped } = splitAtGrouping(text);
  const sort = splitPlan(rows).segments.findLast((segment) => verbOf(segment) === "sort");
  return sort ? joined(rows.slice(0, sort.from), rows.slice(sort.to), grouped) : text;
}
