import { decodeText } from "../../model/entries.ts";
import {
  AT_SIGN,
  byteSet,
  COLON,
  COMMA,
  DASH,
  DOT,
  isAlphanumeric,
  isDigit,
  isLetter,
  PLUS,
  SLASH,
  SPACE,
  skipDigits,
  skipLetters,
  wholeNumber,
  ZERO,
} from "../ascii.ts";
import { WordTable } from "../word-table.ts";
import { ClockReader } from "./clock-reader.ts";

export const NO_YEAR = -1;

const MONTHS = new WordTable(
  [
    "jan january janv ene gen",
    "feb february fev",
    "mar march mrz mars mrt",
    "apr april avr abr",
    "may mai mei",
    "jun june juin juni",
    "jul july juil juli",
    "aug august ago",
    "sep sept september",
    "oct october okt",
    "nov november",
    "dec december dez dic",
  ].map((names, index) => [names, index + 1]),
);
/** As UTF-8: French `févr`, `août` and `déc`, and German `März` and `Mär`. */
const ACCENTED_MONTHS = Object.entries({
  "f\xc3\xa9vr": 2,
  "ao\xc3\xbbt": 8,
  "d\xc3\xa9c": 12,
  "M\xc3\xa4rz": 3,
  "M\xc3\xa4r": 3,
});
const WEEKDAYS = new WordTable([
  ["mon monday tue tues tuesday wed wednesday thu thur thurs thursday fri friday sat saturday sun sunday", true],
]);
const DATE_SEPARATORS = byteSet("-/.");
const BEFORE_CLOCK = byteSet(" \tT_-:,|@/");
const TIES_TO_DATE = byteSet("T_");
const LETTER_T = 0x54;
const KLOG_LETTERS = byteSet("IWEFD");
/** The year 2100. With ten digits of seconds, an epoch starts in 2001. */
const MAX_EPOCH_SECONDS = 4_102_444_800;
const TAI64N = /^40000000([\da-f]{8})([\da-f]{8})\b/;
const TAI64N_START = 40_000_000;
const TAI64N_DIGITS = 24;
/** daemontools and runit add this to the system's clock, and no later leap seconds. */
const TAI_AHEAD_SECONDS = 10;

export const fullYear = (twoDigits: number): number => twoDigits + (twoDigits < 70 ? 2000 : 1900);
const isYear = (value: number): boolean => value >= 1900 && value < 2200;

/**
 * Reads a timestamp as it is written, and leaves what it does not say (the year, the zone, which number is the day)
 * to the calendar. It is a grammar of the parts that timestamps are made of rather than a list of layouts.
 */
export class Stamp extends ClockReader {
  /**
   * - `date`: `year` (or `NO_YEAR`), `month` and `day` are known.
   * - `numbers`: those three hold the third, first and second number of `03/04/26`, whose order is open.
   * - `clock`: a time of day alone.
   * - `epoch`: `seconds` count from 1970.
   */
  form: "date" | "numbers" | "clock" | "epoch" = "date";
  year = 0;
  month = 0;
  day = 0;
  /** What stands between a date's numbers. */
  separator = 0;
  hasClock = false;

  /** Whether a timestamp, or at least a date, starts exactly at `start`. */
  read(bytes: Uint8Array, start: number, limit: number): boolean {
    this.begin(bytes, start, limit);
    this.form = "date";
    this.hasClock = true;
    const first = this.peek();
    if (isDigit(first)) return this.iso() || this.fromNumber();
    return isLetter(first) ? this.fromWord() : first === AT_SIGN && this.tai64n(start + 1);
  }

  /** The commonest layout, in straight-line code. `fromNumber` gives the same result. */
  protected iso(): boolean {
    const { bytes, end: at } = this;
    if (at + 19 > this.limit || bytes[at + 4] !== DASH || bytes[at + 7] !== DASH) return false;
    if (
      (bytes[at + 10] !== LETTER_T && bytes[at + 10] !== SPACE) ||
      bytes[at + 13] !== COLON ||
      bytes[at + 16] !== COLON
    ) {
      return false;
    }
    const year = twoDigits(bytes, at) * 100 + twoDigits(bytes, at + 2);
    const isClock = this.setClock(twoDigits(bytes, at + 11), twoDigits(bytes, at + 14), twoDigits(bytes, at + 17));
    if (!isClock || !isYear(year) || isDigit(this.peek(19))) return false;
    if (!this.setDate(year, twoDigits(bytes, at + 5), twoDigits(bytes, at + 8))) return false;
    this.end = at + 19;
    this.afterSeconds();
    return true;
  }

  private setDate(year: number, month: number, day: number): boolean {
    this.year = year;
    this.month = month;
    this.day = day;
    return month >= 1 && month <= 12 && day >= 1 && day <= 31;
  }

