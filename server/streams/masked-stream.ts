import * as z from "zod";
import { batchOf, type EntryBatch, entriesOf } from "../../src-worker/model/entries.ts";
import type { FeedEvent, FeedRequest, StreamInfo } from "../../src-worker/model/feed.ts";
import { PIECE_BYTES } from "../../src-worker/model/feed.ts";
import { stringifyJson } from "../../src-worker/model/json.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { floorToMs } from "../../src-worker/model/time.ts";
import type { Masker } from "../../src-worker/pipeline/masking.ts";
import { encodeEntries } from "../../src-worker/read/entry-codec.ts";
import { createReader, type Reader } from "../../src-worker/read/reader.ts";
import { LogPosition, type Stamp } from "../backends/containers/position.ts";
import { slicesOf } from "../backends/lines/bytes.ts";
import { parseCursor } from "../backends/lines/cursor.ts";

/**
 * A reader holds state (an open entry, an encoding, a header), so no byte offset is a place to go on from. A resumed
 * stream reads again from a point where the reader held nothing, and leaves out the entries that were sent.
 */
export const maskedCursor = z.object({
  /** A container's cursor at the last flush. For a file it only identifies the file, which is read from its start. */
  upstream: z.string().optional(),
  /** A file's offset at the last flush. The same flush is needed to get the same entries. */
  flushedAt: z.int(),
  /** A `LogPosition` over the entries sent, for each sub-stream: by line in a file, by time in a container's log. */
  sent: z.array(z.tuple([z.string(), z.string()])),
});

export const TICK_MS = 250;
/** Flush after so many ticks without bytes, or with bytes but no entry: a reader holds a stream's first lines back. */
const [IDLE_TICKS, STARVED_TICKS] = [3, 6];

const withOffset = z.object({ offset: z.int() });

/** Reads one stream into masked entries, each of which it gives once, however many connections that takes. */
export class MaskedStream {
  /** The lines that the back end lost, which the reader's line numbers leave out. */
  droppedLines = 0;
  caughtUp = false;
  private readonly reader: Reader;
  private readonly isFile: boolean;
  /** Each piece holds whole entries, in any order, so the piece's own cursor says what was sent. */
  private readonly isWhole: boolean;
  private readonly positions: Map<string, LogPosition>;
  private readonly frames: Uint8Array[] = [];
  private readonly remarks: string[] = [];
  private upstream: string | undefined;
  private latest: string | undefined;
  private flushedAt: number;
  private offset = 0;
  /** Ticks since the last push and since the last entry. Undefined while nothing has come since the last flush. */
  private held: { idleTicks: number; ticks: number } | undefined;

  constructor(
    private readonly info: StreamInfo,
    source: Source,
    private readonly masker: Masker,
    private readonly request: FeedRequest,
  ) {
    const cursor = request.resume?.[info.key];
    const at = cursor ? parseCursor(maskedCursor, cursor) : { upstream: undefined, flushedAt: 0, sent: [] };
    this.isFile = info.framing === "file";
    this.isWhole = info.framing === "records";
    this.upstream = this.latest = at.upstream;
    this.flushedAt = at.flushedAt;
    this.positions = new Map(at.sent.map(([name, position]) => [name, new LogPosition(position)]));
    const clock = { nowMs: Date.now(), timeZone: request.timeZone };
    const remark = (message: string): number => this.remarks.push(message);
    this.reader = createReader(info, { source, clock, linear: true, remark }, (batch) => this.take(batch));
  }

