import { pace } from "../model/pace.ts";
import { partitionPoint } from "./arrays.ts";
import { type Chunk, GOLDEN_FRACTION, ROW_BITS, ROW_MASK } from "./chunk.ts";
import { type ChunkRows, countOf } from "./chunk-rows.ts";
import { compareOrigins } from "./stream.ts";
import { type Age, ageOf, compareAges } from "./time-order.ts";

export interface RowPlace {
  chunk: Chunk;
  row: number;
}

/** Rows in some order. It holds its own chunks, so those in memory outlast an eviction. */
export interface Listing {
  readonly length: number;
  at(position: number): RowPlace;
  positionOf(place: RowPlace): number | null;
}

/** By slot, which is the upper part of a row's id. */
export type Slots = readonly (Chunk | undefined)[];

export function idOf({ chunk, row }: RowPlace): number {
  return chunk.slot * (1 << ROW_BITS) + row;
}

export function placeOfId(slots: Slots, id: number): RowPlace {
  return { chunk: slots[id >>> ROW_BITS]!, row: id & ROW_MASK };
}

/** Rows in the order of their ids. */
export function listingOf(slots: Slots, ids: Uint32Array): Listing {
  return {
    length: ids.length,
    at: (position) => placeOfId(slots, ids[position]!),
    positionOf(place) {
      const position = slots[place.chunk.slot] === place.chunk ? ids.indexOf(idOf(place)) : -1;
      return position < 0 ? null : position;
    },
  };
}

/** Rows that are neighbours in a list, oldest first, with what placed them. The next page takes its memory. */
export interface Page {
  ids: Uint32Array;
  timeMs: Float64Array;
  subMsNanos: Uint32Array;
  lines: Uint32Array;
}

const LEAST_PAGE_ROWS = 1 << 14;
/** Where every chunk has rows in every page, each page lists them all. */
const MAX_PAGES = 512;
const KEPT_PAGES = 3;

/** Walking a whole list would otherwise leave 20 bytes of garbage for each row. */
class PageMemory {
  private buffer = new ArrayBuffer(0);

  page(size: number): Page {
    if (this.buffer.byteLength < 20 * size) this.buffer = new ArrayBuffer(24 * size);
    const words = (index: number): Uint32Array => new Uint32Array(this.buffer, (8 + 4 * index) * size, size);
    return { timeMs: new Float64Array(this.buffer, 0, size), ids: words(0), subMsNanos: words(1), lines: words(2) };
  }
}

const [gathering, ordering, sorting] = [new PageMemory(), new PageMemory(), new PageMemory()];

const byFirstRow = (a: ChunkRows, b: ChunkRows): number => compareAges(a.chunk.bounds.first, b.chunk.bounds.first);

/**
 * Rows of many chunks, oldest first, with nothing kept for each row. The order is cut into pages at a few rows. Most
 * chunks lie within one page, so their headers tell how many rows each page has, and a page is sorted only when one of
 * its rows is asked for.
 */
export class RowList implements Listing {
  readonly slots: Slots;
  /** Page `i` has the rows from `cuts[i - 1]` on, and before `cuts[i]`. */
  private readonly cuts: Age[] = [];
  private readonly sets: readonly ChunkRows[];
  /** For each page, the sets that have rows in it, and how many those are in all. */
  private members: ChunkRows[][] = [];
  private sizes: number[] = [];
  private counted = 0;
  private knownStarts: number[] | undefined;
  private readonly kept = new Map<number, Uint32Array>();

  /** No two sets may be of one slot. */
  constructor(sets: readonly ChunkRows[], leastPageRows = LEAST_PAGE_ROWS) {
    const slots: (Chunk | undefined)[] = new Array(sets.reduce((most, { chunk }) => Math.max(most, chunk.slot + 1), 0));
    for (const { chunk } of sets) slots[chunk.slot] = chunk;
    this.slots = slots;
    this.sets = sets.toSorted(byFirstRow);
    const pageRows = Math.max(leastPageRows, sets.reduce((sum, { length }) => sum + length, 0) / MAX_PAGES);
    let rows = 0;
    for (const { chunk, length } of this.sets.toSorted((a, b) => compareAges(a.chunk.bounds.any, b.chunk.bounds.any))) {
      if (rows >= pageRows) {
        this.cuts.push(chunk.bounds.any);
        rows = 0;
      }
      rows += length;
    }
    this.reset();
  }

