import * as z from "zod";
import { sourceSchema } from "../model/source/source.ts";

/*
 * A snapshot is gzipped lines of JSON, so that `zcat` can still read the evidence. The first line is the header.
 * A line that is a map starts a stream: {"key", "rank", "numbered", "columns"}.
 * A line that is a list is a row of that stream: [nanoseconds as text or null, line, level, text, extras?].
 */
export const SNAPSHOT_FORMAT = "logloupe-snapshot";
export const SNAPSHOT_VERSION = 1;
/** Every version's first line starts like this. */
export const SNAPSHOT_MAGIC = `{"format":"${SNAPSHOT_FORMAT}"`;

export const headerSchema = z.object({
  name: z.string(),
  createdAt: z.string(),
  /** Enough of the source to show its rows: no connection and no secrets. */
  source: sourceSchema,
  /** The explorer's URL query string, with absolute times. */
  state: z.string(),
  rows: z.int().min(0),
});

export type SnapshotHeader = z.output<typeof headerSchema>;
