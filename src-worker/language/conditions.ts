import { valueToText } from "../model/json.ts";
import { levelRank, standardSynonym } from "../model/levels.ts";
import type { CompareOperator, Condition, Literal, MatchOperator, Scalar } from "../model/syntax.ts";
import { type Clock, type Nanos, parseTimeText } from "../model/time.ts";
import { ExactNumber, isMap, type Value } from "../model/value.ts";
import { compareNumbers, compareText, type Numeric, order, toNumeric } from "./compare.ts";
import { likeToRegex } from "./like.ts";
import { isBareColumn } from "./paths.ts";
import { boundingQuantity, isQuantityLiteral, toQuantity } from "./quantity.ts";
import { compilePattern } from "./regex/pattern.ts";
import { foldCase } from "./text-search.ts";
import { isTimeCall, resolveTimeLiteral } from "./time-literal.ts";

type ValueTest = (value: Value | undefined) => boolean;
type Present = NonNullable<Value>;

/** What a condition's field makes special. */
interface Context {
  clock: Clock;
  isTime: boolean;
  isSeverity: boolean;
}

const ORDERINGS: Readonly<Record<Exclude<CompareOperator, "=" | "!=">, (sign: number) => boolean>> = {
  ">": (sign) => sign > 0,
  ">=": (sign) => sign >= 0,
  "<": (sign) => sign < 0,
  "<=": (sign) => sign <= 0,
};

function folded(pattern: string, compile: (pattern: string) => (text: string) => boolean): (text: string) => boolean {
  const test = compile(foldCase(pattern));
  return (text) => test(foldCase(text));
}

const MATCHERS: Readonly<Record<MatchOperator, (pattern: string) => (text: string) => boolean>> = {
  "~": (pattern) => compilePattern(pattern).test,
  regex: (pattern) => compilePattern(pattern, { fromStart: true }).test,
  like: (pattern) => compilePattern(likeToRegex(pattern)).test,
  ilike: (pattern) => folded(pattern, MATCHERS.like),
  contains: (pattern) => folded(pattern, (part) => (text) => text.includes(part)),
  "starts with": (pattern) => folded(pattern, (part) => (text) => text.startsWith(part)),
  "ends with": (pattern) => folded(pattern, (part) => (text) => text.endsWith(part)),
};

function timeOf(value: Present, clock: Clock): Nanos | undefined {
  return parseTimeText(valueToText(value), clock);
}

function instantOf(literal: Literal, { clock, isTime }: Context): Nanos | undefined {
  return isTime || isTimeCall(literal) ? resolveTimeLiteral(literal, clock) : undefined;
}

/** Sets, so that a list of 10,000 costs a row no more than one value does. */
function equalsAny(literals: readonly Literal[], context: Context): (value: Present) => boolean {
  const fold = context.isSeverity ? foldCase : (text: string): string => text;
  const texts = new Set<string>();
  const instants = new Set<Nanos | undefined>();
  const numbers = new Map<number, Numeric[]>();
  const amounts = { duration: new Set<number>(), size: new Set<number>() };
  for (const literal of literals) {
    const instant = instantOf(literal, context);
    if (instant !== undefined) instants.add(instant);
    else if (typeof literal === "string" || typeof literal === "boolean") texts.add(fold(String(literal)));
    else if (typeof literal === "number" || literal instanceof ExactNumber) {
      const number = toNumeric(literal)!;
      if (!numbers.get(number.float)?.push(number)) numbers.set(number.float, [number]);
    } else if (isQuantityLiteral(literal)) {
      const { kind, amount } = toQuantity(literal.quantity)!;
      amounts[kind].add(amount);
    }
  }
  const hasQuantities = literals.some(isQuantityLiteral);
  return (value) => {
    if (texts.size > 0 && texts.has(fold(valueToText(value)))) return true;
    if (instants.size > 0 && instants.has(timeOf(value, context.clock))) return true;
    const quantity = hasQuantities ? toQuantity(value) : undefined;
    if (quantity) return amounts[quantity.kind].has(quantity.amount);
    const number = numbers.size > 0 ? toNumeric(value) : undefined;
    return (
      number !== undefined && (numbers.get(number.float)?.some((one) => compareNumbers(number, one) === 0) ?? false)
    );
  };
}

