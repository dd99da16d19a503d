import { compareKeys, compareSortables, type Sortable, sortable } from "../language/stages/values.ts";
import { pace } from "../model/pace.ts";
import type { Aggregation, Table } from "../model/plan.ts";
import { type ChunkMatches, countOf } from "../search/matches.ts";
import type { Chunk } from "../store/chunk.ts";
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

/** The one engine for every question about groups of a store's rows. A property test holds it to the plain evaluator. */
export async function aggregate(
  all: readonly ChunkMatches[],
  aggregation: Aggregation,
  scope: ColumnScope,
  room: Room,
  signal: AbortSignal,
): Promise<Table> {
  const { where, keys, aggregates, order, limit = Number.POSITIVE_INFINITY } = aggregation;
  const matches = where ? await narrowed(all, scope.matcher(where), signal) : all;
  const slots: Chunk[] = [];
  for (const { chunk } of matches) slots[chunk.slot] = chunk;
  const readers = keys.map(({ expr }) => scope.expr(expr));
  const accumulators = accumulatorsOf(aggregates, scope, slots, room);
  const index = new GroupIndex(keys.length, room);
  const rowBytes = RESULT_BYTES.row + RESULT_BYTES.cell * (keys.length + aggregates.length);
  let charged = 0;
  for (const found of matches) {
    const grouped = groupChunk(
      found,
      readers.map((read) => read(found.chunk)),
    );
    const targets = index.merge(grouped);
    while (charged < Math.min(limit, index.size)) room.take(rowBytes, charged++, "group");
    for (const { partial, merge } of accumulators) merge(partial(found.chunk, grouped), targets, index.size);
    await pace(signal);
  }

  const keyIds = index.keyIds();
  const byKey = index.keys.map((key, at): Compare => {
    const ids = keyIds[at]!;
    // A few groups out of many take fewer comparisons than ranking every key would.
    if (limit * FEW < index.size) return (a, b) => compareKeys(key.sortableAt(ids[a]!), key.sortableAt(ids[b]!), order);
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
    rowsIn: countOf(matches),
    skipped: accumulators.map(({ skipped }) => skipped()),
  };
}
