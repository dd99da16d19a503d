import { decodeText, encodeText } from "../model/entries.ts";
import { parseJson } from "../model/json.ts";
import type { EntryExtras, Row } from "../model/row.ts";
import { joinNanos } from "../model/time.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { partitionPoint, withRoom } from "../store/arrays.ts";
import { type Chunk, MAX_CHUNK_ROWS, NO_TIME } from "../store/chunk.ts";
import { stringifyExtras } from "../store/extras-column.ts";
import { levelAt, rowOf } from "../store/rows.ts";
import type { AwaitedTime } from "../store/store.ts";
import { compareOrigins, type Stream } from "../store/stream.ts";
import { compareInChunk } from "../store/time-order.ts";

/** Puts a copy of some bytes out of memory, and gives the way to get them back. */
export type Scratch = (bytes: Uint8Array) => () => Uint8Array;

export interface RunSizes {
  /** This much is sorted at once. */
  bufferBytes: number;
  /** A merge holds one block of each of its runs. */
  blockBytes: number;
  mergedAtOnce: number;
}

/** Where each part of a record begins. Its text follows, and then its extras as JSON. No record outlives the process. */
const AT = { size: 0, textBytes: 4, ms: 8, arrival: 16, subMs: 24, line: 28, kind: 32, text: 36 };

/** What many rows share. */
interface Kind {
  stream: Stream;
  level: string;
  /** Stands in for the time of rows that had none yet. */
  awaited: AwaitedTime | undefined;
}

/** A record, within a block or the buffer. */
interface Place {
  bytes: Uint8Array;
  view: DataView;
  at: number;
}

/** Records oldest first. */
interface Run {
  length: number;
  records(): Iterator<Place> & Iterable<Place>;
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** The matches' rows, or only those that can be among the newest `limit`. */
export function candidates({ chunk, mask }: ChunkMatches, limit: number): number[] {
  const rows: number[] = [];
  for (let row = 0; row < mask.length; row++) if (mask[row] === 1) rows.push(row);
  if (rows.length <= limit || (chunk.untimed > 0 && chunk.untimed < chunk.length)) return rows;
  return rows.sort((a, b) => compareInChunk(chunk, a, b)).slice(rows.length - limit);
}

/** Any number of rows, taken in any order and given back in the store's, within a fixed amount of memory. */
export class SortedRuns {
  private buffer: Uint8Array;
  private view: DataView;
  private used = 0;
  private starts: number[] = [];
  private readonly runs: Run[] = [];
  private readonly kinds: Kind[] = [];
  private readonly kindsByStream = new Map<Stream, number[]>();

  /** Only the newest `limit` rows are sure to be kept. */
  constructor(
    private readonly limit: number,
    private readonly scratch: Scratch,
    private readonly sizes: RunSizes,
  ) {
    this.buffer = new Uint8Array(sizes.bufferBytes);
    this.view = viewOf(this.buffer);
  }

  /** `awaited` is the time that the chunk's rows without one will turn out to have. */
  add(matches: ChunkMatches, awaited: AwaitedTime | undefined): void {
    const { chunk } = matches;
    const kinds: number[] = [];
    for (const row of candidates(matches, this.limit)) {
      const isUntimed = chunk.timeMs[row] === NO_TIME;
      const code = chunk.levelCodes[row]! * 2 + Number(isUntimed);
      kinds[code] ??= this.kindOf(chunk.stream, levelAt(chunk, row), isUntimed ? awaited : undefined);
      this.put(chunk, row, kinds[code]);
    }
  }

  /** The newest `count` rows, oldest first. For use once all are in and every awaited time is settled. */
  *newest(count: number): Generator<Row> {
    const runs = [...this.runs, this.bufferedRun(this.starts)];
    const { mergedAtOnce } = this.sizes;
    while (runs.length > mergedAtOnce) {
      const some = runs.splice(0, Math.min(mergedAtOnce, runs.length - mergedAtOnce + 1));
      runs.push(this.written(this.merged(some)));
    }
    let skip = runs.reduce((sum, { length }) => sum + length, 0) - count;
    for (const place of this.merged(runs)) if (skip-- <= 0) yield this.rowAt(place);
  }

  private kindOf(stream: Stream, level: string, awaited: AwaitedTime | undefined): number {
    const { kinds } = this;
    const own = this.kindsByStream.get(stream) ?? [];
    this.kindsByStream.set(stream, own);
    const known = own.findLast((kind) => kinds[kind]!.level === level && kinds[kind]!.awaited === awaited);
    if (known !== undefined) return known;
    own.push(kinds.length);
    return kinds.push({ stream, level, awaited }) - 1;
  }

  private put(chunk: Chunk, row: number, kind: number): void {
    const { bytes, offsets } = chunk.text;
    const text = bytes.subarray(offsets[row], offsets[row + 1]! - 1);
    const extras = chunk.extras?.get(row);
    const json = extras && encodeText(stringifyExtras(extras));
    const size = AT.text + text.length + (json?.length ?? 0);
    if (this.used + size > this.buffer.length) this.makeRoom(size);
    const { buffer, view, used: at } = this;
    view.setUint32(at + AT.size, size, true);
    view.setUint32(at + AT.textBytes, text.length, true);
    view.setFloat64(at + AT.ms, chunk.timeMs[row]!, true);
    view.setFloat64(at + AT.arrival, chunk.serial * MAX_CHUNK_ROWS + row, true);
    view.setUint32(at + AT.subMs, chunk.subMsNanos[row]!, true);
    view.setUint32(at + AT.line, chunk.lines[row]!, true);
    view.setUint32(at + AT.kind, kind, true);
    buffer.set(text, at + AT.text);
    if (json) buffer.set(json, at + AT.text + text.length);
    this.starts.push(at);
    this.used += size;
  }

