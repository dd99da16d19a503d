import type { EntryBatch } from "../model/entries.ts";
import type { EntryExtras } from "../model/row.ts";
import type { ValueMap } from "../model/value.ts";
import { LF } from "./ascii.ts";
import { ByteBuffer } from "./byte-buffer.ts";

/** A batch in the making. Each entry is followed by a line feed, and only white space lies between entries. */
export class BatchBuffer {
  readonly text = new ByteBuffer();
  length = 0;
  starts = new Uint32Array(0);
  ends = new Uint32Array(0);
  timeMs = new Float64Array(0);
  subMsNanos = new Uint32Array(0);
  lines = new Uint32Array(0);
  extras: (EntryExtras | undefined)[] | undefined = undefined;
  /** False when the text may still hold escape sequences, invalid UTF-8 or bytes that were cut off. */
  isClean = false;

  /** Records an entry whose bytes are already in `text`. */
  add(start: number, end: number, line: number, timeMs: number, subMsNanos: number): void {
    if (this.length === this.starts.length) this.resize(this.length * 2 + 16);
    const index = this.length++;
    this.starts[index] = start;
    this.ends[index] = end;
    this.lines[index] = line;
    this.timeMs[index] = timeMs;
    this.subMsNanos[index] = subMsNanos;
  }

  /** Makes it `count` entries with no times, on the lines after `line`. */
  setLines(starts: Uint32Array, ends: Uint32Array, count: number, line: number): void {
    if (count > this.starts.length) this.resize(count * 2);
    this.length = count;
    this.starts.set(starts.subarray(0, count));
    this.ends.set(ends.subarray(0, count));
    this.timeMs.fill(Number.NaN, 0, count);
    this.subMsNanos.fill(0, 0, count);
    const { lines } = this;
    for (let index = 0; index < count; index++) lines[index] = line + index + 1;
  }

  /** Records as an entry all that was appended to `text` from `start` on. */
  close(start: number, line: number, timeMs: number, subMsNanos: number, extras: EntryExtras | undefined): void {
    this.add(start, this.text.length, line, timeMs, subMsNanos);
    this.text.appendByte(LF);
    if (extras) Object.assign(this.extrasOf(this.length - 1), extras);
  }

  /** Creates them if the entry has none. */
  extrasOf(index: number): EntryExtras {
    this.extras ??= [];
    while (this.extras.length <= index) this.extras.push(undefined);
    this.extras[index] ??= {};
    return this.extras[index];
  }

  /** Counts bytes that were cut from the end of an entry. */
  addCut(index: number, count: number): void {
    if (count === 0) return;
    const extras = this.extrasOf(index);
    extras.cutBytes = (extras.cutBytes ?? 0) + count;
  }

  /** The first `length` entries, valid until the buffer changes. */
  view(length: number, columns: ValueMap | undefined): EntryBatch {
    const { starts, ends, timeMs, subMsNanos, lines } = this;
    const bytes = this.text.bytes.subarray(0, ends[length - 1]! + 1);
    const extras = this.extras && Array.from({ length }, (_, index) => this.extras?.[index]);
    return {
      length,
      bytes,
      starts,
      ends,
      timeMs,
      subMsNanos,
      lines,
      extras: extras?.some(Boolean) ? extras : undefined,
      columns,
    };
  }

  /** Forgets the first `count` entries and leaves the text as it is. */
  dropEntries(count: number): void {
    if (count < this.length) {
      for (const array of [this.starts, this.ends, this.timeMs, this.subMsNanos, this.lines]) {
        array.copyWithin(0, count, this.length);
      }
    }
    this.extras = this.extras && this.extras.length > count ? this.extras.slice(count) : undefined;
    this.length -= count;
  }

  clear(): void {
    this.dropEntries(this.length);
    this.text.length = 0;
  }

  trim(): void {
    this.text.trim();
    if (this.starts.length > this.length + 256) this.resize(this.length);
  }

  private resize(capacity: number): void {
    const resized = <List extends Uint32Array | Float64Array>(from: List, to: List): List => {
      to.set(from.subarray(0, this.length));
      return to;
    };
    this.starts = resized(this.starts, new Uint32Array(capacity));
    this.ends = resized(this.ends, new Uint32Array(capacity));
    this.timeMs = resized(this.timeMs, new Float64Array(capacity));
    this.subMsNanos = resized(this.subMsNanos, new Uint32Array(capacity));
    this.lines = resized(this.lines, new Uint32Array(capacity));
  }
}
