import { batchOf, type Entry } from "../../model/entries.ts";
import type { ValueMap } from "../../model/value.ts";
import { levelColumnOf } from "../batches.ts";
import { everyRowOf } from "../chunk-rows.ts";
import { RowList } from "../row-list.ts";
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

export function allRows(store: Store, leastPageRows?: number) {
  const sets = store.chunks.filter(({ stream }) => !stream.dropped).map((chunk) => everyRowOf(chunk));
  const list = new RowList(sets, leastPageRows);
  return Array.from({ length: list.length }, (_, position) => {
    const { chunk, row } = list.at(position);
    return rowAt(chunk, row, refOf(store, chunk, row));
  });
}
