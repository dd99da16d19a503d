import { hashText } from "../model/hash.ts";
import type { RowRef } from "../model/row.ts";
import { partitionPoint } from "./arrays.ts";
import { type Chunk, NO_TIME, ROW_BITS, ROW_MASK } from "./chunk.ts";
import type { Store } from "./store.ts";
import { compareOrigins, type Origin } from "./stream.ts";
import { compareRows } from "./time-order.ts";

/**
 * A ref is `MS.SUBMS.ORIGIN.LINE.TWIN`, which does not depend on how much was loaded. LINE is 0 where lines are not
 * numbered, and TWIN tells apart the rows that agree in everything else. Links hold refs, so this form is fixed.
 */
interface Address {
  ms: number;
  subMs: number;
  origin: Origin;
  line: number;
}

const REF = /^(-?\d+|x)\.(\d+)\.([0-9a-z]+)\.(\d+)\.(\d+)$/;
const originHashes = new WeakMap<Origin, string>();

function hashOf(origin: Origin): string {
  if (!originHashes.has(origin)) originHashes.set(origin, hashText(origin.key).toString(36));
  return originHashes.get(origin)!;
}

function compareToAddress(store: Store, id: number, { ms, subMs, origin, line }: Address): number {
  const chunk = store.slots[id >>> ROW_BITS]!;
  const row = id & ROW_MASK;
  if (chunk.timeMs[row] !== ms) return chunk.timeMs[row]! < ms ? -1 : 1;
  const byPlace = chunk.subMsNanos[row]! - subMs || compareOrigins(chunk.stream.origin, origin);
  return byPlace || (origin.numbered ? chunk.lines[row]! - line : 0);
}

function firstAt(store: Store, order: Uint32Array, address: Address): number {
  return partitionPoint(0, order.length, (index) => compareToAddress(store, order[index]!, address) < 0);
}

function twinOf(store: Store, chunk: Chunk, row: number, address: Address): number {
  const startsItsLine = address.origin.numbered && row > 0 && chunk.lines[row - 1] !== address.line;
  if (startsItsLine || store.slots[chunk.slot] !== chunk) return 0;
  const order = store.order.sorted();
  const id = chunk.slot * (1 << ROW_BITS) + row;
  const first = firstAt(store, order, address);
  if (order[first] === id) return 0;
  return partitionPoint(first, order.length, (index) => compareRows(store.slots, order[index]!, id) < 0) - first;
}

export function refOf(store: Store, chunk: Chunk, row: number): RowRef {
  const { origin } = chunk.stream;
  const ms = chunk.timeMs[row]!;
  const address = { ms, subMs: chunk.subMsNanos[row]!, origin, line: origin.numbered ? chunk.lines[row]! : 0 };
  const twin = twinOf(store, chunk, row, address);
  return `${ms === NO_TIME ? "x" : ms}.${address.subMs}.${hashOf(origin)}.${address.line}.${twin}`;
}

/** The ref of the row at `position` in a store that holds only the rows that are kept, and so may lack its twins. */
export function refAmongKept(store: Store, ref: RowRef, position: number, isKept: (id: number) => boolean): RowRef {
  return ref.replace(/\d+$/, (twin) => {
    const earlierTwins = store.order.sorted().subarray(position - Number(twin), position);
    return String(earlierTwins.filter(isKept).length);
  });
}

/** The row's position in the store's order, if the store holds it. */
export function positionOfRef(store: Store, ref: RowRef): number | null {
  const [, ms, subMs, hash, line, twin] = REF.exec(ref) ?? [];
  const origin = store.chunks.find((chunk) => hashOf(chunk.stream.origin) === hash)?.stream.origin;
  if (!origin) return null;
  const address = { ms: ms === "x" ? NO_TIME : Number(ms), subMs: Number(subMs), origin, line: Number(line) };
  const order = store.order.sorted();
  const position = firstAt(store, order, address) + Number(twin);
  return position < order.length && compareToAddress(store, order[position]!, address) === 0 ? position : null;
}