  get length(): number {
    return this.starts.at(-1)!;
  }

  /** Does with pauses what the first question would otherwise do at once. */
  async prepared(signal: AbortSignal): Promise<this> {
    while (this.counted < this.sets.length) {
      if (this.countNext()) await pace(signal);
    }
    return this;
  }

  at(position: number): RowPlace {
    const { starts } = this;
    const number = partitionPoint(0, starts.length, (index) => starts[index]! <= position) - 1;
    const ids = this.idsOf(number);
    if (ids.length === this.sizes[number]) return placeOfId(this.slots, ids[position - starts[number]!]!);
    // Rows that had no time have taken one since they were counted.
    this.reset();
    return this.at(Math.min(position, this.length - 1));
  }

  positionOf({ chunk, row }: RowPlace): number | null {
    if (this.slots[chunk.slot] !== chunk) return null;
    const number = this.pageOf(ageOf(chunk, row));
    const start = this.starts[number]!;
    const index = this.idsOf(number).indexOf(idOf({ chunk, row }));
    return index < 0 ? null : start + index;
  }

  /** All its rows, a page at a time. */
  *pages(): Generator<Page> {
    for (let number = 0; number < this.starts.length - 1; number++) yield this.gather(number);
  }

  /** The id of every row, which takes four bytes each. */
  async ids(signal: AbortSignal): Promise<Uint32Array> {
    const ids = new Uint32Array((await this.prepared(signal)).length);
    let at = 0;
    for (const page of this.pages()) {
      ids.set(page.ids, at);
      at += page.ids.length;
      await pace(signal);
    }
    return ids.subarray(0, at);
  }

  private get starts(): number[] {
    if (this.knownStarts) return this.knownStarts;
    while (this.counted < this.sets.length) this.countNext();
    const starts = [0];
    for (const size of this.sizes) starts.push(starts.at(-1)! + size);
    this.knownStarts = starts;
    return starts;
  }

  private reset(): void {
    this.members = Array.from({ length: this.cuts.length + 1 }, () => []);
    this.sizes = this.members.map(() => 0);
    this.counted = 0;
    this.knownStarts = undefined;
    this.kept.clear();
  }

  private pageOf(age: Age): number {
    return partitionPoint(0, this.cuts.length, (index) => compareAges(this.cuts[index]!, age) <= 0);
  }

  /** Where in the chunk's own order the page ends. */
  private endIn(chunk: Chunk, number: number): number {
    const cut = this.cuts[number];
    return cut ? chunk.countBefore(cut) : number < 0 ? 0 : chunk.length;
  }

  /** Adds the next set to the pages that it has rows in. Returns whether that took more than its header. */
  private countNext(): boolean {
    const set = this.sets[this.counted++]!;
    const { chunk } = set;
    const add = (number: number, count: number): void => {
      if (count > 0) this.members[number]!.push(set);
      this.sizes[number]! += count;
    };
    if (chunk.isLost) return false;
    const first = this.pageOf(chunk.bounds.first);
    if (first === this.pageOf(chunk.bounds.last)) {
      add(first, set.count);
      return false;
    }
    const { mask } = set;
    const { order } = chunk;
    for (let index = 0; index < chunk.length; ) {
      const number = this.pageOf(ageOf(chunk, order[index]!));
      const end = this.endIn(chunk, number);
      add(number, set.count === chunk.length ? end - index : countAmong(order.subarray(index, end), mask));
      index = end;
    }
    return true;
  }

  private idsOf(number: number): Uint32Array {
    const { kept } = this;
    const ids = kept.get(number) ?? this.gather(number).ids.slice();
    if (kept.set(number, ids).size > KEPT_PAGES) kept.delete(kept.keys().next().value!);
    return ids;
  }

  /** It copies what orders the rows, so that each chunk is read once, however they interleave. */
  private gather(number: number): Page {
    const size = this.sizes[number]!;
    const page = gathering.page(size);
    const { ids, timeMs, subMsNanos, lines } = page;
    const compare = comparerOf(page, this.slots);
    const runStarts = [0];
    let at = 0;
    for (const { chunk, mask } of this.members[number]!) {
      const [start, base] = [at, idOf({ chunk, row: 0 })];
      const { order, timeMs: ownMs, subMsNanos: ownSubMs, lines: ownLines } = chunk;
      for (let index = this.endIn(chunk, number - 1), end = this.endIn(chunk, number); index < end; index++) {
        const row = order[index]!;
        if (row >= mask.length || mask[row] === 0) continue;
        ids[at] = base + row;
        timeMs[at] = ownMs[row]!;
        subMsNanos[at] = ownSubMs[row]!;
        lines[at++] = ownLines[row]!;
      }
      if (at > size) return gathering.page(0);
      if (start > 0 && start < at && compare(start - 1, start) > 0) runStarts.push(start);
    }
    if (at < size) return gathering.page(0);
    return runStarts.length === 1 ? page : mergedPage(page, runStarts, compare);
  }
}

