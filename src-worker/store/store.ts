import type { Disk } from "../model/disk.ts";
import type { EntryBatch } from "../model/entries.ts";
import { UserError } from "../model/errors.ts";
import type { LevelColumn } from "../model/levels.ts";
import { Latest } from "../model/recent.ts";
import { joinNanos, type Nanos, type TimeRange } from "../model/time.ts";
import { Chunk, HEADER_BYTES, MAX_CHUNK_ROWS, NO_TIME, ROW_BITS } from "./chunk.ts";
import { CHUNK_BYTES, Spill } from "./spill.ts";
import type { Origin, Stream } from "./stream.ts";

/** A batch this large is part of a bulk read, so its chunk is made at full size rather than grown by copying. */
const BULK_BATCH_BYTES = 32 * 1024;
const MAX_SLOTS = 2 ** (32 - ROW_BITS);
/** Rows may fill this share of the budget. Cached columns and lists of matches take the rest. */
const ROWS_SHARE = 0.8;
/** Rows have this share of a budget that is too small for what the host takes. */
const LEAST_ROWS_SHARE = 1 / 6;
/** Where a disk takes them, rows spill from this share of their room on. */
const SPILL_SHARE = 0.6;
/**
 * An input that is expected to take less stays in memory, where every question is quicker. A larger one spills from the
 * start, since filling memory first would only raise the peak.
 */
const FITTING_BYTES = 512 << 20;
const ESTIMATE_MARGIN = 1.25;
/** Eviction leaves this share of their room filled, so that it runs seldom. */
const EVICTED_TO_SHARE = 0.94;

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

/** What a store has to know of the place where it runs. */
export interface Host {
  disk?: Disk;
  /** What the place takes of the budget before there are any rows. */
  ownBytes?: number;
  /** Called when rows have spilled or gone outside any call. */
  changed?(): void;
}

/** Every row that has been read, in chunks. The earliest spill to the disk, and the oldest go when nothing has room. */
export class Store {
  /** By slot, which is the upper part of a row's id. A freed slot is used again. */
  private readonly slots: (Chunk | undefined)[] = [];
  readonly spill: Spill | undefined;
  /** In the order they were made. */
  chunks: Chunk[] = [];
  /** How many rows have ever arrived. */
  mark = 0;
  evicted: { rows: number; completeFrom: Nanos | null } | null = null;
  /** Whether rows past `ceilingMs` were given up. */
  clipped = false;
  /** What all the rows will take, where the input's size tells. */
  expectedBytes = 0;
  private chunkBytes = 0;
  private nextSerial = 0;
  private readonly freeSlots: number[] = [];
  /** Those that are not wholly on disk, the earliest first. */
  private readonly unspilled = new Set<Chunk>();
  private readonly growing = new Map<Stream, Chunk>();
  private readonly awaitingTime = new Map<Origin, AwaitedTime>();
  private readonly lastState = new Latest<object>();

  constructor(
    public budgetBytes = Number.POSITIVE_INFINITY,
    /** Rows from this time on were not asked for, so they are the first to go when memory runs short. */
    private readonly ceilingMs = Number.POSITIVE_INFINITY,
    private readonly host: Host = {},
  ) {
    this.spill = host.disk && new Spill(host.disk, budgetBytes);
  }

