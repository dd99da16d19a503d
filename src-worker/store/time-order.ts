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

/** Beyond this, a general sort is quicker than moving each row to its place. */
const STEPS_PER_ROW = 12;

/** The first `length` rows oldest first, or undefined where they came that way. */
export function sortedRows(times: Times, length: number): Uint16Array | undefined {
  let row = 1;
  while (row < length && compareInChunk(times, row - 1, row) < 0) row++;
  if (row >= length) return undefined;
  // Logs come almost sorted, so most rows are a few steps from their place.
  const order = new Uint16Array(length);
  let steps = length * STEPS_PER_ROW;
  for (row = 0; row < length && steps > 0; row++) {
    let at = row;
    for (; at > 0 && compareInChunk(times, order[at - 1]!, row) > 0; at--, steps--) order[at] = order[at - 1]!;
    order[at] = row;
  }
  if (row === length) return order;
  // Of the built-in sorts, only that of a plain array makes use of long runs.
  return new Uint16Array(Array.from({ length }, (_, at) => at).sort((a, b) => compareInChunk(times, a, b)));
}
