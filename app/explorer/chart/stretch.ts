import { floorToMs, joinNanos, parseTimeText, type TimeRange } from "../../../src-worker/model/time.ts";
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

export function rangeOfStretch({ fromMs, toMs }: Stretch): TimeRange {
  return { from: joinNanos(fromMs), to: joinNanos(toMs) };
}

export function stretchOfRange({ from, to }: TimeRange): Stretch | null {
  return from === null || to === null ? null : { fromMs: floorToMs(from), toMs: floorToMs(to) };
}
