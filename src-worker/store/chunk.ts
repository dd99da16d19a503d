import type { EntryBatch } from "../model/entries.ts";
import { type LevelColumn, STANDARD_LEVELS } from "../model/levels.ts";
import { Latest } from "../model/recent.ts";
import { partitionPoint, trimmed, withRoom } from "./arrays.ts";
import { ExtrasColumn } from "./extras-column.ts";
import type { Stream } from "./stream.ts";
import { TextColumn } from "./text-column.ts";

/** A row's id is its chunk's slot, shifted by this, plus its index in the chunk. */
export const ROW_BITS = 14;
export const MAX_CHUNK_ROWS = 1 << ROW_BITS;
export const ROW_MASK = MAX_CHUNK_ROWS - 1;

/** Rows with no time sort before all others. Unlike NaN, this compares equal to itself. */
export const NO_TIME = Number.NEGATIVE_INFINITY;

/** Rows of one stream in arrival order, as parallel arrays of at least `length` items. Rows are only ever added. */
export class Chunk {
  length = 0;
  readonly text = new TextColumn();
  timeMs: Float64Array = new Float64Array(0);
  subMsNanos: Uint32Array = new Uint32Array(0);
  lines: Uint32Array = new Uint32Array(0);
  levelCodes: Uint16Array = new Uint16Array(0);
  levelNames: string[] = [...STANDARD_LEVELS];
  extras: ExtrasColumn | undefined;
  minMs = Number.POSITIVE_INFINITY;
  maxMs = NO_TIME;
  untimed = 0;
  /** After the append that began at store mark `marks[i]`, the chunk had `lengths[i]` rows. */
  private readonly arrivals = { marks: [] as number[], lengths: [] as number[] };

  private readonly lastState = new Latest<object>();

  constructor(
    readonly stream: Stream,
    readonly slot: number,
    /** Chunks made later have a larger one. */
    readonly serial: number,
  ) {}

  get memoryBytes(): number {
    const columns = this.timeMs.byteLength + this.subMsNanos.byteLength + this.lines.byteLength;
    const arrivals = this.arrivals.marks.length * 16;
    return this.text.memoryBytes + columns + this.levelCodes.byteLength + (this.extras?.memoryBytes ?? 0) + arrivals;
  }

  /**
   * The same object for as long as the rows are the same, so whatever is derived from them is kept under it. Rows change
   * only by growing, by taking a time, and with new levels or columns, which replace the old ones.
   */
  get state(): object {
    return this.lastState.get([this.length, this.untimed, this.levelNames, this.stream.columns], () => ({}));
  }

  reserve(rows: number, textBytes: number): void {
    this.text.bytes = withRoom(this.text.bytes, textBytes);
    this.text.offsets = withRoom(this.text.offsets, rows + 1);
    this.timeMs = withRoom(this.timeMs, rows);
    this.subMsNanos = withRoom(this.subMsNanos, rows);
    this.lines = withRoom(this.lines, rows);
    this.levelCodes = withRoom(this.levelCodes, rows);
  }

  append(batch: EntryBatch, levels: LevelColumn, from: number, to: number, mark: number): void {
    const first = this.length;
    const size = first + to - from;
    this.reserve(size, 0);
    this.text.append(batch.bytes, batch.starts, batch.ends, from, to);
    this.timeMs.set(batch.timeMs.subarray(from, to), first);
    this.subMsNanos.set(batch.subMsNanos.subarray(from, to), first);
    this.lines.set(batch.lines.subarray(from, to), first);
    this.putLevels(levels, from, to, first);
    if (batch.extras) {
      this.extras ??= new ExtrasColumn();
      this.extras.put(first, batch.extras.slice(from, to));
    }
    this.length = size;
    this.noteTimes(first);
    this.arrivals.marks.push(mark);
    this.arrivals.lengths.push(size);
  }

  /** Copies the levels `[from, to)` to the rows from `row` on, giving custom levels this chunk's own codes. */
  putLevels(levels: LevelColumn, from: number, to: number, row: number): void {
    this.levelCodes.set(levels.codes.subarray(from, to), row);
    if (levels.names.length === STANDARD_LEVELS.length) return;
    const codeByName = new Map(this.levelNames.map((name, code) => [name, code]));
    for (let index = from; index < to; index++) {
      if (levels.codes[index]! < STANDARD_LEVELS.length) continue;
      const name = levels.names[levels.codes[index]!]!;
      if (!codeByName.has(name)) codeByName.set(name, this.levelNames.push(name) - 1);
      this.levelCodes[row + index - from] = codeByName.get(name)!;
    }
  }

  private noteTimes(first: number): void {
    const { timeMs, length } = this;
    let { minMs, maxMs } = this;
    for (let row = first; row < length; row++) {
      const ms = timeMs[row]!;
      if (ms < minMs) minMs = ms;
      if (ms > maxMs) maxMs = ms;
      if (!Number.isNaN(ms)) continue;
      timeMs[row] = NO_TIME;
      this.untimed++;
    }
    this.minMs = minMs;
    this.maxMs = maxMs;
  }

  /** Gives the rows that have no time this one. */
  fillTime(ms: number, subMsNanos: number): void {
    for (let row = 0; row < this.length; row++) {
      if (this.timeMs[row] !== NO_TIME) continue;
      this.timeMs[row] = ms;
      this.subMsNanos[row] = subMsNanos;
    }
    this.untimed = 0;
    this.noteTimes(0);
  }

  /** How many rows it had when the store's mark was `mark`. */
  lengthAt(mark: number): number {
    const { marks, lengths } = this.arrivals;
    return lengths[partitionPoint(0, marks.length, (index) => marks[index]! < mark) - 1] ?? 0;
  }

  /** The rows as a batch again, for new rules to classify. */
  asBatch(): EntryBatch {
    const { length, text, extras } = this;
    return {
      length,
      bytes: text.bytes,
      starts: text.offsets,
      ends: text.offsets.subarray(1, length + 1).map((next) => next - 1),
      timeMs: this.timeMs.map((ms) => (ms === NO_TIME ? Number.NaN : ms)),
      subMsNanos: this.subMsNanos,
      lines: this.lines,
      extras: extras && Array.from({ length }, (_, row) => extras.get(row)),
    };
  }

  /** Gives back the room that was kept for more rows. */
  trim(): void {
    this.text.trim();
    this.extras?.trim();
    this.timeMs = trimmed(this.timeMs, this.length);
    this.subMsNanos = trimmed(this.subMsNanos, this.length);
    this.lines = trimmed(this.lines, this.length);
    this.levelCodes = trimmed(this.levelCodes, this.length);
  }
}