function rankOf(level: Literal | Present): number {
  const standard = typeof level === "string" ? standardSynonym(level) : undefined;
  return standard === undefined || standard === "UNKNOWN" ? Number.NaN : -levelRank(standard);
}

/** How a value stands to the literal: below, at or above zero, or NaN where the two have no order. */
function signAgainst(literal: Literal, context: Context): (value: Present) => number {
  const instant = instantOf(literal, context);
  if (instant !== undefined) {
    return (value) => {
      const time = timeOf(value, context.clock);
      return time === undefined ? Number.NaN : order(time, instant);
    };
  }
  const rank = context.isSeverity ? rankOf(literal) : Number.NaN;
  if (!Number.isNaN(rank)) return (value) => rankOf(value) - rank;
  const bound = isTimeCall(literal) || isQuantityLiteral(literal) ? undefined : toNumeric(literal);
  const size = boundingQuantity(literal);
  return (value) => {
    const quantity = size && toQuantity(value);
    if (quantity && quantity.kind === size.kind) return order(quantity.amount, size.amount);
    const number = bound && toNumeric(value);
    if (number) return compareNumbers(number, bound);
    return typeof value === "string" && typeof literal === "string" ? compareText(value, literal) : Number.NaN;
  };
}

function has(wanted: Scalar, context: Context): (value: Present) => boolean {
  const text = valueToText(wanted);
  const equals = equalsAny([wanted], context);
  return (value) => {
    if (Array.isArray(value)) return value.some((member) => (member === null ? wanted === null : equals(member)));
    return isMap(value) ? Object.hasOwn(value, text) : valueToText(value).includes(text);
  };
}

function isEmpty(value: Value | undefined): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return isMap(value) ? Object.keys(value).length === 0 : (value ?? "") === "";
}

function isTruthy(value: Value | undefined): boolean {
  return !isEmpty(value) && Boolean(value instanceof ExactNumber ? Number(value.text) : value);
}

/** A missing or null value fails the test and its negation alike, unless `nullPasses`. */
function whenPresent(test: (value: Present) => boolean, negated: boolean, nullPasses = false): ValueTest {
  return (value) => (value === undefined || value === null ? nullPasses : test(value) !== negated);
}

function membership(literals: readonly Literal[], negated: boolean, context: Context): ValueTest {
  return whenPresent(equalsAny(literals, context), negated, !negated && literals.includes(null));
}

/** The test of a field's value after its modifiers. `docs/query.md` states these rules, which SQL has to mirror. */
export function compileCondition(condition: Condition, clock: Clock): ValueTest {
  const { field } = condition;
  const context = { clock, isTime: isBareColumn(field, "time"), isSeverity: isBareColumn(field, "severity") };
  switch (condition.type) {
    case "truthy":
      return isTruthy;
    case "null":
      return (value) => isEmpty(value) !== condition.negated;
    case "in":
      return membership(condition.values, condition.negated, context);
    case "has":
      return whenPresent(has(condition.value, context), condition.negated);
    case "match": {
      const operator = context.isSeverity && condition.operator === "like" ? "ilike" : condition.operator;
      const matches = MATCHERS[operator](condition.pattern);
      return whenPresent((value) => matches(valueToText(value)), condition.negated);
    }
    case "compare": {
      const { operator, value: literal } = condition;
      if (operator === "=" || operator === "!=") return membership([literal], operator === "!=", context);
      const sign = signAgainst(literal, context);
      return whenPresent((value) => ORDERINGS[operator](sign(value)), false);
    }
  }
}
