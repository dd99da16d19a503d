import { LF } from "../ascii.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { countLines, type LineSplitter } from "../text/line-splitter.ts";
import type { CutFinder, LineStage } from "./cuts.ts";

/** The lines between two cuts, with what a reader of their own needs to know. */
export interface Piece {
  bytes: Uint8Array<ArrayBuffer>;
  /** How many lines of the stream come before it. */
  line: number;
  /** The stream's first lines, which show its habits. */
  head: Uint8Array;
  mayBeWindows1252: boolean;
}

export interface PieceTaker {
  wantsPieces(): boolean;
  /** It owns the piece's buffer from then on, and gives back another to fill. */
  take(piece: Piece): Uint8Array<ArrayBuffer>;
}

/** A piece is cut off once this much has come, and is usually a little more than one read. */
const MIN_PIECE_BYTES = 3 << 18;
/** It is read again for every piece. */
const HEAD_BYTES = 1 << 15;

/** Parts a stream into pieces that can be read anywhere. Where it finds no cut, the stream's own reader goes on. */
export class Parter implements LineStage {
  private readonly head = new ByteBuffer();
  /** It starts at a cut, and is empty while the own reader has the stream. */
  private readonly held = new ByteBuffer();
  private bytesSinceLook = 0;

  constructor(
    private readonly taker: PieceTaker,
    private readonly cuts: CutFinder,
    private readonly mayBeWindows1252: boolean,
    private readonly own: LineSplitter,
  ) {}

  push(bytes: Uint8Array): void {
    const { held } = this;
    if (held.length === 0) {
      this.pushToOwn(bytes);
      return;
    }
    held.append(bytes);
    if (held.length < MIN_PIECE_BYTES) return;
    const all = held.view();
    const cut = this.cuts.before(all, all.length);
    if (cut && cut.yearlessMonth === undefined) this.handOver(all.subarray(0, cut.at), all.slice(cut.at));
    else this.release();
  }

  skip(lines: number): void {
    this.release();
    this.bytesSinceLook = 0;
    this.own.skip(lines);
  }

  flush(): void {
    this.release();
    this.own.flush();
  }

  end(): void {
    this.release();
    this.own.end();
  }

  private pushToOwn(bytes: Uint8Array): void {
    const { head, own } = this;
    if (head.length < HEAD_BYTES) head.append(bytes.subarray(0, HEAD_BYTES - head.length));
    const mayPart = this.bytesSinceLook >= MIN_PIECE_BYTES && this.taker.wantsPieces();
    this.bytesSinceLook = mayPart ? 0 : this.bytesSinceLook + bytes.length;
    const cut = mayPart ? this.cuts.after(bytes, 0) : undefined;
    if (!cut || cut.yearlessMonth !== undefined) {
      own.push(bytes);
      return;
    }
    own.push(bytes.subarray(0, cut.at));
    own.flush();
    this.held.append(bytes.subarray(cut.at));
  }

  private handOver(bytes: Uint8Array<ArrayBuffer>, rest: Uint8Array): void {
    const { held, own, mayBeWindows1252 } = this;
    const head = this.head.view();
    const { line } = own;
    own.skip(countLines(bytes));
    held.bytes = this.taker.take({ bytes, line, head: head.subarray(0, head.lastIndexOf(LF) + 1), mayBeWindows1252 });
    held.length = 0;
    held.append(rest);
  }

  private release(): void {
    this.own.push(this.held.view());
    this.held.length = 0;
  }
}
