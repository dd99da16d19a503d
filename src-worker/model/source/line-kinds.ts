import * as z from "zod";
import { parseDurationMs } from "../time.ts";

const duration = z.string().refine((text) => parseDurationMs(text) !== undefined, "not a duration, such as 5s or 2h");
const names = z.array(z.string().min(1)).optional();

export const fileKeys = {
  include: z.array(z.string()).optional(),
  exclude: z.array(z.string()).optional(),
  ordering_criteria: z.strictObject({ top_n: z.int().positive().optional(), max_time: duration.optional() }).optional(),
  poll_interval: duration.optional(),
  refresh_interval: duration.optional(),
  force_flush_period: duration.optional(),
  fingerprint_size: z.int().positive().optional(),
  max_concurrent_files: z.int().positive().optional(),
  retry_on_failure: z
    .strictObject({
      enabled: z.boolean().optional(),
      initial_interval: duration.optional(),
      max_interval: duration.optional(),
      max_elapsed_time: duration.optional(),
    })
    .optional(),
};

/** What a source may read. A list that is absent or empty sets no limit. */
export const scopeSchema = z.strictObject({
  /** Container names, in which `*` stands for any text. */
  containers: names,
  /** Docker Compose projects. */
  projects: names,
  /** Docker labels, as `key` or `key=value`; a container needs all of them. */
  labels: names,
  contexts: names,
  namespaces: names,
  namespace_label_selector: z.string().optional(),
  namespace_field_selector: z.string().optional(),
  label_selector: z.string().optional(),
  field_selector: z.string().optional(),
});
