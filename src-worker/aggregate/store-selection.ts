import { fieldsOfAggregation } from "../language/stages/plan.ts";
import type { BucketCounts, Order, Selection, StatsGroup, StatsRequest, ValueCounts } from "../model/dataset.ts";
import { isErrorLevel } from "../model/levels.ts";
import { pace } from "../model/pace.ts";
import type { Aggregation, Table } from "../model/plan.ts";
import type { Row, RowRef } from "../model/row.ts";
import type { FieldRef } from "../model/syntax.ts";
import { joinNanos, type TimeRange } from "../model/time.ts";
import { constantColumn } from "../search/column.ts";
import { keepsColumn, pathReader } from "../search/columns.ts";
import { shareOut, type Work } from "../search/crew.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { partitionPoint } from "../store/arrays.ts";
import { type Chunk, NO_TIME } from "../store/chunk.ts";
import { countOf } from "../store/chunk-rows.ts";
import { type Listing, listingOf, type RowList, type RowPlace, spreadOver } from "../store/row-list.ts";
import { placeOfRef, refOf } from "../store/row-refs.ts";
import { rowAt } from "../store/rows.ts";
import type { Store } from "../store/store.ts";
import { type Age, ageOf, compareAges } from "../store/time-order.ts";
import { aggregate } from "./aggregate.ts";
import { countBuckets } from "./buckets.ts";
import type { ColumnScope } from "./column-scope.ts";
import { Room } from "./groups.ts";
import type { PatternIndex } from "./pattern-index.ts";
import { computeStats, countValues } from "./questions.ts";
import { inTimeOrder, type Survivors } from "./row-stages.ts";

export const SCAN_BATCH = 2000;
/** Work on single rows pauses after this many, since each may have to be read from the disk. */
const ROWS_BETWEEN_PAUSES = 256;

export function isPattern({ path }: FieldRef): boolean {
  return path[0] === "pattern";
}

/** The matches of one filter and its stages among the rows of a store. */
export class StoreSelection implements Selection {
  private found: Survivors | undefined;
  private list: RowList | undefined;

  constructor(
    private readonly store: Store,
    private readonly patterns: PatternIndex,
    /** With the fields that the stages make. */
    private readonly scope: ColumnScope,
    private readonly search: (signal: AbortSignal) => Promise<Survivors>,
  ) {}

  /** Each caller searches under its own signal, so cancelling one does not fail the others. They share the work. */
  async matches(signal: AbortSignal): Promise<ChunkMatches[]> {
    this.found ??= await this.search(signal);
    return this.found.matches;
  }

  /** The part of this selection in the chunks that `keep` accepts. */
  within(keep: (matches: ChunkMatches) => boolean): StoreSelection {
    return new StoreSelection(this.store, this.patterns, this.scope, async (signal) => ({
      matches: (await this.matches(signal)).filter(keep),
    }));
  }

  async count(signal: AbortSignal): Promise<number> {
    return countOf(await this.matches(signal));
  }

  async extent(signal: AbortSignal): Promise<TimeRange | null> {
    const list = await this.ordered(signal);
    const msAt = (position: number): number => {
      const { chunk, row } = list.at(position);
      return chunk.timeMs[row]!;
    };
    const { length } = list;
    const first = length > 0 && msAt(0) !== NO_TIME ? 0 : partitionPoint(0, length, (at) => msAt(at) === NO_TIME);
    return first === length ? null : { from: joinNanos(msAt(first)), to: joinNanos(msAt(length - 1) + 1) };
  }

  async rows(order: Order, offset: number, limit: number, signal: AbortSignal): Promise<Row[]> {
    const list = await this.listed(signal);
    const rows: Row[] = [];
    for (let index = offset; index < Math.min(offset + limit, list.length); index++) {
      const place = list.at(this.positionOf(list, order, index));
      if (rows.push(this.rowOf(place)) % ROWS_BETWEEN_PAUSES === 0 && place.chunk.isSpilled) await pace(signal);
    }
    return rows;
  }

  async *scan(order: Order, offset: number, signal: AbortSignal): AsyncIterable<Row[]> {
    const { length } = await this.listed(signal);
    for (let from = offset; from < length; from += SCAN_BATCH) {
      yield await this.rows(order, from, SCAN_BATCH, signal);
      await pace(signal);
    }
  }

  async sample(limit: number, signal: AbortSignal): Promise<Row[]> {
    const picked: { age: Age; row: Row }[] = [];
    for (const places of spreadOver(await this.matches(signal), limit)) {
      for (const place of places) picked.push({ age: ageOf(place.chunk, place.row), row: this.rowOf(place) });
      await pace(signal);
    }
    return picked.sort((a, b) => compareAges(a.age, b.age)).map(({ row }) => row);
  }

