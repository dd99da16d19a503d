import { finite } from "../language/stages/values.ts";
import { trimmed, withRoom } from "../store/arrays.ts";
import type { ChunkGroups, Room } from "./groups.ts";

/** `numberOf` gives neither infinity, so this can stand among its results. NaN is a value that is no number. */
export const ABSENT = Number.NEGATIVE_INFINITY;

export type Numbers = Pick<ChunkGroups, "groups" | "sizes"> & { numbers: Float64Array };

/** Up to this many numbers are kept as they came. Picking from them is quicker than sorting them. */
const LOOSE_NUMBERS = 1 << 21;
/** A distinct number and its weight, before and after a merge, and one that is waiting for the next. */
const WEIGHED_BYTES = 40;

/** Numbers side by side: those of group `i` end at `ends[i]`, where the next group's start. */
interface Gathered {
  numbers: Float64Array;
  ends: Uint32Array;
}

/** Each group's distinct numbers in order, with how often each came. */
interface Weighed extends Gathered {
  weights: Uint32Array;
}

function rangeOf({ ends }: Gathered, group: number): [from: number, to: number] {
  return group < ends.length ? [ends[group - 1] ?? 0, ends[group]!] : [0, 0];
}

/** Sorts `loose` in place, and adds it to `before`. */
function weighed(before: Weighed, loose: Gathered): Weighed {
  const most = before.numbers.length + loose.numbers.length;
  const [numbers, weights] = [new Float64Array(most), new Uint32Array(most)];
  const ends = new Uint32Array(loose.ends.length);
  let length = 0;
  for (let group = 0; group < ends.length; group++) {
    let [old, oldEnd] = rangeOf(before, group);
    const added = loose.numbers.subarray(...rangeOf(loose, group)).sort();
    const start = length;
    for (let next = 0; old < oldEnd || next < added.length; ) {
      const isOld = next === added.length || (old < oldEnd && before.numbers[old]! <= added[next]!);
      const number = isOld ? before.numbers[old]! : added[next++]!;
      if (length === start || numbers[length - 1] !== number) numbers[length++] = number;
      weights[length - 1]! += isOld ? before.weights[old++]! : 1;
    }
    ends[group] = length;
  }
  return { numbers: trimmed(numbers, length), weights: trimmed(weights, length), ends };
}

/**
 * From a random sample, so that no order of the input is slow: a value that sorts near `index`, on the side of the
 * middle. A pass around it then drops most values, and its branches are easy to predict.
 */
function pivotNear(values: Float64Array, low: number, high: number, index: number): number {
  const length = high - low + 1;
  const drawn = (): number => values[low + Math.floor(Math.random() * length)]!;
  if (length < 1000) return drawn();
  const sample = Float64Array.from({ length: 100 }, drawn).sort();
  const place = Math.floor((100 * (index - low)) / length);
  return sample[place < 50 ? place + 4 : place - 4]!;
}

/** Moves the value that sorting would put at `index` there, and gives it. */
export function select(values: Float64Array, index: number): number {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const pivot = pivotNear(values, low, high, index);
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[left]! < pivot) left++;
      while (values[right]! > pivot) right--;
      if (left > right) break;
      const swapped = values[left]!;
      values[left++] = values[right]!;
      values[right--] = swapped;
    }
    if (index <= right) high = right;
    else if (index >= left) low = left;
    else break;
  }
  return values[index]!;
}

/**
 * Every number of every group, which all percentiles of one expression share. Durations and sizes repeat, so beyond a
 * few million each is kept once, with its count.
 */
export class Spread {
  skipped = 0;
  private parts: { groups: Uint16Array; numbers: Float64Array; targets: Int32Array }[] = [];
  private partsLength = 0;
  /** By group: how many numbers the parts have. */
  private looseCounts: Uint32Array = new Uint32Array(0);
  private size = 0;
  private gathered: Gathered | undefined;
  private weighed: Weighed | undefined;
  private charged = 0;

  constructor(
    private readonly room: Room,
    private readonly looseNumbers = LOOSE_NUMBERS,
  ) {}

  merge({ groups, sizes, numbers }: Numbers, targets: Int32Array, size: number): void {
    const counts = withRoom(this.looseCounts, size);
    for (let group = 0; group < sizes.length; group++) counts[targets[group]!]! += sizes[group]!;
    for (let at = 0; at < numbers.length; at++) {
      if (numbers[at]! > ABSENT) continue;
      counts[targets[groups[at]!]!]!--;
      if (numbers[at] !== ABSENT) this.skipped++;
    }
    this.looseCounts = counts;
    this.parts.push({ groups, numbers, targets });
    this.partsLength += numbers.length;
    this.size = size;
    // Waiting for as many as there are keeps the merges from taking quadratic time where few numbers repeat.
    if (this.partsLength > Math.max(this.looseNumbers, this.charged)) this.weigh();
  }

  /** For use once all is merged. */
  percentile(group: number, percent: number): number | undefined {
    const indexOf = (count: number): number => Math.floor((percent * count) / 100);
    if (!this.weighed) {
      this.gathered ??= this.gather();
      const numbers = this.gathered.numbers.subarray(...rangeOf(this.gathered, group));
      return numbers.length === 0 ? undefined : finite(select(numbers, indexOf(numbers.length)));
    }
    if (this.parts.length > 0) this.weigh();
    const [from, to] = rangeOf(this.weighed, group);
    const { numbers, weights } = this.weighed;
    let ahead = indexOf(weights.subarray(from, to).reduce((sum, weight) => sum + weight, 0));
    for (let at = from; at < to; at++) {
      ahead -= weights[at]!;
      if (ahead < 0) return finite(numbers[at]!);
    }
    return undefined;
  }

  private weigh(): void {
    const none = { numbers: new Float64Array(0), weights: new Uint32Array(0), ends: new Uint32Array(0) };
    this.weighed = weighed(this.weighed ?? none, this.gather());
    const distinct = this.weighed.ends.at(-1) ?? 0;
    this.room.takeBytes((distinct - this.charged) * WEIGHED_BYTES, this.charged, "distinct number");
    this.charged = distinct;
  }

  /** Empties the parts. */
  private gather(): Gathered {
    const ends = new Uint32Array(this.size);
    let length = 0;
    for (let group = 0; group < this.size; group++) {
      ends[group] = length;
      length += this.looseCounts[group]!;
    }
    const all = new Float64Array(length);
    for (const { groups, numbers, targets } of this.parts) {
      for (let at = 0; at < numbers.length; at++) {
        if (numbers[at]! > ABSENT) all[ends[targets[groups[at]!]!]!++] = numbers[at]!;
      }
    }
    this.parts = [];
    this.partsLength = 0;
    this.looseCounts.fill(0);
    return { numbers: all, ends };
  }
}
