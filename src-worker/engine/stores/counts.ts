import { compareText } from "../../language/compare.ts";
import { isBareColumn } from "../../language/paths.ts";
import { printPath } from "../../language/print.ts";
import { binStartText } from "../../language/stages/operations.ts";
import { timeBinner } from "../../language/stages/time-bins.ts";
import { orderGroups } from "../../language/stages/values.ts";
import { foldCase } from "../../language/text-search.ts";
import type { BucketCounts, Filter, ValueCounts } from "../../model/dataset.ts";
import type { Aggregation, Cells, Expr, Table } from "../../model/plan.ts";
import { MAX_TALLY_STEPS, MAX_TALLY_VALUES, type TallyCell, type TallyRequest } from "../../model/store-request.ts";
import type { FieldRef } from "../../model/syntax.ts";
import { floorToMs, type TimeRange } from "../../model/time.ts";
import { partitionPoint } from "../../store/arrays.ts";
import type { Pager } from "./pager.ts";

type Split = Partial<TallyRequest>;

/** A filter whose matches the store can count. */
export interface Paged {
  pager: Pager;
  /** Of the matches within the times that `split` may give. Undefined when the store refuses. */
  tally(split: Split, signal: AbortSignal): Promise<TallyCell[] | undefined>;
  remap(stated: string): string;
  note(message: string): void;
}

interface Group {
  value: TallyCell["value"];
  /** For each bucket. */
  counts: number[];
}

/** Several spellings make up one level. */
const SPELLINGS = 4;

const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);
const rowsIn = (groups: Group[]): number => sum(groups.map(({ counts }) => sum(counts)));
const divisorOf = (a: number, b: number): number => (b === 0 ? Math.abs(a) : divisorOf(b, a % b));

/** Stores count in even steps from the epoch on, and each edge must be one of those. */
function stepsOf(edgesMs: readonly number[]): Split | undefined {
  const [stepMs, fromMs = 0, toMs = 0] = [edgesMs.reduce(divisorOf, 0), edgesMs[0], edgesMs.at(-1)];
  return toMs > fromMs && (toMs - fromMs) / stepMs <= MAX_TALLY_STEPS ? { stepMs, fromMs, toMs } : undefined;
}

/** Without edges there is one bucket. */
function largestFirst(cells: readonly TallyCell[], edgesMs?: readonly number[]): Group[] {
  const size = edgesMs ? edgesMs.length - 1 : 1;
  const groups = new Map<string, Group>();
  for (const { value, ms = 0, rows } of cells) {
    const group = groups.get(String(value)) ?? { value, counts: new Array<number>(size).fill(0) };
    const at = edgesMs ? partitionPoint(0, size + 1, (edge) => edgesMs[edge]! <= ms) - 1 : 0;
    if (at >= 0 && at < size) group.counts[at]! += rows;
    groups.set(String(value), group);
  }
  return [...groups.values()].sort(
    (a, b) => sum(b.counts) - sum(a.counts) || compareText(String(a.value), String(b.value)),
  );
}

function timeStepOf(expr: Expr): number | undefined {
  const [of] = expr.type === "bin" ? expr.args : [];
  return expr.type === "bin" && of?.type === "field" && isBareColumn(of.field, "time")
    ? Math.ceil(expr.step)
    : undefined;
}

/** The answers that a store can count. Each is undefined where the rows must be read instead. */
export class StoreCounts {
  constructor(
    private readonly filter: Filter,
    private readonly paged: Paged,
  ) {}

  async buckets(
    edgesMs: number[],
    groupBy: FieldRef | null,
    limit: number,
    signal: AbortSignal,
  ): Promise<BucketCounts | undefined> {
    const steps = stepsOf(edgesMs);
    const shown = steps && (groupBy ? await this.shownGroups(groupBy, limit, edgesMs, signal) : []);
    if (!steps || !shown) return undefined;
    const groups = shown.slice(0, limit);
    if (rowsIn(groups) >= this.paged.pager.count) return { groups, other: null };
    const cells = await this.paged.tally(steps, signal);
    if (!cells) return undefined;
    const totals = largestFirst(cells, edgesMs)[0]?.counts ?? edgesMs.slice(1).fill(0);
    if (!groupBy) return { groups: [{ value: undefined, counts: totals }], other: null };
    const other = totals.map((total, at) => Math.max(0, total - sum(groups.map(({ counts }) => counts[at]!))));
    return { groups, other: sum(other) > 0 ? other : null };
  }

