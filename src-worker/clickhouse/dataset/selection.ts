import { computeStats, countValues } from "../../aggregate/questions.ts";
import { printFieldRef, printQuery } from "../../language/print.ts";
import { printStats } from "../../language/stages/plan.ts";
import type { BucketCounts, Order, Selection, StatsGroup, StatsRequest, ValueCounts } from "../../model/dataset.ts";
import type { Aggregation, Table } from "../../model/plan.ts";
import type { Row, RowRef } from "../../model/row.ts";
import { SharedAnswer } from "../../model/shared-answer.ts";
import type { FieldRef } from "../../model/syntax.ts";
import { floorToMs, joinNanos, type TimeRange } from "../../model/time.ts";
import { MAX_PAGE_ROWS } from "../limits.ts";
import {
  type Answers,
  ceilDivide,
  type Description,
  toWireSpan,
  type WireFilter,
  type WireRow,
  type WireSpan,
} from "../protocol.ts";
import type { Link } from "./link.ts";
import { Pager } from "./pager.ts";
import { parseRef, readRow, readTable, readValue } from "./wire.ts";

/** A sample is drawn from about this many matches, in thin slices of time when there are more. */
const SAMPLE_POOL = 100_000;
const SAMPLE_SLICES = 100n;

function sum(counts: readonly number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

export class TableSelection implements Selection {
  private readonly summary: SharedAnswer<Answers["summary"]>;
  private readonly pagers: Record<Order, Pager>;
  private knownCount: number | undefined;

  constructor(
    protected readonly link: Link,
    private readonly description: Description,
    protected readonly filter: WireFilter,
  ) {
    this.summary = new SharedAnswer((signal) => link.ask({ ask: "summary", filter }, signal));
    const pager = (order: Order): Pager => new Pager(link, filter, order, this.summary);
    this.pagers = { newest: pager("newest"), oldest: pager("oldest") };
  }

  async count(signal: AbortSignal): Promise<number> {
    this.knownCount ??= (await this.summary.get(signal)).count;
    return this.knownCount;
  }

  async extent(signal: AbortSignal): Promise<TimeRange | null> {
    const { first, last } = await this.summary.get(signal);
    if (first === null || last === null) return null;
    const msAt = (tick: string): number => floorToMs(BigInt(tick) * BigInt(this.description.nanosPerTick));
    return { from: joinNanos(msAt(first)), to: joinNanos(msAt(last) + 1) };
  }

  async rows(order: Order, offset: number, limit: number, signal: AbortSignal): Promise<Row[]> {
    const pages: Row[][] = [];
    for await (const rows of this.pagers[order].scan(offset, limit, signal)) pages.push(this.read(rows));
    return pages.flat();
  }

  async *scan(order: Order, offset: number, signal: AbortSignal): AsyncIterable<Row[]> {
    for await (const rows of this.pagers[order].scan(offset, Number.POSITIVE_INFINITY, signal)) yield this.read(rows);
  }

  async sample(wanted: number, signal: AbortSignal): Promise<Row[]> {
    const limit = Math.min(wanted, MAX_PAGE_ROWS);
    const count = await this.count(signal);
    if (count === 0 || limit <= 0) return [];
    const draw = (windows: WireSpan[]): Promise<WireRow[]> =>
      this.link.ask({ ask: "sample", filter: this.filter, windows, limit }, signal);
    const sliced = count > SAMPLE_POOL ? await draw(await this.slices(count, signal)) : [];
    // Slices miss matches that come in a few bursts.
    return this.read(sliced.length === limit ? sliced : await draw([{ from: null, to: null }]));
  }

  async indexOf(order: Order, ref: RowRef, signal: AbortSignal): Promise<number | null> {
    const id = parseRef(ref);
    if (!id) return null;
    const rank = await this.link.ask({ ask: "rank", filter: this.filter, order, ...id }, signal);
    return rank === null ? null : (await this.pagers[order].countBefore(id.tick, signal)) + rank;
  }

  async nextError(order: Order, index: number, step: 1 | -1, signal: AbortSignal): Promise<number | null> {
    const count = await this.count(signal);
    if (step === -1) {
      const mirrored = await this.nextError(order === "newest" ? "oldest" : "newest", count - 1 - index, 1, signal);
      return mirrored === null ? null : count - 1 - mirrored;
    }
    if (index + 1 >= count) return null;
    const pager = this.pagers[order];
    const { rows, rank } = await pager.page(Math.max(index + 1, 0), 1, signal);
    if (!rows[0]) return null;
    const error = await this.link.ask({ ask: "error", filter: this.filter, order, tick: rows[0].tick, rank }, signal);
    return error && (await pager.countBefore(error.tick, signal)) + error.rank;
  }

  async buckets(
    edgesMs: number[],
    groupBy: FieldRef | null,
    limit: number,
    signal: AbortSignal,
  ): Promise<BucketCounts> {
    if (edgesMs.length < 2) return { groups: [], other: null };
    const request = { filter: this.filter, edgesMs, groupBy: groupBy && printFieldRef(groupBy), limit };
    const answer = await this.link.ask({ ask: "buckets", ...request }, signal);
    this.learnFrom(answer, edgesMs);
    const { groups, total } = answer;
    const other = total.map((count, bucket) => count - sum(groups.map(({ counts }) => counts[bucket]!)));
    return {
      groups: groups.map(({ value, counts }) => ({ value: readValue(value), counts })),
      other: sum(other) > 0 ? other : null,
    };
  }

  async aggregate(aggregation: Aggregation, signal: AbortSignal): Promise<Table> {
    const { where, order, limit } = aggregation;
    const parts = { stats: printStats(aggregation), where: where && printQuery(where), order };
    const most = Number.isSafeInteger(limit) ? limit : undefined;
    return readTable(await this.link.ask({ ask: "aggregate", filter: this.filter, ...parts, limit: most }, signal));
  }

  values(field: FieldRef, limit: number, containing: string, signal: AbortSignal): Promise<ValueCounts> {
    return countValues(this, field, limit, containing, signal);
  }

  stats(request: StatsRequest, signal: AbortSignal): Promise<StatsGroup[]> {
    return computeStats(this, request, signal);
  }

  protected read(rows: WireRow[]): Row[] {
    return rows.map((row) => readRow(row, this.description));
  }

  /** A histogram also gives the count, and a landmark at each of its edges. */
  private learnFrom({ total, before, after }: Answers["buckets"], edgesMs: number[]): void {
    this.knownCount ??= before + sum(total) + after;
    const ticks = edgesMs.map((ms) => ceilDivide(joinNanos(ms), BigInt(this.description.nanosPerTick)));
    const stretches = total.map((count, bucket) => ({ from: ticks[bucket]!, to: ticks[bucket + 1]!, count }));
    this.pagers.oldest.landmarks.addCounts(stretches, before);
    this.pagers.newest.landmarks.addCounts(stretches, after);
  }

  /** Evenly spaced, so that every match is as likely to be in one. */
  private async slices(count: number, signal: AbortSignal): Promise<WireSpan[]> {
    const { first, last } = await this.summary.get(signal);
    if (first === null || last === null) return [{ from: null, to: null }];
    const length = BigInt(last) - BigInt(first) + 1n;
    const width = ceilDivide(length * BigInt(SAMPLE_POOL), BigInt(count) * SAMPLE_SLICES);
    return Array.from({ length: Number(SAMPLE_SLICES) }, (_, slice) => {
      const from = BigInt(first) + (length * BigInt(slice)) / SAMPLE_SLICES;
      return toWireSpan({ from, to: from + width });
    });
  }
}

/** After a `sort`, a row's place has nothing to do with its time, and either `Order` gives the sorted one. */
export class SortedSelection extends TableSelection {
  override async rows(_order: Order, offset: number, limit: number, signal: AbortSignal): Promise<Row[]> {
    const pages: Row[][] = [];
    for await (const rows of this.pages(offset, offset + limit, signal)) pages.push(rows);
    return pages.flat();
  }

  override scan(_order: Order, offset: number, signal: AbortSignal): AsyncIterable<Row[]> {
    return this.pages(offset, Number.POSITIVE_INFINITY, signal);
  }

  override async indexOf(_order: Order, ref: RowRef, signal: AbortSignal): Promise<number | null> {
    const id = parseRef(ref);
    return id ? this.link.ask({ ask: "sorted_rank", filter: this.filter, ...id }, signal) : null;
  }

  override nextError(_order: Order, beyond: number, step: 1 | -1, signal: AbortSignal): Promise<number | null> {
    return this.link.ask({ ask: "sorted_error", filter: this.filter, beyond, step }, signal);
  }

  private async *pages(from: number, to: number, signal: AbortSignal): AsyncIterable<Row[]> {
    for (let skip = from; skip < to; skip += MAX_PAGE_ROWS) {
      const limit = Math.min(MAX_PAGE_ROWS, to - skip);
      const { rows } = await this.link.ask({ ask: "sorted_rows", filter: this.filter, skip, limit }, signal);
      if (rows.length > 0) yield this.read(rows);
      if (rows.length < limit) return;
    }
  }
}
