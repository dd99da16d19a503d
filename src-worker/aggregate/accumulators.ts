import { timeText } from "../language/stages/operations.ts";
import { finite, isMissing, type Maybe, numberOf, timeOf } from "../language/stages/values.ts";
import type { Aggregate } from "../model/plan.ts";
import { joinNanos, type Nanos } from "../model/time.ts";
import type { Column } from "../search/column.ts";
import type { ColumnReader } from "../search/columns.ts";
import { withRoom } from "../store/arrays.ts";
import { type Chunk, NO_TIME } from "../store/chunk.ts";
import { type Age, ageOf, compareAges, compareInChunk } from "../store/time-order.ts";
import type { ColumnScope } from "./column-scope.ts";
import { bytesOf, type ChunkGroups, identityOf, type Room } from "./groups.ts";
import { ABSENT, type Numbers, Spread } from "./spread.ts";

/**
 * One aggregate over all groups. `partial` looks at one chunk alone and gives plain data, so chunks can be taken in
 * any order and anywhere. `merge` adds that to the totals: the chunk's group `i` is group `targets[i]` of `size`.
 */
export interface Accumulator<Partial = unknown> {
  partial(chunk: Chunk, grouped: ChunkGroups): Partial;
  merge(partial: Partial, targets: Int32Array, size: number): void;
  /** For use once all is merged. */
  figure(group: number): Maybe;
  /** How many values were no number. */
  skipped(): number;
}

/** Like `ABSENT`, it can stand among the results of `numberOf`. */
const UNREAD = Number.POSITIVE_INFINITY;
/** By code. They last as long as their column stays cached. */
const numbersByColumn = new WeakMap<Column, Float64Array>();

/** In place of those, where nearly every row has a number of its own. */
const numbersOfRows = new WeakMap<Column, Float64Array>();

/** Each match's number. The result may be shared, and must not be changed. */
function numbersOf(column: Column, rows: Uint16Array): Float64Array {
  const { codes, size, valueAt, numberAt } = column;
  const byRow = numbersOfRows.get(column);
  if (byRow) return rows.length === byRow.length ? byRow : picked(byRow, rows);
  const byCode = numbersByColumn.get(column) ?? new Float64Array(size).fill(UNREAD);
  numbersByColumn.set(column, byCode);
  const numbers = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]!]!;
    let number = byCode[code]!;
    if (number === UNREAD) {
      number = numberAt ? numberAt(code) : Number.NaN;
      if (Number.isNaN(number)) {
        const value = valueAt(code);
        number = isMissing(value) ? ABSENT : numberOf(value);
      }
      byCode[code] = number;
    }
    numbers[at] = number;
  }
  if (rows.length === codes.length && size * 2 > rows.length) {
    numbersOfRows.set(column, numbers);
    numbersByColumn.delete(column);
  }
  return numbers;
}

function picked(byRow: Float64Array, rows: Uint16Array): Float64Array {
  const numbers = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) numbers[at] = byRow[rows[at]!]!;
  return numbers;
}

/** For each match, 1 if it has a value. */
function presenceOf({ codes, size, valueAt }: Column, rows: Uint16Array): Uint8Array {
  const byCode = new Int8Array(size).fill(-1);
  const present = new Uint8Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]!]!;
    if (byCode[code]! < 0) byCode[code] = Number(!isMissing(valueAt(code)));
    present[at] = byCode[code]!;
  }
  return present;
}

/** A running sum for each group. */
class Totals {
  private sums: Float64Array = new Float64Array(0);

  add(partial: Float64Array | Int32Array, targets: Int32Array, size: number): void {
    const sums = withRoom(this.sums, size);
    for (let group = 0; group < partial.length; group++) sums[targets[group]!]! += partial[group]!;
    this.sums = sums;
  }

  at(group: number): number {
    return this.sums[group] ?? 0;
  }
}

/** Without `read`, it counts every row. */
function counter(read?: ColumnReader): Accumulator<Int32Array> {
  const totals = new Totals();
  return {
    partial(chunk, { rows, groups, size, sizes }) {
      if (!read) return sizes;
      const present = presenceOf(read(chunk), rows);
      const counts = new Int32Array(size);
      for (let at = 0; at < rows.length; at++) counts[groups[at]!]! += present[at]!;
      return counts;
    },
    merge: (counts, targets, size) => totals.add(counts, targets, size),
    figure: (group) => totals.at(group),
    skipped: () => 0,
  };
}

