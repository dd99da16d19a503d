import { TIME_CALLS } from "../../../src-worker/language/time-literal.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import {
  type Clock,
  floorToMs,
  formatNanos,
  formatWallTime,
  joinNanos,
  type Nanos,
  parseDurationMs,
  parseTimeText,
  resolveRange,
  subMsNanos,
  type TimeRange,
  UNBOUNDED,
  UNIT_MS,
  wallToEpochMs,
  zoneOffsetMs,
} from "../../../src-worker/model/time.ts";
import { describeStretch } from "../chart/time-axis.ts";
import { type ExplorerState, endsNow, isLive, isRelative } from "../state/explorer-state.ts";
import type { Explorer } from "../state/store.ts";

/** A range as the URL writes it. */
export type RangeText = Pick<ExplorerState, "from" | "to">;

export const PRESETS: readonly RangeText[] = [
  ...["1m", "5m", "15m", "30m", "1h", "3h", "6h", "12h", "24h", "7d", "30d"].map((length) => ({
    from: `now-${length}`,
    to: "now",
  })),
  { from: UNBOUNDED, to: UNBOUNDED },
];

const UNIT_NAMES: Record<string, string> = { s: "second", m: "minute", h: "hour", d: "day", w: "week" };

function isRelativeText(text: string): boolean {
  return text === UNBOUNDED || text.startsWith("now");
}

/** A bound as the picker shows it: a fixed time on the zone's clock, anything else as it is. */
export function boundForInput(text: string, clock: Clock): string {
  const time = isRelativeText(text) ? undefined : parseTimeText(text, clock);
  return time === undefined ? text : formatWallTime(time, clock.timeZone).replace(/\.?0*$/, "");
}

/** A bound as a link holds it: a fixed time becomes an instant, which means the same in every zone. */
function boundForUrl(typed: string, clock: Clock): string {
  const text = typed.trim() || UNBOUNDED;
  return isRelativeText(text) ? text : pinnedBound(text, clock);
}

function pinnedBound(text: string, clock: Clock): string {
  const time = parseTimeText(text, clock);
  return time === undefined ? text : boundOf(time);
}

function boundOf(time: Nanos): string {
  return subMsNanos(time) === 0 ? String(floorToMs(time)) : formatNanos(time);
}

/** Days are numbered on the zone's own calendar, where one may have 23 or 25 hours. */
function dayOf(ms: number, timeZone: string): number {
  return Math.floor((ms + zoneOffsetMs(timeZone, ms)) / UNIT_MS.d);
}

function rangeOfDays(first: number, end: number, timeZone: string): RangeText {
  const startOf = (day: number): string => String(wallToEpochMs(day * UNIT_MS.d, timeZone));
  return { from: startOf(first), to: startOf(end) };
}

/** It is a fixed range, so that a link to it shows the same day tomorrow. */
export function yesterday({ nowMs, timeZone }: Clock): RangeText {
  const today = dayOf(nowMs, timeZone);
  return rangeOfDays(today - 1, today, timeZone);
}

function lastLength(lengthMs: number): RangeText {
  const typed = PRESETS.find(({ from }) => parseDurationMs(from.slice(4)) === lengthMs);
  const [unit, unitMs] = Object.entries(UNIT_MS).findLast(([, ms]) => lengthMs % ms === 0) ?? ["ms", 1];
  return typed ?? { from: `now-${lengthMs / unitMs}${unit}`, to: "now" };
}

/**
 * The range just before or after this one. Whole days step by the calendar, and any other step that would pass the
 * present ends there. Null where there is no such range.
 */
export function stepped(text: RangeText, direction: 1 | -1, clock: Clock): RangeText | null {
  const [from, to] = [text.from, endsNow(text) ? "now" : text.to].map((bound) => parseTimeText(bound, clock));
  if (from === undefined || to === undefined || from >= to || (direction === 1 && endsNow(text))) return null;
  const { timeZone } = clock;
  const [first, end] = [dayOf(floorToMs(from), timeZone), dayOf(floorToMs(to), timeZone)];
  const days = rangeOfDays(first, end, timeZone);
  if (days.from === boundOf(from) && days.to === boundOf(to)) {
    return rangeOfDays(first + direction * (end - first), end + direction * (end - first), timeZone);
  }
  const step = BigInt(direction) * (to - from);
  const now = joinNanos(clock.nowMs);
  if (to <= now && to + step >= now) return lastLength(Math.max(1, floorToMs(to - from)));
  return { from: boundOf(from + step), to: boundOf(to + step) };
}

