import { decodeText, encodeText } from "../../../model/entries.ts";
import { LF } from "../../ascii.ts";
import type { Finding } from "./finding.ts";
import { ofStatus, type Shape } from "./shapes.ts";

/** Enough for a request with a long URL. */
const LOOK_BYTES = 2048;
/** Enough of the second line for a level that starts it. */
const SECOND_LINE_BYTES = 10;

/** Tries up to 32 shapes on a line, but only those whose clue it has. */
export class ShapeSet {
  /** For each byte, a bit for each shape whose clue it may start, and one for each whose clue it may end. */
  private readonly starts = new Int32Array(256);
  private readonly ends = new Int32Array(256);

  constructor(private readonly shapes: readonly Shape[]) {
    for (const [index, { clue }] of shapes.entries()) {
      for (const byte of encodeText(clue[0])) this.starts[byte]! |= 1 << index;
      for (const byte of encodeText(clue[1])) this.ends[byte]! |= 1 << index;
    }
  }

  find(bytes: Uint8Array, start: number, end: number, finding: Finding): boolean {
    const { starts, ends } = this;
    let limit = Math.min(end, start + LOOK_BYTES);
    let clues = 0;
    for (let at = start, started = 0; at < limit; at++) {
      const byte = bytes[at]!;
      clues |= started & ends[byte]!;
      started = starts[byte]!;
      if (byte === LF) limit = Math.min(limit, at + SECOND_LINE_BYTES);
    }
    if (clues === 0) return false;
    const text = decodeText(bytes, start, limit);
    for (const [index, shape] of this.shapes.entries()) {
      const match = clues & (1 << index) ? shape.pattern.exec(text) : null;
      const level = match && shape.level(match[1]!);
      if (!level) continue;
      const to = start + encodeText(text.slice(0, match.index + match[0].length)).length;
      return finding.set(level, shape.level === ofStatus ? "status" : "header", to - match[1]!.length, to);
    }
    return false;
  }
}