function summer(
  read: ColumnReader,
  isMean: boolean,
): Accumulator<{ sums: Float64Array; counts: Float64Array; skipped: number }> {
  const totals = { sums: new Totals(), counts: new Totals(), skipped: 0 };
  return {
    partial(chunk, { rows, groups, size }) {
      const numbers = numbersOf(read(chunk), rows);
      const [sums, counts] = [new Float64Array(size), new Float64Array(size)];
      let skipped = 0;
      for (let at = 0; at < numbers.length; at++) {
        const number = numbers[at]!;
        if (number > ABSENT) {
          sums[groups[at]!]! += number;
          counts[groups[at]!]!++;
        } else if (number !== ABSENT) skipped++;
      }
      return { sums, counts, skipped };
    },
    merge({ sums, counts, skipped }, targets, size) {
      totals.sums.add(sums, targets, size);
      totals.counts.add(counts, targets, size);
      totals.skipped += skipped;
    },
    figure(group) {
      const count = totals.counts.at(group);
      return count === 0 ? undefined : finite(totals.sums.at(group) / (isMean ? count : 1));
    },
    skipped: () => totals.skipped,
  };
}

interface Extremes {
  numbers: (number | undefined)[];
  times: (Nanos | undefined)[];
  timeCounts: Float64Array;
  /** Times among them. */
  others: number;
}

/** The least or greatest of the rows' own times, compared as the store keeps them. */
function extremeRowTimes({ timeMs, subMsNanos }: Chunk, { rows, groups, size }: ChunkGroups, sign: number): Extremes {
  const best = new Int32Array(size).fill(-1);
  const timeCounts = new Float64Array(size);
  let others = 0;
  for (let at = 0; at < rows.length; at++) {
    const [row, group] = [rows[at]!, groups[at]!];
    if (timeMs[row] === NO_TIME) continue;
    const held = best[group]!;
    if (held < 0 || (timeMs[row]! - timeMs[held]! || subMsNanos[row]! - subMsNanos[held]!) * sign > 0)
      best[group] = row;
    timeCounts[group]!++;
    others++;
  }
  const times = Array.from(best, (row) => (row < 0 ? undefined : joinNanos(timeMs[row]!, subMsNanos[row])));
  return { numbers: [], times, timeCounts, others };
}

/** `read` is undefined for the rows' own time. `sign` is 1 for the greatest. */
function extremes(read: ColumnReader | undefined, sign: 1 | -1, timeZone: string): Accumulator<Extremes> {
  const better = <T extends number | Nanos>(held: T | undefined, next: T | undefined): T | undefined =>
    held === undefined || (next !== undefined && (sign > 0 ? next > held : next < held)) ? next : held;
  const numbers: Extremes["numbers"] = [];
  const times: Extremes["times"] = [];
  const timeCounts = new Totals();
  let others = 0;
  return {
    partial(chunk, grouped) {
      if (!read) return extremeRowTimes(chunk, grouped, sign);
      const { rows, groups, size } = grouped;
      const column = read(chunk);
      const values = numbersOf(column, rows);
      const found: Extremes = {
        numbers: new Array(size),
        times: new Array(size),
        timeCounts: new Float64Array(size),
        others: 0,
      };
      for (let at = 0; at < rows.length; at++) {
        const [number, group] = [values[at]!, groups[at]!];
        if (number > ABSENT) found.numbers[group] = better(found.numbers[group], number);
        else if (number !== ABSENT) {
          const time = timeOf(column.valueAt(column.codes[rows[at]!]!), timeZone);
          found.times[group] = better(found.times[group], time);
          found.timeCounts[group]! += Number(time !== undefined);
          found.others++;
        }
      }
      return found;
    },
    merge(partial, targets, size) {
      for (const [group, target] of targets.entries()) {
        numbers[target] = better(numbers[target], partial.numbers[group]);
        times[target] = better(times[target], partial.times[group]);
      }
      timeCounts.add(partial.timeCounts, targets, size);
      others += partial.others;
    },
    figure(group) {
      const [number, time] = [numbers[group], times[group]];
      return number === undefined ? (time === undefined ? undefined : timeText(time)) : finite(number);
    },
    skipped: () =>
      numbers.reduce<number>((left, one, group) => left - (one === undefined ? timeCounts.at(group) : 0), others),
  };
}

