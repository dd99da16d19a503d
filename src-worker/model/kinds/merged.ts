import type { KeyTypes } from "../source/key-types.ts";
import type { Descriptor } from "./descriptor.ts";

/** The column, and the key of a `ScopeChoice`, that holds the slug of a merged source's part. */
export const PART_COLUMN = "source";

export const merged = {
  label: "Merged",
  capabilities: ["merges"],
  keys: ({ names }: KeyTypes) => ({
    /** The slugs of its parts. */
    sources: names,
  }),
  columns: [PART_COLUMN],
  placeColumns: [PART_COLUMN],
  placeName: "origin",
  originColumn: PART_COLUMN,
  defaultFrom: "now-15m",
  scopeLevels: [{ key: PART_COLUMN, what: "sources" }],
} as const satisfies Descriptor;
