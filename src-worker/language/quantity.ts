import type { Literal, QuantityLiteral } from "../model/syntax.ts";
import type { Value } from "../model/value.ts";
import { toNumeric } from "./compare.ts";

export type QuantityKind = "duration" | "size";

export interface Quantity {
  kind: QuantityKind;
  /** Milliseconds, to the nanosecond, or whole bytes. Rounded, so that `1.1s` is exactly `1100ms`. */
  amount: number;
}

interface Measure {
  /** The whole of a text that is one. It means the same in JavaScript and RE2, since ClickHouse runs it too. */
  pattern: string;
  /** Each unit in the finest one. */
  units: Readonly<Record<string, number>>;
  /** How many of the finest unit make 1 of `Quantity.amount`. */
  scale: number;
}

/** Go writes the micro sign, and other programs the Greek letter. */
const NANOSECONDS = { ns: 1, us: 1e3, "\u00b5s": 1e3, "\u03bcs": 1e3, ms: 1e6, s: 1e9, m: 6e10, h: 3.6e12 };
const BYTES = {
  B: 1,
  kB: 1e3,
  KB: 1e3,
  MB: 1e6,
  GB: 1e9,
  TB: 1e12,
  KiB: 2 ** 10,
  MiB: 2 ** 20,
  GiB: 2 ** 30,
  TiB: 2 ** 40,
};

const DIGITS = "[0-9]{1,20}(?:\\.[0-9]{1,20})?";
const oneOf = (units: Measure["units"]): string => `(?:${Object.keys(units).join("|")})`;

export const MEASURES: Readonly<Record<QuantityKind, Measure>> = {
  duration: { pattern: `^-?(?:${DIGITS} ?${oneOf(NANOSECONDS)}){1,6}$`, units: NANOSECONDS, scale: 1e6 },
  size: { pattern: `^-?${DIGITS} ?${oneOf(BYTES)}$`, units: BYTES, scale: 1 },
};

const WHOLE = { duration: new RegExp(MEASURES.duration.pattern), size: new RegExp(MEASURES.size.pattern) };
const PART = /([0-9.]+) ?([^0-9]+)/g;

/** A text with a unit: `250ms`, `1.5 s`, Go's `1m30s`, `512KiB`. */
export function toQuantity(value: Value | undefined): Quantity | undefined {
  if (typeof value !== "string") return undefined;
  const kind = value.endsWith("B") ? "size" : "duration";
  if (!WHOLE[kind].test(value)) return undefined;
  const { units, scale } = MEASURES[kind];
  let finest = 0;
  for (const [, digits, unit] of value.matchAll(PART)) finest += Math.floor(Number(digits) * units[unit!]! + 0.5);
  return { kind, amount: (value.startsWith("-") ? 0 - finest : finest) / scale };
}

/** What a value counts as in arithmetic and aggregates: a number as itself, a duration in ms, a size in bytes. */
export function toAmount(value: Value | undefined): number | undefined {
  return toNumeric(value)?.float ?? toQuantity(value)?.amount;
}

export function isQuantityLiteral(literal: Literal): literal is QuantityLiteral {
  return typeof literal === "object" && literal !== null && "quantity" in literal;
}

/** The quantity that `<` and `>` compare with. Quotes make no difference to them, as with numbers. */
export function boundingQuantity(literal: Literal): Quantity | undefined {
  if (isQuantityLiteral(literal)) return toQuantity(literal.quantity);
  return typeof literal === "string" ? toQuantity(literal) : undefined;
}
