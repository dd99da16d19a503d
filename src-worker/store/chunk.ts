import { decodeText, type EntryBatch } from "../model/entries.ts";
import { type LevelColumn, STANDARD_LEVELS } from "../model/levels.ts";
import { type NumberArray, partitionPoint, trimmed, withRoom } from "./arrays.ts";
import { EXTRAS_FORM, ExtrasColumn } from "./extras-column.ts";
import { bytes8, doubles, type Form, oneByOne, Part, words16, words32 } from "./part.ts";
import type { Spill } from "./spill.ts";
import type { Stream } from "./stream.ts";
import { TEXT_FORM, TextColumn } from "./text-column.ts";
import { type Age, ageOf, compareAges, NO_TIME, sortedRows, type Times } from "./time-order.ts";

export { NO_TIME };

/** A row's id is its chunk's slot, shifted by this, plus its index in the chunk. */
export const ROW_BITS = 14;
export const MAX_CHUNK_ROWS = 1 << ROW_BITS;
export const ROW_MASK = MAX_CHUNK_ROWS - 1;
export const ROW_NUMBERS = new Uint16Array(MAX_CHUNK_ROWS).map((_, row) => row);

/** Steps through a stretch without falling into the rhythm of a log that repeats itself. */
export const GOLDEN_FRACTION = 0.6180339887;
/** Measured in V8: what a chunk holds beside its arrays. */
export const HEADER_BYTES = 1800;
/** Reading this many texts one by one costs about as much as reading all of a chunk's. */
const PEEKS = 24;

interface SortedTimes extends Times {
  /** The rows oldest first. Empty where they came that way. */
  order: Uint16Array;
}

const IN_ORDER = words16(0);

const TIMES_FORM: Form<SortedTimes> = {
  arraysOf: ({ timeMs, subMsNanos, lines, order }) => [timeMs, subMsNanos, lines, order],
  from: (next) => ({ timeMs: next(doubles), subMsNanos: next(words32), lines: next(words32), order: next(words16) }),
};

const LEVELS_FORM: Form<Uint16Array> = { arraysOf: (codes) => [codes], from: (next) => next(words16) };

/** A copy of a chunk as plain data, for another thread. Each array has a buffer of its own. */
export interface PackedChunk {
  header: Pick<Chunk, "length" | "levelNames" | "minMs" | "maxMs" | "untimed">;
  stream: Stream;
  arrays: NumberArray[];
  hasExtras: boolean;
}

/** Where a chunk lies in the order of all rows. */
interface Bounds {
  first: Age;
  last: Age;
  /** Of a row picked by chance, so that those of many chunks are spread as all rows are. */
  any: Age;
}

/**
 * Rows of one stream in arrival order, as parallel arrays of at least `length` items. Rows are only ever added. Once
 * it has spilled, only its header is in memory, and asking for an array reads it back.
 */
export class Chunk {
  length = 0;
  levelNames: string[] = [...STANDARD_LEVELS];
  minMs = Number.POSITIVE_INFINITY;
  maxMs = NO_TIME;
  untimed = 0;
  /** It was evicted from the disk, so nothing but its header can be read. */
  isLost = false;
  private readonly textPart = new Part(TEXT_FORM, new TextColumn());
  private readonly timesPart = new Part(TIMES_FORM, {
    timeMs: doubles(0),
    subMsNanos: words32(0),
    lines: words32(0),
    order: IN_ORDER,
  });
  private levelsPart = new Part(LEVELS_FORM, words16(0));
  private extrasPart: Part<ExtrasColumn> | undefined;
  /** What others have worked out from the rows, oldest first. It goes wherever they go. */
  private readonly derived = new Map<unknown, Part<unknown>>();
  /** After the append that began at store mark `marks[i]`, the chunk had `lengths[i]` rows. */
  private readonly arrivals = { marks: [] as number[], lengths: [] as number[] };
  private knownBounds: Bounds | undefined;
  private knownLevelCounts: number[] | undefined;
  private lineBounds: [least: number, most: number] | undefined;
  private lastState: { columns: object } | undefined;
  private usedTextBytes = 0;
  private peeks = 0;

  constructor(
    readonly stream: Stream,
    readonly slot: number,
    /** Chunks made later have a larger one. */
    readonly serial: number,
    private readonly spill?: Spill,
  ) {}

  static unpack({ header, stream, arrays, hasExtras }: PackedChunk): Chunk {
    const chunk = Object.assign(new Chunk(stream, 0, 0), header);
    const next = oneByOne(arrays);
    chunk.textPart.held = TEXT_FORM.from(next);
    chunk.timesPart.held = TIMES_FORM.from(next);
    chunk.levelsPart.held = LEVELS_FORM.from(next);
    if (hasExtras) chunk.extrasPart = new Part(EXTRAS_FORM, EXTRAS_FORM.from(next));
    chunk.usedTextBytes = chunk.text.usedBytes;
    return chunk;
  }

