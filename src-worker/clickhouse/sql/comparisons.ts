import { NUMBER_TEXT, type Numeric, toNumeric } from "../../language/compare.ts";
import {
  boundingQuantity,
  isQuantityLiteral,
  MEASURES,
  type Quantity,
  type QuantityKind,
  toQuantity,
} from "../../language/quantity.ts";
import { foldCase } from "../../language/text-search.ts";
import { isTimeCall, resolveTimeLiteral } from "../../language/time-literal.ts";
import { LEVEL_WORDS, levelRank, standardSynonym } from "../../model/levels.ts";
import type { CompareOperator, Literal } from "../../model/syntax.ts";
import type { Clock, Nanos } from "../../model/time.ts";
import type { SqlBuilder } from "./builder.ts";
import { folded } from "./fold.ts";
import { and, constant, FALSE, or, type Sql, when } from "./syntax.ts";
import { is, type SqlValue } from "./values/value.ts";

/** These mirror `language/quantity.ts`, with the same arithmetic in the same order, so that the floats are equal. */

export function isQuantity(value: SqlValue, kind: QuantityKind): Sql {
  return and(is(value, "text"), `match(${value.text}, ${constant(MEASURES[kind].pattern)})`);
}

/** `Quantity.amount` as a Float64. It means nothing unless `isQuantity` holds. */
export function quantityAmount(sql: SqlBuilder, value: SqlValue, kind: QuantityKind): Sql {
  if (is(value, "text") === FALSE) return "0.0";
  const { pattern, units, scale } = MEASURES[kind];
  const names = `[${Object.keys(units).map(constant).join(", ")}]`;
  const sizes = `[${Object.values(units).map((size) => `${size}.0`)}]`;
  return sql.using(value.text, (text) => {
    // ClickHouse fails on a text with over 1,000 matches, so only quantities are taken apart.
    const whole = when(`match(${text}, ${constant(pattern)})`, text, "''");
    const finest = sql.lambda(
      (part) => `floor(toFloat64OrZero(${part}[1]) * ${sizes}[indexOf(${names}, ${part}[2])] + 0.5)`,
    );
    const sum = `arraySum(${finest}, extractAllGroupsVertical(${whole}, '([0-9.]+) ?([^0-9]+)'))`;
    return `(if(startsWith(${text}, '-'), -1, 1) * ${sum} / ${scale})`;
  });
}

/** These mirror `language/conditions.ts`, for a value that is neither missing nor null. */

export interface Context {
  sql: SqlBuilder;
  clock: Clock;
  isSeverity: boolean;
  isTime: boolean;
}

type Ordering = Exclude<CompareOperator, "=" | "!=">;

/** As many digits as an Int256 always holds. */
const INTEGER_TEXT = /^[+-]?\d{1,76}$/;
const ISO_TIME = /^\d{4}-\d\d-\d\d(?:[Tt ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[Zz]|[+-]\d\d(?::?\d\d)?)?)?$/.source;

function instantOf({ clock, isTime }: Context, value: SqlValue, literal: Literal): Nanos | undefined {
  return isTime || value.between || isTimeCall(literal) ? resolveTimeLiteral(literal, clock) : undefined;
}

function isBetween({ sql, clock }: Context, value: SqlValue, from: Nanos | null, to: Nanos | null): Sql {
  if (value.between) return value.between(from, to);
  const nanos = sql.using(value.text, (text) => {
    const iso = when(`match(${text}, ${constant(ISO_TIME)})`, text, "''");
    const parsed = `toUnixTimestamp64Nano(parseDateTime64BestEffortOrNull(${iso}, 9, ${sql.bind(clock.timeZone)}))`;
    return when(`match(${text}, '^-?[0-9]{1,15}$')`, `toInt256OrZero(${text}) * 1000000`, `toInt256(${parsed})`);
  });
  const bounds = [[">=", from] as const, ["<", to] as const].flatMap(([operator, bound]) =>
    bound === null ? [] : [`${nanos} ${operator} ${sql.bind(bound, "Int256")}`],
  );
  return `ifNull(${and(...bounds)}, 0)`;
}

function exactInteger({ float, integer }: Numeric): bigint | undefined {
  const exact = integer ?? (Number.isSafeInteger(float) ? BigInt(float) : undefined);
  return INTEGER_TEXT.test(String(exact)) ? exact : undefined;
}

function isNumeric(value: SqlValue): Sql {
  if (is(value, "text") === FALSE) return is(value, "number");
  return `match(${value.text}, ${constant(NUMBER_TEXT.source)})`;
}

