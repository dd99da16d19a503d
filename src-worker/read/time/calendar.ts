import { UNIT_MS } from "../../model/time.ts";
import type { Remark } from "../stage.ts";
import { type CivilDate, DateOrder, dayNumber } from "./date-order.ts";
import { NO_YEAR, type Stamp } from "./stamp.ts";
import { Zone } from "./zones.ts";

export interface CalendarOptions {
  /** For times written without a zone. */
  timeZone: string;
  /** When the file last changed, or else now. Times without a year are taken to lie before it. */
  latestMs: number;
  remark: Remark;
}

/** Lines may be this many days out of order without a new year having begun. */
const DISORDER_DAYS = 31;
/** And this much, without the clocks having gone back. */
const DISORDER_MS = 5 * UNIT_MS.m;
/** Allows for a zone or a clock that is ahead of ours. */
const SLACK_DAYS = 1;

/** Turns a stream's timestamps into instants, supplying what they leave out from those that came before. */
export class Calendar {
  readonly dateOrder: DateOrder;
  private readonly zone: Zone;
  private lastMs = Number.NaN;
  private lastKey = Number.NaN;
  /** The day of the last date, or NaN. */
  private day = Number.NaN;
  private lastClockSeconds = 0;
  private hasShownDate = false;

  constructor(private readonly options: CalendarOptions) {
    this.zone = new Zone(options.timeZone);
    this.dateOrder = new DateOrder(options.timeZone, options.latestMs, options.remark);
  }

  /** Takes the year for dates that have none from a date that the stream shows later on. */
  anchor({ year, month, day }: CivilDate): void {
    if (!this.hasShownDate) this.dayOf({ year, month, day });
  }

  /** Whole seconds since the epoch, as milliseconds; NaN when the stamp names no moment. */
  secondMs(stamp: Stamp): number {
    const { form, seconds, offsetMinutes } = stamp;
    if (form === "epoch") return seconds * 1000;
    const day =
      form === "date" ? this.dayOf(stamp) : form === "clock" ? this.dayOfClock(seconds) : this.dayOfNumbers(stamp);
    const wallMs = day * 86_400_000 + seconds * 1000;
    if (offsetMinutes !== undefined) return wallMs - offsetMinutes * 60_000;
    return Number.isNaN(wallMs) ? wallMs : wallMs - this.offsetMs(stamp, wallMs);
  }

  private offsetMs({ zone, zoneHours }: Stamp, wallMs: number): number {
    if (zoneHours?.length === 1) return zoneHours[0]! * UNIT_MS.h;
    const own = this.offsetInOrder(zone ?? this.zone, wallMs);
    return !zoneHours || zoneHours.includes(own / UNIT_MS.h) ? own : zoneHours[0]! * UNIT_MS.h;
  }

  /** In autumn the clocks show an hour twice. A time in it is the second one if the first would be a step back. */
  private offsetInOrder(zone: Zone, wallMs: number): number {
    let offsetMs = zone.offsetMs(wallMs);
    if (wallMs - offsetMs < this.lastMs - DISORDER_MS) offsetMs = zone.repeatedOffsetMs(wallMs) ?? offsetMs;
    this.lastMs = wallMs - offsetMs;
    return offsetMs;
  }

  private dayOfNumbers(stamp: Stamp): number {
    const date = this.dateOrder.dateOf(stamp);
    return date ? this.dayOf(date) : Number.NaN;
  }

  private dayOf({ year, month, day }: CivilDate): number {
    const key = year * 10_000 + month * 100 + day;
    if (key === this.lastKey) return this.day;
    const days = year === NO_YEAR ? this.dayWithoutYear(month, day) : dayNumber(year, month, day);
    if (Number.isNaN(days)) return days;
    this.lastKey = key;
    this.day = days;
    this.hasShownDate = true;
    return days;
  }

  /** The first such date that follows the previous line's, but not a leap into the future. */
  private dayWithoutYear(month: number, day: number): number {
    const latestDay = this.options.latestMs / UNIT_MS.d + SLACK_DAYS;
    const previous = this.hasShownDate ? this.day : Number.NaN;
    const year = new Date((this.hasShownDate ? previous : latestDay) * UNIT_MS.d).getUTCFullYear();
    const newestFirst = [1, 0, -1, -2, -3, -4].map((step) => dayNumber(year + step, month, day));
    const following = newestFirst.findLast((days) => days >= previous - DISORDER_DAYS);
    if (following !== undefined && following <= Math.max(latestDay, previous + DISORDER_DAYS)) return following;
    return newestFirst.find((days) => days <= (this.hasShownDate ? previous : latestDay)) ?? Number.NaN;
  }

  /** In a stream that has dates, a bare time of day is more likely a duration, and is not taken. */
  private dayOfClock(seconds: number): number {
    if (this.hasShownDate) return Number.NaN;
    if (Number.isNaN(this.day)) {
      const { latestMs, remark } = this.options;
      const latestWallMs = latestMs + this.zone.offsetMs(latestMs);
      this.day = Math.floor((latestWallMs + UNIT_MS.h - seconds * 1000) / UNIT_MS.d);
      const date = new Date(this.day * UNIT_MS.d).toISOString().slice(0, 10);
      remark(`The lines give a time of day but no date. They were taken to start on ${date}.`);
    } else if (seconds < this.lastClockSeconds - 12 * 3600) this.day++;
    this.lastClockSeconds = seconds;
    return this.day;
  }
}