  get memoryBytes(): number {
    return this.chunkBytes + (this.spill?.memoryBytes ?? 0);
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
      this.change(chunk, () => chunk.append(batch, levels, from, to, this.mark));
      if (chunk.untimed > 0 && !this.awaitingTime.has(stream.origin))
        this.awaitingTime.set(stream.origin, { ms: NO_TIME, subMsNanos: 0 });
      from = to;
    }
    this.mark += batch.length;
    if (this.awaitingTime.has(stream.origin)) this.backfillTime(stream.origin, batch);
    this.makeRoom();
  }

  /** Those that it has rows of. */
  streams(): Stream[] {
    return [...new Set(this.chunks.map(({ stream }) => stream))];
  }

  holds(chunk: Chunk): boolean {
    return this.slots[chunk.slot] === chunk;
  }

  setLevels(chunk: Chunk, levels: LevelColumn): void {
    if (!this.holds(chunk)) return;
    this.change(chunk, () => chunk.setLevels(levels));
    this.makeRoom();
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

  /** Keeps count of the memory that the chunk takes. */
  private change(chunk: Chunk, work: () => void): void {
    const before = chunk.memoryBytes;
    this.unspilled.add(chunk);
    work();
    this.chunkBytes += chunk.memoryBytes - before;
  }

  private chunkWithRoom(stream: Stream, rows: number, textBytes: number): Chunk {
    const last = this.growing.get(stream);
    if (last && !last.isSpilled) {
      if (last.length + rows <= MAX_CHUNK_ROWS && last.textBytes + textBytes <= CHUNK_BYTES) return last;
      this.change(last, () => last.trim());
    }
    const slot = this.freeSlots.pop() ?? this.slots.length;
    if (slot >= MAX_SLOTS) throw new UserError(`The input has more than ${MAX_SLOTS} streams. Narrow the scope`);
    const chunk = new Chunk(stream, slot, this.nextSerial++, this.spill);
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
      this.change(chunk, () => chunk.fillTime(time.ms, time.subMsNanos));
    }
    this.awaitingTime.delete(origin);
  }

  private get rowRoomBytes(): number {
    const { budgetBytes, host } = this;
    return Math.max(budgetBytes * LEAST_ROWS_SHARE, (budgetBytes - (host.ownBytes ?? 0)) * ROWS_SHARE);
  }

  private makeRoom(): void {
    const { spill } = this;
    if ((spill && this.spillEarliest(spill)) || this.chunkBytes <= this.rowRoomBytes) return;
    this.evict();
    if (spill) this.spillEarliest(spill);
  }

  /** Returns false if the disk has refused rows. */
  private spillEarliest(spill: Spill): boolean {
    const { heldBytes, keptBytes } = spill.sizes;
    const wholeBytes =
      this.expectedBytes > FITTING_BYTES ? keptBytes : Math.max(heldBytes, this.expectedBytes * ESTIMATE_MARGIN);
    const allowed = (): number =>
      Math.min(spill.usedBytes > 0 ? keptBytes : wholeBytes, this.rowRoomBytes * SPILL_SHARE);
    // The headers of spilled chunks cannot go, and must not leave the newest rows without room.
    const isOver = (): boolean =>
      this.chunkBytes - (this.chunks.length - this.unspilled.size) * HEADER_BYTES > allowed();
    if (!isOver()) return true;
    spill.open(() => {
      this.makeRoom();
      this.host.changed?.();
    });
    for (const chunk of this.unspilled) {
      if (chunk === this.chunks.at(-1) && !chunk.isSpilled) continue;
      const before = chunk.memoryBytes;
      const isStowed = chunk.stow(spill);
      this.chunkBytes += chunk.memoryBytes - before;
      if (isStowed) this.unspilled.delete(chunk);
      if (!isStowed) return spill.isOpening;
      if (!isOver()) break;
    }
    return true;
  }

  private evict(): void {
    const unwanted = this.chunks.filter((chunk) => chunk.untimed === 0 && chunk.minMs >= this.ceilingMs);
    this.clipped ||= unwanted.length > 0;
    this.remove(unwanted);
    // Chunks with no time give NaN here, and go by age.
    const oldestFirst = this.chunks.toSorted((a, b) => a.maxMs - b.maxMs || a.serial - b.serial);
    let excess = this.chunkBytes - this.rowRoomBytes * EVICTED_TO_SHARE;
    let { rows, completeFrom } = this.evicted ?? { rows: 0, completeFrom: null };
    const evicted: Chunk[] = [];
    for (const chunk of oldestFirst.slice(0, -1)) {
      if (excess <= 0) break;
      // Its room on disk goes to rows that are in memory now.
      excess -= chunk.memoryBytes + chunk.diskBytes;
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
      this.unspilled.delete(chunk);
      chunk.discard();
      if (this.growing.get(chunk.stream) === chunk) this.growing.delete(chunk.stream);
    }
    this.chunks = this.chunks.filter((chunk) => this.holds(chunk));
  }
}
