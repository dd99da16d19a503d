import { compareSortables } from "../language/stages/values.ts";
import { pace } from "../model/pace.ts";
import type { RowStage, SortKey } from "../model/plan.ts";
import type { ColumnReader } from "../search/columns.ts";
import type { Matcher } from "../search/matcher.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { partitionPoint } from "../store/arrays.ts";
import { NO_TIME, ROW_BITS, ROW_MASK } from "../store/chunk.ts";
import { countOf, readable, withCount } from "../store/chunk-rows.ts";
import { idOf, RowList, type Slots } from "../store/row-list.ts";
import type { Store } from "../store/store.ts";
import type { ColumnScope } from "./column-scope.ts";
import { GroupIndex, groupChunk, listRows, Room } from "./groups.ts";

/** The rows that have passed a filter and some stages. */
export interface Survivors {
  matches: ChunkMatches[];
  /** The same rows in their order, once a stage has sorted them. */
  sorted?: { ids: Uint32Array; slots: Slots };
}

/** Measured in Chromium: a row's id before and after a pass, its group, and the garbage that waits beside them. */
const SORT_BYTES_PER_ROW = 30;
/** Where only the first rows of a sort are wanted, this many are sorted at a time. */
const SORTED_AT_ONCE = 1 << 19;

export async function narrowed(
  matches: readonly ChunkMatches[],
  matcher: Matcher,
  signal: AbortSignal,
): Promise<ChunkMatches[]> {
  const kept: ChunkMatches[] = [];
  for (const { chunk, mask } of readable(matches)) {
    const narrower = mask.slice();
    matcher(chunk, narrower);
    kept.push(withCount(chunk, narrower));
    await pace(signal);
  }
  return kept.filter(({ count }) => count > 0);
}

/** Matches oldest first. A chunk that has been evicted is left out, since another may have its slot. */
export function inTimeOrder(store: Store, matches: readonly ChunkMatches[]): RowList {
  return new RowList(matches.filter(({ chunk }) => store.holds(chunk)));
}

/** A number for each match, by its id. A chunk with few matches keeps none for its other rows. */
class ByMatch {
  private readonly chunks: { numbers: Int32Array; rows?: Uint16Array }[] = [];

  add(found: ChunkMatches, rows = listRows(found)): void {
    const isSparse = found.count * 4 < found.length;
    const numbers = new Int32Array(isSparse ? found.count : found.length);
    this.chunks[found.chunk.slot] = { numbers, rows: isSparse ? rows : undefined };
  }

  get(id: number): number {
    const { numbers, rows } = this.chunks[id >>> ROW_BITS]!;
    return numbers[indexIn(rows, id & ROW_MASK)]!;
  }

  set(id: number, number: number): void {
    const { numbers, rows } = this.chunks[id >>> ROW_BITS]!;
    numbers[indexIn(rows, id & ROW_MASK)] = number;
  }
}

function indexIn(rows: Uint16Array | undefined, row: number): number {
  return rows ? partitionPoint(0, rows.length, (index) => rows[index]! < row) : row;
}

/** Keeps the order of the rows that are left. */
function keeping({ sorted }: Survivors, matches: ChunkMatches[]): Survivors {
  if (!sorted) return { matches };
  const masks: Uint8Array[] = [];
  for (const { chunk, mask } of matches) masks[chunk.slot] = mask;
  const ids = new Uint32Array(countOf(matches));
  let kept = 0;
  for (const id of sorted.ids) if (masks[id >>> ROW_BITS]?.[id & ROW_MASK] === 1) ids[kept++] = id;
  return { matches, sorted: { ...sorted, ids: ids.subarray(0, kept) } };
}

function keepingIds(survivors: Survivors, slots: Slots, ids: Iterable<number>): Survivors {
  const masks = new Map<number, Uint8Array>();
  for (const id of ids) {
    const slot = id >>> ROW_BITS;
    if (!masks.has(slot)) masks.set(slot, new Uint8Array(slots[slot]!.length));
    masks.get(slot)![id & ROW_MASK] = 1;
  }
  const left = survivors.matches.filter(({ chunk }) => slots[chunk.slot] === chunk && masks.has(chunk.slot));
  return keeping(
    survivors,
    left.map(({ chunk, length }) => withCount(chunk, masks.get(chunk.slot)!.subarray(0, length))),
  );
}

