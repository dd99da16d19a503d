import type { EntryExtras } from "./row.ts";
import { floorToMs, joinNanos, type Nanos, subMsNanos } from "./time.ts";
import type { ValueMap } from "./value.ts";

/**
 * Consecutive entries of one stream, as parallel arrays of at least `length` items. The receiver copies what it keeps,
 * so the sender may reuse the arrays once the call returns.
 */
export interface EntryBatch {
  length: number;
  /** UTF-8 without ANSI sequences. Entry `i` is `bytes[starts[i]..ends[i]]`; entries ascend and do not overlap. */
  bytes: Uint8Array;
  starts: Uint32Array;
  ends: Uint32Array;
  /** Whole milliseconds since the epoch; NaN until the stream has shown a time. */
  timeMs: Float64Array;
  subMsNanos: Uint32Array;
  /** The entry's first line in its input, from 1. It orders entries that share a time. */
  lines: Uint32Array;
  /** Absent when no entry has any. */
  extras?: (EntryExtras | undefined)[];
  /** Columns that the input itself gives these entries, such as `stream` in a container log. They name a sub-stream. */
  columns?: ValueMap;
}

export type BatchSink = (batch: EntryBatch) => void;

/** One entry as an object, for the paths where speed does not matter. */
export interface Entry {
  text: string;
  time: Nanos | null;
  line: number;
  extras?: EntryExtras;
}

// A byte-order mark inside a line is part of its text.
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const encoder = new TextEncoder();

/** In a browser, a call to the decoder or the encoder costs as much as copying this much ASCII by hand. */
const SHORT_TEXT = 64;
const CODES_BY_LENGTH = Array.from({ length: SHORT_TEXT + 1 }, (_, length) => Array.from({ length }, () => 0));

export function decodeText(bytes: Uint8Array, start = 0, end = bytes.length): string {
  const length = end - start;
  if (length >= 0 && length <= SHORT_TEXT && start >= 0 && end <= bytes.length) {
    const codes = CODES_BY_LENGTH[length]!;
    let all = 0;
    for (let at = 0; at < length; at++) {
      codes[at] = bytes[start + at]!;
      all |= codes[at]!;
    }
    if (all < 0x80) return String.fromCharCode.apply(null, codes);
  }
  return decoder.decode(bytes.subarray(start, end));
}

export function encodeText(text: string): Uint8Array<ArrayBuffer> {
  if (text.length <= SHORT_TEXT) {
    const bytes = new Uint8Array(text.length);
    let all = 0;
    for (let at = 0; at < text.length; at++) {
      bytes[at] = text.charCodeAt(at);
      all |= text.charCodeAt(at);
    }
    if (all < 0x80) return bytes;
  }
  return encoder.encode(text);
}

export function entryAt(batch: EntryBatch, index: number): Entry {
  const ms = batch.timeMs[index]!;
  return {
    text: decodeText(batch.bytes, batch.starts[index], batch.ends[index]),
    time: Number.isNaN(ms) ? null : joinNanos(ms, batch.subMsNanos[index]),
    line: batch.lines[index]!,
    extras: batch.extras?.[index],
  };
}

/** A batch that outlives the call which brought it. `bytes` is room for its text. */
export function copyOfBatch(batch: EntryBatch, bytes: Uint8Array = new Uint8Array(batch.bytes.length)): EntryBatch {
  const { length } = batch;
  bytes.set(batch.bytes);
  return {
    ...batch,
    bytes,
    starts: batch.starts.slice(0, length),
    ends: batch.ends.slice(0, length),
    timeMs: batch.timeMs.slice(0, length),
    subMsNanos: batch.subMsNanos.slice(0, length),
    lines: batch.lines.slice(0, length),
  };
}

export function entriesOf(batch: EntryBatch): Entry[] {
  return Array.from({ length: batch.length }, (_, index) => entryAt(batch, index));
}

export function batchOf(entries: readonly Entry[], columns?: ValueMap): EntryBatch {
  const { length } = entries;
  // UTF-8 takes at most three bytes for a UTF-16 unit.
  const bytes = new Uint8Array(entries.reduce((sum, entry) => sum + entry.text.length * 3 + 1, 0));
  const batch: EntryBatch = {
    length,
    bytes,
    starts: new Uint32Array(length),
    ends: new Uint32Array(length),
    timeMs: new Float64Array(length),
    subMsNanos: new Uint32Array(length),
    lines: new Uint32Array(length),
    extras: entries.some((entry) => entry.extras) ? entries.map((entry) => entry.extras) : undefined,
    columns,
  };
  let used = 0;
  for (const [index, { text, time, line }] of entries.entries()) {
    batch.starts[index] = used;
    used += encoder.encodeInto(text, bytes.subarray(used)).written;
    batch.ends[index] = used;
    bytes[used++] = 0x0a;
    batch.timeMs[index] = time === null ? Number.NaN : floorToMs(time);
    batch.subMsNanos[index] = time === null ? 0 : subMsNanos(time);
    batch.lines[index] = line;
  }
  batch.bytes = bytes.subarray(0, used);
  return batch;
}
