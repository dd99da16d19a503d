import type { RowRef } from "../model/row.ts";
import { type ChunkMatches, withCount } from "../search/matches.ts";
import { type Chunk, ROW_BITS, ROW_MASK } from "../store/chunk.ts";
import { positionOfRef, refAmongKept } from "../store/row-refs.ts";
import type { Store } from "../store/store.ts";

interface SnapshotRows {
  rows: ChunkMatches[];
  /** What each wanted row is called once the snapshot is opened. Null for one that the store lacks. */
  refs: (RowRef | null)[];
}

/** The matches, and the wanted rows whether they match or not. */
export function withKeptRows(
  store: Store,
  matches: readonly ChunkMatches[],
  wanted: readonly (RowRef | null)[],
): SnapshotRows {
  const byChunk = new Map(matches.map((each) => [each.chunk, each]));
  const chunkOf = (id: number): Chunk => store.slots[id >>> ROW_BITS]!;
  const isKept = (id: number): boolean => byChunk.get(chunkOf(id))?.mask[id & ROW_MASK] === 1;
  const positions = wanted.map((ref) => (ref === null ? null : positionOfRef(store, ref)));
  for (const position of positions) {
    const id = position === null ? undefined : store.order.sorted()[position];
    if (id === undefined || isKept(id)) continue;
    // A copy, since the search remembers its own masks.
    const chunk = chunkOf(id);
    const mask = new Uint8Array(chunk.length);
    mask.set(byChunk.get(chunk)?.mask ?? []);
    mask[id & ROW_MASK] = 1;
    byChunk.set(chunk, withCount(chunk, mask));
  }
  return {
    rows: [...byChunk.values()],
    refs: positions.map((position, at) =>
      position === null ? null : refAmongKept(store, wanted[at]!, position, isKept),
    ),
  };
}
