import * as z from "zod";
import { clockRulesSchema, timeZoneSchema } from "./clocks.ts";
import { KEY_TYPES } from "./key-types.ts";

/** The keys that say how bytes become entries. */
export const readingKeys = {
  encoding: z.string().optional(),
  timezone: timeZoneSchema.optional(),
  clocks: clockRulesSchema.optional(),
  multiline: z
    .union([
      z.enum(["auto", "off"]),
      z.strictObject({ line_start_pattern: z.string().min(1) }),
      z.strictObject({ line_end_pattern: z.string().min(1) }),
    ])
    .default("auto"),
  force_flush_period: KEY_TYPES.duration,
};
