import { addTerm } from "../../language/edit-query.ts";
import { faultOf } from "../../language/faults.ts";
import { isBareColumn } from "../../language/paths.ts";
import { printFieldRef, printKeyEquals, printTerm } from "../../language/print.ts";
import { binStartText } from "../../language/stages/operations.ts";
import { parsePlan } from "../../language/stages/parse-plan.ts";
import { fieldsOfAggregation, scopeOf, splitStages } from "../../language/stages/plan.ts";
import { splitPlan } from "../../language/stages/split.ts";
import { timeBinner } from "../../language/stages/time-bins.ts";
import type { Maybe } from "../../language/stages/values.ts";
import { quote } from "../../language/strings.ts";
import type { Aggregate, Definition } from "../../model/plan.ts";
import type { Question } from "../session.ts";
import type { Result } from "./results.ts";

/** Of a count of some rows, the test that picks them out of their group. */
function countedBy(aggregate: Aggregate | undefined): string[] {
  if (aggregate?.fn === "count_if") return [printTerm(aggregate.test)];
  const isCount = aggregate?.fn === "count" && aggregate.of.type === "field";
  return isCount && aggregate.of.type === "field" ? [`${printFieldRef(aggregate.of.field)} != null`] : [];
}

/**
 * The query that shows exactly the rows behind a row of a result, or behind one of its cells. Null when there is no
 * such row, or when it merges more groups than a query can list.
 */
export function rowsBehind(
  { text, filter, stages }: Question,
  { group, groups, rows, columns }: Result,
  row: number,
  column: number | null,
  sourceColumns: readonly string[],
): string | null {
  const origin = rows[row]?.origin;
  if (origin === undefined) return null;
  const { rowStages } = splitStages(stages);
  const made = scopeOf(rowStages).names;
  const taken = [...made, ...fieldsOfAggregation(group.aggregation).map(({ path }) => path[0])];
  const assignments: string[] = [];

  const testOf = ({ expr, text: written }: Definition, at: number): ((value: Maybe) => string) => {
    if (expr.type === "field") return (value) => printKeyEquals(printFieldRef(expr.field), value);
    const [of] = expr.type === "bin" ? expr.args : [];
    if (expr.type === "bin" && of?.type === "field" && isBareColumn(of.field, "time") && !made.includes("time")) {
      const binOf = timeBinner(Math.ceil(expr.step), filter.clock.timeZone);
      const short = (ms: number): string => quote(binStartText(ms)!.replace(/\.?0*Z$/, "Z"));
      return (value) => {
        if (typeof value !== "string") return "time = null";
        const { fromMs, toMs } = binOf(Date.parse(value));
        return `time >= ${short(fromMs)} and time < ${short(toMs)}`;
      };
    }
    // A comparison reads units and texts in its own way, so only the key itself is sure to pick the same rows.
    let name = at === 0 ? "key" : `key${at + 1}`;
    while (taken.includes(name)) name += "_";
    assignments.push(`${name} = ${written}`);
    return (value) => printKeyEquals(name, value);
  };
  const tests = group.aggregation.keys.map(testOf);
  const each = [origin].flat().map((one) => tests.map((test, at) => test(groups[one]![at])).join(" and "));
  const either = each.length === 1 ? each : [each.length === 0 ? 'not ""' : `(${each.join(" or ")})`];
  const term = [...either, ...countedBy(columns[column ?? -1]?.aggregate)].filter(Boolean).join(" and ");

  const before = text.slice(0, splitPlan(text).segments.findLast(({ from }) => from < group.span.from)!.from).trim();
  // Which rows `head` and `dedup` keep depends on the others, so the term has to come after them.
  const goesLast = assignments.length > 0 || rowStages.some(({ type }) => type !== "where" && type !== "define");
  const evaluation = assignments.length > 0 ? ` | eval ${assignments.join(", ")}` : "";
  if (term === "") return before;
  const query = goesLast ? `${before}${evaluation} | where ${term}`.trim() : addTerm(before, term, sourceColumns);
  return faultOf(() => parsePlan(query, sourceColumns)) ? null : query;
}