function countAmong(rows: Uint16Array, mask: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < rows.length; at++) if (rows[at]! < mask.length) count += mask[rows[at]!]!;
  return count;
}

/** `compareAges` for two indexes of a page. */
function comparerOf({ ids, timeMs, subMsNanos, lines }: Page, slots: Slots): (a: number, b: number) => number {
  return (a, b) => {
    if (timeMs[a] !== timeMs[b]) return timeMs[a]! < timeMs[b]! ? -1 : 1;
    const left = slots[ids[a]! >>> ROW_BITS]!;
    const right = slots[ids[b]! >>> ROW_BITS]!;
    return (
      subMsNanos[a]! - subMsNanos[b]! ||
      compareOrigins(left.stream.origin, right.stream.origin) ||
      lines[a]! - lines[b]! ||
      left.serial - right.serial ||
      ids[a]! - ids[b]!
    );
  };
}

/** Merges the page's sorted runs, two at a time. */
function mergedPage(page: Page, runStarts: readonly number[], compare: (a: number, b: number) => number): Page {
  const { timeMs } = page;
  const { length } = timeMs;
  let { ids: order, lines: next } = ordering.page(length);
  for (let at = 0; at < length; at++) order[at] = at;
  for (let width = 1; width < runStarts.length; width *= 2) {
    for (let run = 0; run < runStarts.length; run += 2 * width) {
      const middle = runStarts[run + width] ?? length;
      const end = runStarts[run + 2 * width] ?? length;
      let left = runStarts[run]!;
      let right = middle;
      let write = left;
      while (left < middle && right < end) {
        const a = order[left]!;
        const b = order[right]!;
        const isLeft = timeMs[a] === timeMs[b] ? compare(a, b) < 0 : timeMs[a]! < timeMs[b]!;
        next[write++] = isLeft ? order[left++]! : order[right++]!;
      }
      next.set(left < middle ? order.subarray(left, middle) : order.subarray(right, end), write);
    }
    [order, next] = [next, order];
  }
  const sorted = sorting.page(length);
  for (let at = 0; at < length; at++) {
    const from = order[at]!;
    sorted.ids[at] = page.ids[from]!;
    sorted.timeMs[at] = page.timeMs[from]!;
    sorted.subMsNanos[at] = page.subMsNanos[from]!;
    sorted.lines[at] = page.lines[from]!;
  }
  return sorted;
}

/** Rows spread evenly over the sets, chunk by chunk. Taking them from a list would sort every page. */
export function* spreadOver(sets: readonly ChunkRows[], limit: number): Generator<RowPlace[]> {
  const total = countOf(sets);
  const wanted = Math.min(limit, total);
  const start = (pick: number): number => Math.floor((pick * total) / wanted);
  const positionOf = (pick: number): number =>
    start(pick) + Math.floor(((pick * GOLDEN_FRACTION) % 1) * (start(pick + 1) - start(pick)));
  let [pick, passed] = [0, 0];
  for (const set of sets.toSorted(byFirstRow)) {
    const indexes: number[] = [];
    while (pick < wanted && positionOf(pick) < passed + set.count) indexes.push(positionOf(pick++) - passed);
    passed += set.count;
    if (indexes.length > 0 && !set.chunk.isLost) yield nthRows(set, indexes);
  }
}

/** `indexes` ascend, and count the set's rows from its oldest. */
function nthRows({ chunk, mask, count }: ChunkRows, indexes: readonly number[]): RowPlace[] {
  const { order } = chunk;
  if (count === chunk.length) return indexes.map((index) => ({ chunk, row: order[index]! }));
  const found: RowPlace[] = [];
  for (let at = 0, seen = 0; found.length < indexes.length; at++) {
    const row = order[at]!;
    if (row < mask.length && mask[row] === 1 && seen++ === indexes[found.length]) found.push({ chunk, row });
  }
  return found;
}
