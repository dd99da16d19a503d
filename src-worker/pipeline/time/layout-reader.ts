import { escapePattern } from "../../language/regex/print.ts";
import { UserError } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import {
  type Clock,
  isTimeZone,
  joinNanos,
  type Nanos,
  UNIT_MS,
  wallToEpochMs,
  zoneOffsetMs,
} from "../../model/time.ts";
import type { TimeReader } from "./epoch.ts";
import type { LayoutPart, TimeUnit } from "./layouts.ts";

type Reading = Partial<Record<TimeUnit, string>>;

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const SMALL_NUMBER = " ?(\\d{1,2})";
const UNIT_PATTERNS: Readonly<Record<TimeUnit, string>> = {
  year: "(\\d{4})",
  shortYear: "(\\d\\d)",
  month: SMALL_NUMBER,
  monthName: `(${MONTHS.join("|")})[a-z]{0,6}?`,
  day: SMALL_NUMBER,
  dayOfYear: " {0,2}(\\d{1,3})",
  weekday: "(mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}?",
  hour: SMALL_NUMBER,
  hour12: SMALL_NUMBER,
  meridiem: "([ap])m",
  minute: SMALL_NUMBER,
  second: SMALL_NUMBER,
  fraction: "(?:[.,:](\\d+))?",
  zoneName: "([a-z][\\w/+-]{0,40}|[+-]\\d\\d(?::?\\d\\d)?)",
  offset: "(Z|[+-]\\d\\d(?::?\\d\\d){0,2})",
};

/** Hours east of UTC. Abbreviations with several meanings, such as IST, are left to the layout's location. */
const ZONE_HOURS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, MSK: 3 },
    ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10 },
    ...{ HKT: 8, SGT: 8, AWST: 8, JST: 9, KST: 9, ACST: 9.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
  }),
);
/** Places whose own abbreviation is missing from that table, or means something else there. */
const LOCAL_ABBREVIATIONS: ReadonlyMap<string, RegExp> = new Map([
  ["IST", /^(?:Asia\/(?:Kolkata|Calcutta|Jerusalem)|Europe\/Dublin)$/],
  ["CST", /^(?:Asia\/(?:Shanghai|Taipei|Macau)|America\/Havana)$/],
  ["PST", /^Asia\/Manila$/],
]);
const MAX_DAYS_AHEAD = 7;
const MAX_TIME_LENGTH = 200;

function toEpochMs(wallMs: number, zone: string | undefined, location: string): number | undefined {
  if (zone === undefined || LOCAL_ABBREVIATIONS.get(zone)?.test(location)) return wallToEpochMs(wallMs, location);
  const [, sign, hours, minutes = 0, seconds = 0] = /^(?:GMT|UTC)?([+-])(\d\d?):?(\d\d)?:?(\d\d)?$/.exec(zone) ?? [];
  if (sign) return wallMs - Number(`${sign}1000`) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  const known = ZONE_HOURS.get(zone.toUpperCase());
  if (known !== undefined) return wallMs - known * UNIT_MS.h;
  return zone.includes("/") && isTimeZone(zone) ? wallToEpochMs(wallMs, zone) : undefined;
}

function timeOfDayMs({ hour, hour12, meridiem, minute = "0", second = "0" }: Reading): number | undefined {
  let hours = Number(hour ?? hour12 ?? 0);
  if (hours > (hour === undefined ? 12 : 23) || Number(minute) > 59 || Number(second) > 60) return undefined;
  if (meridiem !== undefined && hours <= 12) hours = (hours % 12) + (meridiem.toLowerCase() === "p" ? 12 : 0);
  return hours * UNIT_MS.h + Number(minute) * UNIT_MS.m + Number(second) * UNIT_MS.s;
}

/** Midnight of the date, counted as if it were UTC. */
function dateMs(reading: Reading, todayMs: number): number | undefined {
  const { year, shortYear, month, monthName, day, dayOfYear } = reading;
  if ((year ?? shortYear ?? month ?? monthName ?? day ?? dayOfYear) === undefined) return todayMs;
  const monthIndex = monthName ? MONTHS.indexOf(monthName.toLowerCase()) : Number(month ?? 1) - 1;
  const inYear = (fullYear: number): number | undefined => {
    const date = new Date(0);
    date.setUTCFullYear(fullYear, dayOfYear ? 0 : monthIndex, Number(dayOfYear ?? day ?? 1));
    const exists = date.getUTCFullYear() === fullYear && (dayOfYear !== undefined || date.getUTCMonth() === monthIndex);
    return exists ? date.getTime() : undefined;
  };
  if (year !== undefined) return inYear(Number(year));
  if (shortYear !== undefined) return inYear(Number(shortYear) + (Number(shortYear) >= 69 ? 1900 : 2000));
  const thisYear = new Date(todayMs).getUTCFullYear();
  const ms = inYear(thisYear);
  return ms !== undefined && ms <= todayMs + MAX_DAYS_AHEAD * UNIT_MS.d ? ms : inYear(thisYear - 1);
}

function timeOf(reading: Reading, todayMs: number, location: string): Nanos | undefined {
  const [date, time] = [dateMs(reading, todayMs), timeOfDayMs(reading)];
  if (date === undefined || time === undefined) return undefined;
  const ms = toEpochMs(date + time, reading.offset ?? reading.zoneName, location);
  return ms === undefined ? undefined : joinNanos(ms, Number((reading.fraction ?? "").padEnd(9, "0").slice(0, 9)));
}

/** As in Go, seconds may carry a fraction that the layout does not mention, and a space stands for several. */
export function layoutReader(layout: readonly LayoutPart[], { nowMs, timeZone }: Clock): TimeReader {
  const units: TimeUnit[] = [];
  const hasFraction = layout.some((part) => "unit" in part && part.unit === "fraction");
  let source = "";
  for (const part of layout) {
    if ("literal" in part) {
      if (part.literal !== " ") source += escapePattern(part.literal);
      else if (!source.endsWith(" +")) source += " +";
      continue;
    }
    if (units.includes(part.unit)) throw new UserError(`the layout has more than one ${part.unit}`);
    units.push(part.unit);
    source += UNIT_PATTERNS[part.unit];
    if (part.unit === "second" && !hasFraction) {
      units.push("fraction");
      source += "(?:[.,](\\d+))?";
    }
  }
  if (units.length === 0) throw new UserError("the layout names no part of a time");
  const pattern = new RegExp(`^${source}$`, "i");
  const todayMs = Math.floor((nowMs + zoneOffsetMs(timeZone, nowMs)) / UNIT_MS.d) * UNIT_MS.d;
  return (value) => {
    const text = valueToText(value).trim();
    const match = text.length <= MAX_TIME_LENGTH ? pattern.exec(text) : null;
    if (!match) return undefined;
    const reading: Reading = {};
    for (const [index, unit] of units.entries()) reading[unit] = match[index + 1];
    return timeOf(reading, todayMs, timeZone);
  };
}
