import { parseField } from "../../language/parse-fields.ts";
import { timeKey } from "../../language/stages/plan.ts";
import {
  compareSortables,
  finite,
  keyOf,
  type Maybe,
  numberOf,
  orderGroups,
  sortable,
} from "../../language/stages/values.ts";
import { countOf } from "../../model/count-of.ts";
import type { Selection } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import type { Aggregate, Aggregation, Cells, Definition, Expr, Table } from "../../model/plan.ts";

/** The groups and different values that one tally holds, over all its slices. */
export const MAX_TALLIED = 500_000;
/** A percentile's values are kept to so many significant digits, so that their number does not grow with the rows. */
const DIGITS = 4;

const ROWS: Aggregate = { fn: "rows", name: "", text: "count()" };

type Join = (held: Maybe, next: Maybe) => Maybe;

const add: Join = (held, next) => Number(held) + Number(next);
const extreme =
  (isMax: boolean): Join =>
  (held, next) =>
    compareSortables(sortable(next), sortable(held), isMax) < 0 ? next : held;

/** How the figures of two stretches of time give that of both. Neither is missing, and `next` is the later. */
const JOINS: Partial<Record<Aggregate["fn"], Join>> = {
  min: extreme(false),
  max: extreme(true),
  first: (held) => held,
  last: (_held, next) => next,
};

/** How often each value came. Numbers at rest lie in one array, which takes a fraction of the room that a `Map` does. */
class ValueCounts {
  /** Packed, each value is followed by its count. */
  private counts: Map<string | number, number> | Float64Array = new Map();

  get size(): number {
    return this.counts instanceof Map ? this.counts.size : this.counts.length / 2;
  }

  add(value: string | number, count: number): void {
    const counts = this.unpacked();
    counts.set(value, (counts.get(value) ?? 0) + count);
  }

  addTo(other: ValueCounts): void {
    const { counts } = this;
    if (counts instanceof Map) for (const [value, count] of counts) other.add(value, count);
    else for (let at = 0; at < counts.length; at += 2) other.add(counts[at]!, counts[at + 1]!);
  }

  /** For numbers only, as is `percentile`. */
  pack(): void {
    const counts = this.unpacked();
    const packed = new Float64Array(2 * counts.size);
    let at = 0;
    for (const [value, count] of counts) {
      packed[at++] = value as number;
      packed[at++] = count;
    }
    this.counts = packed;
  }

  percentile(percent: number): number | undefined {
    const counts = this.unpacked();
    let total = 0;
    for (const count of counts.values()) total += count;
    let ahead = Math.floor((percent * total) / 100);
    for (const value of Float64Array.from(counts.keys() as Iterable<number>).sort()) {
      ahead -= counts.get(value)!;
      if (ahead < 0) return value;
    }
    return undefined;
  }

  private unpacked(): Map<string | number, number> {
    if (this.counts instanceof Map) return this.counts;
    const fresh = new ValueCounts();
    this.addTo(fresh);
    this.counts = fresh.unpacked();
    return this.counts;
  }
}

/** One group in one slice, or in a window. `parts[0]` is its number of rows. */
interface Sum {
  keys: Cells;
  parts: Cells;
  spreads: ValueCounts[];
}

function rounded(value: Maybe): number | undefined {
  const number = numberOf(value);
  return Number.isInteger(number) && Math.abs(number) < 10 ** DIGITS
    ? number
    : finite(Number(number.toPrecision(DIGITS)));
}

export function needsEveryValue({ aggregates }: Aggregation): boolean {
  return aggregates.some(({ fn }) => fn === "dc" || fn === "percentile");
}

/**
 * An aggregation's figures for each slice of time, from which those of any window follow. It holds no rows, and takes
 * them in any order. A property test holds it to the plain evaluator.
 */
export class Tally {
  /** By the start of the slice, and then by the group's keys. */
  private readonly slices = new Map<number, Map<string, Sum>>();
  /** Aggregates that can be joined, from which the wanted ones follow. */
  private readonly parts: Aggregate[] = [ROWS];
  /** The expressions whose values are counted one by one. */
  private readonly spreads: (Definition & { isNumeric: boolean })[] = [];
  private readonly figures: ((sum: Sum) => Maybe)[];
  private readonly unpacked = new Set<ValueCounts>();
  private held = 0;

  constructor(
    private readonly aggregation: Aggregation,
    private readonly stepMs: number,
  ) {
    this.figures = aggregation.aggregates.map((aggregate) => this.figureOf(aggregate));
  }

  /** Adds the selected rows, which all have a time. Gives how many fell in each slice, oldest first. */
  async add(selection: Selection, signal: AbortSignal): Promise<Map<number, number>> {
    const added = new Map<number, number>();
    const keyCount = this.aggregation.keys.length;
    for (const [startMs, sum, parts] of await this.grouped(selection, [], this.parts, signal)) {
      this.join(sum, parts.slice(keyCount + 1));
      added.set(startMs, (added.get(startMs) ?? 0) + Number(parts[keyCount + 1]));
    }
    for (const [at, { isNumeric, ...key }] of this.spreads.entries()) {
      for (const [, { spreads }, cells] of await this.grouped(selection, [key], [ROWS], signal)) {
        const value = isNumeric ? rounded(cells.at(-2)) : keyOf(cells.at(-2));
        if (value === undefined) continue;
        const counts = spreads[at]!;
        this.held -= counts.size;
        counts.add(value, Number(cells.at(-1)));
        this.held += counts.size;
        if (isNumeric) this.unpacked.add(counts);
      }
    }
    this.checkSize(this.held);
    return added;
  }

