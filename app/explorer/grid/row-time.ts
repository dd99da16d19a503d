import type { DisplayRow } from "../../../src-worker/engine/api.ts";
import { formatWallTime, joinNanos, type Nanos } from "../../../src-worker/model/time.ts";

const DATE_LENGTH = "2026-01-15 ".length;
const MILLISECOND_LENGTH = "2026-01-15 09:30:00.123".length;

function dateOf(time: Nanos, timeZone: string): string {
  return formatWallTime(time, timeZone).slice(0, DATE_LENGTH - 1);
}

export function formatRowTime(time: Nanos | null, timeZone: string, withDate: boolean): string {
  return time === null
    ? "no time"
    : formatWallTime(time, timeZone).slice(withDate ? 0 : DATE_LENGTH, MILLISECOND_LENGTH);
}

/** Today's rows go without a date. */
export function needsDate(rows: DisplayRow[], timeZone: string): boolean {
  const today = dateOf(joinNanos(Date.now()), timeZone);
  // A stage may have sorted the rows, so the earliest and the latest can be anywhere.
  const times = rows.flatMap(({ time }) => time ?? []).sort((a, b) => Number(a - b));
  return [times[0], times.at(-1)].some((time) => time !== undefined && dateOf(time, timeZone) !== today);
}
