import type { Maybe } from "../language/stages/values.ts";
import { compareKeys, compareSortables, type Sortable, sortable } from "../language/stages/values.ts";
import { parseJson, stringifyJson } from "../model/json.ts";
import { pace } from "../model/pace.ts";
import type { Aggregation, Table } from "../model/plan.ts";
import type { ColumnReader } from "../search/columns.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { readable } from "../store/chunk-rows.ts";
import { type Accumulator, accumulatorsOf } from "./accumulators.ts";
import type { ColumnScope } from "./column-scope.ts";
import { firstOf, GroupIndex, groupChunk, type Room } from "./groups.ts";
import { narrowed } from "./row-stages.ts";

/** Measured in V8: a group as a row of the result, on its way through later stages, and each of its cells. */
const RESULT_BYTES = { row: 300, cell: 40 };

const FEW = 4;

type Compare = (a: number, b: number) => number;

/** Compares groups by an aggregate, the largest first. */
function bySize({ figure }: Accumulator, size: number): Compare {
  const figures = Array.from({ length: size }, (_, group) => figure(group));
  if (figures.every((one) => typeof one === "number")) return (a, b) => figures[b]! - figures[a]!;
  const sortables: Sortable[] = figures.map(sortable);
  return (a, b) => compareSortables(sortables[a]!, sortables[b]!, true);
}

/** One chunk's groups, as data that can pass between threads. A key that is an object is there as its JSON. */
export interface PartialGroups {
  rows: number;
  size: number;
  keys: (string | number | boolean | null | undefined | { json: string })[][];
  partials: unknown[];
}

type OwnPartial = Omit<PartialGroups, "keys"> & { keys: Maybe[][] };
type PlainKey = PartialGroups["keys"][number][number];

const packed = (key: Maybe): PlainKey => (typeof key === "object" && key ? { json: stringifyJson(key) } : key);
const unpacked = (key: PlainKey): Maybe => (typeof key === "object" && key ? parseJson(key.json) : key);

/** `first` and `last` hold values of any kind, and ages that only one store can compare. */
export function canBeShared({ aggregates }: Aggregation): boolean {
  return aggregates.every(({ fn }) => fn !== "first" && fn !== "last");
}

/**
 * The one engine for every question about groups of a store's rows. It keeps no chunk, so they can be let go as they
 * are added. A property test holds it to the plain evaluator.
 */
export class Aggregator {
  private readonly readers: ColumnReader[];
  private readonly accumulators: Accumulator[];
  private readonly index: GroupIndex;
  private rowsIn = 0;
  private charged = 0;

  constructor(
    private readonly aggregation: Omit<Aggregation, "where">,
    scope: ColumnScope,
    private readonly room: Room,
  ) {
    this.readers = aggregation.keys.map(({ expr }) => scope.expr(expr));
    this.accumulators = accumulatorsOf(aggregation.aggregates, scope, room);
    this.index = new GroupIndex(aggregation.keys.length, room);
  }

  add(found: ChunkMatches): void {
    this.mergeOwn(this.ownPartial(found));
  }

  /** What `merge` takes. It changes nothing here, so another thread's aggregator may work it out. */
  partial(found: ChunkMatches): PartialGroups {
    const own = this.ownPartial(found);
    return { ...own, keys: own.keys.map((values) => values.map(packed)) };
  }

  merge(partial: PartialGroups): void {
    this.mergeOwn({ ...partial, keys: partial.keys.map((values) => values.map(unpacked)) });
  }

  private ownPartial(found: ChunkMatches): OwnPartial {
    const grouped = groupChunk(
      found,
      this.readers.map((read) => read(found.chunk)),
    );
    const partials = this.accumulators.map(({ partial }) => partial(found.chunk, grouped));
    return { rows: found.count, size: grouped.size, keys: grouped.keys, partials };
  }

  private mergeOwn(own: OwnPartial): void {
    const { readers, accumulators, index, room } = this;
    const { limit = Number.POSITIVE_INFINITY } = this.aggregation;
    const targets = index.merge(own);
    const rowBytes = RESULT_BYTES.row + RESULT_BYTES.cell * (readers.length + accumulators.length);
    while (this.charged < Math.min(limit, index.size)) room.take(rowBytes, this.charged++, "group");
    for (const [at, { merge }] of accumulators.entries()) merge(own.partials[at], targets, index.size);
    this.rowsIn += own.rows;
  }

  /** The first `most` groups. For use once every chunk is in. */
  async table(most: number | undefined, signal: AbortSignal): Promise<Table> {
    const { accumulators, index } = this;
    const { order } = this.aggregation;
    const limit = most ?? Number.POSITIVE_INFINITY;
    const keyIds = index.keyIds();
    const byKey = index.keys.map((key, at): Compare => {
      const ids = keyIds[at]!;
      // A few groups out of many take fewer comparisons than ranking every key would.
      if (limit * FEW < index.size)
        return (a, b) => compareKeys(key.sortableAt(ids[a]!), key.sortableAt(ids[b]!), order);
      const ranks = key.ranks((a, b) => compareKeys(a, b, order));
      const byGroup = ids.map((id) => ranks[id]!);
      return (a, b) => byGroup[a]! - byGroup[b]!;
    });
    const comparers = [...(order === "keys" ? [] : [bySize(accumulators[0]!, index.size)]), ...byKey];
    const groups = firstOf(index.size, limit, (a, b) => {
      let sign = 0;
      for (let at = 0; sign === 0 && at < comparers.length; at++) sign = comparers[at]!(a, b);
      return sign;
    });
    await pace(signal);
    const columns = [
      ...keyIds.map((ids, at) => (group: number) => index.keys[at]!.values[ids[group]!]),
      ...accumulators.map(({ figure }) => figure),
    ];
    return {
      rows: groups.map((group) => columns.map((cell) => cell(group))),
      rowsIn: this.rowsIn,
      skipped: accumulators.map(({ skipped }) => skipped()),
    };
  }
}

export async function aggregate(
  all: readonly ChunkMatches[],
  aggregation: Aggregation,
  scope: ColumnScope,
  room: Room,
  signal: AbortSignal,
): Promise<Table> {
  const { where, limit } = aggregation;
  const aggregator = new Aggregator(aggregation, scope, room);
  for (const found of readable(where ? await narrowed(all, scope.matcher(where), signal) : all)) {
    aggregator.add(found);
    await pace(signal);
  }
  return aggregator.table(limit, signal);
}
