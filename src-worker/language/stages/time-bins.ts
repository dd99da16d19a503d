import { UNIT_MS, wallToEpochMs, zoneOffsetMs } from "../../model/time.ts";

/** A step of this, or a multiple of it, counts calendar months. */
export const MONTH_MS = 30 * UNIT_MS.d;
/** The epoch was a Thursday, and weeks start on Monday. */
export const FIRST_MONDAY_MS = 4 * UNIT_MS.d;

/** The wall-clock reading of the edge `index` steps after the one at or before `wallMs`. */
export function wallEdge(wallMs: number, stepMs: number, index: number): number {
  if (stepMs % MONTH_MS !== 0) {
    const origin = stepMs % UNIT_MS.w === 0 ? FIRST_MONDAY_MS : 0;
    return origin + (Math.floor((wallMs - origin) / stepMs) + index) * stepMs;
  }
  const months = stepMs / MONTH_MS;
  const date = new Date(wallMs);
  const monthsSinceEpoch = (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
  return Date.UTC(1970, (Math.floor(monthsSinceEpoch / months) + index) * months);
}

/** `[fromMs, toMs)`. */
export interface TimeBin {
  fromMs: number;
  toMs: number;
}

/**
 * Finds the bin that holds a time. Bins start at round times on the clocks of `timeZone`. Steps of up to an hour stay
 * even, so that a repeated hour gets bins of its own; a longer bin is longer or shorter where the clocks change.
 */
export function timeBinner(stepMs: number, timeZone: string): (ms: number) => TimeBin {
  // Asking for a zone's offset is slow, and neighbouring rows nearly always share a bin.
  let last: TimeBin = { fromMs: 0, toMs: 0 };
  return (ms) => {
    if (ms >= last.fromMs && ms < last.toMs) return last;
    const offsetMs = zoneOffsetMs(timeZone, ms);
    const edge = (index: number): number => {
      const wall = wallEdge(ms + offsetMs, stepMs, index);
      return stepMs <= UNIT_MS.h ? wall - offsetMs : wallToEpochMs(wall, timeZone);
    };
    let index = 0;
    // A change of the clocks can move an edge past the time that it was found from.
    if (edge(0) > ms) index = -1;
    else if (edge(1) <= ms) index = 1;
    last = { fromMs: edge(index), toMs: edge(index + 1) };
    return last;
  };
}