  *push({ bytes, cursor, storedBytes }: Extract<FeedEvent, { type: "data" }>): Generator<FeedEvent> {
    if (this.isWhole) {
      this.upstream = cursor;
      this.reader.push(bytes);
      this.reader.flush();
      return yield* this.drain();
    }
    this.latest = cursor;
    this.held = { idleTicks: 0, ticks: this.held?.ticks ?? 0 };
    // The cursor of unpacked bytes counts the packed ones. They always come from the file's start.
    const placed = this.isFile && cursor ? parseCursor(withOffset, cursor).offset - bytes.length : 0;
    const start = storedBytes === undefined ? placed : this.offset;
    this.offset = start + bytes.length;
    const beforeFlush = this.flushedAt > start && this.flushedAt <= this.offset ? this.flushedAt - start : 0;
    if (beforeFlush > 0) {
      yield* this.read(bytes.subarray(0, beforeFlush));
      this.reader.flush();
    }
    yield* this.read(bytes.subarray(beforeFlush));
    // A file's cursor also tells of rotation, so one that comes with no bytes is passed on.
    yield* this.drain(this.isFile && bytes.length === 0);
  }

  /** Time has passed. A stream that has caught up gives up what its reader holds, if no more seems to come of it. */
  *tick(): Generator<FeedEvent> {
    if (!this.caughtUp || !this.held) return;
    if (++this.held.idleTicks < IDLE_TICKS && ++this.held.ticks < STARVED_TICKS) return;
    this.held = undefined;
    this.reader.flush();
    if (this.isFile) {
      this.flushedAt = this.offset;
    } else if ([...this.positions.values()].every((position) => position.passed)) {
      this.upstream = this.latest;
      this.positions.clear();
    }
    yield* this.drain();
  }

  *end(): Generator<FeedEvent> {
    this.reader.end();
    yield* this.drain();
  }

  private *read(bytes: Uint8Array): Generator<FeedEvent> {
    for (const slice of slicesOf(bytes)) {
      this.reader.push(slice);
      // Small pieces also give the gateway's other work a turn.
      if (this.frames.reduce((sum, frame) => sum + frame.length, 0) >= PIECE_BYTES / 4) yield* this.drain();
    }
  }

  private take(batch: EntryBatch): void {
    if (this.held) this.held.ticks = 0;
    const name = stringifyJson(batch.columns ?? {});
    const position = this.positions.get(name) ?? new LogPosition();
    if (!this.isWhole) this.positions.set(name, position);
    const wanted = Array.from(
      { length: batch.length },
      (_, index) => this.isInRange(batch, index) && (this.isWhole || position.admit(this.stampAt(batch, index))),
    );
    if (!wanted.includes(true)) return;
    const kept = wanted.includes(false)
      ? batchOf(
          entriesOf(batch).filter((_, index) => wanted[index]),
          batch.columns,
        )
      : batch;
    this.frames.push(encodeEntries(this.masker.maskBatch(kept)));
  }

  /** A container's log is read beyond the range, and the entries out there may be cut. */
  private isInRange({ timeMs }: EntryBatch, index: number): boolean {
    const { range, follow } = this.request;
    const ms = timeMs[index] ?? 0;
    if (this.isFile) return true;
    return (
      !(range.from !== null && ms < floorToMs(range.from)) &&
      !(!follow && range.to !== null && ms > floorToMs(range.to))
    );
  }

  private stampAt({ lines, timeMs, subMsNanos }: EntryBatch, index: number): Stamp {
    if (this.isFile) return { seconds: (lines[index] ?? 0) + this.droppedLines, nanos: 0 };
    const ms = timeMs[index] || 0;
    return { seconds: Math.floor(ms / 1000), nanos: (ms % 1000) * 1e6 + (subMsNanos[index] ?? 0) };
  }

  private *drain(evenIfEmpty = false): Generator<FeedEvent> {
    const { key } = this.info;
    for (const message of this.remarks.splice(0))
      yield { type: "problem", key: `${key} (reading)`, message, kind: "remark" };
    if (this.frames.length === 0 && !evenIfEmpty) return;
    const sent = [...this.positions].flatMap(([name, { cursor }]) => (cursor ? [[name, cursor]] : []));
    const cursor = JSON.stringify({
      upstream: this.isFile ? this.latest : this.upstream,
      flushedAt: this.flushedAt,
      sent,
    });
    yield { type: "data", key, bytes: Buffer.concat(this.frames.splice(0)), cursor };
  }
}
