import { kernels } from "../../kernels/kernels.ts";
import { CR, ESC, LF } from "../ascii.ts";
import { BatchBuffer } from "../batch-buffer.ts";
import { type ByteStage, forEachSlice, passingTo, type Stage } from "../stage.ts";
import { characterStart, sequenceLength } from "./utf8.ts";

/** Kept from an overlong line beyond the limit: enough to find a character's edge, and the line's own end. */
const MARGIN = 4;

/** Finds the lines of a byte stream, blank ones too, and cuts those over `maxBytes`. */
export class LineSplitter implements ByteStage {
  private readonly batch = new BatchBuffer();
  /** How many lines it has passed on or skipped. */
  line = 0;
  /** How many bytes have been dropped from the middle of the unfinished line. */
  private dropped = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly next: Stage<BatchBuffer>,
  ) {}

  push(bytes: Uint8Array): void {
    const { text } = this.batch;
    forEachSlice(bytes, (slice) => {
      const lastBreak = slice.lastIndexOf(LF);
      text.append(slice);
      if (lastBreak >= 0) this.emit(text.length - slice.length + lastBreak + 1);
      const excess = text.length - this.maxBytes - 2 * MARGIN;
      if (excess <= 0) return;
      text.bytes.copyWithin(this.maxBytes + MARGIN, text.length - MARGIN, text.length);
      text.length -= excess;
      this.dropped += excess;
    });
  }

  /** For use between two lines. */
  skip(lines: number): void {
    this.line += lines;
  }

  flush(): void {
    this.batch.trim();
    this.next.flush();
  }

  end(): void {
    if (this.batch.text.length > 0) this.push(Uint8Array.of(LF));
    this.next.end();
  }

  private emit(end: number): void {
    const { batch } = this;
    batch.text.reserve(4);
    batch.isClean = true;
    const mayCut = end > this.maxBytes || this.dropped > 0;
    if (!mayCut && kernels?.loadText(batch.text.bytes, end)) {
      batch.setLines(kernels.starts, kernels.ends, kernels.run.findLines(end), this.line);
      batch.isClean = kernels.run.linesAreClean() === 1;
      this.line += batch.length;
    } else this.scan(batch.text.bytes, end);
    this.next.push(batch);
    batch.dropEntries(batch.length);
    batch.text.drop(end);
  }

  /** One pass, four bytes at a time, finds the line ends and all that needs cleaning. A line feed precedes `end`. */
  private scan(bytes: Uint8Array, end: number): void {
    const view = new DataView(bytes.buffer);
    for (let start = 0, at = 0; at < end; ) {
      // The top bit is set in the first byte that is a control character or not ASCII, and in none before it.
      let unusual = 0;
      for (; unusual === 0; at += 4) {
        const word = view.getInt32(at, true);
        unusual = ((word - 0x20202020) | word) & 0x80808080;
      }
      at -= 1 + (Math.clz32(unusual & -unusual) >> 3);
      const byte = bytes[at]!;
      if (byte === LF) {
        this.addLine(bytes, start, at);
        start = ++at;
      } else if (byte < 0x80) {
        if (byte === ESC || byte === 0) this.batch.isClean = false;
        at++;
      } else {
        const length = sequenceLength(bytes, at, end);
        if (length === 0 || (byte === 0xef && bytes[at + 1] === 0xbb)) this.batch.isClean = false;
        at += length || 1;
      }
    }
  }

  private addLine(bytes: Uint8Array, start: number, lineBreak: number): void {
    const { batch, maxBytes } = this;
    let end = lineBreak;
    while (end > start && bytes[end - 1] === CR) end--;
    batch.add(start, end, ++this.line, Number.NaN, 0);
    if (end - start <= maxBytes && this.dropped === 0) return;
    const kept = Math.min(end, characterStart(bytes, start + maxBytes));
    batch.ends[batch.length - 1] = kept;
    batch.addCut(batch.length - 1, end - kept + this.dropped);
    batch.isClean = false;
    this.dropped = 0;
  }
}

export function countLines(bytes: Uint8Array): number {
  if (kernels?.loadText(bytes, bytes.length)) return kernels.run.countLines(bytes.length);
  let lines = 0;
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) lines++;
  return lines;
}

/** For a file whose lines end in a bare carriage return. */
export function breakingAtCarriageReturns(next: ByteStage): ByteStage {
  let previous = 0;
  return passingTo(next, (bytes: Uint8Array) =>
    forEachSlice(bytes, (slice) => {
      const out = new Uint8Array(slice.length);
      let length = 0;
      for (const byte of slice) {
        if (byte !== LF || previous !== CR) out[length++] = byte === CR ? LF : byte;
        previous = byte;
      }
      next.push(out.subarray(0, length));
    }),
  );
}
