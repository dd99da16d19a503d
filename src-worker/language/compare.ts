import { ExactNumber, type Value } from "../model/value.ts";

export const NUMBER_TEXT = /^[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const INTEGER_TEXT = /^[+-]?\d+$/;

/** A number, with its digits too when it is an integer that a float may not hold. */
export interface Numeric {
  float: number;
  integer?: bigint;
}

/** A number, or text that is one. */
export function toNumeric(value: Value | undefined): Numeric | undefined {
  if (typeof value === "number" && Math.abs(value) <= Number.MAX_SAFE_INTEGER) return { float: value };
  const text = value instanceof ExactNumber ? value.text : typeof value === "number" ? String(value) : value;
  if (typeof text !== "string" || !NUMBER_TEXT.test(text)) return undefined;
  const float = Number(text);
  return Math.abs(float) > Number.MAX_SAFE_INTEGER && INTEGER_TEXT.test(text)
    ? { float, integer: BigInt(text) }
    : { float };
}

export function order<T extends number | bigint>(a: T, b: T): number {
  return a < b ? -1 : Number(a > b);
}

/** Two integers compare exactly; any other pair as 64-bit floats. */
export function compareNumbers(a: Numeric, b: Numeric): number {
  return a.integer === undefined || b.integer === undefined ? order(a.float, b.float) : order(a.integer, b.integer);
}

/** By code point, which is also the order of UTF-8 bytes. */
export function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return order(a.codePointAt(at) ?? -1, b.codePointAt(at) ?? -1);
}
