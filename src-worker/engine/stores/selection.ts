import { compareText } from "../../language/compare.ts";
import { isBareColumn } from "../../language/paths.ts";
import { printPath } from "../../language/print.ts";
import { foldCase } from "../../language/text-search.ts";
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
import { MAX_TALLY_STEPS, MAX_TALLY_VALUES, type TallyCell, type TallyRequest } from "../../model/store-request.ts";
import type { FieldRef } from "../../model/syntax.ts";
import { floorToMs, joinNanos, type TimeRange } from "../../model/time.ts";
import { partitionPoint } from "../../store/arrays.ts";
import type { Pager } from "./pager.ts";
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

/** A filter whose matches the store can count. */
export interface Paged {
  pager: Pager;
  /** Of the matches within the times that `split` may give. Undefined when the store refuses. */
  tally(split: Partial<TallyRequest>, signal: AbortSignal): Promise<TallyCell[] | undefined>;
}

/** Where the answers about one filter come from. */
export interface Routes {
  /** Undefined where the rows are to be read instead. */
  paged(need: Need, signal: AbortSignal): Promise<Paged | undefined>;
  held(need: Need, signal: AbortSignal): Promise<Held>;
  /** Some of the matches, at little cost. */
  some(signal: AbortSignal): Promise<Held>;
  remap(stated: string): string;
  note(message: string): void;
}

const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);
const divisorOf = (a: number, b: number): number => (b === 0 ? Math.abs(a) : divisorOf(b, a % b));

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
    const paged = await this.routes.paged("aside", signal);
    const counted = paged && (await this.bucketsIn(paged, edgesMs, groupBy, limit, signal));
    return counted ?? (await this.routes.held("aside", signal)).selection.buckets(edgesMs, groupBy, limit, signal);
  }

  async values(field: FieldRef, limit: number, containing: string, signal: AbortSignal): Promise<ValueCounts> {
    const paged = await this.routes.paged("aside", signal);
    const cells = paged && (await this.cellsBy(paged, field, containing ? MAX_TALLY_VALUES : limit, {}, signal));
    if (!cells) return (await this.routes.held("aside", signal)).selection.values(field, limit, containing, signal);
    const top = largestFirst(cells, 1, () => 0)
      .filter(({ value }) => foldCase(value).includes(foldCase(containing)))
      .slice(0, limit)
      .map(({ value, counts }) => ({ value, count: sum(counts) }));
    return { top, other: Math.max(0, paged.pager.count - sum(top.map(({ count }) => count))) };
  }

  async aggregate(aggregation: Aggregation, signal: AbortSignal): Promise<Table> {
    const { where, keys, aggregates } = aggregation;
    const onlyCounts = !where && keys.length === 0 && aggregates.every(({ fn }) => fn === "rows");
    const rowsIn = onlyCounts ? (await this.routes.paged("view", signal))?.pager.count : undefined;
    if (rowsIn === undefined) return (await this.routes.held("view", signal)).selection.aggregate(aggregation, signal);
    return { rows: [aggregates.map(() => rowsIn)], rowsIn, skipped: aggregates.map(() => 0) };
  }

  async stats(request: StatsRequest, signal: AbortSignal): Promise<StatsGroup[]> {
    return (await this.routes.held("view", signal)).selection.stats(request, signal);
  }

  private async bucketsIn(
    paged: Paged,
    edgesMs: number[],
    groupBy: FieldRef | null,
    limit: number,
    signal: AbortSignal,
  ): Promise<BucketCounts | undefined> {
    // Stores count in even steps from the epoch on, and each edge must be one of those.
    const stepMs = edgesMs.reduce(divisorOf, 0);
    const size = edgesMs.length - 1;
    if (size < 1 || (edgesMs[size]! - edgesMs[0]!) / stepMs > MAX_TALLY_STEPS) return undefined;
    const steps = { stepMs, fromMs: edgesMs[0]!, toMs: edgesMs[size]! };
    const bucketOf = ({ ms = 0 }: TallyCell): number => partitionPoint(0, size + 1, (at) => edgesMs[at]! <= ms) - 1;
    const cells = groupBy ? await this.cellsBy(paged, groupBy, limit, steps, signal) : [];
    if (!cells) return undefined;
    const groups = largestFirst(cells, size, bucketOf).slice(0, limit);
    if (sum(groups.map(({ counts }) => sum(counts))) >= paged.pager.count) return { groups, other: null };
    const all = await paged.tally(steps, signal);
    if (!all) return undefined;
    const totals = largestFirst(all, size, bucketOf)[0]?.counts ?? new Array<number>(size).fill(0);
    if (!groupBy) return { groups: [{ value: undefined, counts: totals }], other: null };
    const other = totals.map((total, at) => Math.max(0, total - sum(groups.map(({ counts }) => counts[at]!))));
    return { groups, other: sum(other) > 0 ? other : null };
  }

  /** Undefined where only the rows' text can tell. The level and the origin are always on screen, so they never read it. */
  private async cellsBy(
    paged: Paged,
    field: FieldRef,
    wanted: number,
    steps: Partial<TallyRequest>,
    signal: AbortSignal,
  ): Promise<TallyCell[] | undefined> {
    if (field.modifiers.length > 0 || this.filter.stages) return undefined;
    const isLevel = isBareColumn(field, "severity");
    const isAlwaysShown = isLevel || isBareColumn(field, "origin");
    // Several spellings make up one level.
    const limit = Math.min(MAX_TALLY_VALUES, isLevel ? 4 * wanted : wanted);
    const cells = (await paged.tally({ ...steps, by: { path: field.path, limit } }, signal)) ?? [];
    if (cells.length === 0 && !isAlwaysShown) return undefined;
    const hasAllValues = new Set(cells.map(({ value }) => value)).size < limit;
    if (hasAllValues && sum(cells.map(({ rows }) => rows)) < paged.pager.count) {
      const name = printPath(field.path);
      this.routes.note(
        `The store cannot count some rows by ${name}, so they are under "other". Narrow the range to have each row read`,
      );
    }
    return isLevel ? cells.map((cell) => ({ ...cell, value: this.routes.remap(cell.value ?? "") })) : cells;
  }
}

function largestFirst(
  cells: readonly TallyCell[],
  size: number,
  bucketOf: (cell: TallyCell) => number,
): { value: string; counts: number[] }[] {
  const groups = new Map<string, number[]>();
  for (const cell of cells) {
    const { value = "", rows } = cell;
    const [counts, at] = [groups.get(value) ?? new Array<number>(size).fill(0), bucketOf(cell)];
    if (at >= 0 && at < size) counts[at]! += rows;
    groups.set(value, counts);
  }
  return [...groups]
    .map(([value, counts]) => ({ value, counts }))
    .sort((a, b) => sum(b.counts) - sum(a.counts) || compareText(a.value, b.value));
}
