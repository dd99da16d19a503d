import type {
  BucketCounts,
  Dataset,
  Filter,
  Order,
  Selection,
  StatsGroup,
  StatsRequest,
  ValueCounts,
} from "../../model/dataset.ts";
import { isErrorLevel } from "../../model/levels.ts";
import type { Aggregation, Table } from "../../model/plan.ts";
import type { Row, RowRef } from "../../model/row.ts";
import type { FieldRef } from "../../model/syntax.ts";
import { floorToMs, joinNanos, type TimeRange } from "../../model/time.ts";
import { type Paged, StoreCounts } from "./counts.ts";
import { heldRef, withContentRefs } from "./refs.ts";

/**
 * How an answer uses the rows that must be read for it. The `view` is what the reader looks at: it takes the rows so
 * far, and the reading goes on until another query takes its place. Anything `aside` shares that reading if it can, and
 * otherwise waits for its own. What needs `all` rows always waits.
 */
export type Need = "view" | "aside" | "all";

export interface Held {
  dataset: Dataset;
  selection: Selection;
}

/** Where the answers about one filter come from. */
export interface Routes {
  /** Undefined where the rows are to be read instead. */
  paged(need: Need, signal: AbortSignal): Promise<Paged | undefined>;
  held(need: Need, signal: AbortSignal): Promise<Held>;
  /** Some of the matches, at little cost. */
  some(signal: AbortSignal): Promise<Held>;
}

/** The matches of one filter in a log store: counted there where that is exact, and otherwise read. */
export class RoutedSelection implements Selection {
  constructor(
    private readonly filter: Filter,
    private readonly routes: Routes,
  ) {}

  async count(signal: AbortSignal): Promise<number> {
    const paged = await this.routes.paged("aside", signal);
    return paged?.pager.count ?? (await this.routes.held("aside", signal)).selection.count(signal);
  }

  async extent(signal: AbortSignal): Promise<TimeRange | null> {
    const paged = await this.routes.paged("aside", signal);
    if (!paged) return (await this.routes.held("aside", signal)).selection.extent(signal);
    const ends = await Promise.all((["oldest", "newest"] as const).map((end) => paged.pager.rows(end, 0, 1, signal)));
    const [fromMs, lastMs] = ends.flat().map(({ time }) => floorToMs(time!));
    return fromMs === undefined || lastMs === undefined ? null : { from: joinNanos(fromMs), to: joinNanos(lastMs + 1) };
  }

  async rows(order: Order, offset: number, limit: number, signal: AbortSignal): Promise<Row[]> {
    const paged = await this.routes.paged("view", signal);
    if (paged) return paged.pager.rows(order, offset, limit, signal);
    const { dataset, selection } = await this.routes.held("view", signal);
    return withContentRefs(dataset, await selection.rows(order, offset, limit, signal), signal);
  }

  async *scan(order: Order, offset: number, signal: AbortSignal): AsyncIterable<Row[]> {
    const paged = await this.routes.paged("all", signal);
    if (paged) return yield* paged.pager.scan(order, offset, signal);
    const { dataset, selection } = await this.routes.held("all", signal);
    for await (const rows of selection.scan(order, offset, signal)) yield await withContentRefs(dataset, rows, signal);
  }

  async sample(limit: number, signal: AbortSignal): Promise<Row[]> {
    const { dataset, selection } = await this.routes.some(signal);
    return withContentRefs(dataset, await selection.sample(limit, signal), signal);
  }

  async indexOf(order: Order, ref: RowRef, signal: AbortSignal): Promise<number | null> {
    const paged = await this.routes.paged("aside", signal);
    if (paged) return paged.pager.indexOf(order, ref, signal);
    const { dataset, selection } = await this.routes.held("aside", signal);
    const held = await heldRef(dataset, ref, signal);
    return held === null ? null : selection.indexOf(order, held, signal);
  }

  async nextError(order: Order, index: number, step: 1 | -1, signal: AbortSignal): Promise<number | null> {
    const paged = await this.routes.paged("aside", signal);
    if (!paged) return (await this.routes.held("aside", signal)).selection.nextError(order, index, step, signal);
    const { pager } = paged;
    const reverse = order === "newest" ? "oldest" : "newest";
    const batches =
      step === 1 ? pager.scan(order, index + 1, signal) : pager.scan(reverse, pager.count - index, signal);
    let passed = 0;
    for await (const rows of batches) {
      const at = rows.findIndex(({ severity }) => isErrorLevel(severity));
      if (at >= 0) return index + step * (passed + at + 1);
      passed += rows.length;
    }
    return null;
  }

  async buckets(
    edgesMs: number[],
    groupBy: FieldRef | null,
    limit: number,
    signal: AbortSignal,
  ): Promise<BucketCounts> {
    const counted = await (await this.counts("aside", signal))?.buckets(edgesMs, groupBy, limit, signal);
    return counted ?? (await this.routes.held("aside", signal)).selection.buckets(edgesMs, groupBy, limit, signal);
  }

  async values(field: FieldRef, limit: number, containing: string, signal: AbortSignal): Promise<ValueCounts> {
    const counted = await (await this.counts("aside", signal))?.values(field, limit, containing, signal);
    return counted ?? (await this.routes.held("aside", signal)).selection.values(field, limit, containing, signal);
  }

  async aggregate(aggregation: Aggregation, signal: AbortSignal): Promise<Table> {
    const counted = await (await this.counts("view", signal))?.table(aggregation, () => this.extent(signal), signal);
    return counted ?? (await this.routes.held("view", signal)).selection.aggregate(aggregation, signal);
  }

  async stats(request: StatsRequest, signal: AbortSignal): Promise<StatsGroup[]> {
    return (await this.routes.held("view", signal)).selection.stats(request, signal);
  }

  private async counts(need: Need, signal: AbortSignal): Promise<StoreCounts | undefined> {
    const paged = await this.routes.paged(need, signal);
    return paged && new StoreCounts(this.filter, paged);
  }
}
