import { UNIT_MS } from "../../model/time.ts";
import { DASH, DOT } from "../ascii.ts";
import type { Remark } from "../stage.ts";
import { fullYear, NO_YEAR, type Stamp } from "./stamp.ts";

const ORDERS = ["month/day/year", "day/month/year", "year/month/day"] as const;
type Order = (typeof ORDERS)[number];

export interface CivilDate {
  year: number;
  month: number;
  day: number;
}

/** Days since 1970, or NaN for a date that does not exist. */
export function dayNumber(year: number, month: number, day: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = month === 2 ? (isLeap ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
  return month >= 1 && month <= 12 && day >= 1 && day <= length
    ? Date.UTC(year, month - 1, day) / UNIT_MS.d
    : Number.NaN;
}

/** Stands in for a missing year; it is a leap year, so it has every date. */
const ANY_YEAR = 2000;

const daysOf = ({ year, month, day }: CivilDate): number => dayNumber(year === NO_YEAR ? ANY_YEAR : year, month, day);

function dateIn(order: Order, { month: first, day: second, year: third }: CivilDate): CivilDate | undefined {
  const isShort = third !== NO_YEAR && third < 100;
  const year = isShort ? fullYear(third) : third;
  let date: CivilDate | undefined;
  if (order === "month/day/year") date = { year, month: first, day: second };
  else if (order === "day/month/year") date = { year, month: second, day: first };
  else if (isShort) date = { year: fullYear(first), month: second, day: third };
  return date && !Number.isNaN(daysOf(date)) ? date : undefined;
}

/** How a reading of the stream's dates looks so far. */
interface Reading {
  order: Order;
  lastDay: number;
  /** The sum of the jumps between one date and the next. A log's true dates move in small steps. */
  travel: number;
}

/** Works out which number of a date such as `03/04/26` is the day, from all the dates that a stream shows. */
export class DateOrder {
  private readings: Reading[] = ORDERS.map((order) => ({ order, lastDay: Number.NaN, travel: 0 }));
  private chosen: Order | undefined;
  private wasGuessed = false;
  private readingsDiffer = false;
  private first: Pick<Stamp, "year" | "month" | "day" | "separator" | "hasMeridiem"> | undefined;
  private lastKey = Number.NaN;
  private lastDate: CivilDate | undefined;

  /** `latestMs` is about the newest time that the stream can hold. */
  constructor(
    private readonly timeZone: string,
    private readonly latestMs: number,
    private readonly remark: Remark,
  ) {}

  get isSettled(): boolean {
    return this.chosen !== undefined;
  }

  /** Takes a date as evidence, and tells whether it cannot be read until there is more. */
  waitsOn(stamp: Stamp): boolean {
    if (!this.isSettled) this.observe(stamp);
    return !this.isSettled && this.first !== undefined;
  }

  /** Takes a date as evidence, and settles the order once only one fits. */
  observe({ year, month, day, separator, hasMeridiem }: Stamp): void {
    const key = year * 10_000 + month * 100 + day;
    if (key === this.lastKey) return;
    this.lastKey = key;
    const dates = this.readings.map(({ order }) => dateIn(order, { year, month, day }));
    if (!dates.some(Boolean)) return;
    this.first ??= { year, month, day, separator, hasMeridiem };
    this.readings = this.readings.flatMap(({ order, lastDay, travel }, index) => {
      const date = dates[index];
      return date ? [{ order, lastDay: daysOf(date), travel: travel + (Math.abs(daysOf(date) - lastDay) || 0) }] : [];
    });
    this.readingsDiffer ||= new Set(this.readings.map(({ lastDay }) => lastDay)).size > 1;
    // Nobody writes the month first in `03.04.2026`, or last in Android's `03-04`.
    const custom =
      separator === DOT && year > 100 ? ORDERS[1] : separator === DASH && year === NO_YEAR ? ORDERS[0] : "";
    const settled = this.readings.length === 1 ? this.readings[0] : this.readings.find(({ order }) => order === custom);
    if (settled) this.choose(settled.order);
  }

  /** Decides on the evidence so far, and says so when that is a guess. */
  settle(): void {
    if (this.chosen || !this.first) return;
    const latestDay = this.latestMs / UNIT_MS.d;
    const hasYear = this.first.year !== NO_YEAR;
    const narrow = (readings: Reading[], keep: (reading: Reading) => boolean): Reading[] =>
      readings.some(keep) ? readings.filter(keep) : readings;
    const shortest = Math.min(...this.readings.map(({ travel }) => travel));
    const steady = narrow(this.readings, ({ travel }) => travel <= shortest * 5);
    const past = narrow(steady, ({ lastDay }) => !hasYear || lastDay <= latestDay + 1);
    const fresh = narrow(past, ({ lastDay }) => hasYear && lastDay > latestDay - 3);
    const isShort = hasYear && this.first.year < 100;
    const recent = narrow(fresh, ({ lastDay }) => isShort && lastDay > latestDay - 3 * 365);
    const order = this.customaryOrders().find((each) => recent.some((reading) => reading.order === each))!;
    this.choose(order);
    this.wasGuessed = steady.length > 1;
    if (!this.wasGuessed || !this.readingsDiffer) return;
    const { month, day, year, separator } = this.first;
    const numbers = hasYear ? [month, day, year] : [month, day];
    const written = numbers.map((number) => String(number).padStart(2, "0")).join(String.fromCharCode(separator));
    this.remark(
      `Dates such as ${written} are ambiguous: no line shows which number is the day and which the month. They were read as ${hasYear ? order : order.replace("/year", "")}.`,
    );
  }

  /** The date in the settled order, or else in any that fits. */
  dateOf(stamp: Stamp): CivilDate | undefined {
    const key = stamp.year * 10_000 + stamp.month * 100 + stamp.day;
    if (key === this.lastKey) return this.lastDate;
    const order = [this.chosen ?? ORDERS[0], ...ORDERS].find((each) => dateIn(each, stamp));
    if (order && order !== this.chosen && this.wasGuessed) {
      this.remark(
        `A later date shows the order to be ${order}, so earlier dates that were read as ${this.chosen} may be wrong.`,
      );
      this.chosen = order;
      this.wasGuessed = false;
    }
    this.lastKey = key;
    this.lastDate = order && dateIn(order, stamp);
    return this.lastDate;
  }

  private choose(order: Order): void {
    this.chosen = order;
    this.lastKey = Number.NaN;
  }

  private customaryOrders(): Order[] {
    const [monthFirst, dayFirst, yearFirst] = ORDERS;
    const { separator, hasMeridiem, year } = this.first!;
    if (hasMeridiem || year === NO_YEAR) return [monthFirst, dayFirst, yearFirst];
    if (separator === DOT) return [dayFirst, yearFirst, monthFirst];
    const isAmerican = separator !== DASH && /^(?:America\/|US\/|Etc\/|UTC$)/.test(this.timeZone);
    return isAmerican ? [yearFirst, monthFirst, dayFirst] : [yearFirst, dayFirst, monthFirst];
  }
}
