import { partitionPoint, withRoom } from "./arrays.ts";
import { type Chunk, ROW_BITS, ROW_MASK } from "./chunk.ts";
import { compareOrigins, type Origin } from "./stream.ts";

type Slots = readonly (Chunk | undefined)[];

/** Rows go by time, then origin, then their place in that origin. No two rows are equal. */
export function compareRows(slots: Slots, a: number, b: number): number {
  const left = slots[a >>> ROW_BITS]!;
  const right = slots[b >>> ROW_BITS]!;
  const i = a & ROW_MASK;
  const j = b & ROW_MASK;
  const leftMs = left.timeMs[i]!;
  const rightMs = right.timeMs[j]!;
  if (leftMs !== rightMs) return leftMs < rightMs ? -1 : 1;
  return (
    left.subMsNanos[i]! - right.subMsNanos[j]! ||
    (left.stream === right.stream ? 0 : compareOrigins(left.stream.origin, right.stream.origin)) ||
    left.lines[i]! - right.lines[j]! ||
    left.serial - right.serial ||
    i - j
  );
}

/** What `compareRows` looks at, for a row whose chunk may be gone. */
export interface Age {
  ms: number;
  subMs: number;
  origin: Origin;
  line: number;
  serial: number;
  row: number;
}

export function ageOf({ timeMs, subMsNanos, stream, lines, serial }: Chunk, row: number): Age {
  return { ms: timeMs[row]!, subMs: subMsNanos[row]!, origin: stream.origin, line: lines[row]!, serial, row };
}

export function compareAges(a: Age, b: Age): number {
  if (a.ms !== b.ms) return a.ms < b.ms ? -1 : 1;
  return (
    a.subMs - b.subMs || compareOrigins(a.origin, b.origin) || a.line - b.line || a.serial - b.serial || a.row - b.row
  );
}

/** `compareRows` for two rows of one chunk. Two that have no time give NaN at first, which passes on. */
export function compareInChunk({ timeMs, subMsNanos, lines }: Chunk, a: number, b: number): number {
  return timeMs[a]! - timeMs[b]! || subMsNanos[a]! - subMsNanos[b]! || lines[a]! - lines[b]! || a - b;
}

/** Merges the sorted runs `ids[from..middle]` and `ids[middle..to]`, touching only the part where they overlap. */
function mergeRuns(slots: Slots, ids: Uint32Array, from: number, middle: number, to: number): void {
  if (from === middle || middle === to || compareRows(slots, ids[middle - 1]!, ids[middle]!) < 0) return;
  let write = partitionPoint(from, middle, (index) => compareRows(slots, ids[index]!, ids[middle]!) < 0);
  const left = ids.slice(write, middle);
  let right = middle;
  for (const id of left) {
    while (right < to && compareRows(slots, ids[right]!, id) < 0) ids[write++] = ids[right++]!;
    ids[write++] = id;
  }
}

/** Logs come almost sorted, so a merge of the runs that are already there beats a general sort. */
function sortRuns(slots: Slots, ids: Uint32Array, from: number, to: number): void {
  const edges = [from];
  for (let index = from + 1; index < to; index++) {
    if (compareRows(slots, ids[index - 1]!, ids[index]!) > 0) edges.push(index);
  }
  const runs = edges.push(to) - 1;
  for (let width = 1; width < runs; width *= 2) {
    for (let run = 0; run + width < runs; run += width * 2) {
      mergeRuns(slots, ids, edges[run]!, edges[run + width]!, edges[Math.min(run + width * 2, runs)]!);
    }
  }
}

/** The ids of all rows, oldest first. New rows are sorted in when the order is next asked for. */
export class TimeOrder {
  private ids: Uint32Array = new Uint32Array(0);
  private length = 0;
  private sortedLength = 0;

  constructor(private readonly slots: Slots) {}

  get memoryBytes(): number {
    return this.ids.byteLength;
  }

  add(chunk: Chunk, from: number, to: number): void {
    const ids = withRoom(this.ids, this.length + to - from);
    const base = chunk.slot * (1 << ROW_BITS);
    let { length } = this;
    for (let row = from; row < to; row++) ids[length++] = base + row;
    this.ids = ids;
    this.length = length;
  }

  /** Valid until the store next changes. */
  sorted(): Uint32Array {
    if (this.sortedLength < this.length) {
      sortRuns(this.slots, this.ids, this.sortedLength, this.length);
      mergeRuns(this.slots, this.ids, 0, this.sortedLength, this.length);
      this.sortedLength = this.length;
    }
    return this.ids.subarray(0, this.length);
  }

  /** Call after the times of rows have changed. */
  invalidate(): void {
    this.sortedLength = 0;
  }

  /** Forgets the rows of chunks whose slots have been emptied. */
  compact(): void {
    const { ids, slots, length, sortedLength } = this;
    let kept = 0;
    let keptSorted = 0;
    for (let index = 0; index < length; index++) {
      if (slots[ids[index]! >>> ROW_BITS] === undefined) continue;
      ids[kept++] = ids[index]!;
      if (index < sortedLength) keptSorted = kept;
    }
    this.length = kept;
    this.sortedLength = keptSorted;
  }
}
