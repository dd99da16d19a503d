import {
  COLON,
  COMMA,
  DASH,
  DOT,
  hasText,
  isAlphanumeric,
  isDigit,
  isLetter,
  isUpper,
  OPEN_BRACKET,
  OPEN_PAREN,
  PLUS,
  SPACE,
  skipLetters,
  ZERO,
} from "../ascii.ts";
import { ZONE_HOURS, type Zone, zoneNamedAt } from "./zones.ts";

const LETTER_Z = 0x5a;
/** Nanoseconds in one unit of a fraction with this many digits. */
const NANOS_PER_UNIT = [0, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1];

/** Reads the time of day and the zone of a timestamp. Each method starts at `end` and moves it past what it read. */
export class ClockReader {
  end = 0;
  /** Since midnight. */
  seconds = 0;
  nanos = 0;
  hasMeridiem = false;
  /** At most one of these three is set: a written offset, the offsets that an abbreviation may mean, a named zone. */
  offsetMinutes: number | undefined = undefined;
  zoneHours: readonly number[] | undefined = undefined;
  zone: Zone | undefined = undefined;

  protected bytes: Uint8Array = new Uint8Array(0);
  protected limit = 0;
  /** How many digits the last number had. */
  protected digits = 0;

  protected begin(bytes: Uint8Array, start: number, limit: number): void {
    this.bytes = bytes;
    this.end = start;
    this.limit = limit;
    this.seconds = 0;
    this.nanos = 0;
    this.hasMeridiem = false;
    this.forgetZone();
  }

  private forgetZone(): void {
    this.offsetMinutes = undefined;
    this.zoneHours = undefined;
    this.zone = undefined;
  }

  protected peek(ahead = 0): number {
    return this.end + ahead < this.limit ? this.bytes[this.end + ahead]! : 0;
  }

