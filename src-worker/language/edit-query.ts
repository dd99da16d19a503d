import type { Query } from "../model/syntax.ts";
import { faultOf } from "./faults.ts";
import { parseQuery } from "./parse-query.ts";
import { printTerm } from "./print.ts";

function conjuncts(query: Query): Query[] {
  return query.type === "and" ? query.terms.flatMap(conjuncts) : [query];
}

/** The terms that must all hold, each as `printQuery` writes it. A query that does not parse has none. */
export function topLevelTerms(queryText: string, columns: readonly string[]): string[] {
  if (faultOf(() => parseQuery(queryText, columns))) return [];
  return conjuncts(parseQuery(queryText, columns)).map(printTerm);
}

/** Narrows a query by a term. What was there stays as written, in parentheses where `and` would change its meaning. */
export function addTerm(queryText: string, term: string, columns: readonly string[]): string {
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

/** Drops a top-level term, however it is spelt. The query is returned untouched when it has no such term. */
export function removeTerm(queryText: string, term: string, columns: readonly string[]): string {
  const present = topLevelTerms(queryText, columns);
  const unwanted = topLevelTerms(term, columns);
  const kept = present.filter((one) => !unwanted.includes(one));
  return kept.length === present.length ? queryText : kept.join(" and ");
}
