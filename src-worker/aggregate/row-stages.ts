import { compareSortables } from "../language/stages/values.ts";
import { pace } from "../model/pace.ts";
import type { RowStage, SortKey } from "../model/plan.ts";
import type { ColumnReader } from "../search/columns.ts";
import type { Matcher } from "../search/matcher.ts";
import { type ChunkMatches, inTimeOrder, type MatchList, withCount } from "../search/matches.ts";
import { NO_TIME, ROW_BITS, ROW_MASK } from "../store/chunk.ts";
import type { Store } from "../store/store.ts";
import type { ColumnScope } from "./column-scope.ts";
import { GroupIndex, groupChunk, Room } from "./groups.ts";

/** The rows that have passed a filter and some stages. */
export interface Survivors {
  matches: ChunkMatches[];
  /** The same rows in their order, once a stage has sorted them. */
  sorted?: MatchList;
}

export async function narrowed(
  matches: readonly ChunkMatches[],
  matcher: Matcher,
  signal: AbortSignal,
): Promise<ChunkMatches[]> {
  const kept: ChunkMatches[] = [];
  for (const { chunk, mask } of matches) {
    const narrower = mask.slice();
    matcher(chunk, narrower);
    kept.push(withCount(chunk, narrower));
    await pace(signal);
  }
  return kept.filter(({ count }) => count > 0);
}

function bySlot<T>(matches: readonly ChunkMatches[], make: (found: ChunkMatches) => T): T[] {
  const slots: T[] = [];
  for (const found of matches) slots[found.chunk.slot] = make(found);
  return slots;
}

/** Keeps the order of the rows that are left. */
function keeping({ sorted }: Survivors, matches: ChunkMatches[]): Survivors {
  if (!sorted) return { matches };
  const masks = bySlot(matches, ({ mask }) => mask);
  return {
    matches,
    sorted: { ...sorted, ids: sorted.ids.filter((id) => masks[id >>> ROW_BITS]?.[id & ROW_MASK] === 1) },
  };
}

function keepingIds(survivors: Survivors, ids: Uint32Array): Survivors {
  const masks = bySlot(survivors.matches, ({ mask }) => new Uint8Array(mask.length));
  for (const id of ids) masks[id >>> ROW_BITS]![id & ROW_MASK] = 1;
  const matches = survivors.matches.map(({ chunk }) => withCount(chunk, masks[chunk.slot]!));
  return keeping(
    survivors,
    matches.filter(({ count }) => count > 0),
  );
}

/** A stable counting sort by `rankOf`, which is below `ranks`. */
function sortByRank(ids: Uint32Array, ranks: number, rankOf: (id: number) => number): Uint32Array {
  const starts = new Uint32Array(ranks + 1);
  for (const id of ids) starts[rankOf(id) + 1]!++;
  for (let rank = 0; rank < ranks; rank++) starts[rank + 1]! += starts[rank]!;
  const sorted = new Uint32Array(ids.length);
  for (const id of ids) sorted[starts[rankOf(id)]!++] = id;
  return sorted;
}

class StageRunner {
  constructor(
    private readonly store: Store,
    private readonly scope: ColumnScope,
    private readonly survivors: Survivors,
    private readonly signal: AbortSignal,
  ) {}

  async run(stage: Exclude<RowStage, { definitions: unknown }>): Promise<Survivors> {
    const { survivors, scope } = this;
    const { matches, sorted } = survivors;
    switch (stage.type) {
      case "where":
        return keeping(survivors, await narrowed(matches, scope.matcher(stage.query), this.signal));
      case "head": {
        const { ids } = sorted ?? inTimeOrder(this.store, matches);
        const from = sorted ? 0 : Math.max(0, ids.length - stage.count);
        return keepingIds(survivors, ids.subarray(from, from + stage.count));
      }
      case "dedup": {
        const { ids } = inTimeOrder(this.store, matches);
        const { index, groupOf } = await this.grouped(stage.fields.map((field) => scope.field(field)));
        const newest = new Float64Array(index.size).fill(-1);
        for (const id of ids) newest[groupOf(id)] = id;
        return keepingIds(survivors, new Uint32Array(newest.filter((id) => id >= 0)));
      }
      case "sort": {
        let list = sorted ?? inTimeOrder(this.store, matches);
        // Each pass is stable, so the first key is sorted by last.
        for (const key of stage.keys.toReversed()) list = { ...list, ids: await this.sortedBy(key, list) };
        return { matches, sorted: list };
      }
    }
  }

  private async grouped(readers: ColumnReader[]): Promise<{ index: GroupIndex; groupOf(id: number): number }> {
    const index = new GroupIndex(readers.length, new Room(this.store));
    const byRow: Int32Array[] = [];
    for (const found of this.survivors.matches) {
      const grouped = groupChunk(
        found,
        readers.map((read) => read(found.chunk)),
      );
      const targets = index.merge(grouped);
      const groups = new Int32Array(found.mask.length);
      for (let at = 0; at < grouped.rows.length; at++) groups[grouped.rows[at]!] = targets[grouped.groups[at]!]!;
      byRow[found.chunk.slot] = groups;
      await pace(this.signal);
    }
    return { index, groupOf: (id) => byRow[id >>> ROW_BITS]![id & ROW_MASK]! };
  }

  /** Only the distinct values are compared. */
  private async sortedBy({ field, descending }: SortKey, { ids, slots }: MatchList): Promise<Uint32Array> {
    if (this.scope.isRowTime({ type: "field", field })) {
      const msOf = (id: number): number => slots[id >>> ROW_BITS]!.timeMs[id & ROW_MASK]!;
      const subMsOf = (id: number): number => slots[id >>> ROW_BITS]!.subMsNanos[id & ROW_MASK]!;
      const byTime = (a: number, b: number): number =>
        (msOf(a) - msOf(b) || subMsOf(a) - subMsOf(b)) * (descending ? -1 : 1);
      const timed = [...ids.filter((id) => msOf(id) !== NO_TIME)].sort(byTime);
      return Uint32Array.from([...timed, ...ids.filter((id) => msOf(id) === NO_TIME)]);
    }
    const { index, groupOf } = await this.grouped([this.scope.field(field)]);
    const ranks = index.keys[0]!.ranks((a, b) => compareSortables(a, b, descending));
    return sortByRank(ids, index.size, (id) => ranks[groupOf(id)]!);
  }
}

/** Fields are not worked out here, but where a later stage or a question reads them. */
export async function runRowStages(
  store: Store,
  matches: ChunkMatches[],
  stages: readonly RowStage[],
  start: ColumnScope,
  signal: AbortSignal,
): Promise<Survivors> {
  let survivors: Survivors = { matches };
  let scope = start;
  for (const stage of stages) {
    if ("definitions" in stage) scope = scope.with(stage.definitions);
    else survivors = await new StageRunner(store, scope, survivors, signal).run(stage);
  }
  return survivors;
}