  async values(
    field: FieldRef,
    limit: number,
    containing: string,
    signal: AbortSignal,
  ): Promise<ValueCounts | undefined> {
    const groups = await this.shownGroups(field, containing ? MAX_TALLY_VALUES : limit, undefined, signal);
    const top = groups?.filter(({ value }) => foldCase(String(value)).includes(foldCase(containing))).slice(0, limit);
    return (
      top && {
        top: top.map(({ value, counts }) => ({ value, count: sum(counts) })),
        other: Math.max(0, this.paged.pager.count - rowsIn(top)),
      }
    );
  }

  /** Counts by time, by one field or by both, where the store's groups hold every match. */
  async table(
    aggregation: Aggregation,
    extent: () => Promise<TimeRange | null>,
    signal: AbortSignal,
  ): Promise<Table | undefined> {
    const { where, keys, aggregates, limit } = aggregation;
    const steps = keys.flatMap(({ expr }) => timeStepOf(expr) ?? []);
    const fields = keys.flatMap(({ expr }) => (expr.type === "field" ? expr.field : []));
    const [[stepMs], [field]] = [steps, fields];
    const isSimple = steps.length < 2 && fields.length < 2 && steps.length + fields.length === keys.length;
    if (where || !isSimple || aggregates.some(({ fn }) => fn !== "rows")) return undefined;
    const { range } = this.filter;
    const edgesMs = stepMs
      ? this.binEdges(stepMs, range.from !== null && range.to !== null ? range : await extent())
      : undefined;
    const { count } = this.paged.pager;
    const groups =
      keys.length > 0
        ? await this.groups(field, MAX_TALLY_VALUES, edgesMs, signal)
        : [{ value: undefined, counts: [count] }];
    if (!groups || rowsIn(groups) !== count) return undefined;
    const rows = groups.flatMap(({ value, counts }) =>
      counts.flatMap((rowCount, at): Cells[] => {
        const own = keys.map(({ expr }) => (expr.type === "field" ? value : binStartText(edgesMs![at]!)));
        return rowCount > 0 ? [[...own, ...aggregates.map(() => rowCount)]] : [];
      }),
    );
    return { rows: orderGroups(rows, aggregation).slice(0, limit), rowsIn: count, skipped: aggregates.map(() => 0) };
  }

  /** None where there would be too many. */
  private binEdges(stepMs: number, range: TimeRange | null): number[] {
    const [fromMs, lastMs] = [floorToMs(range?.from ?? 0n), floorToMs((range?.to ?? 0n) - 1n)];
    if ((lastMs - fromMs) / stepMs > MAX_TALLY_STEPS) return [];
    const binOf = timeBinner(stepMs, this.filter.clock.timeZone);
    const edgesMs = [binOf(fromMs).fromMs];
    while (edgesMs.at(-1)! <= lastMs) edgesMs.push(binOf(edgesMs.at(-1)!).toMs);
    return edgesMs;
  }

  private async groups(
    field: FieldRef | undefined,
    limit: number,
    edgesMs: number[] | undefined,
    signal: AbortSignal,
  ): Promise<Group[] | undefined> {
    const steps = edgesMs ? stepsOf(edgesMs) : {};
    const isMade = this.filter.stages?.some(({ type }) => type !== "where");
    if (!steps || isMade || field?.modifiers.length) return undefined;
    const isLevel = field && isBareColumn(field, "severity");
    const by = field && { path: field.path, limit: Math.min(MAX_TALLY_VALUES, isLevel ? SPELLINGS * limit : limit) };
    const cells = (await this.paged.tally({ ...steps, by }, signal)) ?? [];
    return largestFirst(
      isLevel ? cells.map((cell) => ({ ...cell, value: this.paged.remap(String(cell.value)) })) : cells,
      edgesMs,
    );
  }

  /** The level and the origin are always on screen, so they never have the rows read. */
  private async shownGroups(
    field: FieldRef,
    limit: number,
    edgesMs: number[] | undefined,
    signal: AbortSignal,
  ): Promise<Group[] | undefined> {
    const groups = await this.groups(field, limit, edgesMs, signal);
    const isAlwaysShown = isBareColumn(field, "severity") || isBareColumn(field, "origin");
    if (!groups || (groups.length === 0 && !isAlwaysShown)) return undefined;
    if (groups.length < limit && rowsIn(groups) < this.paged.pager.count) {
      this.paged.note(
        `The store cannot count some rows by ${printPath(field.path)}, so they are under "other". Narrow the range to have each row read`,
      );
    }
    return groups;
  }
}