  async indexOf(order: Order, ref: RowRef, signal: AbortSignal): Promise<number | null> {
    const list = await this.listed(signal);
    const place = placeOfRef(this.store, ref);
    const position = place && list.positionOf(place);
    return position === null ? null : this.positionOf(list, order, position);
  }

  async nextError(order: Order, index: number, step: 1 | -1, signal: AbortSignal): Promise<number | null> {
    const list = await this.listed(signal);
    const errorCodes = new Map<Chunk, boolean[]>();
    for (const { chunk } of await this.matches(signal)) {
      const isError = chunk.levelNames.map((name, code) => chunk.levelCounts[code]! > 0 && isErrorLevel(name));
      if (isError.includes(true)) errorCodes.set(chunk, isError);
    }
    if (errorCodes.size === 0) return null;
    for (let next = index + step; next >= 0 && next < list.length; next += step) {
      const { chunk, row } = list.at(this.positionOf(list, order, next));
      if (errorCodes.get(chunk)?.[chunk.levelCodes[row]!]) return next;
      if (next % SCAN_BATCH === 0) await pace(signal);
    }
    return null;
  }

  async buckets(edges: number[], groupBy: FieldRef | null, limit: number, signal: AbortSignal): Promise<BucketCounts> {
    const matches = await this.matchesFor(groupBy ? [groupBy] : [], signal);
    const read = groupBy ? this.scope.field(groupBy) : () => constantColumn(undefined);
    return countBuckets(matches, edges, read, limit, new Room(this.store), signal);
  }

  async aggregate(aggregation: Aggregation, signal: AbortSignal): Promise<Table> {
    const matches = await this.matchesFor(fieldsOfAggregation(aggregation), signal);
    return aggregate(matches, aggregation, this.scope, new Room(this.store), signal);
  }

  values(field: FieldRef, limit: number, containing: string, signal: AbortSignal): Promise<ValueCounts> {
    return countValues(this, field, limit, containing, signal);
  }

  stats(request: StatsRequest, signal: AbortSignal): Promise<StatsGroup[]> {
    return computeStats(this, request, signal);
  }

  /** The matches, with their patterns mined if one of the fields needs them. */
  private async matchesFor(fields: readonly FieldRef[], signal: AbortSignal): Promise<ChunkMatches[]> {
    const matches = await this.matches(signal);
    const mined = matches.every(({ chunk, length }) => this.patterns.covers(chunk, length));
    if (!mined && fields.some(isPattern)) await this.patterns.mine(signal);
    if (matches[0]?.chunk.isSpilled) await this.readAhead(matches, fields, signal);
    return matches;
  }

  /** Reading a field is most of the work of grouping by it, and is the part that other threads can do. */
  private async readAhead(matches: ChunkMatches[], fields: readonly FieldRef[], signal: AbortSignal): Promise<void> {
    const chunks = matches.map(({ chunk }) => chunk);
    const first = chunks[0]!;
    const own = fields.filter((field) => !isPattern(field) && !this.scope.isMade(field)).map(({ path }) => path);
    if (first.isLost) return;
    for (const path of own) pathReader(path)(first);
    // A column that is not kept, being cheap or too large beside the others, would be read twice.
    const paths = own.filter((path) => keepsColumn(first, path));
    const readers = paths.map(pathReader);
    const work: Work = {
      task: { paths },
      isDone: (chunk) => paths.every((path) => keepsColumn(chunk, path)),
      here(chunk) {
        for (const read of readers) read(chunk);
      },
    };
    if (paths.length > 0 && !this.store.spill?.isFull) await shareOut(chunks, work, signal);
  }

  private async ordered(signal: AbortSignal): Promise<RowList> {
    const matches = await this.matches(signal);
    this.list ??= inTimeOrder(this.store, matches);
    return this.list.prepared(signal);
  }

  /** In the order that a stage gave them, or else oldest first. */
  private async listed(signal: AbortSignal): Promise<Listing> {
    await this.matches(signal);
    const sorted = this.found?.sorted;
    return sorted ? listingOf(sorted.slots, sorted.ids) : this.ordered(signal);
  }

  /** Turns an index in `order` into a position in the list, and back. */
  private positionOf({ length }: Listing, order: Order, index: number): number {
    return order === "oldest" || this.found?.sorted ? index : length - 1 - index;
  }

  private rowOf({ chunk, row }: RowPlace): Row {
    return rowAt(chunk, row, refOf(this.store, chunk, row));
  }
}
