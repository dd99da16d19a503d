import * as z from "zod";
import { messageOf } from "../errors.ts";
import { MAX_LAYOUTS, MAX_SAMPLE_LENGTH, parseLayout } from "../layout.ts";
import { clockRulesSchema, timeZoneSchema } from "./clocks.ts";
import { KEY_TYPES } from "./key-types.ts";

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
