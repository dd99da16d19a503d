import * as z from "zod";
import { parseDurationMs } from "../time.ts";

/** What a descriptor makes its keys from. Every key is optional, since a draft is a source too. */
export const KEY_TYPES = {
  text: z.string().optional(),
  texts: z.array(z.string()).optional(),
  /** Texts, none of them empty. */
  names: z.array(z.string().min(1)).optional(),
  flag: z.boolean().optional(),
  count: z.int().positive().optional(),
  duration: z
    .string()
    .refine((text) => parseDurationMs(text) !== undefined, "not a duration, such as 5s or 2h")
    .optional(),
  /** Any names, each with a text, a number or a flag. */
  scalars: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
  oneOf: <const Words extends readonly string[]>(words: Words) => z.enum(words).optional(),
  map: <Shape extends z.ZodRawShape>(shape: Shape) => z.strictObject(shape).optional(),
};

export type KeyTypes = typeof KEY_TYPES;
