import * as z from "zod";
import { compilePattern } from "../../language/regex/pattern.ts";
import { UserError } from "../../model/errors.ts";
import { isTimeZone, parseDurationMs } from "../../model/time.ts";
import type { Value } from "../../model/value.ts";
import { MAX_ENTRY_BYTES } from "../../read/stage.ts";
import { compileTest } from "../expression/compile.ts";
import { compileTemplate } from "../expression/template.ts";
import { parseRecordField } from "../field.ts";

/** Turns a compiler's `UserError` into a fault at the setting's own path. */
function compiledBy<In, Out>(compile: (input: In) => Out): (input: In, context: z.RefinementCtx) => Out {
  return (input, context) => {
    try {
      return compile(input);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      context.addIssue({ code: "custom", message: error.message });
      return z.NEVER;
    }
  };
}

function durationMs(text: string): number {
  const ms = parseDurationMs(text);
  if (ms === undefined) throw new UserError(`"${text}" is not a duration, such as 5s or 30m`);
  return ms;
}

function byteCount(size: number | string): number {
  const [, amount, unit = "", binary] = /^(\d+(?:\.\d+)?) ?(?:([kmg])(i)?)?b?$/i.exec(String(size)) ?? [];
  if (amount === undefined) throw new UserError(`"${size}" is not a size, such as 65536 or 1MiB`);
  return Number(amount) * (binary ? 1024 : 1000) ** (unit === "" ? 0 : "kmg".indexOf(unit.toLowerCase()) + 1);
}

export const field = z.string().transform(compiledBy(parseRecordField));
export const regex = z.string().transform(compiledBy((source: string) => compilePattern(source)));
export const condition = z.string().transform(compiledBy(compileTest));
export const template = z.custom<Value>((value) => value !== undefined).transform(compiledBy(compileTemplate));
export const duration = z.string().transform(compiledBy(durationMs));
export const size = z.union([z.number(), z.string()]).transform(compiledBy(byteCount));
/** The most that an operator joins into one entry. No setting, and 0, mean the most that any entry may have. */
export const joinedSize = size
  .transform((bytes) => Math.min(bytes || MAX_ENTRY_BYTES, MAX_ENTRY_BYTES))
  .prefault("1MiB")
  .describe("A joined entry ends at this size");
export const location = z
  .string()
  .refine((name) => name === "Local" || isTimeZone(name), "not an IANA time zone, such as Europe/Berlin");

export function oneOrMore<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.union([z.array(item), item]).transform((value) => [value].flat() as z.output<Item>[]);
}