  get text(): TextColumn {
    return this.textPart.value;
  }

  get timeMs(): Float64Array {
    return this.timesPart.value.timeMs;
  }

  get subMsNanos(): Uint32Array {
    return this.timesPart.value.subMsNanos;
  }

  get lines(): Uint32Array {
    return this.timesPart.value.lines;
  }

  get levelCodes(): Uint16Array {
    return this.levelsPart.value;
  }

  get extras(): ExtrasColumn | undefined {
    return this.extrasPart?.value;
  }

  /** With a separator after each text. */
  get textBytes(): number {
    return this.usedTextBytes;
  }

  get isSpilled(): boolean {
    return this.textPart.isStowed;
  }

  /** Its store has outgrown memory, so whatever is kept for each row had better be small. */
  get isOneOfMany(): boolean {
    return (this.spill?.usedBytes ?? 0) > 0;
  }

  get memoryBytes(): number {
    const times = this.timesPart.unstowed;
    return (
      HEADER_BYTES +
      (this.isSpilled ? 0 : this.arrivals.marks.length * 16) +
      (this.textPart.unstowed?.memoryBytes ?? 0) +
      (times ? times.timeMs.byteLength + times.subMsNanos.byteLength + times.lines.byteLength : 0) +
      (this.levelsPart.unstowed?.byteLength ?? 0) +
      (this.extrasPart?.unstowed?.memoryBytes ?? 0)
    );
  }

  get diskBytes(): number {
    return this.parts().reduce((sum, part) => sum + part.diskBytes, 0);
  }

  /**
   * The same object for as long as the rows are the same, so whatever is derived from them is kept under it. Rows change
   * only by growing, by taking a time, and with new levels or columns, which replace the old ones.
   */
  get state(): object {
    const { columns } = this.stream;
    if (this.lastState?.columns !== columns) this.lastState = { columns };
    return this.lastState;
  }

  get bounds(): Bounds {
    return this.knownBounds ?? this.sort();
  }

  /** The rows oldest first. */
  get order(): Uint16Array {
    if (!this.knownBounds) this.sort();
    const { order } = this.timesPart.value;
    return order.length > 0 ? order : ROW_NUMBERS;
  }

  /** How many rows have each level code. */
  get levelCounts(): readonly number[] {
    return this.knownLevelCounts ?? this.countLevels();
  }

  /** How many of its rows come before `age`. */
  countBefore(age: Age): number {
    const { first, last } = this.bounds;
    if (compareAges(age, first) <= 0) return 0;
    if (compareAges(age, last) > 0) return this.length;
    const { order } = this;
    return partitionPoint(0, this.length, (index) => compareAges(ageOf(this, order[index]!), age) < 0);
  }

  mayHaveLine(line: number): boolean {
    const [least, most] = this.lineBounds ?? this.boundLines();
    return line >= least && line <= most;
  }

  /** One row's text, for which the others' need not be read back. */
  textAt(row: number): string {
    const part = this.textPart;
    if (part.held || ++this.peeks % PEEKS === 0) return part.value.text(row);
    const [start = 0, next = 0] = part.peek(words32(2), this.usedTextBytes + row * Uint32Array.BYTES_PER_ELEMENT);
    return decodeText(part.peek(bytes8(next - 1 - start), start));
  }

