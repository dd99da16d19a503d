import { dependsOnNames, review } from "../../language/assist/notes.ts";
import { toNumeric } from "../../language/compare.ts";
import { replaceWith } from "../../language/faults.ts";
import { printFieldRef } from "../../language/print.ts";
import { isQuantityLiteral, toQuantity } from "../../language/quantity.ts";
import { readField } from "../../language/resolve.ts";
import { parsePlan } from "../../language/stages/parse-plan.ts";
import { sourceFieldsOf, splitStages, withWheres } from "../../language/stages/plan.ts";
import { leavesOf } from "../../language/walk.ts";
import type { Diagnostic } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import type { Plan } from "../../model/plan.ts";
import type { Row } from "../../model/row.ts";
import type { Condition } from "../../model/syntax.ts";
import type { TimeRange } from "../../model/time.ts";
import type { Session } from "../session.ts";
import { knownNames, partlyParsed, sampleOfAllRows } from "./fields.ts";

type Comparison = Extract<Condition, { type: "compare" }>;

/** A pasted list has thousands of comparisons, and the first few tell what the others would. */
const MAX_COMPARISONS = 10;
const NAMED_UNITS = { duration: /(?:[._]ms|Ms|[mM]illis)$/, size: /bytes$/i };

/** A number and a quantity have no order, so `took > 500` finds nothing where rows say `1.5s`. */
function unitMismatch({ field, operator, value, span }: Comparison, rows: readonly Row[]): Diagnostic[] {
  const name = printFieldRef(field);
  const values = rows.map((row) => readField(row, field));
  const quantity = values.find((one) => toQuantity(one));
  const number = values.find((one) => toNumeric(one));
  const remark = (message: string, bound: string | undefined): Diagnostic[] => [
    { ...span, level: "warning", message, fix: bound ? replaceWith(span, `${name} ${operator} ${bound}`) : undefined },
  ];
  if (!isQuantityLiteral(value)) {
    if (quantity === undefined || number !== undefined) return [];
    const unit = toQuantity(quantity)!.kind === "size" ? "B" : "ms";
    return remark(
      `${name} holds values with a unit, such as ${quantity}, which a bare number cannot match`,
      `${value}${unit}`,
    );
  }
  const { kind, amount } = toQuantity(value.quantity)!;
  const namesUnit = NAMED_UNITS[kind].test(name);
  if (quantity !== undefined || (number === undefined && !namesUnit)) return [];
  const example = number === undefined ? "" : `, such as ${valueToText(number)}`;
  return remark(
    `${name} holds numbers with no unit${example}, which ${value.quantity} cannot match`,
    namesUnit ? String(amount) : undefined,
  );
}

/** The comparisons that the rows' values cannot take part in. A table is not queried for this. */
export async function unitMismatches(session: Session, plan: Plan, signal: AbortSignal): Promise<Diagnostic[]> {
  const own = new Set(sourceFieldsOf(plan));
  const comparisons = leavesOf(withWheres(plan.filter, splitStages(plan.stages).rowStages))
    .flatMap(({ leaf }) => (leaf.type === "compare" && own.has(leaf.field) ? [leaf] : []))
    .filter(({ value, operator }) => isQuantityLiteral(value) || (typeof value === "number" && /[<>]/.test(operator)))
    .slice(0, MAX_COMPARISONS);
  const rows = comparisons.length > 0 ? await sampleOfAllRows(session, signal) : [];
  return comparisons.flatMap((comparison) => unitMismatch(comparison, rows));
}

/** What the editor would say of a valid query, for those who ask with no editor. */
export async function remarksOnQuery(
  session: Session,
  text: string,
  range: TimeRange,
  signal: AbortSignal,
): Promise<Diagnostic[]> {
  const subject = { text, language: "Query", columns: session.dataset.columns } as const;
  const names = dependsOnNames(subject) ? await knownNames(session, signal) : [];
  const plan = parsePlan(text, subject.columns);
  return [
    ...review(subject, names),
    ...(await unitMismatches(session, plan, signal)),
    ...(await partlyParsed(session, plan, range, signal)),
  ];
}
