import { valueToText } from "../../model/json.ts";
import type { Aggregation, Cells } from "../../model/plan.ts";
import { type Nanos, parseIsoTime } from "../../model/time.ts";
import type { Value } from "../../model/value.ts";
import { compareNumbers, compareText, type Numeric, toNumeric } from "../compare.ts";
import { toAmount, toQuantity } from "../quantity.ts";

/** How stages read, tell apart and order values. */

export type Maybe = Value | undefined;

/** A filter cannot tell null from missing, so no stage does. */
export function isMissing(value: Maybe): value is null | undefined {
  return value === undefined || value === null;
}

/** A result of arithmetic: missing unless it is finite, and never the negative zero. */
export function finite(number: number): number | undefined {
  return Number.isFinite(number) ? number + 0 : undefined;
}

/** A number, text that is one, a duration in milliseconds or a size in bytes. NaN for any other value. */
export function numberOf(value: Maybe): number {
  if (typeof value === "number") return value;
  return finite(toAmount(value) ?? Number.NaN) ?? Number.NaN;
}

/** ISO text with a date and a time of day. */
export function timeOf(value: Maybe, timeZone: string): Nanos | undefined {
  return typeof value === "string" && value[13] === ":" ? parseIsoTime(value, timeZone) : undefined;
}

/** Values are one key when their texts are the same: `7` and `"7"`, but not `"007"`. */
export function keyOf(value: Maybe): string | undefined {
  return isMissing(value) ? undefined : valueToText(value);
}

/** Of two values that are one key, the one that stands for it in every group: the number rather than its text. */
export function plainer(a: Maybe, b: Maybe): Maybe {
  return typeof a === "string" ? b : a;
}

/** A value that is ready to be compared many times. Both parts are undefined when it is missing. */
export interface Sortable {
  number: Numeric | undefined;
  text: string | undefined;
  /** It has no surrogate, so JavaScript's own order of texts is by code point too. */
  isNarrow: boolean;
}

export function sortable(value: Maybe): Sortable {
  const text = keyOf(value);
  const quantity = toQuantity(value);
  const number = quantity ? { float: quantity.amount } : toNumeric(value);
  return { number, text, isNarrow: typeof value === "number" || !/[\ud800-\udfff]/.test(text ?? "") };
}

function compareTexts({ text: a = "", isNarrow }: Sortable, { text: b = "", isNarrow: alsoNarrow }: Sortable): number {
  if (!isNarrow || !alsoNarrow) return compareText(a, b);
  return a < b ? -1 : Number(a !== b);
}

const classOf = ({ number, text }: Sortable): number => (number ? 0 : text === undefined ? 2 : 1);

/** Numbers, then text by code point, then missing values. `descending` turns only the order within each of those. */
export function compareSortables(a: Sortable, b: Sortable, descending = false): number {
  const within = a.number && b.number ? compareNumbers(a.number, b.number) : compareTexts(a, b);
  return classOf(a) - classOf(b) || (descending ? -within : within);
}

/** Orders two keys. Only the same key is a tie: `007` and `7` are equal numbers, and then go by their text. */
export function compareKeys(a: Sortable, b: Sortable, order: Aggregation["order"]): number {
  if (order !== "largest, then text") return compareSortables(a, b) || compareTexts(a, b);
  return Number(b.text === undefined) - Number(a.text === undefined) || compareTexts(a, b);
}

/** Groups, each its keys and then its aggregates, in the order that an aggregation asks for. */
export function orderGroups(rows: readonly Cells[], { keys, order }: Aggregation): Cells[] {
  return rows
    .map((cells) => ({ cells, by: cells.slice(0, keys.length + 1).map(sortable) }))
    .sort(({ by: a }, { by: b }) => {
      const bySize = order === "keys" ? 0 : compareSortables(a[keys.length]!, b[keys.length]!, true);
      return keys.reduce((sign, _, at) => sign || compareKeys(a[at]!, b[at]!, order), bySize);
    })
    .map(({ cells }) => cells);
}
