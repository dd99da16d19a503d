import { tzOffset } from "@date-fns/tz";
import { UserError } from "./errors.ts";

/** Nanoseconds since the epoch. A plain `number` that holds a time is always milliseconds, and says so in its name. */
export type Nanos = bigint;

/** Half-open: `from` is inside and `to` is not. Null is no bound. */
export interface TimeRange {
  from: Nanos | null;
  to: Nanos | null;
}

/** What relative and zoneless times are read against. */
export interface Clock {
  nowMs: number;
  timeZone: string;
}

export const ALL_TIME: TimeRange = { from: null, to: null };
export const NANOS_PER_MS = 1_000_000n;
const NANOS_PER_SECOND = 1000n * NANOS_PER_MS;
export const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 } as const;
/** The largest time that a `Date` holds. */
const MAX_EPOCH_MS = 8.64e15;

export function joinNanos(ms: number, subMsNanos = 0): Nanos {
  return BigInt(ms) * NANOS_PER_MS + BigInt(subMsNanos);
}

/** Lossy: drops the part below a millisecond, rounding towards the past. */
export function floorToMs(time: Nanos): number {
  return Number((time - BigInt(subMsNanos(time))) / NANOS_PER_MS);
}

export function subMsNanos(time: Nanos): number {
  return Number(((time % NANOS_PER_MS) + NANOS_PER_MS) % NANOS_PER_MS);
}

/** Writing a date takes most of the time, and neighbouring rows tend to share their second. */
let lastSecond = { start: 0n, text: "1970-01-01T00:00:00." };

/** UTC with nine digits. */
export function formatNanos(time: Nanos): string {
  if (time < lastSecond.start || time >= lastSecond.start + NANOS_PER_SECOND) {
    const startMs = Math.floor(floorToMs(time) / 1000) * 1000;
    lastSecond = { start: joinNanos(startMs), text: new Date(startMs).toISOString().slice(0, -4) };
  }
  return `${lastSecond.text}${String(Number(time - lastSecond.start)).padStart(9, "0")}Z`;
}

export function localTimeZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";
}

export function isTimeZone(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone: name }));
  } catch {
    return false;
  }
}

export function zoneOffsetMs(timeZone: string, epochMs: number): number {
  return timeZone === "UTC" ? 0 : Math.round(tzOffset(timeZone, new Date(epochMs)) * 60) * 1000;
}

/**
 * `wallMs` is a wall-clock reading, counted as if it were UTC. A reading that a clock change repeats is the earlier
 * instant, and one that it skips moves forward.
 */
export function wallToEpochMs(wallMs: number, timeZone: string): number {
  const before = zoneOffsetMs(timeZone, wallMs - UNIT_MS.d);
  const after = zoneOffsetMs(timeZone, wallMs + UNIT_MS.d);
  if (before === after || zoneOffsetMs(timeZone, wallMs - before) === before) return wallMs - before;
  return zoneOffsetMs(timeZone, wallMs - after) === after ? wallMs - after : wallMs - before;
}

/** `2026-01-15 09:30:00.123456789` as a clock in `timeZone` shows it; callers slice off what they do not need. */
export function formatWallTime(time: Nanos, timeZone: string): string {
  const wall = time + joinNanos(zoneOffsetMs(timeZone, floorToMs(time)));
  return formatNanos(wall).slice(0, -1).replace("T", " ");
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d{1,9})\d*)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** An ISO date or date and time. Text with no zone of its own is read in `timeZone`. */
export function parseIsoTime(text: string, timeZone: string): Nanos | undefined {
  const match = ISO_TIME.exec(text);
  if (!match) return undefined;
  const [, date = "", minute = "00:00", second = "00", fraction = "", zone] = match;
  const wallMs = Date.parse(`${date}T${minute}:${second}Z`);
  if (Number.isNaN(wallMs) || !new Date(wallMs).toISOString().startsWith(date)) return undefined;
  const ms = zone === undefined ? wallToEpochMs(wallMs, timeZone) : wallMs - writtenOffsetMs(zone);
  return joinNanos(ms) + BigInt(fraction.padEnd(9, "0"));
}

function writtenOffsetMs(zone: string): number {
  const digits = zone.slice(1).replace(":", "");
  const minutes = Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2));
  return (zone.startsWith("-") ? -minutes : minutes) * UNIT_MS.m;
}

/** `90s`, `1h30m`, `250ms`. */
export function parseDurationMs(text: string): number | undefined {
  if (!/^(?:\d+(?:\.\d+)?(?:ms|[smhdw]))+$/.test(text)) return undefined;
  let total = 0;
  for (const [, amount, unit] of text.matchAll(/([\d.]+)(ms|[smhdw])/g)) {
    total += Number(amount) * (unit === "ms" ? 1 : UNIT_MS[unit as keyof typeof UNIT_MS]);
  }
  return Math.round(total);
}

/** A time as a URL or a flag writes it: epoch milliseconds, ISO text, `now` or `now-15m`. */
export function parseTimeText(text: string, clock: Clock): Nanos | undefined {
  const trimmed = text.trim();
  let ms: number | undefined;
  if (/^-?\d+$/.test(trimmed)) ms = Number(trimmed);
  else if (trimmed === "now") ms = clock.nowMs;
  else if (trimmed.startsWith("now-")) ms = clock.nowMs - (parseDurationMs(trimmed.slice(4)) ?? Number.NaN);
  else return parseIsoTime(trimmed, clock.timeZone);
  return Math.abs(ms) < MAX_EPOCH_MS ? joinNanos(ms) : undefined;
}

/** The word for "no bound" in a URL, a view and a source's defaults. */
export const UNBOUNDED = "all";

export function resolveRange(from: string | undefined, to: string | undefined, clock: Clock): TimeRange {
  const bound = (name: string, text: string | undefined): Nanos | null => {
    if (text === undefined || text === UNBOUNDED) return null;
    const time = parseTimeText(text, clock);
    if (time !== undefined) return time;
    throw new UserError(`"${name}" is not a time: "${text}". Use epoch milliseconds, ISO text, now or now-15m`);
  };
  const range = { from: bound("from", from), to: bound("to", to) };
  if (range.from !== null && range.to !== null && range.from > range.to) {
    throw new UserError(`"from" (${from}) is later than "to" (${to})`);
  }
  return range;
}
