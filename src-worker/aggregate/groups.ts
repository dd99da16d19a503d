import { isMissing, keyOf, type Maybe, plainer, type Sortable, sortable } from "../language/stages/values.ts";
import { countOf } from "../model/count-of.ts";
import { UserError } from "../model/errors.ts";
import type { Column } from "../search/column.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { ROW_NUMBERS } from "../store/chunk.ts";
import type { Store } from "../store/store.ts";

/** A `Map` holds little more than this. */
export const MAX_GROUPS = 10_000_000;
/** Measured in V8: an entry in a `Map`, with its place in the arrays beside it. */
const ENTRY_BYTES = 100;
/** What the store leaves free of its budget at the least. */
const LEAST_ROOM = 0.2;
/** Rows that have spilled leave most of a budget free, and one question must not take all of that. */
const ROOM_BESIDE_SPILL = 800 << 20;

function tooMany(limit: string): UserError {
  return new UserError(`There are more than the limit of ${limit}. Narrow the query, or use a field with fewer values`);
}

/** The memory that one question may take for its groups: what the rows leave of the budget. */
export class Room {
  private leftBytes: number;

  private readonly name: string;

  constructor({ budgetBytes, memoryBytes, spill }: Pick<Store, "budgetBytes" | "memoryBytes" | "spill">) {
    const megabytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20).toLocaleString("en")} MB`;
    const free = Math.max(budgetBytes * LEAST_ROOM, budgetBytes - memoryBytes);
    const isCapped = Number.isFinite(free) && free > ROOM_BESIDE_SPILL && (spill?.usedBytes ?? 0) > 0;
    this.leftBytes = isCapped ? ROOM_BESIDE_SPILL : free;
    this.name = isCapped
      ? `a question's ${megabytes(ROOM_BESIDE_SPILL)} of memory`
      : `the memory budget of ${megabytes(budgetBytes)}`;
  }

  /** Takes room for work that keeps something for every match, before any of it is done. */
  takeRows(rows: number, bytesEach: number, work: string): void {
    const most = Math.max(0, Math.floor(this.leftBytes / bytesEach));
    this.leftBytes -= rows * bytesEach;
    if (rows <= most) return;
    throw new UserError(
      `There are ${countOf(rows, "row")} to ${work}, and ${this.name} leaves room for ${most.toLocaleString("en")}. Narrow the query or the range`,
    );
  }

  /** Takes room for one more entry of a `Map`, of which `held` are there. */
  take(bytes: number, held: number, noun: string): void {
    if (held >= MAX_GROUPS) throw tooMany(countOf(held, noun));
    this.takeBytes(bytes, held, noun);
  }

  /** Takes room for more of some things, of which `held` are there. */
  takeBytes(bytes: number, held: number, noun: string): void {
    this.leftBytes -= bytes;
    if (this.leftBytes < 0) throw tooMany(`${countOf(held, noun)} that ${this.name} leaves room for`);
  }
}

/** Equal for the values that are one key. A number is not turned into text, which would take most of the time. */
export function identityOf(value: Maybe): string | number | undefined {
  if (typeof value === "number") return value;
  if (isMissing(value)) return undefined;
  const text = keyOf(value)!;
  const first = text.charCodeAt(0);
  const number = first === 0x2d || (first >= 0x30 && first <= 0x39) ? Number(text) : Number.NaN;
  return Number.isFinite(number) && String(number) === text ? number : text;
}

export function bytesOf(identity: string | number | undefined): number {
  return ENTRY_BYTES + (typeof identity === "string" ? identity.length : 0);
}

/** Numbers the distinct values of one key in the order that they are met. */
export class KeyIndex {
  readonly values: Maybe[] = [];
  private readonly ids = new Map<string | number | undefined, number>();
  private sortables: (Sortable | undefined)[] | undefined;

  constructor(private readonly room: Room) {}

  idOf(value: Maybe): number {
    // Most keys are text that was met before, and is its own identity.
    const same = typeof value === "string" ? this.ids.get(value) : undefined;
    if (same !== undefined && this.values[same] === value) return same;
    const identity = identityOf(value);
    const known = this.ids.get(identity);
    if (known !== undefined) {
      this.values[known] = plainer(this.values[known], value ?? undefined);
      return known;
    }
    this.room.take(bytesOf(identity), this.values.length, "group");
    this.ids.set(identity, this.values.length);
    return this.values.push(value ?? undefined) - 1;
  }

  /** For use once every value is in. */
  sortableAt(id: number): Sortable {
    this.sortables ??= new Array(this.values.length);
    this.sortables[id] ??= sortable(this.values[id]);
    return this.sortables[id];
  }

  /** Each value's place in an order, with one place for the values that tie. For use once every value is in. */
  ranks(compare: (a: Sortable, b: Sortable) => number): Uint32Array {
    const identities = [...this.ids.keys()];
    const numbers = Float64Array.from(identities.filter((one) => typeof one === "number")).sort();
    const others = identities.filter((one) => typeof one !== "number").sort();
    // The built-in orders are many times quicker, and leave long runs that the real one only has to merge.
    const sorted = [...numbers, ...others]
      .map((identity) => this.ids.get(identity)!)
      .map((id) => ({ id, value: sortable(this.values[id]) }))
      .sort((a, b) => compare(a.value, b.value));
    const ranks = new Uint32Array(sorted.length);
    for (let at = 1; at < sorted.length; at++) {
      const [before, { id, value }] = [sorted[at - 1]!, sorted[at]!];
      ranks[id] = ranks[before.id]! + Number(compare(before.value, value) !== 0);
    }
    return ranks;
  }
}

