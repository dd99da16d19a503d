import { decodeText } from "../model/entries.ts";
import { trimmed, withRoom } from "./arrays.ts";
import { type Form, words32 } from "./part.ts";

const SEPARATOR = 0x0a;

/**
 * Texts end to end as UTF-8, each followed by one separator byte: text `i` is `bytes[offsets[i]..offsets[i + 1] - 1]`.
 * Bytes rather than a string, because one character above U+00FF doubles a string's size.
 */
export class TextColumn {
  length: number;

  constructor(
    public bytes: Uint8Array = new Uint8Array(0),
    public offsets: Uint32Array = new Uint32Array(1),
  ) {
    this.length = offsets.length - 1;
  }

  get usedBytes(): number {
    return this.offsets[this.length]!;
  }

  get memoryBytes(): number {
    return this.bytes.byteLength + this.offsets.byteLength;
  }

  /** Copies the texts `[from, to)`. Those that already lie one byte apart are copied together. */
  append(bytes: Uint8Array, starts: Uint32Array, ends: Uint32Array, from: number, to: number): void {
    const offsets = withRoom(this.offsets, this.length + to - from + 1);
    const shift = this.length - from;
    let used = this.usedBytes;
    for (let index = from; index < to; index++) {
      used += ends[index]! - starts[index]! + 1;
      offsets[index + shift + 1] = used;
    }
    this.bytes = withRoom(this.bytes, used);
    for (let first = from, last = from; last < to; last++) {
      if (last + 1 < to && starts[last + 1] === ends[last]! + 1) continue;
      this.bytes.set(bytes.subarray(starts[first], ends[last]), offsets[first + shift]);
      this.bytes[offsets[last + shift + 1]! - 1] = SEPARATOR;
      first = last + 1;
    }
    this.offsets = offsets;
    this.length += to - from;
  }

  text(index: number): string {
    return decodeText(this.bytes, this.offsets[index], this.offsets[index + 1]! - 1);
  }

  trim(): void {
    this.bytes = trimmed(this.bytes, this.usedBytes);
    this.offsets = trimmed(this.offsets, this.length + 1);
  }
}

export const TEXT_FORM: Form<TextColumn> = {
  arraysOf: ({ bytes, offsets, length, usedBytes }) => [bytes.subarray(0, usedBytes), offsets.subarray(0, length + 1)],
  from(next, spill) {
    const bytes = next((length) => spill?.textBuffer(length) ?? new Uint8Array(length));
    return new TextColumn(bytes, next(words32));
  },
  recycle: ({ bytes }, spill) => spill.recycle(bytes),
};
