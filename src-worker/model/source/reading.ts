import * as z from "zod";
import { messageOf } from "../errors.ts";
import { MAX_LAYOUTS, MAX_SAMPLE_LENGTH, parseLayout } from "../layout.ts";
import { isTimeZone } from "../time.ts";
import { MAX_CLOCK_RULES, MAX_FILES_PATTERN_LENGTH, parseOffsetMs } from "./clocks.ts";
import { KEY_TYPES } from "./key-types.ts";

export const timeZoneSchema = z.string().refine(isTimeZone, "not an IANA time zone, such as Europe/Berlin");

const clockRuleSchema = z.strictObject({
  files: z.string().min(1).max(MAX_FILES_PATTERN_LENGTH),
  timezone: timeZoneSchema.optional(),
  offset: z
    .string()
    .refine((text) => parseOffsetMs(text) !== undefined, "not an offset of up to 100 years, such as -90s or +1h30m")
    .optional(),
});

export const clockRulesSchema = z.array(clockRuleSchema).max(MAX_CLOCK_RULES);

const layoutSchema = z.strictObject({
  name: z.string().min(1).max(100),
  pattern: z.string().superRefine((pattern, context) => {
    try {
      parseLayout(pattern);
    } catch (error) {
      context.addIssue({ code: "custom", message: messageOf(error) });
    }
  }),
  /** The line that the wizard made it from. */
  sample: z.string().max(MAX_SAMPLE_LENGTH).optional(),
});

/** The keys that say how bytes become entries. */
export const readingKeys = {
  encoding: z.string().optional(),
  timezone: timeZoneSchema.optional(),
  clocks: clockRulesSchema.optional(),
  layouts: z.array(layoutSchema).max(MAX_LAYOUTS).optional(),
  multiline: z
    .union([
      z.enum(["auto", "off"]),
      z.strictObject({ line_start_pattern: z.string().min(1) }),
      z.strictObject({ line_end_pattern: z.string().min(1) }),
    ])
    .default("auto"),
  force_flush_period: KEY_TYPES.duration,
};