/** The matches of one chunk, in groups that are numbered within it. Match `i` is `rows[i]`, in group `groups[i]`. */
export interface ChunkGroups {
  rows: Uint16Array;
  groups: Uint16Array;
  size: number;
  /** How many matches each group has. */
  sizes: Int32Array;
  /** For each key, each group's value. Two groups may yet be one, as `7` and `"7"` are. */
  keys: Maybe[][];
}

export function listRows(matches: ChunkMatches): Uint16Array {
  const { count } = matches;
  if (count === matches.length) return ROW_NUMBERS.subarray(0, count);
  const { mask } = matches;
  const rows = new Uint16Array(count);
  for (let row = 0, found = 0; found < count; row++) {
    rows[found] = row;
    found += mask[row]!;
  }
  return rows;
}

/** Beyond this many possible pairs of a group and a code, those that occur are looked up in a `Map`. */
const DENSE_PAIRS = 1 << 16;

/** Splits each group by a column's codes, in place. Gives a row of each new group. */
function split(rows: Uint16Array, groups: Uint16Array, size: number, { codes, size: width }: Column): number[] {
  const firstRows: number[] = [];
  if (size * width > DENSE_PAIRS) {
    const sparse = new Map<number, number>();
    for (let at = 0; at < rows.length; at++) {
      const pair = groups[at]! * width + codes[rows[at]!]!;
      if (!sparse.has(pair)) sparse.set(pair, firstRows.push(rows[at]!) - 1);
      groups[at] = sparse.get(pair)!;
    }
    return firstRows;
  }
  const dense = new Int32Array(size * width).fill(-1);
  for (let at = 0, { length } = rows; at < length; at++) {
    const pair = Math.imul(groups[at]!, width) + codes[rows[at]!]!;
    if (dense[pair]! < 0) dense[pair] = firstRows.push(rows[at]!) - 1;
    groups[at] = dense[pair]!;
  }
  return firstRows;
}

function sizesOf(groups: Uint16Array, size: number): Int32Array {
  const sizes = new Int32Array(size);
  for (let at = 0, { length } = groups; at < length; at++) sizes[groups[at]!]!++;
  return sizes;
}

export function groupChunk(matches: ChunkMatches, columns: readonly Column[]): ChunkGroups {
  const rows = listRows(matches);
  const groups = new Uint16Array(rows.length);
  let firstRows = [...rows.subarray(0, 1)];
  for (const column of columns) firstRows = split(rows, groups, firstRows.length, column);
  const keys = columns.map(({ codes, valueAt }) => firstRows.map((row) => valueAt(codes[row]!)));
  return { rows, groups, size: firstRows.length, sizes: sizesOf(groups, firstRows.length), keys };
}

/** Numbers the distinct combinations of some keys across chunks. With no keys there is one, from the start. */
export class GroupIndex {
  readonly keys: KeyIndex[];
  /** For each key after the first: the combinations up to it, each a shorter combination and a value. */
  private readonly levels: { ids: Map<number, number>; shorter: number[]; values: number[] }[];

  constructor(
    keyCount: number,
    private readonly room: Room,
  ) {
    this.keys = Array.from({ length: keyCount }, () => new KeyIndex(room));
    this.levels = this.keys.slice(1).map(() => ({ ids: new Map(), shorter: [], values: [] }));
  }

  get size(): number {
    return (this.levels.at(-1) ?? this.keys[0])?.values.length ?? 1;
  }

  /** The number here of each of a chunk's groups. */
  merge({ keys, size }: Pick<ChunkGroups, "keys" | "size">): Int32Array {
    const targets = new Int32Array(size);
    for (const [at, index] of this.keys.entries()) {
      const level = this.levels[at - 1];
      const values = keys[at]!;
      for (let group = 0; group < size; group++) {
        const value = index.idOf(values[group]);
        targets[group] = level ? this.combine(level, targets[group]!, value) : value;
      }
    }
    return targets;
  }

  /** For each key, each group's number in that key's index. */
  keyIds(): Int32Array[] {
    let ids = Int32Array.from({ length: this.size }, (_, group) => group);
    const later = this.levels.toReversed().map(({ shorter, values }) => {
      const own = ids.map((id) => values[id]!);
      ids = ids.map((id) => shorter[id]!);
      return own;
    });
    return this.keys.length === 0 ? [] : [ids, ...later.reverse()];
  }

  private combine(level: GroupIndex["levels"][number], shorter: number, value: number): number {
    const pair = shorter * MAX_GROUPS + value;
    const known = level.ids.get(pair);
    if (known !== undefined) return known;
    this.room.take(ENTRY_BYTES, level.values.length, "group");
    level.ids.set(pair, level.values.length);
    level.shorter.push(shorter);
    return level.values.push(value) - 1;
  }
}

/** The first `limit` of the numbers below `size`, in the order of `compare`, which has no ties. */
export function firstOf(size: number, limit: number, compare: (a: number, b: number) => number): number[] {
  let best: number[] = [];
  let worstKept: number | undefined;
  // A field of unique ids has a group per row, too many to sort for the sake of a few.
  for (let item = 0; item < size; item++) {
    if (worstKept !== undefined && compare(item, worstKept) > 0) continue;
    if (best.push(item) < limit * 2) continue;
    best = best.sort(compare).slice(0, limit);
    worstKept = best.at(-1);
  }
  return best.sort(compare).slice(0, limit);
}
