import { NUMBER_TEXT } from "../../../language/compare.ts";
import type { SqlBuilder } from "../builder.ts";
import { isQuantity, quantityAmount } from "../comparisons.ts";
import { and, cases, constant, FALSE, or, type Sql, when } from "../syntax.ts";
import { is, isKnown, type SqlValue } from "../values/value.ts";

/** How stages read and order values: the SQL form of `language/stages/values.ts`. */

export const NO_NUMBER: Sql = "nan";
export const NO_NANOS: Sql = "NULL";

/** As `timeOf` takes it, within the years whose nanoseconds an Int64 holds. */
const ISO_TIME =
  /^(?:19\d\d|2[01]\d\d|22[0-5]\d)-\d\d-\d\d[Tt ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[Zz]|[+-]\d\d(?::?\d\d)?)?$/;

/** A value that may be used many times over, however long the way to it was. */
export function settled(sql: SqlBuilder, value: SqlValue): SqlValue {
  const { present, text, amount, nanos } = value;
  return {
    ...value,
    present: sql.step(present),
    is: Object.fromEntries(Object.entries(value.is).map(([kind, test]) => [kind, sql.step(test ?? FALSE)])),
    text: sql.step(text),
    amount: amount && sql.step(amount),
    nanos: nanos && sql.step(nanos),
  };
}

/** ClickHouse's own parser can miss by a last digit, as with 1.7091. Its JSON parser never does, but refuses `+1.5`. */
function exactFloat(text: Sql): Sql {
  const isJsonFraction = `match(${text}, ${constant(/^-?(?:0|[1-9]\d*)[.eE]/.source)})`;
  return when(isJsonFraction, `JSONExtractFloat(${text})`, `toFloat64OrZero(${text})`);
}

export function bindFloat(sql: SqlBuilder, number: number): Sql {
  if (Number.isNaN(number)) return NO_NUMBER;
  if (Number.isSafeInteger(number)) return `toFloat64(${sql.bind(number, "Int64")})`;
  return `JSONExtractFloat(${sql.bind(number.toExponential())})`;
}

/** Never infinite, and never the negative zero. */
export function finite(sql: SqlBuilder, number: Sql): Sql {
  return number === NO_NUMBER ? number : sql.step(`(ifNotFinite(${number}, nan) + 0)`);
}

export function isNumber(amount: Sql): Sql {
  return amount === NO_NUMBER ? FALSE : `isFinite(${amount})`;
}

export function isTime(nanos: Sql): Sql {
  return nanos === NO_NANOS ? FALSE : `isNotNull(${nanos})`;
}

/** `numberOf`, as a Float64. */
export function amountOf(sql: SqlBuilder, of: SqlValue): Sql {
  if (of.amount) return of.amount;
  if (of.between) return NO_NUMBER;
  if (of.integer) return sql.step(when(isKnown(of), `toFloat64(${of.integer})`, NO_NUMBER));
  const value = settled(sql, of);
  const isPlain = and(is(value, "number", "text"), `match(${value.text}, ${constant(NUMBER_TEXT.source)})`);
  const quantities = (["duration", "size"] as const).map(
    (kind) => [isQuantity(value, kind), quantityAmount(sql, value, kind)] as const,
  );
  return finite(sql, cases([[isPlain, exactFloat(value.text)], ...quantities], NO_NUMBER));
}

/** `timeOf`, as a Nullable(Int64). */
export function nanosOf(sql: SqlBuilder, of: SqlValue, timeZone: string): Sql {
  if (of.nanos) return of.nanos;
  if (is(of, "text") === FALSE) return NO_NANOS;
  const value = settled(sql, of);
  const isIso = and(is(value, "text"), `match(${value.text}, ${constant(ISO_TIME.source)})`);
  const iso = when(isIso, `upper(replaceOne(${value.text}, ',', '.'))`, "''");
  return sql.step(`toUnixTimestamp64Nano(parseDateTime64BestEffortOrNull(${iso}, 9, ${sql.bind(timeZone)}))`);
}

/** The number where there is one, else the time, and else a missing value. */
export function computed(sql: SqlBuilder, number: Sql, time: Sql = NO_NANOS): SqlValue {
  const amount = finite(sql, number);
  const nanos = sql.step(when(isNumber(amount), NO_NANOS, time));
  const numberText = `replaceRegexpOne(toString(${amount}), 'e([0-9])', 'e+\\\\1')`;
  const timeText = `concat(replaceOne(toString(fromUnixTimestamp64Nano(ifNull(${nanos}, 0), 'UTC')), ' ', 'T'), 'Z')`;
  return {
    present: or(isNumber(amount), isTime(nanos)),
    is: { number: isNumber(amount), text: isTime(nanos) },
    text: nanos === NO_NANOS ? numberText : when(isNumber(amount), numberText, timeText),
    amount,
    nanos,
  };
}

export function isOnlyTime(value: SqlValue): value is SqlValue & { nanos: Sql } {
  return value.amount === NO_NUMBER && value.nanos !== undefined && value.nanos !== NO_NANOS;
}

export interface SortTerm {
  by: Sql;
  descending: boolean;
}

/** `compareSortables`, for an ORDER BY. */
export function sortTerms(sql: SqlBuilder, of: SqlValue, descending: boolean): SortTerm[] {
  if (isOnlyTime(of)) return [{ by: of.nanos, descending }];
  if (of.integer) return [{ by: when(isKnown(of), of.integer, "NULL"), descending }].filter(varies);
  const value = settled(sql, of);
  const amount = amountOf(sql, value);
  const isLong = value.amount ? FALSE : `abs(${amount}) > ${Number.MAX_SAFE_INTEGER}`;
  const mayBeText = value.amount && value.nanos === NO_NANOS ? FALSE : isKnown(value);
  // NULL comes last in either direction, which puts numbers before text, and both before a missing value.
  return [
    when(isNumber(amount), amount, "NULL"),
    when(isLong, `toInt256OrZero(${value.text})`, "0"),
    cases([[isNumber(amount), "NULL"] as const, [mayBeText, value.text] as const], "NULL"),
  ]
    .map((by) => ({ by, descending }))
    .filter(varies);
}

/** A number in an ORDER BY would be taken for a column's position. */
function varies({ by }: SortTerm): boolean {
  return by !== "NULL" && by !== "0";
}

export function printTerms(terms: readonly SortTerm[]): Sql[] {
  return terms.map(({ by, descending }) => `${by}${descending ? " DESC" : ""}`);
}
