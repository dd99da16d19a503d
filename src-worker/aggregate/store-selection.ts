import { fieldsOfAggregation } from "../language/stages/plan.ts";
import type { BucketCounts, Order, Selection, StatsGroup, StatsRequest, ValueCounts } from "../model/dataset.ts";
import { isErrorLevel } from "../model/levels.ts";
import { pace } from "../model/pace.ts";
import type { Aggregation, Table } from "../model/plan.ts";
import type { Row, RowRef } from "../model/row.ts";
import type { FieldRef } from "../model/syntax.ts";
import { joinNanos, type TimeRange } from "../model/time.ts";
import { constantColumn } from "../search/column.ts";
import { type ChunkMatches, countOf, inTimeOrder, type MatchList } from "../search/matches.ts";
import { partitionPoint } from "../store/arrays.ts";
import { NO_TIME, ROW_BITS, ROW_MASK } from "../store/chunk.ts";
import { positionOfRef, refOf } from "../store/row-refs.ts";
import { rowAt } from "../store/rows.ts";
import type { Store } from "../store/store.ts";
import { aggregate } from "./aggregate.ts";
import { countBuckets } from "./buckets.ts";
import type { ColumnScope } from "./column-scope.ts";
import { Room } from "./groups.ts";
import type { PatternIndex } from "./pattern-index.ts";
import { computeStats, countValues } from "./questions.ts";
import type { Survivors } from "./row-stages.ts";

export const SCAN_BATCH = 2000;
/** Steps through a stretch without falling into the rhythm of a log that repeats itself. */
export const GOLDEN_FRACTION = 0.6180339887;

export function isPattern({ path }: FieldRef): boolean {
  return path[0] === "pattern";
}

/** The matches of one filter and its stages among the rows of a store. */
export class StoreSelection implements Selection {
  private found: Survivors | undefined;
  private list: MatchList | undefined;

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
    const { ids, slots } = await this.ordered(signal);
    const msAt = (index: number): number => slots[ids[index]! >>> ROW_BITS]!.timeMs[ids[index]! & ROW_MASK]!;
    const first = partitionPoint(0, ids.length, (index) => msAt(index) === NO_TIME);
    return first === ids.length ? null : { from: joinNanos(msAt(first)), to: joinNanos(msAt(ids.length - 1) + 1) };
  }

  async rows(order: Order, offset: number, limit: number, signal: AbortSignal): Promise<Row[]> {
    const list = await this.listed(signal);
    const length = Math.max(0, Math.min(limit, list.ids.length - offset));
    return Array.from({ length }, (_, index) => this.rowOf(list, this.positionOf(list, order, offset + index)));
  }

  async *scan(order: Order, offset: number, signal: AbortSignal): AsyncIterable<Row[]> {
    const { ids } = await this.listed(signal);
    for (let from = offset; from < ids.length; from += SCAN_BATCH) {
      yield await this.rows(order, from, SCAN_BATCH, signal);
      await pace(signal);
    }
  }

  async sample(limit: number, signal: AbortSignal): Promise<Row[]> {
    const list = await this.ordered(signal);
    const length = Math.min(limit, list.ids.length);
    const start = (index: number): number => Math.floor((index * list.ids.length) / length);
    return Array.from({ length }, (_, index) => {
      const within = Math.floor(((index * GOLDEN_FRACTION) % 1) * (start(index + 1) - start(index)));
      return this.rowOf(list, start(index) + within);
    });
  }

  async indexOf(order: Order, ref: RowRef, signal: AbortSignal): Promise<number | null> {
    const list = await this.listed(signal);
    const inStore = positionOfRef(this.store, ref);
    if (inStore === null) return null;
    const id = this.store.order.sorted()[inStore]!;
    const sameChunk = list.slots[id >>> ROW_BITS] === this.store.slots[id >>> ROW_BITS];
    const position = sameChunk ? list.ids.indexOf(id) : -1;
    return position < 0 ? null : this.positionOf(list, order, position);
  }

  async nextError(order: Order, index: number, step: 1 | -1, signal: AbortSignal): Promise<number | null> {
    const list = await this.listed(signal);
    const errorCodes = list.slots.map((chunk) => chunk?.levelNames.map(isErrorLevel));
    for (let next = index + step; next >= 0 && next < list.ids.length; next += step) {
      const id = list.ids[this.positionOf(list, order, next)]!;
      if (errorCodes[id >>> ROW_BITS]![list.slots[id >>> ROW_BITS]!.levelCodes[id & ROW_MASK]!]) return next;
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
    const mined = matches.every(({ chunk, mask }) => this.patterns.covers(chunk, mask.length));
    if (!mined && fields.some(isPattern)) await this.patterns.mine(signal);
    return matches;
  }

  private async ordered(signal: AbortSignal): Promise<MatchList> {
    const matches = await this.matches(signal);
    this.list ??= inTimeOrder(this.store, matches);
    return this.list;
  }

  /** In the order that a stage gave them, or else oldest first. */
  private async listed(signal: AbortSignal): Promise<MatchList> {
    await this.matches(signal);
    return this.found?.sorted ?? this.ordered(signal);
  }

  /** Turns an index in `order` into a position in the list, and back. */
  private positionOf({ ids }: MatchList, order: Order, index: number): number {
    return order === "oldest" || this.found?.sorted ? index : ids.length - 1 - index;
  }

  private rowOf({ ids, slots }: MatchList, position: number): Row {
    const chunk = slots[ids[position]! >>> ROW_BITS]!;
    const row = ids[position]! & ROW_MASK;
    return rowAt(chunk, row, refOf(this.store, chunk, row));
  }
}
