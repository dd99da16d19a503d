import { hashText } from "../model/hash.ts";
import type { RowRef } from "../model/row.ts";
import { type Chunk, NO_TIME, ROW_NUMBERS } from "./chunk.ts";
import { type ChunkRows, withCount } from "./chunk-rows.ts";
import { RowList, type RowPlace } from "./row-list.ts";
import type { Store } from "./store.ts";
import { compareOrigins, type Origin } from "./stream.ts";
import { type Age, ageOf } from "./time-order.ts";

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

function addressOf({ chunk, row }: RowPlace): Address {
  const { origin } = chunk.stream;
  return {
    ms: chunk.timeMs[row]!,
    subMs: chunk.subMsNanos[row]!,
    origin,
    line: origin.numbered ? chunk.lines[row]! : 0,
  };
}

/** Before every row with the address, or with a `side` of 1 after them. */
function edgeOf({ ms, subMs, origin, line }: Address, side: -1 | 1): Age {
  const far = side * Number.MAX_SAFE_INTEGER;
  return { ms, subMs, origin, line: origin.numbered ? line : far, serial: far, row: 0 };
}

/** Whether the chunk is of the origin, and reaches into these times. */
function mayHold(chunk: Chunk, origin: Origin, fromMs: number, toMs: number): boolean {
  const { stream, minMs, maxMs, untimed } = chunk;
  const overlaps = maxMs >= fromMs && (untimed > 0 || minMs <= toMs);
  return overlaps && !stream.dropped && compareOrigins(stream.origin, origin) === 0;
}

/** The chunks where the twins of a chunk's rows may be. It is worked out once for all the rows of an export. */
const neighbourhoods = new WeakMap<readonly Chunk[], { mark: number; size: number; byChunk: Map<Chunk, Chunk[]> }>();
/** In a log whose times are shuffled, every chunk is every other's neighbour. */
const KEPT_NEIGHBOURS = 1_000_000;

function neighboursOf({ chunks, mark }: Store, chunk: Chunk): Chunk[] {
  let known = neighbourhoods.get(chunks);
  if (known?.mark !== mark || known.size > KEPT_NEIGHBOURS) {
    known = { mark, size: 0, byChunk: new Map() };
    neighbourhoods.set(chunks, known);
  }
  let neighbours = known.byChunk.get(chunk);
  if (!neighbours) {
    const { first, last } = chunk.bounds;
    neighbours = chunks.filter((other) => mayHold(other, first.origin, first.ms, last.ms));
    known.byChunk.set(chunk, neighbours);
    known.size += neighbours.length;
  }
  return neighbours;
}

/** The usual row, which needs no search to tell that none before it in its chunk has its time. */
function comesAloneInOrder({ order, timeMs, subMsNanos }: Chunk, row: number): boolean {
  return (
    order === ROW_NUMBERS && (row === 0 || timeMs[row - 1] !== timeMs[row] || subMsNanos[row - 1] !== subMsNanos[row])
  );
}

function twinOf(store: Store, chunk: Chunk, row: number, address: Address): number {
  const { numbered } = address.origin;
  const startsItsLine = numbered && row > 0 && chunk.lines[row - 1] !== address.line;
  if (startsItsLine || !store.holds(chunk)) return 0;
  const [start, own] = [edgeOf(address, -1), ageOf(chunk, row)];
  let twins = 0;
  for (const other of neighboursOf(store, chunk)) {
    if (numbered && !other.mayHaveLine(address.line)) continue;
    if (other !== chunk || !comesAloneInOrder(chunk, row)) twins += other.countBefore(own) - other.countBefore(start);
  }
  return twins;
}

export function refOf(store: Store, chunk: Chunk, row: number): RowRef {
  const address = addressOf({ chunk, row });
  const { ms, subMs, origin, line } = address;
  return `${ms === NO_TIME ? "x" : ms}.${subMs}.${hashOf(origin)}.${line}.${twinOf(store, chunk, row, address)}`;
}

/** The rows that have the address. */
function twinsAt(store: Store, address: Address): RowList {
  const { ms, origin, line } = address;
  const sets = store.chunks.flatMap((chunk): ChunkRows[] => {
    if (!mayHold(chunk, origin, ms, ms) || (origin.numbered && !chunk.mayHaveLine(line))) return [];
    const [from, to] = [chunk.countBefore(edgeOf(address, -1)), chunk.countBefore(edgeOf(address, 1))];
    if (from === to) return [];
    const mask = new Uint8Array(chunk.length);
    if (to - from === chunk.length) mask.fill(1);
    else for (const row of chunk.order.subarray(from, to)) mask[row] = 1;
    return [withCount(chunk, mask)];
  });
  return new RowList(sets);
}

/** The ref of a row in a store that holds only the rows that are kept, and so may lack its twins. */
export function refAmongKept(store: Store, ref: RowRef, place: RowPlace, isKept: (place: RowPlace) => boolean): RowRef {
  const twins = twinsAt(store, addressOf(place));
  return ref.replace(/\d+$/, (twin) => {
    let kept = 0;
    for (let earlier = 0; earlier < Number(twin); earlier++) kept += Number(isKept(twins.at(earlier)));
    return String(kept);
  });
}

/** The row, if the store holds it. */
export function placeOfRef(store: Store, ref: RowRef): RowPlace | null {
  const [, ms, subMs, hash, line, twin] = REF.exec(ref) ?? [];
  const origin = store.chunks.find((chunk) => hashOf(chunk.stream.origin) === hash)?.stream.origin;
  if (!origin) return null;
  const address = { ms: ms === "x" ? NO_TIME : Number(ms), subMs: Number(subMs), origin, line: Number(line) };
  const twins = twinsAt(store, address);
  return Number(twin) < twins.length ? twins.at(Number(twin)) : null;
}
