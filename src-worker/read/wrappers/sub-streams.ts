import type { EntryExtras } from "../../model/row.ts";
import type { ValueMap } from "../../model/value.ts";
import { BatchBuffer } from "../batch-buffer.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { MAX_ENTRY_BYTES, SLICE_BYTES, type Stage } from "../stage.ts";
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

/** Collects the lines of one sub-stream, such as a container's stderr, and rejoins those that came in pieces. */
export class SubStream implements Stage<void> {
  private readonly batch = new BatchBuffer();
  private readonly pieces = new ByteBuffer();
  private firstPiece: Origin | undefined;
  private cutBytes = 0;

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

  flush(): void {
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

  constructor(private readonly open: (columns: ValueMap | undefined) => Stage<BatchBuffer>) {
    this.main = new SubStream(open(undefined));
    this.named.set("", this.main);
  }

  get(name: string, columns: (name: string) => ValueMap): SubStream | undefined {
    if (!this.named.has(name) && this.named.size <= MAX_SUB_STREAMS) {
      this.named.set(name, new SubStream(this.open(columns(name))));
    }
    return this.named.get(name);
  }

  each(step: "push" | "flush" | "end"): void {
    for (const subStream of this.named.values()) subStream[step]();
  }
}
