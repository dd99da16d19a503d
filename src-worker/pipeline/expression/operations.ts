import { valueToText } from "../../model/json.ts";
import { ExactNumber, getKey, isMap, type Value } from "../../model/value.ts";
import { fail, kindOf } from "../failure.ts";

const isNumber = (value: Value): value is number | ExactNumber =>
  typeof value === "number" || value instanceof ExactNumber;

export function asBoolean(value: Value): boolean {
  return typeof value === "boolean" ? value : fail(`expected true or false, but got ${kindOf(value)}`);
}

function asText(value: Value): string {
  return typeof value === "string" ? value : fail(`expected text, but got ${kindOf(value)}`);
}

export function asNumber(value: Value): number {
  return isNumber(value) ? Number(valueToText(value)) : fail(`expected a number, but got ${kindOf(value)}`);
}

function finite(number: number): number {
  return Number.isFinite(number) ? number : fail("the result is not a number");
}

/** Integers compare exactly at any size. */
function comparable(value: Value): number | bigint {
  return value instanceof ExactNumber && /^-?\d+$/.test(value.text) ? BigInt(value.text) : asNumber(value);
}

function compare(left: Value, right: Value): number {
  const [a, b] = typeof left === "string" ? [left, asText(right)] : [comparable(left), comparable(right)];
  return a < b ? -1 : Number(a > b);
}

function equal(left: Value, right: Value): boolean {
  if (isNumber(left) && isNumber(right)) return compare(left, right) === 0;
  if (typeof left !== "object" || typeof right !== "object") return left === right;
  return valueToText(left) === valueToText(right);
}

function isIn(item: Value, collection: Value): boolean {
  if (Array.isArray(collection)) return collection.some((member) => equal(item, member));
  if (isMap(collection)) return getKey(collection, asText(item)) !== undefined;
  return collection !== null && fail(`"in" needs a list or a map, but got ${kindOf(collection)}`);
}

/** A text test of nil is false, so that a missing field needs no guard. */
export function textTest(test: (text: string, other: string) => boolean): (left: Value, right: Value) => boolean {
  return (left, right) => left !== null && test(asText(left), asText(right));
}

/** Undefined when `owner` can have no members at all. */
export function memberOf(owner: Value, key: Value): Value | undefined {
  if (isMap(owner)) return getKey(owner, valueToText(key)) ?? null;
  return Array.isArray(owner) && isNumber(key) ? (owner.at(asNumber(key)) ?? null) : undefined;
}

/** The binary operators that always evaluate both sides. */
export const OPERATIONS: Readonly<Record<string, (left: Value, right: Value) => Value>> = {
  "==": equal,
  "!=": (left, right) => !equal(left, right),
  "<": (left, right) => compare(left, right) < 0,
  "<=": (left, right) => compare(left, right) <= 0,
  ">": (left, right) => compare(left, right) > 0,
  ">=": (left, right) => compare(left, right) >= 0,
  in: isIn,
  contains: textTest((text, part) => text.includes(part)),
  startsWith: textTest((text, part) => text.startsWith(part)),
  endsWith: textTest((text, part) => text.endsWith(part)),
  "+": (left, right) => (typeof left === "string" ? left + asText(right) : finite(asNumber(left) + asNumber(right))),
  "-": (left, right) => finite(asNumber(left) - asNumber(right)),
  "*": (left, right) => finite(asNumber(left) * asNumber(right)),
  "/": (left, right) => finite(asNumber(left) / asNumber(right)),
  "%": (left, right) => finite(asNumber(left) % asNumber(right)),
};

function toNumber(value: Value): number {
  return typeof value === "string" && value.trim() !== "" ? finite(Number(value)) : asNumber(value);
}

function lengthOf(value: Value): number {
  if (Array.isArray(value)) return value.length;
  return isMap(value) ? Object.keys(value).length : [...asText(value)].length;
}

export const FUNCTIONS: ReadonlyMap<string, (value: Value) => Value> = new Map<string, (value: Value) => Value>([
  ["string", valueToText],
  ["int", (value) => Math.trunc(toNumber(value))],
  ["float", toNumber],
  ["len", lengthOf],
  ["lower", (value) => asText(value).toLowerCase()],
  ["upper", (value) => asText(value).toUpperCase()],
  ["trim", (value) => asText(value).trim()],
]);