/** Only the first percentile of an expression has `read`, and fills the spread. */
function percentile(spread: Spread, percent: number, read?: ColumnReader): Accumulator<Numbers | undefined> {
  return {
    partial: (chunk, { rows, groups, sizes }) => read && { groups, sizes, numbers: numbersOf(read(chunk), rows) },
    merge: (partial, targets, size) => partial && spread.merge(partial, targets, size),
    figure: (group) => spread.percentile(group, percent),
    skipped: () => spread.skipped,
  };
}

type Identity = ReturnType<typeof identityOf>;

function distinct(read: ColumnReader, room: Room): Accumulator<{ groups: number[]; identities: Identity[] }> {
  const sets: (Set<Identity> | undefined)[] = [];
  let held = 0;
  return {
    partial(chunk, { rows, groups }) {
      const { codes, size, valueAt } = read(chunk);
      const lastGroup = new Int32Array(size).fill(-1);
      const byCode = new Array<Identity>(size);
      const found = { groups: [] as number[], identities: [] as Identity[] };
      for (let at = 0; at < rows.length; at++) {
        const code = codes[rows[at]!]!;
        if (lastGroup[code] === groups[at]) continue;
        if (lastGroup[code]! < 0) byCode[code] = identityOf(valueAt(code));
        lastGroup[code] = groups[at]!;
        if (byCode[code] === undefined) continue;
        found.groups.push(groups[at]!);
        found.identities.push(byCode[code]);
      }
      return found;
    },
    merge({ groups, identities }, targets) {
      for (const [at, identity] of identities.entries()) {
        const target = targets[groups[at]!]!;
        sets[target] ??= new Set();
        const { size } = sets[target];
        if (sets[target].add(identity).size > size) room.take(bytesOf(identity), held++, "distinct value");
      }
    },
    figure: (group) => sets[group]?.size ?? 0,
    skipped: () => 0,
  };
}

/** The value of each group's newest row that has one, or with a `sign` of -1 its oldest. */
function byAge(read: ColumnReader, sign: 1 | -1): Accumulator<({ age: Age; value: Maybe } | undefined)[]> {
  const best: ({ age: Age; value: Maybe } | undefined)[] = [];
  return {
    partial(chunk, { rows, groups, size }) {
      const column = read(chunk);
      const present = presenceOf(column, rows);
      const found = new Int32Array(size).fill(-1);
      for (let at = 0; at < rows.length; at++) {
        const held = found[groups[at]!]!;
        if (present[at] === 1 && (held < 0 || compareInChunk(chunk, rows[at]!, held) * sign > 0))
          found[groups[at]!] = rows[at]!;
      }
      return Array.from(found, (row) =>
        row < 0 ? undefined : { age: ageOf(chunk, row), value: column.valueAt(column.codes[row]!) },
      );
    },
    merge(partial, targets) {
      for (const [group, found] of partial.entries()) {
        const held = best[targets[group]!];
        if (!held || (found && compareAges(found.age, held.age) * sign > 0)) best[targets[group]!] = found;
      }
    },
    figure: (group) => best[group]?.value,
    skipped: () => 0,
  };
}

export function accumulatorsOf(aggregates: readonly Aggregate[], scope: ColumnScope, room: Room): Accumulator[] {
  const spreads = new Map<string, Spread>();
  const accumulatorOf = (aggregate: Aggregate): Accumulator => {
    if (aggregate.fn === "rows") return counter();
    if (aggregate.fn === "count_if") return counter(scope.test(aggregate.test));
    const read = scope.expr(aggregate.of);
    switch (aggregate.fn) {
      case "count":
        return counter(read);
      case "dc":
        return distinct(read, room);
      case "sum":
      case "avg":
        return summer(read, aggregate.fn === "avg");
      case "min":
      case "max":
        return extremes(
          scope.isRowTime(aggregate.of) ? undefined : read,
          aggregate.fn === "max" ? 1 : -1,
          scope.clock.timeZone,
        );
      case "first":
      case "last":
        return byAge(read, aggregate.fn === "last" ? 1 : -1);
      case "percentile": {
        const argument = aggregate.text.slice(aggregate.text.indexOf("("));
        const shared = spreads.get(argument);
        if (!shared) spreads.set(argument, new Spread(room));
        return percentile(spreads.get(argument)!, aggregate.percent, shared ? undefined : read);
      }
    }
  };
  return aggregates.map(accumulatorOf);
}