  reserve(rows: number, textBytes: number): void {
    const { text, spill } = this;
    const times = this.timesPart.value;
    text.bytes = spill && text.bytes.length === 0 ? spill.textBuffer(textBytes) : withRoom(text.bytes, textBytes);
    text.offsets = withRoom(text.offsets, rows + 1);
    times.timeMs = withRoom(times.timeMs, rows);
    times.subMsNanos = withRoom(times.subMsNanos, rows);
    times.lines = withRoom(times.lines, rows);
    this.levelsPart.held = withRoom(this.levelCodes, rows);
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
      this.extrasPart ??= new Part(EXTRAS_FORM, new ExtrasColumn());
      this.extrasPart.value.put(first, batch.extras.slice(from, to));
    }
    this.length = size;
    this.usedTextBytes = this.text.usedBytes;
    this.lineBounds = undefined;
    this.noteTimes(first);
    this.arrivals.marks.push(mark);
    this.arrivals.lengths.push(size);
  }

  setLevels(levels: LevelColumn): void {
    this.levelsPart.discard();
    this.levelsPart = new Part(LEVELS_FORM, words16(this.length));
    this.levelNames = [...STANDARD_LEVELS];
    this.putLevels(levels, 0, this.length, 0);
  }

  /** Gives the rows that have no time this one. */
  fillTime(ms: number, subMs: number): void {
    const { timeMs, subMsNanos } = this.timesPart.reclaim();
    for (let row = 0; row < this.length; row++) {
      if (timeMs[row] !== NO_TIME) continue;
      timeMs[row] = ms;
      subMsNanos[row] = subMs;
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

  pack(): PackedChunk {
    const { length, levelNames, minMs, maxMs, untimed, stream } = this;
    const arrays = this.ownParts().flatMap((part) => part.copyOfArrays());
    return {
      header: { length, levelNames, minMs, maxMs, untimed },
      stream,
      arrays,
      hasExtras: Boolean(this.extrasPart),
    };
  }

  /** Gives back the room that was kept for more rows. */
  trim(): void {
    const times = this.timesPart.value;
    this.text.trim();
    this.extras?.trim();
    times.timeMs = trimmed(times.timeMs, this.length);
    times.subMsNanos = trimmed(times.subMsNanos, this.length);
    times.lines = trimmed(times.lines, this.length);
    this.levelsPart.held = trimmed(this.levelCodes, this.length);
  }

  /** What `keep` was given under this key, which only ever stands for values of one type. */
  recall<T>(key: unknown): T | undefined {
    return this.derived.get(key)?.value as T | undefined;
  }

  /** Returns false where the value stays in memory, though the rows are on disk. */
  keep<T>(key: unknown, form: Form<T>, value: T): boolean {
    const part = new Part(form, value);
    this.forget(key);
    this.derived.set(key, part);
    return !this.isSpilled || part.stow(this.spill!);
  }

  forget(key: unknown): void {
    this.derived.get(key)?.discard();
    this.derived.delete(key);
  }

  /** Puts all but the header on disk, as far as there is room. Nothing may be appended once it `isSpilled`. */
  stow(spill: Spill): boolean {
    if (!this.textPart.stow(spill)) return false;
    if (!this.knownBounds) this.sort();
    if (!this.knownLevelCounts) this.countLevels();
    if (!this.lineBounds) this.boundLines();
    return this.parts().every((part) => part.stow(spill));
  }

  /** Gives back its room on disk. A chunk that never spilled can still be read. */
  discard(): void {
    this.isLost ||= this.isSpilled;
    for (const part of this.parts()) part.discard();
  }

  private ownParts(): Part<unknown>[] {
    return [this.textPart, this.timesPart, this.levelsPart, ...(this.extrasPart ? [this.extrasPart] : [])];
  }

  private parts(): Part<unknown>[] {
    return [...this.ownParts(), ...this.derived.values()];
  }

  /** Copies the levels `[from, to)` to the rows from `row` on, giving custom levels this chunk's own codes. */
  private putLevels(levels: LevelColumn, from: number, to: number, row: number): void {
    const { levelCodes } = this;
    levelCodes.set(levels.codes.subarray(from, to), row);
    this.knownLevelCounts = undefined;
    this.lastState = undefined;
    if (levels.names.length === STANDARD_LEVELS.length) return;
    const codeByName = new Map(this.levelNames.map((name, code) => [name, code]));
    for (let index = from; index < to; index++) {
      if (levels.codes[index]! < STANDARD_LEVELS.length) continue;
      const name = levels.names[levels.codes[index]!]!;
      if (!codeByName.has(name)) codeByName.set(name, this.levelNames.push(name) - 1);
      levelCodes[row + index - from] = codeByName.get(name)!;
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
    this.knownBounds = undefined;
    this.lastState = undefined;
  }

  private sort(): Bounds {
    const { length, serial } = this;
    const times = this.timesPart.value;
    const order = sortedRows(times, length);
    times.order = order ?? IN_ORDER;
    const ageAt = (index: number): Age => ageOf(this, order?.[index] ?? index);
    const any = ageAt(Math.floor(((serial * GOLDEN_FRACTION) % 1) * length));
    this.knownBounds = { first: ageAt(0), last: ageAt(length - 1), any };
    return this.knownBounds;
  }

  private countLevels(): number[] {
    const { levelCodes, length } = this;
    const counts = new Int32Array(this.levelNames.length);
    for (let row = 0; row < length; row++) counts[levelCodes[row]!]!++;
    this.knownLevelCounts = [...counts];
    return this.knownLevelCounts;
  }

  private boundLines(): [number, number] {
    const { lines, length } = this;
    let least = lines[0]!;
    let most = least;
    for (let row = 1; row < length; row++) {
      const line = lines[row]!;
      if (line < least) least = line;
      if (line > most) most = line;
    }
    this.lineBounds = [least, most];
    return this.lineBounds;
  }
}