/** The same instants with nothing relative left, so that the range stays put. */
export function pinned({ from, to }: RangeText, clock: Clock): RangeText {
  return { from: pinnedBound(from, clock), to: pinnedBound(to, clock) };
}

/** A time call, `now-15m` or `-7d`. Plain text that reads like one does no harm: its link merely names an instant. */
const READS_CLOCK = new RegExp(
  `\\b(?:${TIME_CALLS.map(({ call }) => call).join("|")})\\s*\\(|[<=>]\\s*["']?(?:now\\b|-[\\d.]+[a-z])`,
  "i",
);

/** Whether the same link would show other rows later, though the source had not changed. */
export function movesWithTime(state: ExplorerState): boolean {
  return isRelative(state) || isLive(state) || (state.now === null && READS_CLOCK.test(state.query));
}

/** A live view has no end, so it also shows rows that are ahead of this clock, and under All time those with no time. */
function endOfLiveView({ state, status }: Explorer): string {
  if (state.from === UNBOUNDED && status.counts.untimed > 0) return UNBOUNDED;
  return String(Math.max(Date.now(), floorToMs(status.extent?.to ?? 0n) + 1));
}

/** What turns a moving view into the one that is on screen now. */
export function pinning(explorer: Explorer): Partial<ExplorerState> {
  const { state, view, nowMs } = explorer;
  const clock = view?.clock ?? { nowMs, timeZone: state.timeZone };
  return {
    ...pinned(state, clock),
    ...(isLive(state) && { to: endOfLiveView(explorer) }),
    now: READS_CLOCK.test(state.query) ? clock.nowMs : null,
    live: false,
    refresh: "",
  };
}

/** How far before and after one of its rows the others of a request are looked for. */
const REQUEST_REACH_MS = 5 * UNIT_MS.m;

/** The range, grown where needed to take in the rest of a request that has a row at `time`. */
export function aroundRequest(text: RangeText, { from, to }: TimeRange, time: Nanos): RangeText {
  const [fromMs, toMs] = [floorToMs(time) - REQUEST_REACH_MS, floorToMs(time) + REQUEST_REACH_MS];
  return {
    from: from === null || floorToMs(from) <= fromMs ? text.from : String(fromMs),
    to: to === null || endsNow(text) || floorToMs(to) >= toMs ? text.to : String(toMs),
  };
}

export function describeRange({ from, to }: RangeText, clock: Clock): string {
  if (from === UNBOUNDED && endsNow({ to })) return "All time";
  const day = yesterday(clock);
  if (from === day.from && to === day.to) return "Yesterday";
  const [, amount, unit = ""] = /^now-(\d+)([smhdw])$/.exec(from) ?? [];
  if (amount && to === "now") return `Last ${countOf(Number(amount), UNIT_NAMES[unit] ?? unit)}`;
  const [start, end] = [from, to].map((text) => (isRelativeText(text) ? undefined : parseTimeText(text, clock)));
  if (start !== undefined && end !== undefined) {
    return describeStretch(floorToMs(start), floorToMs(end), clock.timeZone, clock.nowMs);
  }
  if (from === UNBOUNDED) return `Before ${boundForInput(to, clock)}`;
  return `${boundForInput(from, clock)} – ${to === UNBOUNDED ? "the end" : boundForInput(to, clock)}`;
}

/** About three times as long: the next such preset, or the same middle. Null where a side has no bound already. */
export function widened(text: RangeText, { from, to }: TimeRange, nowMs = Date.now()): RangeText | null {
  if (from === null) return null;
  const fromMs = floorToMs(from);
  if (endsNow(text)) {
    const lengthMs = nowMs - fromMs;
    return PRESETS.find((preset) => (parseDurationMs(preset.from.slice(4)) ?? Infinity) > 2.5 * lengthMs) ?? null;
  }
  if (to === null) return null;
  const toMs = floorToMs(to);
  const marginMs = Math.max(toMs - fromMs, UNIT_MS.s / 100);
  return { from: String(fromMs - marginMs), to: String(Math.max(toMs, Math.min(nowMs, toMs + marginMs))) };
}

/** Throws a `UserError` that says which bound is wrong. */
export function checkedRange(typed: RangeText, clock: Clock): RangeText {
  resolveRange(typed.from.trim() || UNBOUNDED, typed.to.trim() || UNBOUNDED, clock);
  return { from: boundForUrl(typed.from, clock), to: boundForUrl(typed.to, clock) };
}