function* idsFrom(list: RowList, from: number): Generator<number> {
  for (let position = from; position < list.length; position++) yield idOf(list.at(position));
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

type Narrowing = Exclude<RowStage, { definitions: unknown }>;

class StageRunner {
  private readonly room: Room;

  constructor(
    private readonly store: Store,
    private readonly scope: ColumnScope,
    private readonly survivors: Survivors,
    private readonly signal: AbortSignal,
  ) {
    this.room = new Room(store);
  }

  async run(stage: Narrowing): Promise<Survivors> {
    const { survivors, scope, signal } = this;
    const { matches, sorted } = survivors;
    switch (stage.type) {
      case "where":
        return keeping(survivors, await narrowed(matches, scope.matcher(stage.query), signal));
      case "head": {
        if (stage.count >= countOf(matches)) return survivors;
        if (sorted) return keepingIds(survivors, sorted.slots, sorted.ids.subarray(0, stage.count));
        const list = await inTimeOrder(this.store, matches).prepared(signal);
        return keepingIds(survivors, list.slots, idsFrom(list, Math.max(0, list.length - stage.count)));
      }
      case "dedup": {
        this.room.takeRows(countOf(matches), Int32Array.BYTES_PER_ELEMENT, "dedup");
        const list = await inTimeOrder(this.store, matches).prepared(signal);
        const { index, groups } = await this.grouped(stage.fields.map((field) => scope.field(field)));
        const newest = new Float64Array(index.size).fill(-1);
        for (const { ids } of list.pages()) {
          for (const id of ids) newest[groups.get(id)] = id;
          await pace(signal);
        }
        return keepingIds(
          survivors,
          list.slots,
          newest.filter((id) => id >= 0),
        );
      }
      case "sort": {
        this.room.takeRows(countOf(matches), SORT_BYTES_PER_ROW, "sort");
        const list = inTimeOrder(this.store, matches);
        let ids = sorted?.ids ?? (await list.ids(signal));
        // Each pass is stable, so the first key is sorted by last.
        for (const key of stage.keys.toReversed()) ids = await this.sortedBy(key, ids, list);
        return { matches, sorted: { ids, slots: sorted?.slots ?? list.slots } };
      }
    }
  }

  private async grouped(readers: ColumnReader[]): Promise<{ index: GroupIndex; groups: ByMatch }> {
    const index = new GroupIndex(readers.length, this.room);
    const groups = new ByMatch();
    for (const found of this.survivors.matches) {
      const grouped = groupChunk(
        found,
        readers.map((read) => read(found.chunk)),
      );
      const { rows } = grouped;
      const targets = index.merge(grouped);
      const base = idOf({ chunk: found.chunk, row: 0 });
      groups.add(found, rows);
      for (let at = 0; at < rows.length; at++) groups.set(base + rows[at]!, targets[grouped.groups[at]!]!);
      await pace(this.signal);
    }
    return { index, groups };
  }

  /** Only the distinct values are compared. */
  private async sortedBy({ field, descending }: SortKey, ids: Uint32Array, list: RowList): Promise<Uint32Array> {
    if (this.scope.isRowTime({ type: "field", field })) {
      const { ranks, last } = await this.timeRanks(list);
      // Rows with no time come last either way.
      const turned = (rank: number): number => (rank === 0 ? last : descending ? last - rank : rank - 1);
      return sortByRank(ids, last + 1, (id) => turned(ranks.get(id)));
    }
    const { index, groups } = await this.grouped([this.scope.field(field)]);
    const ranks = index.keys[0]!.ranks((a, b) => compareSortables(a, b, descending));
    return sortByRank(ids, index.size, (id) => ranks[groups.get(id)]!);
  }

  /** Numbers the distinct times from 1. Rows with no time have 0. */
  private async timeRanks(list: RowList): Promise<{ ranks: ByMatch; last: number }> {
    const ranks = new ByMatch();
    for (const found of this.survivors.matches) ranks.add(found);
    let [last, ms, subMs] = [0, NO_TIME, 0];
    for (const { ids, timeMs, subMsNanos } of (await list.prepared(this.signal)).pages()) {
      for (let at = 0; at < ids.length; at++) {
        if (timeMs[at] === NO_TIME) continue;
        if (timeMs[at] !== ms || subMsNanos[at] !== subMs) last++;
        ms = timeMs[at]!;
        subMs = subMsNanos[at]!;
        ranks.set(ids[at]!, last);
      }
      await pace(this.signal);
    }
    return { ranks, last };
  }
}

/** The rows that a `sort` and a `head` leave, found a batch at a time, so that no list of all rows is made. */
async function leading(
  matches: readonly ChunkMatches[],
  atOnce: number,
  sortAndHead: (batch: ChunkMatches[]) => Promise<Survivors>,
): Promise<ChunkMatches[]> {
  let [batch, rows]: [ChunkMatches[], number] = [[], 0];
  for (const found of readable(matches)) {
    batch.push(found);
    rows += found.count;
    if (rows < atOnce) continue;
    [batch, rows] = [(await sortAndHead(batch)).matches, 0];
  }
  return batch;
}

/** Fields are not worked out here, but where a later stage or a question reads them. */
export async function runRowStages(
  store: Store,
  matches: ChunkMatches[],
  stages: readonly RowStage[],
  start: ColumnScope,
  signal: AbortSignal,
  sortedAtOnce = SORTED_AT_ONCE,
): Promise<Survivors> {
  let survivors: Survivors = { matches };
  let scope = start;
  const run = (stage: Narrowing, rows: Survivors): Promise<Survivors> =>
    new StageRunner(store, scope, rows, signal).run(stage);
  for (const [at, stage] of stages.entries()) {
    if ("definitions" in stage) {
      scope = scope.with(stage.definitions);
      continue;
    }
    const next = stages.slice(at + 1).find((later) => !("definitions" in later));
    if (stage.type === "sort" && next?.type === "head" && next.count < sortedAtOnce && !survivors.sorted) {
      const sortAndHead = async (batch: ChunkMatches[]): Promise<Survivors> =>
        run(next, await run(stage, { matches: batch }));
      survivors = { matches: await leading(survivors.matches, sortedAtOnce, sortAndHead) };
    }
    survivors = await run(stage, survivors);
  }
  return survivors;
}
