import { MONTH_MS, wallEdge } from "../language/stages/time-bins.ts";
import { UNIT_MS, wallToEpochMs, zoneOffsetMs } from "../model/time.ts";

const times = (unit: number, multiples: number[]): number[] => multiples.map((multiple) => multiple * unit);
const STEPS_MS = [
  ...times(1, [1, 2, 5, 10, 20, 50, 100, 200, 500]),
  ...times(UNIT_MS.s, [1, 2, 5, 10, 15, 30]),
  ...times(UNIT_MS.m, [1, 2, 5, 10, 15, 30]),
  ...times(UNIT_MS.h, [1, 2, 3, 6, 12]),
  ...times(UNIT_MS.d, [1, 2, 7]),
  ...times(MONTH_MS, [1, 3, 6, 12, 60, 120, 1200, 12_000, 120_000]),
];

/**
 * About `buckets` buckets, and no more than that many whole ones, that cover `[fromMs, toMs)` and start at round times
 * on the clocks of `timeZone`. Where those clocks change, a long bucket is longer or shorter than its step.
 */
export function bucketEdges(
  fromMs: number,
  toMs: number,
  buckets: number,
  timeZone: string,
): { edgesMs: number[]; stepMs: number } {
  const stepMs = STEPS_MS.find((step) => (toMs - fromMs) / step <= buckets) ?? STEPS_MS.at(-1)!;
  const offsetMs = zoneOffsetMs(timeZone, fromMs);
  const edgesMs: number[] = [];
  for (let index = 0; edgesMs.length < 2 || edgesMs.at(-1)! < toMs; index++) {
    const wall = wallEdge(fromMs + offsetMs, stepMs, index);
    // Steps of up to an hour stay even, so that a repeated hour gets buckets of its own.
    const edge = stepMs <= UNIT_MS.h ? wall - offsetMs : wallToEpochMs(wall, timeZone);
    // At the far ends of what a date can hold there is no round time left.
    const usable = Number.isFinite(edge) ? edge : index === 0 ? fromMs : toMs;
    if (index === 0) edgesMs.push(Math.min(usable, fromMs));
    else if (usable > edgesMs.at(-1)!) edgesMs.push(usable);
  }
  return { edgesMs, stepMs };
}