  /** `20260115`, `260115` or `0115`. */
  private setCompactDate(value: number, digits: number): boolean {
    const head = Math.floor(value / 10_000);
    const year = digits === 4 ? NO_YEAR : digits === 6 ? fullYear(head) : head;
    return (digits < 8 || isYear(year)) && this.setDate(year, Math.floor(value / 100) % 100, value % 100);
  }

  private fromNumber(): boolean {
    const start = this.end;
    const first = this.number(8);
    const { digits } = this;
    if (first === TAI64N_START && this.tai64n(start)) return true;
    if (digits === 14 || digits === 17) {
      this.end = start + 8;
      if (!this.setCompactDate(first, 8) || !this.setCompactClock(this.number(6))) return false;
      this.afterSeconds();
      if (digits === 17) this.nanos = wholeNumber(this.bytes, start + 14, start + 17) * 1e6;
      return true;
    }
    if (digits > 8) return this.epoch(start, digits);
    if (digits === 8 || digits === 6) return this.setCompactDate(first, digits) && this.clockAfterDate(true);
    if (digits === 4 && isYear(first)) return this.afterYear(first);
    if (digits === 4) return this.peek() === SLASH && this.setCompactDate(first, digits) && this.clockAfterDate(true);
    if (digits > 2) return false;
    if (this.peek() === COLON) {
      this.form = "clock";
      this.end = start;
      return this.clock(false) && !isAlphanumeric(this.peek(this.peek() === COLON ? 1 : 0));
    }
    return this.afterSmallNumber(first, digits) || (digits === 1 && this.exponentEpoch(start));
  }

  private afterYear(year: number): boolean {
    if (this.takeText("\xe5\xb9\xb4")) {
      // 2026年1月15日
      const month = this.number();
      const isDate = this.takeText("\xe6\x9c\x88") && this.setDate(year, month, this.number());
      return isDate && this.takeText("\xe6\x97\xa5") && this.optionalClock();
    }
    const separator = this.peek();
    if (!DATE_SEPARATORS[separator] && separator !== SPACE && separator !== COLON) return false;
    this.end++;
    const month = this.monthName() ?? (separator === SPACE ? 0 : this.number());
    if (!this.take(separator)) return false;
    this.take(SPACE);
    return this.setDate(year, month, this.number()) && this.digits <= 2 && this.optionalClock();
  }

  private afterSmallNumber(first: number, firstDigits: number): boolean {
    const separator = this.peek();
    if (!DATE_SEPARATORS[separator] && separator !== SPACE) return false;
    this.end++;
    if (separator === DOT) this.take(SPACE);
    const month = this.monthName();
    if (month !== undefined) return this.afterDayAndMonth(month, first);
    const second = this.number();
    if (separator === SPACE || this.digits === 0 || this.digits > 2) return false;
    this.form = "numbers";
    this.separator = separator;
    this.month = first;
    this.day = second;
    this.year = NO_YEAR;
    if (!this.take(separator)) return firstDigits === 2 && this.digits === 2 && this.clockAfterDate(false);
    if (separator === DOT) this.take(SPACE);
    this.year = this.number();
    const digits: number = this.digits;
    return (digits === 2 || (digits === 4 && isYear(this.year))) && this.optionalClock();
  }

  private monthName(): number | undefined {
    const wordEnd = skipLetters(this.bytes, this.end, this.limit);
    const isAccented = wordEnd < this.limit && this.bytes[wordEnd] === 0xc3;
    const month = isAccented
      ? ACCENTED_MONTHS.find(([name]) => this.takeText(name))?.[1]
      : MONTHS.find(this.bytes, this.end, wordEnd);
    if (month === undefined) return undefined;
    if (!isAccented) this.end = wordEnd;
    if (!isDigit(this.peek(1))) this.take(DOT);
    return month;
  }

  private fromWord(): boolean {
    const { bytes, limit } = this;
    if (KLOG_LETTERS[this.peek()] && isDigit(this.peek(1))) {
      this.end++;
      const date = this.number();
      const isDate = this.digits % 2 === 0 && this.digits >= 4 && this.digits <= 8;
      return isDate && this.setCompactDate(date, this.digits) && this.take(SPACE) && this.clock(false);
    }
    const wordEnd = skipLetters(bytes, this.end, limit);
    if (WEEKDAYS.find(bytes, this.end, wordEnd)) {
      this.end = wordEnd;
      this.take(COMMA);
      if (!this.skipSpaces()) return false;
      if (isDigit(this.peek())) return this.fromNumber();
    }
    const month = this.monthName();
    if (month === undefined) return false;
    if (!this.skipSpaces() && !this.take(DASH) && !this.take(SLASH)) return false;
    const day = this.number();
    if (this.digits > 2) return false;
    if (isLetter(this.peek()) && isLetter(this.peek(1)) && !isLetter(this.peek(2))) this.end += 2;
    return this.afterDayAndMonth(month, day);
  }

