import type { BatchSink } from "../../model/entries.ts";
import type { FeedEvent, StreamInfo } from "../../model/feed.ts";
import { can } from "../../model/kinds/kinds.ts";
import { pace } from "../../model/pace.ts";
import { clockOfFile } from "../../model/source/clocks.ts";
import type { Source } from "../../model/source/source.ts";
import { type Clock, floorToMs, type TimeRange } from "../../model/time.ts";
import type { Masker } from "../../pipeline/masking.ts";
import type { Pipeline } from "../../pipeline/pipeline.ts";
import { createReader, quietMsOf, type Reader } from "../../read/reader.ts";
import { helpers } from "./helpers.ts";
import type { Intake } from "./intake.ts";
import { PieceQueue } from "./piece-queue.ts";

/** A stream that trickles is never quiet, so the reader may hold all its entries back for this long at most. */
const MAX_HOLD_MS = 1000;
/** Bytes are read this many at a time, between which the worker can answer. */
const STEP = 1 << 20;
/** Steps grow from this, since code that has not run yet is slow, and the first rows need few bytes. */
const FIRST_STEP = 1 << 16;

export interface StreamSetup {
  source: Source;
  clock: Clock;
  masker: Masker | undefined;
  pipeline: Pipeline | undefined;
  counts: { filtered: number };
  remark(message: string): void;
  follows: boolean;
}

/** A clock's offset is corrected last, so that it holds for the times that operators set too. */
function shifting(offsetMs: number, sink: BatchSink): BatchSink {
  return (batch) => sink({ ...batch, timeMs: batch.timeMs.subarray(0, batch.length).map((ms) => ms + offsetMs) });
}

/** The readers of a stream's pieces each remark on their own first line of a kind. */
function onceEach(tell: StreamSetup["remark"]): StreamSetup["remark"] {
  const told = new Set<string>();
  return (message) => {
    const kind = message.replace(/^Line \d+/, "");
    if (!told.has(kind)) tell(message);
    told.add(kind);
  };
}

/** One stream's way from bytes through the reader and the operators to its intake. */
export class StreamLoad {
  state: "reading" | "caught-up" | "ended" | "failed" = "reading";
  bytesRead = 0;
  /** More than `bytesRead` for a file that is compressed. */
  private textBytes = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;
  /** When the first bytes came that the reader has not answered with any entry. */
  private heldSinceMs: number | undefined;
  private readonly idleMs: number;
  private readonly isNewestFirst: boolean;
  /** In the order that entries pass them. They are let go at the end, since a bundle has thousands of streams. */
  private stages: Pick<Reader, "flush" | "end">[];
  private reader: Reader | undefined;
  private readonly pieces: PieceQueue | undefined;

  constructor(
    readonly info: StreamInfo,
    readonly intake: Intake,
    { source, clock, masker, pipeline, counts, remark: tell, follows }: StreamSetup,
  ) {
    const { timezone = source.timezone, offsetMs } = clockOfFile(source.clocks, info.columns.file);
    const remark = onceEach(tell);
    const options = { source: { ...source, timezone }, clock, remark };
    const isUnchanged = !follows && !masker && !pipeline;
    if (helpers && isUnchanged && offsetMs === 0)
      this.pieces = new PieceQueue(helpers, intake, { ...options, info, textBytes: () => this.textBytes });
    const shortcuts = isUnchanged ? { sought: () => intake.sought, taker: this.pieces } : undefined;
    const take = this.pieces?.takeInTurn ?? (offsetMs === 0 ? intake.take : shifting(offsetMs, intake.take));
    const operators = info.skipsOperators ? undefined : pipeline?.open(info, take, counts, timezone);
    this.reader = createReader(info, { ...options, shortcuts }, (read) => {
      this.heldSinceMs = undefined;
      // Entries from the gateway are masked already, and a rule might match its own placeholder.
      const batch = masker && info.framing !== "entries" ? masker.maskBatch(read) : read;
      if (operators) operators.push(batch);
      else take(batch);
    });
    this.stages = operators ? [this.reader, operators] : [this.reader];
    this.isNewestFirst = can(source, "sendsRecords");
    this.idleMs = Math.max(quietMsOf(source), pipeline?.holdMs ?? 0);
  }

  async push(
    { bytes, storedBytes }: Extract<FeedEvent, { type: "data" }>,
    stepped: () => void,
    signal: AbortSignal,
  ): Promise<void> {
    clearTimeout(this.idleTimer);
    this.bytesRead += storedBytes ?? 0;
    if (this.state === "caught-up") {
      const heldMs = performance.now() - (this.heldSinceMs ?? Number.POSITIVE_INFINITY);
      if (heldMs > Math.max(MAX_HOLD_MS, this.idleMs)) this.flush();
      this.heldSinceMs ??= performance.now();
    }
    for (let at = 0; at < bytes.length; ) {
      const piece = bytes.subarray(at, at + Math.min(STEP, Math.max(FIRST_STEP, Math.floor(this.textBytes / 4))));
      this.reader?.push(piece);
      this.textBytes += piece.length;
      if (storedBytes === undefined) this.bytesRead += piece.length;
      at += piece.length;
      if (this.pieces) await this.pieces.advance();
      stepped();
      await pace(signal);
    }
  }

  /** Calls back once the stream has been quiet for a while. */
  whenIdle(callback: () => void): void {
    this.idleTimer = setTimeout(callback, this.idleMs);
  }

  /** Lets go of entries that were held in case they continue. */
  flush(): void {
    clearTimeout(this.idleTimer);
    for (const stage of this.stages) stage.flush();
    this.heldSinceMs = undefined;
  }

  async end(): Promise<void> {
    clearTimeout(this.idleTimer);
    for (const stage of this.stages) stage.end();
    this.stages = [];
    this.reader = undefined;
    if (this.pieces) await this.pieces.advance(true);
    this.state = "ended";
  }

  /** From 0 to 1: by bytes where the size is known, else by how far its times have come. */
  progress(range: TimeRange, nowMs: number): number {
    if (this.state !== "reading") return 1;
    const { firstMs, lastMs } = this.intake;
    const toMs = range.to === null ? nowMs : Math.min(nowMs, floorToMs(range.to));
    const fromMs = range.from === null ? Number.NaN : floorToMs(range.from);
    const byTime = this.isNewestFirst ? (toMs - lastMs) / (toMs - fromMs) : (lastMs - firstMs) / (toMs - firstMs);
    const share = this.info.size ? this.bytesRead / this.info.size : byTime;
    return Math.min(1, Math.max(0, share || 0));
  }
}
