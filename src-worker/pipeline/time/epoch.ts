import { UserError } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import type { Nanos } from "../../model/time.ts";
import type { Value } from "../../model/value.ts";

/** Undefined for a value that does not fit. */
export type TimeReader = (value: Value) => Nanos | undefined;

const SECOND = 1_000_000_000n;
const UNIT_NANOS: ReadonlyMap<string, bigint> = new Map([
  ["s", SECOND],
  ["ms", 1_000_000n],
  ["us", 1000n],
  ["ns", 1n],
]);
const YEAR_10000 = 253_402_300_800n * SECOND;

/** The digits of a number, also of one written with an exponent. */
function digitsOf(value: Value): string {
  const text = valueToText(value);
  return typeof value !== "string" && /^[-\d.]+e/i.test(text) ? Number(text).toFixed(9) : text;
}

export function epochReader(layout: string): TimeReader {
  const dotted = layout.startsWith("s.") && layout !== "s.s";
  const unit = UNIT_NANOS.get(dotted ? layout.slice(2) : layout);
  if (!unit) throw new UserError(`"${layout}" is not an epoch layout; use s, ms, us, ns, s.ms, s.us or s.ns`);
  return (value) => {
    const [, sign, whole, fraction] = /^(-?)(\d{1,24})(?:\.(\d{1,24}))?$/.exec(digitsOf(value)) ?? [];
    if (whole === undefined) return undefined;
    const isText = typeof value === "string";
    if (isText && dotted !== (fraction !== undefined)) return undefined;
    let time = BigInt(whole) * (dotted ? SECOND : unit);
    if (dotted && fraction !== undefined) {
      // In text the digits after the dot count units ("1.5" is 1 s and 5 ms); in a number they are a fraction.
      time += (isText ? BigInt(fraction) : BigInt(fraction.padEnd(9, "0").slice(0, 9)) / unit) * unit;
    }
    if (time >= YEAR_10000) return undefined;
    return sign ? -time : time;
  };
}
