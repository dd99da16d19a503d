import type { Histogram } from "../../../src-worker/engine/api.ts";
import { isErrorLevel } from "../../../src-worker/model/levels.ts";
import { floorToMs, parseTimeText, type TimeRange } from "../../../src-worker/model/time.ts";
import type { ExplorerState } from "../state/explorer-state.ts";

/** A half-open run of time that was picked on the chart. */
export interface Stretch {
  fromMs: number;
  toMs: number;
}

export function stretchOf(state: Pick<ExplorerState, "stretchFrom" | "stretchTo" | "timeZone">): Stretch | null {
  const clock = { nowMs: Date.now(), timeZone: state.timeZone };
  const [from, to] = [parseTimeText(state.stretchFrom, clock), parseTimeText(state.stretchTo, clock)];
  return from !== undefined && to !== undefined && from < to ? { fromMs: floorToMs(from), toMs: floorToMs(to) } : null;
}

/** The buckets from `a` to `b`. The outer buckets overhang the range, and the overhang was never counted in them. */
export function stretchOfBuckets(edgesMs: number[], a: number, b: number, { from, to }: TimeRange): Stretch {
  return {
    fromMs: Math.max(edgesMs[Math.min(a, b)] ?? 0, from === null ? -Infinity : floorToMs(from)),
    toMs: Math.min(edgesMs[Math.max(a, b) + 1] ?? 0, to === null ? Infinity : floorToMs(to)),
  };
}

/**
 * The first and last bucket of the tallest spike: of errors where the histogram tells them apart, else of all rows.
 * The spike reaches as far as buckets stay a third of the way from the median to its peak.
 */
export function findSpike({ series }: Histogram): [number, number] | null {
  const errors = series.filter(({ kind, label }) => kind === "level" && isErrorLevel(label));
  const counted = errors.length > 0 ? errors : series;
  const heights = (counted[0]?.counts ?? []).map((_, bucket) =>
    counted.reduce((sum, { counts }) => sum + (counts[bucket] ?? 0), 0),
  );
  const peak = Math.max(0, ...heights);
  const median = heights.toSorted((a, b) => a - b)[heights.length >> 1] ?? 0;
  if (peak === median) return null;
  const isHigh = (bucket: number): boolean => (heights[bucket] ?? 0) > median + (peak - median) / 3;
  let first = heights.indexOf(peak);
  let last = first;
  while (isHigh(first - 1)) first--;
  while (isHigh(last + 1)) last++;
  return [first, last];
}