  /** Drops what is beyond the limit, and writes the rest out unless that has freed half of the buffer. */
  private makeRoom(size: number): void {
    const { buffer, view } = this;
    // Rows that await a time keep their order among themselves whatever it turns out to be, but not among others.
    const lanes = new Map<AwaitedTime | undefined, number[]>();
    for (const at of this.starts) {
      const { awaited } = this.kindAt(view, at);
      if (!lanes.has(awaited)) lanes.set(awaited, []);
      lanes.get(awaited)!.push(at);
    }
    const runs = [...lanes.values()].map((starts) => this.bufferedRun(starts));
    const sizeAt = (at: number): number => view.getUint32(at + AT.size, true);
    const keptBytes = [...lanes.values()].flat().reduce((sum, at) => sum + sizeAt(at), 0);
    [this.starts, this.used] = [[], 0];
    if (keptBytes > buffer.length / 2) {
      for (const run of runs) this.runs.push(this.written(run.records()));
    } else {
      for (const at of Uint32Array.from([...lanes.values()].flat()).sort()) {
        const end = at + sizeAt(at);
        buffer.copyWithin(this.used, at, end);
        this.starts.push(this.used);
        this.used += end - at;
      }
    }
    this.buffer = withRoom(buffer, this.used + size);
    this.view = viewOf(this.buffer);
  }

  /** Sorts `starts` in place, and drops those beyond the limit. */
  private bufferedRun(starts: number[]): Run {
    const { buffer: bytes, view } = this;
    starts.sort((a, b) => this.compare(view, a, view, b));
    starts.splice(0, Math.max(0, starts.length - this.limit));
    return {
      length: starts.length,
      *records() {
        for (const at of starts) yield { bytes, view, at };
      },
    };
  }

  private written(places: Iterable<Place>): Run {
    const blocks: (() => Uint8Array)[] = [];
    let block: Uint8Array = new Uint8Array(this.sizes.blockBytes);
    let [used, length] = [0, 0];
    for (const { bytes, view, at } of places) {
      const size = view.getUint32(at + AT.size, true);
      if (used > 0 && used + size > this.sizes.blockBytes) {
        blocks.push(this.scratch(block.subarray(0, used)));
        used = 0;
      }
      block = withRoom(block, used + size);
      block.set(bytes.subarray(at, at + size), used);
      used += size;
      length++;
    }
    blocks.push(this.scratch(block.subarray(0, used)));
    return runOf(blocks, length);
  }

  private *merged(runs: Run[]): Generator<Place> {
    /** Each run's next record, the oldest last. */
    const heads: { place: Place; rest: Iterator<Place> }[] = [];
    const advance = (rest: Iterator<Place>): void => {
      const { done, value: place } = rest.next();
      if (done) return;
      const isNewer = (index: number): boolean =>
        this.compare(heads[index]!.place.view, heads[index]!.place.at, place.view, place.at) > 0;
      // Logs come almost sorted, so the same run usually goes on.
      if (heads.length === 0 || isNewer(heads.length - 1)) heads.push({ place, rest });
      else heads.splice(partitionPoint(0, heads.length, isNewer), 0, { place, rest });
    };
    for (const run of runs) advance(run.records());
    for (let head = heads.pop(); head; head = heads.pop()) {
      yield head.place;
      advance(head.rest);
    }
  }

  private kindAt(view: DataView, at: number): Kind {
    return this.kinds[view.getUint32(at + AT.kind, true)]!;
  }

  /** The order of `compareRows`. */
  private compare(left: DataView, a: number, right: DataView, b: number): number {
    const leftKind = this.kindAt(left, a);
    const rightKind = this.kindAt(right, b);
    const leftMs = leftKind.awaited?.ms ?? left.getFloat64(a + AT.ms, true);
    const rightMs = rightKind.awaited?.ms ?? right.getFloat64(b + AT.ms, true);
    if (leftMs !== rightMs) return leftMs < rightMs ? -1 : 1;
    return (
      (leftKind.awaited?.subMsNanos ?? left.getUint32(a + AT.subMs, true)) -
        (rightKind.awaited?.subMsNanos ?? right.getUint32(b + AT.subMs, true)) ||
      compareOrigins(leftKind.stream.origin, rightKind.stream.origin) ||
      left.getUint32(a + AT.line, true) - right.getUint32(b + AT.line, true) ||
      left.getFloat64(a + AT.arrival, true) - right.getFloat64(b + AT.arrival, true)
    );
  }

  private rowAt({ bytes, view, at }: Place): Row {
    const { stream, level, awaited } = this.kindAt(view, at);
    const ms = awaited?.ms ?? view.getFloat64(at + AT.ms, true);
    const textEnd = at + AT.text + view.getUint32(at + AT.textBytes, true);
    const end = at + view.getUint32(at + AT.size, true);
    const entry = {
      text: decodeText(bytes, at + AT.text, textEnd),
      time: ms === NO_TIME ? null : joinNanos(ms, awaited?.subMsNanos ?? view.getUint32(at + AT.subMs, true)),
      line: view.getUint32(at + AT.line, true),
      extras: end > textEnd ? (parseJson(decodeText(bytes, textEnd, end)) as EntryExtras) : undefined,
    };
    return rowOf(stream, entry, level, "");
  }
}

/** Apart from the class, so that a run's closure keeps no block that it was written through. */
function runOf(blocks: (() => Uint8Array)[], length: number): Run {
  return {
    length,
    *records() {
      for (const read of blocks) {
        const bytes = read();
        const view = viewOf(bytes);
        for (let at = 0; at < bytes.length; at += view.getUint32(at + AT.size, true)) yield { bytes, view, at };
      }
    },
  };
}
