import { PLACE_COLUMNS } from "../model/kinds/kinds.ts";
import type { LayoutSettings } from "../model/layout.ts";
import type { ValueMap } from "../model/value.ts";

/** One input: a file, or a container's log. Its entries are numbered by `lines`. */
export interface Origin {
  key: string;
  rank: number;
  /** Its line numbers are the same on every load, and are shown as the column `line`. */
  numbered: boolean;
}

/** The rows of one origin that share their column values. A chunk holds rows of one stream only. */
export interface Stream {
  origin: Origin;
  columns: ValueMap;
  /** The source's own, by which `parsed` is read. */
  layouts?: readonly LayoutSettings[];
  /** Rows that sampling dropped. They have a time and a level but no text, and only the histogram counts them. */
  dropped?: true;
}

export function compareOrigins(a: Origin, b: Origin): number {
  if (a === b) return 0;
  return a.rank - b.rank || Number(a.key > b.key) - Number(a.key < b.key);
}

/** Equal for streams of one container, pod or file, such as a container's stdout and stderr. */
export function placeOf(stream: Stream): string {
  return JSON.stringify(PLACE_COLUMNS.map((name) => stream.columns[name]));
}
