import { countOf } from "../../model/count-of.ts";
import { UserError } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import type { ArithmeticOperator, Expr, FunctionName } from "../../model/plan.ts";
import { type Clock, floorToMs, formatNanos, joinNanos, type Nanos } from "../../model/time.ts";
import { compilePattern } from "../regex/pattern.ts";
import { timeBinner } from "./time-bins.ts";
import { finite, isMissing, type Maybe, numberOf, timeOf } from "./values.ts";

/** What an expression does with the values of its `args`. The plain evaluator and the columns both run these. */
export type Operation = (values: Maybe[]) => Maybe;

/** Within the years 0 to 9999, which ISO text can spell. */
const TIME_BOUNDS_MS = { from: -62_167_219_200_000, to: 253_402_300_800_000 };

const ARITHMETIC: Readonly<Record<ArithmeticOperator, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
};

/** Halves go away from zero. */
export function round(number: number, digits: number): number {
  const scale = 10 ** Math.abs(digits);
  const size = Math.abs(number);
  return Math.sign(number) * (digits < 0 ? Math.round(size / scale) * scale : Math.round(size * scale) / scale);
}

/** A few stages that each double a text would otherwise fill any memory. */
export const MAX_TEXT_LENGTH = 4_000_000;
export const TEXT_TOO_LONG = `A stage made a text longer than the limit of ${countOf(MAX_TEXT_LENGTH, "character")}`;

function bounded(text: string): string {
  if (text.length <= MAX_TEXT_LENGTH) return text;
  throw new UserError(TEXT_TOO_LONG);
}

const FUNCTIONS: Readonly<Record<FunctionName, Operation>> = {
  coalesce: (values) => values.find((value) => !isMissing(value)),
  concat: (values) => bounded(values.map((value) => valueToText(value ?? "")).join("")),
  round: (values) => finite(round(numberOf(values[0]), values.length > 1 ? Math.trunc(numberOf(values[1])) : 0)),
  floor: ([value]) => finite(Math.floor(numberOf(value))),
  abs: ([value]) => finite(Math.abs(numberOf(value))),
};

export function timeText(time: Nanos): string | undefined {
  const ms = floorToMs(time);
  return ms >= TIME_BOUNDS_MS.from && ms < TIME_BOUNDS_MS.to ? formatNanos(time) : undefined;
}

export function binStartText(fromMs: number): string | undefined {
  return Number.isFinite(fromMs) ? timeText(joinNanos(fromMs)) : undefined;
}

function shifted(time: Nanos | undefined, ms: number): string | undefined {
  return time === undefined || !(Math.abs(ms) < 1e15) ? undefined : timeText(time + BigInt(Math.round(ms * 1e6)));
}

/** A time less a time is milliseconds, and a time plus or less milliseconds is a time. */
function arithmetic(operator: ArithmeticOperator, { timeZone }: Clock): Operation {
  const apply = ARITHMETIC[operator];
  return ([left, right]) => {
    const a = numberOf(left);
    const b = numberOf(right);
    if (!Number.isNaN(a + b) || (operator !== "+" && operator !== "-")) return finite(apply(a, b));
    const [from, to] = [timeOf(left, timeZone), timeOf(right, timeZone)];
    if (operator === "+") return shifted(from, b) ?? shifted(to, a);
    return from !== undefined && to !== undefined ? Number(from - to) / 1e6 : shifted(from, -b);
  };
}

function bin(step: number, { timeZone }: Clock): Operation {
  const binOf = timeBinner(Math.ceil(step), timeZone);
  // Dividing by the inverse of a step such as 0.1 keeps both the bin and its label free of rounding errors.
  const inverse = step < 1 && Number.isInteger(1 / step) ? 1 / step : undefined;
  return ([value]) => {
    const number = numberOf(value);
    if (!Number.isNaN(number))
      return finite(inverse ? Math.floor(number * inverse) / inverse : Math.floor(number / step) * step);
    const time = timeOf(value, timeZone);
    return time === undefined ? undefined : binStartText(binOf(floorToMs(time)).fromMs);
  };
}

function replace(regex: string, replacement: string): Operation {
  const pattern = compilePattern(regex);
  const fill = (groups: (string | undefined)[]): string =>
    replacement.replace(/\$([\d$])/g, (_, sign: string) => (sign === "$" ? "$" : (groups[Number(sign)] ?? "")));
  return ([value]) => (isMissing(value) ? undefined : bounded(pattern.replaceAll(valueToText(value), fill)));
}

/** Taking the earliest place for each literal leaves the most room for the rest, so no search has to go back. */
function templateGroup(text: string, literals: readonly string[], group: number): string | undefined {
  let found: string | undefined;
  let from = 0;
  for (let index = 0; index < literals.length; index++) {
    const literal = literals[index]!;
    const takesRest = literal === "" && index > 0;
    let at = text.indexOf(takesRest ? "\n" : literal, from);
    if (at < 0 && !takesRest) return undefined;
    if (at < 0) at = text.length;
    if (index === group) found = text.slice(from, at);
    from = at + literal.length;
  }
  return found;
}

function capture({ regex, group, literals }: Extract<Expr, { type: "capture" }>): Operation {
  const pattern = literals ? undefined : compilePattern(regex);
  return ([value]) => {
    if (isMissing(value)) return undefined;
    const text = valueToText(value);
    return literals ? templateGroup(text, literals, group) : pattern!.exec(text)?.[group];
  };
}

export function operationOf(expr: Exclude<Expr, { type: "literal" | "field" | "if" }>, clock: Clock): Operation {
  switch (expr.type) {
    case "arithmetic":
      return arithmetic(expr.operator, clock);
    case "call":
      return FUNCTIONS[expr.name];
    case "replace":
      return replace(expr.regex, expr.replacement);
    case "bin":
      return bin(expr.step, clock);
    case "capture":
      return capture(expr);
  }
}