  private skipSpaces(): boolean {
    const start = this.end;
    while (this.peek() === SPACE) this.end++;
    return this.end > start;
  }

  /** The year may come next, after the clock as C's `ctime` has it, or not at all. */
  private afterDayAndMonth(month: number, day: number): boolean {
    const start = this.end;
    this.take(COMMA);
    const isJoined = !this.skipSpaces() && DATE_SEPARATORS[this.peek()] === 1;
    if (isJoined) this.end++;
    const year = this.number();
    const isShortYear = this.digits === 2 && (isJoined || this.peek() !== COLON);
    if (isShortYear || (this.digits === 4 && isYear(year))) {
      return this.setDate(isShortYear ? fullYear(year) : year, month, day) && this.optionalClock();
    }
    this.end = start;
    if (!this.setDate(NO_YEAR, month, day) || !this.clockAfterDate(false)) return false;
    const clockEnd = this.end;
    const lateYear = this.take(SPACE) ? this.number() : 0;
    const goesOn = isLetter(this.peek()) || (this.peek() > SPACE && isAlphanumeric(this.peek(1)));
    if (this.digits === 4 && lateYear >= 1970 && lateYear < 2100 && !goesOn) {
      this.year = lateYear;
      if (this.offsetMinutes === undefined && !this.zoneHours && !this.zone) this.readZone();
    } else this.end = clockEnd;
    return true;
  }

  private clockAfterDate(mayBeCompact: boolean): boolean {
    const start = this.end;
    if (!this.takeText(" at ") && !this.takeText("] [") && !this.takeText("]["))
      while (this.end < start + 4 && BEFORE_CLOCK[this.peek()]) this.end++;
    const isCompact = skipDigits(this.bytes, this.end, this.limit) - this.end > 2;
    // Six digits after a spelled-out date are an id more often than a time, unless `T` or `_` ties them to it.
    if (isCompact && !mayBeCompact && !TIES_TO_DATE[this.bytes[this.end - 1]!]) return false;
    return this.clock(true);
  }

  private optionalClock(): boolean {
    const dateEnd = this.end;
    this.hasClock = this.clockAfterDate(false);
    if (!this.hasClock) this.begin(this.bytes, dateEnd, this.limit);
    return true;
  }

  /** Seconds, milliseconds, microseconds or nanoseconds: the first ten digits are seconds in each. */
  private epoch(start: number, wholeDigits: number): boolean {
    if (wholeDigits < 10 || wholeDigits > 19 || wholeDigits % 3 !== 1) return false;
    let count = 0;
    this.seconds = 0;
    for (this.end = start; isDigit(this.peek()) || (this.peek() === DOT && isDigit(this.peek(1))); this.end++) {
      if (this.peek() === DOT) continue;
      const digit = this.peek() - ZERO;
      if (count < 10) this.seconds = this.seconds * 10 + digit;
      else if (count < 19) this.nanos += digit * 10 ** (18 - count);
      count++;
    }
    if (count < 10) this.seconds *= 10 ** (10 - count);
    this.form = "epoch";
    return this.seconds >= 1e9 && this.seconds < MAX_EPOCH_SECONDS;
  }

  /** `@400000006968b3a200000001`: seconds and nanoseconds in hexadecimal. */
  private tai64n(start: number): boolean {
    const end = start + TAI64N_DIGITS;
    const text = decodeText(this.bytes, start, Math.min(end + 1, this.limit));
    const [, seconds, nanos] = TAI64N.exec(text) ?? [];
    if (!seconds || !nanos) return false;
    this.seconds = Number.parseInt(seconds, 16) - TAI_AHEAD_SECONDS;
    this.nanos = Number.parseInt(nanos, 16);
    this.form = "epoch";
    this.end = end;
    return this.nanos < 1e9;
  }

  /** `1.7684352e+09`. */
  private exponentEpoch(start: number): boolean {
    if (this.bytes[start + 1] !== DOT) return false;
    this.begin(this.bytes, skipDigits(this.bytes, start + 2, this.limit), this.limit);
    if (!this.takeText("e") && !this.takeText("E")) return false;
    this.take(PLUS);
    const exponent = this.number();
    const { end } = this;
    const isEpoch = this.epoch(start, exponent + 1);
    this.end = end;
    return isEpoch;
  }
}

/** Too large for any field unless both bytes are digits. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at]!;
  const ones = bytes[at + 1]!;
  return isDigit(tens) && isDigit(ones) ? tens * 10 + ones - 11 * ZERO : 9999;
}
