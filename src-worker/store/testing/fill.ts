import { batchOf, type Entry } from "../../model/entries.ts";
import type { ValueMap } from "../../model/value.ts";
import { levelColumnOf } from "../batches.ts";
import { ROW_BITS, ROW_MASK } from "../chunk.ts";
import { refOf } from "../row-refs.ts";
import { rowAt } from "../rows.ts";
import type { Store } from "../store.ts";
import type { Stream } from "../stream.ts";

export type TestEntry = Partial<Entry> & { text: string; level?: string };

export function streamOf(key: string, columns: ValueMap = {}, numbered = true): Stream {
  return { origin: { key, rank: 0, numbered }, columns };
}

/** Lines are numbered by arrival unless the entry says otherwise. */
export function fill(store: Store, stream: Stream, entries: TestEntry[]): void {
  const complete = entries.map((entry, index) => ({ time: 0n, line: store.mark + index + 1, ...entry }));
  store.append(stream, batchOf(complete), levelColumnOf(entries.map(({ level }) => level ?? "UNKNOWN")));
}

export function allRows(store: Store) {
  return [...store.order.sorted()].map((id) => {
    const chunk = store.slots[id >>> ROW_BITS]!;
    return rowAt(chunk, id & ROW_MASK, refOf(store, chunk, id & ROW_MASK));
  });
}
