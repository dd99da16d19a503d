import type { RowRef } from "../model/row.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { withCount } from "../store/chunk-rows.ts";
import type { RowPlace } from "../store/row-list.ts";
import { placeOfRef, refAmongKept } from "../store/row-refs.ts";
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
  const isKept = ({ chunk, row }: RowPlace): boolean => byChunk.get(chunk)?.mask[row] === 1;
  const places = wanted.map((ref) => (ref === null ? null : placeOfRef(store, ref)));
  for (const place of places) {
    if (!place || isKept(place)) continue;
    // A copy, since the search remembers its own masks.
    const { chunk, row } = place;
    const mask = new Uint8Array(chunk.length);
    mask.set(byChunk.get(chunk)?.mask ?? []);
    mask[row] = 1;
    byChunk.set(chunk, withCount(chunk, mask));
  }
  return {
    rows: [...byChunk.values()],
    refs: places.map((place, at) => place && refAmongKept(store, wanted[at]!, place, isKept)),
  };
}
