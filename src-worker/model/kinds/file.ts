import type { KeyTypes } from "../source/key-types.ts";
import { UNBOUNDED } from "../time.ts";
import type { Descriptor } from "./descriptor.ts";

export const file = {
  label: "Files",
  capabilities: ["namesFiles", "opensLocalFiles", "numbersLines", "needsZone", "ignoresRange"],
  keys: ({ texts, count, flag, duration, map }: KeyTypes) => ({
    include: texts,
    exclude: texts,
    ordering_criteria: map({ top_n: count, max_time: duration }),
    poll_interval: duration,
    refresh_interval: duration,
    fingerprint_size: count,
    max_concurrent_files: count,
    retry_on_failure: map({
      enabled: flag,
      initial_interval: duration,
      max_interval: duration,
      max_elapsed_time: duration,
    }),
  }),
  columns: ["file", "line"],
  placeColumns: ["file"],
  placeName: "file",
  originColumn: "file",
  defaultFrom: UNBOUNDED,
  scopeLevels: [{ key: "file", what: "files" }],
} as const satisfies Descriptor;
