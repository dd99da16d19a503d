import * as z from "zod";
import { MAX_RULES } from "./processing.ts";

const splitOnCommas = (text: string): string[] =>
  text
    .split(",")
    .map((key) => key.trim())
    .filter(Boolean);

const keyPath = z
  .union([z.string().transform(splitOnCommas), z.array(z.union([z.string(), z.number()]).transform(String))])
  .pipe(z.array(z.string()).min(1, "a JSON rule needs at least one key"));

const extractRule = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("json"), path: keyPath }),
  z.strictObject({
    type: z.literal("regex"),
    pattern: z.string().min(1),
    group: z.int().min(0).optional(),
    case_insensitive: z.boolean().optional(),
  }),
  z.strictObject({ type: z.literal("auto") }),
]);

const remapRule = z.strictObject({
  pattern: z.union([z.string().min(1), z.number().transform(String)]),
  value: z.string().min(1),
  case_insensitive: z.boolean().optional(),
});

export const severityRulesSchema = z.strictObject({
  extract: z
    .array(extractRule)
    .max(MAX_RULES)
    .default([{ type: "auto" }]),
  remap: z.array(remapRule).max(MAX_RULES).default([]),
});

export type ExtractRule = z.output<typeof extractRule>;
export type RemapRule = z.output<typeof remapRule>;
export type SeverityRules = z.output<typeof severityRulesSchema>;
