import type { Literal, TimeCall } from "../model/syntax.ts";
import { type Clock, type Nanos, parseTimeText, wallToEpochMs, zoneOffsetMs } from "../model/time.ts";

export const CALENDAR_UNITS = ["day", "week", "month"] as const;

/** A `zone` may be left out. */
export const TIME_CALLS: readonly {
  call: TimeCall["call"];
  parameters: ("duration" | "unit" | "zone")[];
  example: string;
  summary: string;
}[] = [
  { call: "ago", parameters: ["duration"], example: "ago(15m)", summary: "that long before now" },
  { call: "now", parameters: [], example: "now()", summary: "this moment" },
  { call: "today", parameters: ["zone"], example: "today()", summary: "last midnight" },
  { call: "startOf", parameters: ["unit", "zone"], example: "startOf(week)", summary: "of this day, week or month" },
];

export function isTimeCall(literal: Literal): literal is TimeCall {
  return typeof literal === "object" && literal !== null && "call" in literal;
}

/** Weeks start on Monday. */
function startOfMs(unit: string, nowMs: number, timeZone: string): number {
  const wall = new Date(nowMs + zoneOffsetMs(timeZone, nowMs));
  wall.setUTCHours(0, 0, 0, 0);
  if (unit === "week") wall.setUTCDate(wall.getUTCDate() - ((wall.getUTCDay() + 6) % 7));
  if (unit === "month") wall.setUTCDate(1);
  return wallToEpochMs(wall.getTime(), timeZone);
}

function callAsText({ call, args }: TimeCall, clock: Clock): string {
  if (call === "now") return "now";
  if (call === "ago") return `now-${args[0]}`;
  const [unit = "day", timeZone = clock.timeZone] = call === "today" ? ["day", ...args] : args;
  return String(startOfMs(unit, clock.nowMs, timeZone));
}

/** The instant that a literal names: a time call, `-7d`, `now-15m`, ISO text or epoch milliseconds. */
export function resolveTimeLiteral(literal: Literal, clock: Clock): Nanos | undefined {
  if (isTimeCall(literal)) return parseTimeText(callAsText(literal, clock), clock);
  if (typeof literal === "number") return parseTimeText(String(literal), clock);
  return typeof literal === "string" ? parseTimeText(literal.replace(/^-(?=[\d.]+[a-z])/, "now-"), clock) : undefined;
}
