import { printFieldRef } from "../language/print.ts";
import { COUNT } from "../language/stages/parse-group.ts";
import { parsePlan } from "../language/stages/parse-plan.ts";
import { splitStages } from "../language/stages/plan.ts";
import { keyOf } from "../language/stages/values.ts";
import { quote } from "../language/strings.ts";
import type { Figures, Selection, StatsGroup, StatsRequest, ValueCounts } from "../model/dataset.ts";
import type { Aggregate, Aggregation, Cells, Definition } from "../model/plan.ts";
import type { FieldRef, Query } from "../model/syntax.ts";
import { bucketOf } from "./buckets.ts";

/** Facets and Stats, each as the aggregation that answers it on any kind of source. */

const NO_FIGURES: Figures = { count: 0, failed: 0, measures: null };
const NO_SPAN = { from: 0, to: 0 };

function keysOf(fields: readonly FieldRef[]): Definition[] {
  return fields.map((field, at) => ({ name: `key ${at}`, expr: { type: "field", field }, text: printFieldRef(field) }));
}

export function valuesAggregation(field: FieldRef): Aggregation {
  return { keys: keysOf([field]), aggregates: [COUNT], order: "largest, then text" };
}

export async function countValues(
  selection: Pick<Selection, "aggregate" | "count">,
  field: FieldRef,
  limit: number,
  pattern: string,
  signal: AbortSignal,
): Promise<ValueCounts> {
  const contains: Query = { type: "match", operator: "contains", field, pattern, negated: false, span: NO_SPAN };
  const where = pattern === "" ? undefined : contains;
  const { rows, rowsIn } = await selection.aggregate({ ...valuesAggregation(field), where, limit }, signal);
  const top = rows.map(([value, count]) => ({ value, count: Number(count) }));
  return { top, other: top.reduce((rest, { count }) => rest - count, where ? await selection.count(signal) : rowsIn) };
}

function figureAggregates({ measure, apdexThreshold }: StatsRequest): Aggregate[] {
  const calls = ["count()", "count_if(severity >= error)"];
  if (measure) {
    // In brackets, no name can be taken for arithmetic.
    const path = measure.path.map((key) => `[${quote(key)}]`).join("");
    const field = path + printFieldRef({ ...measure, path: [] });
    calls.push(
      ...["min", "avg", "p50", "p95", "p99", "max"].map((name) => `${name}(${field})`),
      `count(abs(${field}))`,
    );
    // How many are above a bound, in arithmetic, which reads units as the other figures do.
    const above = (bound: number): string => `sum(abs(${field} - ${bound}) / (${field} - ${bound}) + 1)`;
    if (apdexThreshold !== undefined) calls.push(above(apdexThreshold), above(4 * apdexThreshold));
  }
  const named = calls.map((call, at) => `${call} as figure${at}`);
  return splitStages(parsePlan(`| stats ${named.join(", ")}`, []).stages).group!.aggregation.aggregates;
}

function figuresOf([count, failed, min, mean, p50, p95, p99, max, measured, ...beyond]: Cells): Figures {
  const figures = { count: Number(count), failed: Number(failed), measures: null };
  if (!measured) return figures;
  // A value above a bound adds 2, and costs half a point for each of the two.
  const lost = beyond.reduce<number>((sum, twice) => sum + Number(twice ?? 0) / 4, 0);
  const apdex = beyond.length === 0 ? null : (Number(measured) - lost) / Number(measured);
  const spread = { min, mean, p50, p95, p99, max } as Record<"min" | "mean" | "p50" | "p95" | "p99" | "max", number>;
  return { ...figures, measures: { count: Number(measured), ...spread, apdex } };
}

export function statsAggregation(request: StatsRequest): Aggregation {
  const { groupBy, limit } = request;
  return { keys: keysOf(groupBy), aggregates: figureAggregates(request), limit, order: "largest, then text" };
}

/** `time` is the key that gives the start of a row's bucket, for a request with edges. */
export async function computeStats(
  selection: Pick<Selection, "aggregate">,
  request: StatsRequest,
  signal: AbortSignal,
  time?: Definition,
): Promise<StatsGroup[]> {
  const { groupBy, edgesMs } = request;
  const aggregation = statsAggregation(request);
  const { keys, aggregates } = aggregation;
  const { rows } = await selection.aggregate(aggregation, signal);
  const groups = rows
    .map((cells) => ({ values: cells.slice(0, keys.length), ...figuresOf(cells.slice(keys.length)) }))
    .filter(({ count }) => count > 0);
  if (!edgesMs || !time || groups.length === 0) return groups;

  const isKey = (field: FieldRef, at: number): Query => {
    const values = groups.map((group) => keyOf(group.values[at]) ?? null);
    return { type: "in", field, values, negated: false, span: NO_SPAN };
  };
  const where: Query = { type: "and", terms: groupBy.map(isKey) };
  const timed = await selection.aggregate({ where, keys: [time, ...keys], aggregates, order: "keys" }, signal);
  const identity = (values: Cells): string => JSON.stringify(values.map(keyOf));
  const bucketsOf = new Map(groups.map(({ values }) => [identity(values), edgesMs.slice(1).map(() => NO_FIGURES)]));
  for (const [start, ...cells] of timed.rows) {
    const buckets = bucketsOf.get(identity(cells.slice(0, keys.length)));
    const bucket = bucketOf(edgesMs, Date.parse(String(start)));
    if (buckets?.[bucket]) buckets[bucket] = figuresOf(cells.slice(keys.length));
  }
  return groups.map((group) => ({ ...group, buckets: bucketsOf.get(identity(group.values)) }));
}
