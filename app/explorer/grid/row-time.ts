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

/** Today's rows go without a date. Rows are in time order, so the outer two speak for all. */
export function needsDate(rows: DisplayRow[], timeZone: string): boolean {
  const today = dateOf(joinNanos(Date.now()), timeZone);
  return [rows[0]?.time, rows.at(-1)?.time].some(
    (time) => typeof time === "bigint" && dateOf(time, timeZone) !== today,
  );
}
