import type { EntryBatch } from "../model/entries.ts";
import { UserError } from "../model/errors.ts";
import { type LevelColumn, STANDARD_LEVELS } from "../model/levels.ts";
import { Latest } from "../model/recent.ts";
import { joinNanos, type Nanos, type TimeRange } from "../model/time.ts";
import { Chunk, MAX_CHUNK_ROWS, NO_TIME, ROW_BITS } from "./chunk.ts";
import type { Origin, Stream } from "./stream.ts";
import { TimeOrder } from "./time-order.ts";

/** The most text that a chunk takes, unless one batch has more. Whatever is derived from a growing chunk is redone. */
const CHUNK_BYTES = 528 * 1024;
/** A batch this large is part of a bulk read, so its chunk is made at full size rather than grown by copying. */
const BULK_BATCH_BYTES = 32 * 1024;
const MAX_SLOTS = 2 ** (32 - ROW_BITS);
/** Rows may fill this share of the budget. Cached columns and lists of matches take the rest. */
const ROWS_SHARE = 0.8;
/** Eviction frees this much more than it must, so that it runs seldom. */
const EVICTION_SLACK = 0.05;

/** With a separator after each text. */
function textBytesOf({ starts, ends }: EntryBatch, from: number, to: number): number {
  let bytes = 0;
  for (let index = from; index < to; index++) bytes += ends[index]! - starts[index]! + 1;
  return bytes;
}

/** The time that an origin's rows without one will take. It is `NO_TIME` until that comes, if it ever does. */
export interface AwaitedTime {
  ms: number;
  subMsNanos: number;
}

/** Every row that has been read, in chunks. */
export class Store {
  /** By slot, which is the upper part of a row's id. A freed slot is used again. */
  readonly slots: (Chunk | undefined)[] = [];
  readonly order = new TimeOrder(this.slots);
  /** In the order they were made. */
  chunks: Chunk[] = [];
  /** How many rows have ever arrived. */
  mark = 0;
  evicted: { rows: number; completeFrom: Nanos | null } | null = null;
  /** Whether rows past `ceilingMs` were given up. */
  clipped = false;
  private chunkBytes = 0;
  private nextSerial = 0;
  private readonly freeSlots: number[] = [];
  private readonly growing = new Map<Stream, Chunk>();
  private readonly awaitingTime = new Map<Origin, AwaitedTime>();
  private readonly lastState = new Latest<object>();

  constructor(
    public budgetBytes = Number.POSITIVE_INFINITY,
    /** Rows from this time on were not asked for, so they are the first to go when memory runs short. */
    private readonly ceilingMs = Number.POSITIVE_INFINITY,
  ) {}

  get memoryBytes(): number {
    return this.chunkBytes + this.order.memoryBytes;
  }

  /** The same object until rows come, go or change. */
  get state(): object {
    return this.lastState.get(
      this.chunks.map((chunk) => chunk.state),
      () => ({}),
    );
  }

  append(stream: Stream, batch: EntryBatch, levels: LevelColumn): void {
    for (let from = 0; from < batch.length; ) {
      const to = Math.min(batch.length, from + MAX_CHUNK_ROWS);
      const chunk = this.chunkWithRoom(stream, to - from, textBytesOf(batch, from, to));
      const first = chunk.length;
      this.chunkBytes -= chunk.memoryBytes;
      chunk.append(batch, levels, from, to, this.mark);
      this.chunkBytes += chunk.memoryBytes;
      if (!stream.dropped) this.order.add(chunk, first, chunk.length);
      if (chunk.untimed > 0 && !this.awaitingTime.has(stream.origin))
        this.awaitingTime.set(stream.origin, { ms: NO_TIME, subMsNanos: 0 });
      from = to;
    }
    this.mark += batch.length;
    if (this.awaitingTime.has(stream.origin)) this.backfillTime(stream.origin, batch);
    if (this.memoryBytes > this.budgetBytes * ROWS_SHARE) this.evict();
  }

  setLevels(chunk: Chunk, levels: LevelColumn): void {
    chunk.levelNames = [...STANDARD_LEVELS];
    chunk.putLevels(levels, 0, chunk.length, 0);
  }

  removeOrigin(origin: Origin): void {
    this.remove(this.chunks.filter((chunk) => chunk.stream.origin === origin));
  }

