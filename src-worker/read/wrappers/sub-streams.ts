import type { EntryExtras } from "../../model/row.ts";
import type { ValueMap } from "../../model/value.ts";
import { BatchBuffer } from "../batch-buffer.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { MAX_ENTRY_BYTES, QUIET_MS, SLICE_BYTES, type Stage } from "../stage.ts";
import { characterStart } from "../text/utf8.ts";

/** Where a line came from and what its wrapper said about it. */
export interface Origin {
  line: number;
  timeMs: number;
  subMsNanos: number;
  extras: EntryExtras | undefined;
  /** Whether the bytes are known to be valid UTF-8 with no escape sequences. */
  isClean: boolean;
}

/**
 * A stream whose stdout is busy is never idle, yet the one line on its stderr must show. So a sub-stream is flushed
 * once the others have gone on for this long or this many lines.
 */
const PASSED_OVER_MS = 2000;
const PASSED_OVER_LINES = 500;

/** Collects the lines of one sub-stream, such as a container's stderr, and rejoins those that came in pieces. */
export class SubStream implements Stage<void> {
  private readonly batch = new BatchBuffer();
  private readonly pieces = new ByteBuffer();
  private firstPiece: Origin | undefined;
  private cutBytes = 0;
  /** The newest line, and its time. The line is NaN once nothing is held back. */
  private lastLine = Number.NaN;
  private lastMs = Number.NaN;
  /** While following: the newest line at the last look, and since when the sub-stream has been waiting. */
  private seenLine = Number.NaN;
  private waitingSinceMs = Number.NaN;
  private hasFlushed = false;

  constructor(private readonly next: Stage<BatchBuffer>) {}

  add(bytes: Uint8Array, start: number, end: number, origin: Origin): void {
    if (this.firstPiece) {
      this.addPiece(bytes, start, end, origin);
      this.closePieces();
      return;
    }
    const from = this.batch.text.length;
    this.batch.text.append(bytes, start, end);
    this.closeLine(from, origin);
  }

  /** For formats that have no pieces. */
  addText(text: string, origin: Origin): void {
    const from = this.batch.text.length;
    this.batch.text.appendText(text);
    this.closeLine(from, origin);
  }

  /** The line goes on in the next piece, and keeps the time of its first. */
  addPiece(bytes: Uint8Array, start: number, end: number, origin: Origin): void {
    this.firstPiece ??= { ...origin, isClean: false };
    const kept = Math.min(end - start, MAX_ENTRY_BYTES + 1 - this.pieces.length);
    this.pieces.append(bytes, start, start + kept);
    this.cutBytes += end - start - kept + (origin.extras?.cutBytes ?? 0);
  }

  /** Passes on the lines collected so far. */
  push(): void {
    if (this.batch.length > 0) this.next.push(this.batch);
    this.batch.clear();
  }

  /** Flushes if the stream as a whole has moved on without it. */
  flushIfQuiet(line: number, timeMs: number): void {
    if (!(line - this.lastLine > PASSED_OVER_LINES || (line > this.lastLine && timeMs - this.lastMs > PASSED_OVER_MS)))
      return;
    this.push();
    this.flush();
  }

  /** Flushes if no line has come for a while. A new sub-stream holds its first entries back, so it waits only once. */
  flushIfSilent(nowMs: number, silenceMs: number): void {
    if (Number.isNaN(this.lastLine)) return;
    if (this.lastLine !== this.seenLine && (this.hasFlushed || Number.isNaN(this.seenLine)))
      this.waitingSinceMs = nowMs;
    this.seenLine = this.lastLine;
    if (nowMs - this.waitingSinceMs >= silenceMs) this.flush();
  }

  flush(): void {
    this.hasFlushed = true;
    this.lastLine = Number.NaN;
    this.batch.trim();
    this.pieces.trim();
    this.next.flush();
  }

  end(): void {
    this.closePieces();
    this.push();
    this.next.end();
  }

  private closeLine(from: number, origin: Origin): void {
    const { batch } = this;
    this.lastLine = origin.line;
    this.lastMs = origin.timeMs;
    batch.isClean = origin.isClean && (batch.isClean || batch.length === 0);
    batch.close(from, origin.line, origin.timeMs, origin.subMsNanos, origin.extras);
    if (batch.text.length > 4 * SLICE_BYTES) this.push();
  }

  private closePieces(): void {
    const { pieces, firstPiece } = this;
    if (!firstPiece) return;
    const end = pieces.length > MAX_ENTRY_BYTES ? characterStart(pieces.bytes, MAX_ENTRY_BYTES) : pieces.length;
    const cutBytes = this.cutBytes + pieces.length - end;
    this.firstPiece = undefined;
    this.cutBytes = 0;
    pieces.length = 0;
    this.add(
      pieces.bytes,
      0,
      end,
      cutBytes > 0 ? { ...firstPiece, extras: { ...firstPiece.extras, cutBytes } } : firstPiece,
    );
  }
}

/** A file that names more sub-streams than this has the further ones' lines shown as they are written. */
const MAX_SUB_STREAMS = 2000;

export class SubStreams {
  private readonly named = new Map<string, SubStream>();
  /** For lines that name no sub-stream. */
  readonly main: SubStream;
  private isOneContainer = false;
  private checkedMs = Number.NaN;
  /** A stream that has been idle is being followed. Only then does the clock count, and not the content alone. */
  private isFollowed = false;

  constructor(
    private readonly open: (columns: ValueMap | undefined) => Stage<BatchBuffer>,
    /** While following, a sub-stream is also flushed once nothing has come for it for this long. */
    private readonly silenceMs = QUIET_MS,
  ) {
    this.main = new SubStream(open(undefined));
    this.named.set("", this.main);
  }

  get(name: string, columns: (name: string) => ValueMap): SubStream | undefined {
    if (!this.named.has(name) && this.named.size <= MAX_SUB_STREAMS) {
      const own = columns(name);
      this.isOneContainer = "stream" in own;
      this.named.set(name, new SubStream(this.open(own)));
    }
    return this.named.get(name);
  }

  /** Call after each line. It looks at the sub-streams only now and then, at points that the content fixes. */
  flushQuiet({ line, timeMs }: Origin): void {
    // Tools replay several containers side by side, so only one container's own times show a pause.
    const nowMs = this.isOneContainer ? timeMs : Number.NaN;
    if (line % 100 !== 0 && (Number.isNaN(nowMs) || Math.abs(nowMs - this.checkedMs) < PASSED_OVER_MS / 8)) return;
    this.checkedMs = nowMs;
    for (const subStream of this.named.values()) subStream.flushIfQuiet(line, nowMs);
  }

  each(step: "push" | "flush" | "end"): void {
    for (const subStream of this.named.values()) subStream[step]();
    this.isFollowed ||= step === "flush";
    if (step !== "push" || !this.isFollowed) return;
    const nowMs = performance.now();
    for (const subStream of this.named.values()) subStream.flushIfSilent(nowMs, this.silenceMs);
  }
}