  protected take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.end++;
    return true;
  }

  protected takeText(text: string): boolean {
    if (!hasText(text, this.bytes, this.end, this.limit)) return false;
    this.end += text.length;
    return true;
  }

  /** Counts every digit, but gives the value of the first `maxDigits` only. */
  protected number(maxDigits = 9): number {
    const { bytes, limit, end: start } = this;
    let value = 0;
    let at = start;
    for (; at < limit && isDigit(bytes[at]!); at++) if (at - start < maxDigits) value = value * 10 + bytes[at]! - ZERO;
    this.digits = at - start;
    this.end = at;
    return value;
  }

  protected setClock(hour: number, minute: number, second: number): boolean {
    this.seconds = hour * 3600 + minute * 60 + second;
    return hour <= 24 && minute < 60 && second <= 60;
  }

  /** `9:05`, `09:05:00.123 PM +01:00` and their like; after a date also `09.05.00`, `09-05-00` and `090500`. */
  protected clock(isAfterDate: boolean): boolean {
    const first = this.number();
    if (this.digits === 6 && isAfterDate) {
      if (!this.setCompactClock(first)) return false;
    } else {
      const separator = this.peek();
      const isOddSeparator = isAfterDate && this.digits === 2 && (separator === DOT || separator === DASH);
      if (this.digits === 0 || this.digits > 2 || (separator !== COLON && !isOddSeparator)) return false;
      this.end++;
      const minute = this.number();
      const minuteDigits: number = this.digits;
      const hasSeconds = isDigit(this.peek(1)) && this.take(separator);
      const second = hasSeconds ? this.number() : 0;
      if (minuteDigits === 0 || minuteDigits > 2 || this.digits > 2 || !this.setClock(first, minute, second))
        return false;
      if (!hasSeconds) {
        this.readMeridiem();
        this.readZone();
        return minuteDigits === 2 && !isOddSeparator && (isAfterDate || this.hasMeridiem);
      }
    }
    this.afterSeconds();
    return true;
  }

  protected setCompactClock(digits: number): boolean {
    return this.setClock(Math.floor(digits / 10_000), Math.floor(digits / 100) % 100, digits % 100);
  }

  protected afterSeconds(): void {
    const mark = this.peek();
    if ((mark === DOT || mark === COMMA || mark === COLON) && isDigit(this.peek(1))) {
      this.end++;
      const fraction = this.number();
      // After a colon comes a count of milliseconds, which some loggers do not pad.
      const digits = mark === COLON ? Math.max(3, this.digits) : this.digits;
      this.nanos = fraction * NANOS_PER_UNIT[Math.min(9, digits)]!;
    }
    if (this.peek() !== LETTER_Z) this.readMeridiem();
    this.readZone();
  }

  private readMeridiem(): void {
    const start = this.end;
    // Recent Java and ICU put a narrow no-break space here.
    if (!this.take(SPACE)) this.takeText("\xe2\x80\xaf");
    const half = String.fromCharCode(this.peek() | 0x20);
    if (half !== "a" && half !== "p") {
      this.end = start;
      return;
    }
    const isDotted = this.peek(1) === DOT;
    const length = isDotted ? 3 : 2;
    const isMeridiem = String.fromCharCode(this.peek(length - 1) | 0x20) === "m";
    // `am-server` is a name, and `AM-0600` has an offset.
    const isName =
      isAlphanumeric(this.peek(length)) ||
      (this.peek(length) === DASH && this.peek(length + 1) !== ZERO && this.peek(length + 1) !== ZERO + 1);
    if (!isMeridiem || isName || this.seconds >= 13 * 3600) {
      this.end = start;
      return;
    }
    this.end += length;
    if (isDotted) this.take(DOT);
    this.hasMeridiem = true;
    this.seconds = (this.seconds % (12 * 3600)) + (half === "p" ? 12 * 3600 : 0);
  }

  protected readZone(): void {
    if (this.peek() === LETTER_Z && !isLetter(this.peek(1))) {
      this.end++;
      this.offsetMinutes = 0;
      return;
    }
    const start = this.end;
    const isApart = this.take(SPACE);
    if (this.readOffset(isApart)) return;
    const isEnclosed = this.take(OPEN_PAREN);
    if (isUpper(this.peek()) && this.readZoneName() && (!isEnclosed || this.takeText(")"))) return;
    this.end = start;
    if (isEnclosed) this.forgetZone();
  }

  private readZoneName(): boolean {
    const { bytes, end: start, limit } = this;
    this.zone = zoneNamedAt(bytes, start, limit);
    if (this.zone) {
      this.end += this.zone.name.length;
      return true;
    }
    this.end = skipLetters(bytes, start, limit);
    const hours = isUpper(bytes[this.end - 1]!) ? ZONE_HOURS.find(bytes, start, this.end) : undefined;
    if (hours?.[0] === 0 && this.readOffset(false)) return true;
    // A host may be named `PST-gateway` or `CET01`.
    if (isDigit(this.peek()) || (this.peek() === DASH && isAlphanumeric(this.peek(1)))) return false;
    this.zoneHours = hours;
    return hours !== undefined;
  }

  private readOffset(isApart: boolean): boolean {
    const start = this.end;
    const sign = this.peek();
    if (sign !== PLUS && sign !== DASH) return false;
    this.end++;
    let value = this.number();
    const { digits } = this;
    const hasColon = digits <= 2 && isDigit(this.peek(1)) && this.take(COLON);
    if (digits <= 2) value = value * 100 + (hasColon ? this.number() : 0);
    const minutes = value % 100;
    // Set apart, `-10` is more likely the message, unless the line's next field follows.
    const endsField = this.peek() !== SPACE || this.peek(1) === OPEN_BRACKET;
    const isWhole = digits === 4 || hasColon || (isApart ? digits === 2 && endsField : digits === 1 || digits === 2);
    if (!isWhole || value > 1400 || minutes % 15 !== 0 || minutes > 45 || isLetter(this.peek())) {
      this.end = start;
      return false;
    }
    const east = Math.floor(value / 100) * 60 + minutes;
    this.offsetMinutes = sign === DASH ? 0 - east : east;
    return true;
  }
}
