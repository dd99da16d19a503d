import * as z from "zod";
import { isTimeZone } from "../time.ts";
import { KEY_TYPES } from "./key-types.ts";

/** The keys that say how bytes become entries. */
export const readingKeys = {
  encoding: z.string().optional(),
  timezone: z.string().refine(isTimeZone, "not an IANA time zone, such as Europe/Berlin").optional(),
  multiline: z
    .union([
      z.enum(["auto", "off"]),
      z.strictObject({ line_start_pattern: z.string().min(1) }),
      z.strictObject({ line_end_pattern: z.string().min(1) }),
    ])
    .default("auto"),
  force_flush_period: KEY_TYPES.duration,
};