/** Two integers compare exactly; any other pair as 64-bit floats. With `IN` there may be many numbers. */
function compareNumbers(sql: SqlBuilder, value: SqlValue, operator: Ordering | "IN", numbers: Numeric[]): Sql {
  const test = (left: Sql, bounds: (number | bigint)[], type: "Int64" | "Int256" | "Float64"): Sql => {
    if (bounds.length === 0) return FALSE;
    if (bounds.length > 1) return `${left} IN ${sql.bind(bounds, `Array(${type})`)}`;
    return `${left} ${operator === "IN" ? "=" : operator} ${sql.bind(bounds[0]!, type)}`;
  };
  const floatsOf = (some: Numeric[]): number[] => some.map(({ float }) => float);
  const integers = numbers.flatMap((number) => exactInteger(number) ?? []);
  const inexact = floatsOf(numbers.filter((number) => exactInteger(number) === undefined));
  const hasLong = numbers.some(({ integer }) => integer !== undefined);
  if (value.integer) {
    const asInteger = test(value.integer, integers, hasLong ? "Int256" : "Int64");
    return or(asInteger, test(`toFloat64(${value.integer})`, inexact, "Float64"));
  }
  const float = `toFloat64OrZero(${value.text})`;
  const asFloat = test(float, floatsOf(numbers), "Float64");
  if (!hasLong) return and(isNumeric(value), asFloat);
  const asInteger = or(test(`toInt256OrZero(${value.text})`, integers, "Int256"), test(float, inexact, "Float64"));
  return and(isNumeric(value), when(`match(${value.text}, ${constant(INTEGER_TEXT.source)})`, asInteger, asFloat));
}

function equalsQuantity(sql: SqlBuilder, value: SqlValue, quantities: Quantity[]): Sql {
  const kinds = [...new Set(quantities.map(({ kind }) => kind))];
  const tests = kinds.map((kind) => {
    const amounts = sql.bind(
      quantities.flatMap((one) => (one.kind === kind ? [one.amount] : [])),
      "Array(Float64)",
    );
    return and(isQuantity(value, kind), `has(${amounts}, ${quantityAmount(sql, value, kind)})`);
  });
  return or(...tests);
}

export function equalsAny(context: Context, value: SqlValue, literals: readonly Literal[]): Sql {
  const { sql, isSeverity } = context;
  const texts: string[] = [];
  const numbers: Numeric[] = [];
  const quantities: Quantity[] = [];
  const instants: Sql[] = [];
  for (const literal of literals) {
    const instant = instantOf(context, value, literal);
    if (instant !== undefined) instants.push(isBetween(context, value, instant, instant + 1n));
    else if (typeof literal === "string" || typeof literal === "boolean") texts.push(String(literal));
    else if (isQuantityLiteral(literal)) quantities.push(toQuantity(literal.quantity)!);
    else if (literal !== null && !isTimeCall(literal)) numbers.push(toNumeric(literal)!);
  }
  const wanted = isSeverity ? texts.map(foldCase) : texts;
  const text = isSeverity ? folded(sql, value.text, wanted.join("")) : value.text;
  const isWanted = wanted.length === 1 ? `= ${sql.bind(wanted[0]!)}` : `IN ${sql.bind(wanted, "Array(String)")}`;
  return or(
    wanted.length > 0 ? `${text} ${isWanted}` : FALSE,
    compareNumbers(sql, value, "IN", numbers),
    equalsQuantity(sql, value, quantities),
    ...instants,
  );
}

function levelsInOrder(operator: Ordering, bound: string): string[] {
  return Object.entries(LEVEL_WORDS).flatMap(([level, words]) => {
    const sign = levelRank(bound) - levelRank(level);
    const passes = sign === 0 ? operator.endsWith("=") : sign > 0 === operator.startsWith(">");
    return passes ? words : [];
  });
}

export function isInOrder(context: Context, value: SqlValue, operator: Ordering, literal: Literal): Sql {
  const { sql, isSeverity } = context;
  const instant = instantOf(context, value, literal);
  if (instant !== undefined) {
    const edge = operator === ">" || operator === "<=" ? instant + 1n : instant;
    return operator.startsWith(">") ? isBetween(context, value, edge, null) : isBetween(context, value, null, edge);
  }
  if (isSeverity && typeof literal === "string" && (standardSynonym(literal) ?? "UNKNOWN") !== "UNKNOWN") {
    return `lower(${value.text}) IN ${sql.bind(levelsInOrder(operator, literal), "Array(String)")}`;
  }
  const asText =
    typeof literal === "string" ? and(is(value, "text"), `${value.text} ${operator} ${sql.bind(literal)}`) : FALSE;
  const size = boundingQuantity(literal);
  if (size) {
    const asSize = `${quantityAmount(sql, value, size.kind)} ${operator} ${sql.bind(size.amount, "Float64")}`;
    return when(isQuantity(value, size.kind), asSize, asText);
  }
  const bound = isTimeCall(literal) || isQuantityLiteral(literal) ? undefined : toNumeric(literal);
  if (!bound) return asText;
  const asNumber = compareNumbers(sql, value, operator, [bound]);
  return asText === FALSE ? asNumber : when(isNumeric(value), asNumber, asText);
}
