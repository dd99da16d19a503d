import { compareOrigins, type Origin, type Stream } from "./stream.ts";

/** Rows with no time sort before all others. Unlike NaN, this compares equal to itself. */
export const NO_TIME = Number.NEGATIVE_INFINITY;

/** The columns that place a chunk's rows in time. */
export interface Times {
  timeMs: Float64Array;
  subMsNanos: Uint32Array;
  lines: Uint32Array;
}

/** A place in the order of all rows, which go by time, then origin, then their place in that origin. No two tie. */
export interface Age {
  ms: number;
  subMs: number;
  origin: Origin;
  line: number;
  serial: number;
  row: number;
}

export function ageOf(chunk: Times & { stream: Stream; serial: number }, row: number): Age {
  const { timeMs, subMsNanos, stream, lines, serial } = chunk;
  return { ms: timeMs[row]!, subMs: subMsNanos[row]!, origin: stream.origin, line: lines[row]!, serial, row };
}

export function compareAges(a: Age, b: Age): number {
  if (a.ms !== b.ms) return a.ms < b.ms ? -1 : 1;
  return (
    a.subMs - b.subMs || compareOrigins(a.origin, b.origin) || a.line - b.line || a.serial - b.serial || a.row - b.row
  );
}

/** `compareAges` for two rows of one chunk. Two that have no time give NaN at first, which passes on. */
export function compareInChunk({ timeMs, subMsNanos, lines }: Times, a: number, b: number): number {
  return timeMs[a]! - timeMs[b]! || subMsNanos[a]! - subMsNanos[b]! || lines[a]! - lines[b]! || a - b;
}

/** The first `length` rows oldest first, or undefined where they came that way. */
export function sortedRows(times: Times, length: number): Uint16Array | undefined {
  let row = 1;
  while (row < length && compareInChunk(times, row - 1, row) < 0) row++;
  if (row >= length) return undefined;
  // Logs come almost sorted, which only the sort of a plain array makes use of.
  const rows: number[] = [];
  for (row = 0; row < length; row++) rows.push(row);
  return new Uint16Array(rows.sort((a, b) => compareInChunk(times, a, b)));
}
