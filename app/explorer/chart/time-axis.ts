import { formatWallTime, joinNanos, UNIT_MS, zoneOffsetMs } from "../../../src-worker/model/time.ts";

interface Tick {
  /** An index into the bucket edges. */
  edge: number;
  label: string;
}

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MAX_TICKS = 12;
/** Of the axis' font. */
const CHARACTER_WIDTH = 6;
const TICK_STEPS_MS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[1, 2, 5, 10, 15, 30].map((seconds) => seconds * UNIT_MS.s),
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * UNIT_MS.m),
  ...[1, 2, 3, 6, 12].map((hours) => hours * UNIT_MS.h),
  ...[1, 2, 4, 7, 14].map((days) => days * UNIT_MS.d),
];

/** `Jan 15`, and `09:30` with seconds and milliseconds where it has them. */
function wallParts(ms: number, timeZone: string): { year: string; day: string; time: string } {
  const [, year = "", month, day, time = ""] =
    /^(.+)-(\d\d)-(\d\d) (.{12})/.exec(formatWallTime(joinNanos(ms), timeZone)) ?? [];
  return { year, day: `${MONTHS[Number(month) - 1]} ${Number(day)}`, time: time.replace(/(:00)?\.000$/, "") };
}

function padded(time: string, length: number): string {
  return time + "00:00:00.000".slice(time.length, length);
}

/** `Jan 15 09:30 – 09:45`, with the second date only where it differs. */
export function describeStretch(fromMs: number, toMs: number, timeZone: string, nowMs = Date.now()): string {
  const [from, to, now] = [wallParts(fromMs, timeZone), wallParts(toMs, timeZone), wallParts(nowMs, timeZone)];
  const date = ({ day, year }: typeof from): string =>
    year === now.year && from.year === to.year ? day : `${day}, ${year}`;
  const sameDay = date(from) === date(to);
  const length = Math.max(from.time.length, to.time.length);
  return `${date(from)} ${padded(from.time, length)} – ${sameDay ? "" : `${date(to)} `}${padded(to.time, length)}`;
}

function ticksUpTo(most: number, edgesMs: number[], timeZone: string): Tick[] {
  const spanMs = (edgesMs.at(-1) ?? 0) - (edgesMs[0] ?? 0);
  const walls = edgesMs.map((ms) => ms + zoneOffsetMs(timeZone, ms));
  const onStep = (stepMs: number): number[] => [...walls.keys()].filter((edge) => (walls[edge] ?? 0) % stepMs === 0);
  const stepMs = TICK_STEPS_MS.find((step) => spanMs / step <= most && onStep(step).length > 1);
  const every = Math.ceil(edgesMs.length / most);
  const edges = stepMs ? onStep(stepMs) : [...edgesMs.keys()].filter((edge) => edge % every === 0);
  const showsSeconds = stepMs !== undefined && stepMs < UNIT_MS.m;
  return edges.map((edge) => {
    const { year, day, time } = wallParts(edgesMs[edge] ?? 0, timeZone);
    const date = spanMs > 300 * UNIT_MS.d ? `${day}, ${year}` : day;
    return { edge, label: time === "00:00" ? date : padded(time, showsSeconds ? "00:00:00".length : 0) };
  });
}

/** Labels for the edges that fall on round wall-clock times: as many as an axis of `width` pixels has room for. */
export function timeTicks(edgesMs: number[], timeZone: string, width = Number.POSITIVE_INFINITY): Tick[] {
  const bucketWidth = width / (edgesMs.length - 1);
  // The last label may end at its edge rather than stand around it, and so reaches back by its whole length.
  const clears = (tick: Tick, next: Tick | undefined): boolean =>
    !next || (next.edge - tick.edge) * bucketWidth > (tick.label.length / 2 + next.label.length) * CHARACTER_WIDTH;
  for (let most = MAX_TICKS; ; most--) {
    const ticks = ticksUpTo(most, edgesMs, timeZone);
    if (most === 1 || ticks.every((tick, index) => clears(tick, ticks[index + 1]))) return ticks;
  }
}