  /** For one who takes a chunk away while some of its rows have no time. */
  timeAwaitedBy({ untimed, stream }: Chunk): AwaitedTime | undefined {
    return untimed > 0 ? this.awaitingTime.get(stream.origin) : undefined;
  }

  /** The whole milliseconds that hold every row with a time. */
  extent(): TimeRange | null {
    const minMs = this.chunks.reduce((min, chunk) => Math.min(min, chunk.minMs), Number.POSITIVE_INFINITY);
    const maxMs = this.chunks.reduce((max, chunk) => Math.max(max, chunk.maxMs), NO_TIME);
    return maxMs === NO_TIME ? null : { from: joinNanos(minMs), to: joinNanos(maxMs + 1) };
  }

  private chunkWithRoom(stream: Stream, rows: number, textBytes: number): Chunk {
    const last = this.growing.get(stream);
    if (last && last.length + rows <= MAX_CHUNK_ROWS && last.text.usedBytes + textBytes <= CHUNK_BYTES) return last;
    if (last) {
      this.chunkBytes -= last.memoryBytes;
      last.trim();
      this.chunkBytes += last.memoryBytes;
    }
    const slot = this.freeSlots.pop() ?? this.slots.length;
    if (slot >= MAX_SLOTS) throw new UserError(`The input has more than ${MAX_SLOTS} streams. Narrow the scope`);
    const chunk = new Chunk(stream, slot, this.nextSerial++);
    // A stream that has not filled a chunk yet may well be a small one.
    if (last && textBytes >= BULK_BATCH_BYTES) chunk.reserve(Math.ceil((rows * CHUNK_BYTES) / textBytes), CHUNK_BYTES);
    this.slots[slot] = chunk;
    this.chunks.push(chunk);
    this.growing.set(stream, chunk);
    this.chunkBytes += chunk.memoryBytes;
    return chunk;
  }

  /** Lines ahead of an input's first time have none before them to take, so they take that one. */
  private backfillTime(origin: Origin, batch: EntryBatch): void {
    const timed = batch.timeMs.subarray(0, batch.length).findIndex((ms) => !Number.isNaN(ms));
    if (timed < 0) return;
    const time = { ms: batch.timeMs[timed]!, subMsNanos: batch.subMsNanos[timed]! };
    Object.assign(this.awaitingTime.get(origin)!, time);
    for (const chunk of this.chunks) {
      if (chunk.stream.origin !== origin || chunk.untimed === 0) continue;
      chunk.fillTime(time.ms, time.subMsNanos);
    }
    this.awaitingTime.delete(origin);
    this.order.invalidate();
  }

  private evict(): void {
    const unwanted = this.chunks.filter((chunk) => chunk.untimed === 0 && chunk.minMs >= this.ceilingMs);
    this.clipped ||= unwanted.length > 0;
    this.remove(unwanted);
    // Chunks with no time give NaN here, and go by age.
    const oldestFirst = this.chunks.toSorted((a, b) => a.maxMs - b.maxMs || a.serial - b.serial);
    let excess = this.memoryBytes - this.budgetBytes * (ROWS_SHARE - EVICTION_SLACK);
    let { rows, completeFrom } = this.evicted ?? { rows: 0, completeFrom: null };
    const evicted: Chunk[] = [];
    for (const chunk of oldestFirst.slice(0, -1)) {
      if (excess <= 0) break;
      excess -= chunk.memoryBytes;
      evicted.push(chunk);
      if (!chunk.stream.dropped) rows += chunk.length;
      const after = chunk.maxMs === NO_TIME ? null : joinNanos(chunk.maxMs + 1);
      if (after !== null && (completeFrom === null || after > completeFrom)) completeFrom = after;
    }
    if (evicted.length === 0) return;
    this.evicted = { rows, completeFrom };
    this.remove(evicted);
  }

  remove(chunks: readonly Chunk[]): void {
    if (chunks.length === 0) return;
    for (const chunk of chunks) {
      this.slots[chunk.slot] = undefined;
      this.freeSlots.push(chunk.slot);
      this.chunkBytes -= chunk.memoryBytes;
      if (this.growing.get(chunk.stream) === chunk) this.growing.delete(chunk.stream);
    }
    this.chunks = this.chunks.filter((chunk) => this.slots[chunk.slot] === chunk);
    this.order.compact();
  }
}