  /** What the aggregation gives for the rows in a range that begins and ends with a slice. */
  table(fromMs: number, toMs: number): Table {
    const { aggregation } = this;
    const sums = new Map<string, Sum>();
    if (aggregation.keys.length === 0) this.sumIn(sums, "", []);
    for (let startMs = fromMs; startMs < toMs; startMs += this.stepMs) {
      for (const [id, { keys, parts, spreads }] of this.slices.get(startMs) ?? []) {
        const sum = this.sumIn(sums, id, keys);
        this.join(sum, parts);
        for (const [at, counts] of spreads.entries()) counts.addTo(sum.spreads[at]!);
      }
    }
    const rows = [...sums.values()].map((sum) => [...sum.keys, ...this.figures.map((figure) => figure(sum))]);
    return {
      rows: orderGroups(rows, aggregation).slice(0, aggregation.limit),
      rowsIn: [...sums.values()].reduce((total, { parts }) => total + Number(parts[0] ?? 0), 0),
      skipped: aggregation.aggregates.map(() => 0),
    };
  }

  /** Forgets the slices that begin outside this range, and packs the others. */
  keep(fromMs: number, toMs = Number.POSITIVE_INFINITY): void {
    for (const counts of this.unpacked) counts.pack();
    this.unpacked.clear();
    for (const [startMs, sums] of this.slices) {
      if (startMs >= fromMs && startMs < toMs) continue;
      this.slices.delete(startMs);
      for (const { spreads } of sums.values()) this.held -= spreads.reduce((size, one) => size + one.size, 1);
    }
  }

  private figureOf(aggregate: Aggregate): (sum: Sum) => Maybe {
    const partOf = (part: Aggregate): ((sum: Sum) => Maybe) => {
      const at = part.fn === "rows" ? 0 : this.parts.push(part) - 1;
      const ofNoRows = ["rows", "count", "count_if"].includes(part.fn) ? 0 : undefined;
      return ({ parts }) => parts[at] ?? ofNoRows;
    };
    const { fn } = aggregate;
    if (fn !== "avg" && fn !== "dc" && fn !== "percentile") return partOf(aggregate);
    const { of: expr } = aggregate;
    const text = aggregate.text.slice(aggregate.text.indexOf("(") + 1, aggregate.text.lastIndexOf(")"));
    if (fn === "avg") {
      const asNumber: Expr = { type: "arithmetic", operator: "*", args: [expr, { type: "literal", value: 1 }] };
      const total = partOf({ fn: "sum", of: expr, name: "", text: `sum(${text})` });
      const count = partOf({ fn: "count", of: asNumber, name: "", text: `count((${text}) * 1)` });
      return (sum) => finite(Number(total(sum)) / Number(count(sum)));
    }
    const isNumeric = fn === "percentile";
    const shared = this.spreads.findIndex((one) => one.text === text && one.isNumeric === isNumeric);
    const at = shared >= 0 ? shared : this.spreads.push({ name: "", expr, text, isNumeric }) - 1;
    return ({ spreads }) => (fn === "percentile" ? spreads[at]!.percentile(aggregate.percent) : spreads[at]!.size);
  }

  private async grouped(
    selection: Selection,
    moreKeys: Definition[],
    aggregates: Aggregate[],
    signal: AbortSignal,
  ): Promise<[startMs: number, Sum, Cells][]> {
    const { keys } = this.aggregation;
    const named = <T>(items: T[], prefix: string): T[] => items.map((one, at) => ({ ...one, name: `${prefix}${at}` }));
    const { rows } = await selection.aggregate(
      {
        keys: named([timeKey(this.stepMs, parseField("time")), ...keys, ...moreKeys], "key"),
        aggregates: named(aggregates, "part"),
        order: "keys",
        limit: MAX_TALLIED + 1,
      },
      signal,
    );
    this.checkSize(rows.length);
    let [start, startMs]: [Maybe, number] = [undefined, Number.NaN];
    return rows.map((cells) => {
      if (cells[0] !== start) [start, startMs] = [cells[0], Date.parse(String(cells[0]))];
      const sums = this.slices.get(startMs) ?? new Map<string, Sum>();
      const { size } = sums;
      const own = cells.slice(1, keys.length + 1);
      const sum = this.sumIn(sums, own.length === 0 ? "" : JSON.stringify(own.map(keyOf)), own);
      if (size === 0) this.slices.set(startMs, sums);
      this.held += sums.size - size;
      return [startMs, sum, cells];
    });
  }

  private sumIn(sums: Map<string, Sum>, id: string, keys: Cells): Sum {
    if (!sums.has(id)) sums.set(id, { keys, parts: [], spreads: this.spreads.map(() => new ValueCounts()) });
    return sums.get(id)!;
  }

  private join({ parts }: Sum, next: Cells): void {
    for (const [at, { fn }] of this.parts.entries()) {
      if (next[at] !== undefined)
        parts[at] = parts[at] === undefined ? next[at] : (JOINS[fn] ?? add)(parts[at], next[at]);
    }
  }

  private checkSize(size: number): void {
    if (size <= MAX_TALLIED) return;
    throw new UserError(
      `The window holds more than the limit of ${countOf(MAX_TALLIED, "group")} and different values. Shorten it, or narrow the query`,
    );
  }
}
