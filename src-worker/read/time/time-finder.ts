import {
  HAS_OFFSET,
  IS_EPOCH,
  LEADS,
  MONTH_SHIFT,
  OFFSET_SHIFT,
  SECONDS_KEY,
  TIME_KEY,
  TIME_KEYS_AT,
  TIME_WORDS,
  UNSURE,
  YEAR_SHIFT,
  ZONES_AT,
} from "../../kernels/contract.ts";
import { kernels } from "../../kernels/kernels.ts";
import { decodeText, type EntryBatch } from "../../model/entries.ts";
import {
  byteSet,
  COLON,
  COMMA,
  DIGITS,
  DOT,
  EQUALS,
  findByte,
  GREATER,
  hasText,
  isAlphanumeric,
  isDigit,
  isLetter,
  isLower,
  isUpper,
  LESS,
  LETTERS,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  OPEN_PAREN,
  PIPE,
  SPACE,
  skipBlanks,
  skipDigits,
  skipLetters,
  skipSet,
  TAB,
  wholeNumber,
} from "../ascii.ts";
import { isJsonAt } from "../field-walker.ts";
import { isLevelWord } from "../level-words.ts";
import { LayoutReader, Patience } from "../scan/layout-reader.ts";
import type { Layout } from "../scan/layouts/layout.ts";
import { withPlainSpaces } from "../text/utf8.ts";
import { FieldTime, TIME_KEYS } from "./field-time.ts";
import { NO_YEAR, Stamp } from "./stamp.ts";
import { ZONE_HOURS } from "./zones.ts";

const HEADER_BYTES = 256;
/** After so many plain words, a line is in its message. */
const MAX_WORDS = 3;
const MAX_TOKENS_BEFORE_EPOCH = 5;
const TOKEN_BYTES = byteSet(`${LETTERS}${DIGITS}._-/@%+`, true);
const TOKEN_STARTS = byteSet(LETTERS + DIGITS, true);
const OPENERS = byteSet("[{");
const CLOSERS = byteSet("]}");
const LEVEL_REACH_BYTES = 64;
const DAY_SECONDS = 86_400;
const EPOCH_DIGITS = 10;
const LEADING_OFFSET = /^([+-])(0\d|1[0-4])(00|30|45) /;

/** Finds an entry's own time, in its fields or in its header, and never a time that its message mentions. */
export class TimeFinder {
  readonly stamp = new Stamp();
  /** Where `inHeader` found the time written. The end is -1 if it was the value of a field. */
  headerStart = 0;
  headerEnd = -1;
  private readonly fieldTime: FieldTime;
  /** Many an id in a header has as many digits as an epoch, and most of those would lie in the future. */
  private readonly latestEpochSeconds = Date.now() / 1000 + 366 * DAY_SECONDS;
  /** Whether the last time found in a header had no words before it. */
  private timeLeads = false;

  /** What the header has had so far: tokens, plain words outside brackets, and a number that looks like an epoch. */
  private tokens = 0;
  private words = 0;
  private startsWithNumber = false;
  private followsLevel = false;
  private epochAt = -1;

  private readonly layouts: LayoutReader;
  private readonly patience = new Patience();
  /** How many lines have had no time by the general reading. */
  private timeless = 0;

  constructor(isTable = false, ownLayouts?: readonly Layout[]) {
    this.layouts = new LayoutReader(ownLayouts);
    this.fieldTime = new FieldTime(this.stamp, isTable);
  }

  /** Leaves the time in `stamp`. */
  find(bytes: Uint8Array, start: number, end: number): boolean {
    if (bytes[start] === OPEN_BRACE && isJsonAt(bytes, start, end)) return this.fieldTime.find(bytes, start, end);
    // The general reading is quicker, and agrees with a known layout wherever it finds a time.
    if (this.layouts.hasOwn && this.inLayout(bytes, start, end, true)) return true;
    if (this.inHeader(bytes, afterPriority(bytes, start, end), end)) return true;
    const line = this.timeless++;
    if (this.patience.lastsTo(line) && this.patience.note(line, this.inLayout(bytes, start, end, false))) return true;
    const respaced = withPlainSpaces(bytes, start, end);
    return respaced !== undefined && this.inHeader(respaced, 0, respaced.length);
  }

  /** Has a kernel read the times that are written in the commonest ways, for `takeSurveyed`. */
  survey(batch: EntryBatch): Int32Array | undefined {
    if (this.layouts.hasOwn || !kernels?.loadEntries(batch)) return undefined;
    TIME_KEYS.shareWith(kernels, TIME_KEYS_AT, (role) =>
      role === "time" ? TIME_KEY : role === "seconds" ? SECONDS_KEY : 0,
    );
    ZONE_HOURS.shareWith(kernels, ZONES_AT, () => 1);
    kernels.run.findTimes(batch.length);
    return kernels.results;
  }

  /** Does what `find` would for an entry, as far as a calendar can tell, unless the kernel was unsure of it. */
  takeSurveyed(times: Int32Array, index: number): boolean {
    const at = index * TIME_WORDS;
    const flags = times[at]!;
    if (flags === UNSURE) return false;
    const { stamp } = this;
    const date = times[at + 1]!;
    stamp.form = flags & IS_EPOCH ? "epoch" : "date";
    stamp.year = date >> YEAR_SHIFT;
    stamp.month = (date >> MONTH_SHIFT) & 15;
    stamp.day = date & 31;
    stamp.seconds = times[at + 2]! >>> 0;
    stamp.nanos = times[at + 3]!;
    stamp.offsetMinutes = flags & HAS_OFFSET ? flags >> OFFSET_SHIFT : undefined;
    stamp.zone = undefined;
    stamp.zoneHours = undefined;
    if (flags & LEADS) this.timeLeads = true;
    return true;
  }

  /** After finding a date with no year: whether the line repeats that date with one, as HAProxy does in syslog. */
  findSameDateWithYear(bytes: Uint8Array, end: number): boolean {
    const { stamp } = this;
    const { month, day, seconds, end: from } = stamp;
    const limit = findByte(LF, bytes, from, Math.min(end, from + HEADER_BYTES));
    for (let at = from + 1; at < limit; at++) {
      if (isAlphanumeric(bytes[at - 1]!) || !stamp.read(bytes, at, end) || stamp.form !== "date") continue;
      const isSame = stamp.month === month && stamp.day === day && Math.abs(stamp.seconds - seconds) < 600;
      if (isSame && stamp.year !== NO_YEAR) return true;
    }
    return false;
  }

  private inLayout(bytes: Uint8Array, start: number, end: number, urgentOnly: boolean): boolean {
    const { parts } = this.layouts;
    this.layouts.read(bytes, start, end, urgentOnly);
    const index = parts.indexOf("time");
    return index >= 0 && this.stamp.read(bytes, parts.starts[index]!, end);
  }

  /** The general reading, which knows no layout. */
  inHeader(bytes: Uint8Array, start: number, end: number): boolean {
    const limit = Math.min(end, start + HEADER_BYTES);
    this.headerEnd = -1;
    this.words = 0;
    this.tokens = 0;
    this.epochAt = -1;
    this.followsLevel = false;
    let triedPairs = false;
    let depth = 0;
    for (let at = start; at < limit && this.words <= MAX_WORDS && bytes[at] !== LF; ) {
      const first = bytes[at]!;
      if (first === OPEN_BRACE && isJsonAt(bytes, at, end)) {
        if (this.words <= 1 && this.epochAt < 0) return this.fieldTime.find(bytes, at, end);
        break;
      }
      if (!TOKEN_STARTS[first]) {
        depth = Math.max(0, depth + OPENERS[first]! - CLOSERS[first]!);
        at++;
        continue;
      }
      const lettersEnd = skipLetters(bytes, at, end);
      const isStamp = bytes[lettersEnd] !== EQUALS && this.stamp.read(bytes, at, end);
      const stampEnd = this.stamp.end;
      if (isStamp && this.isOwnTime(bytes, start, at, end)) return this.foundAt(at, Math.max(stampEnd, this.headerEnd));
      const tokenEnd = endOfToken(bytes, lettersEnd, end);
      if (bytes[tokenEnd] === EQUALS && !hasText("==", bytes, tokenEnd, end) && !triedPairs && this.epochAt < 0) {
        if (this.words <= 1 && this.fieldTime.find(bytes, at, end)) return true;
        // The values of other pairs are not the line's time, unless they are in brackets.
        triedPairs = true;
        this.words = Math.max(this.words, 2);
      }
      const isWord = tokenEnd === lettersEnd && isLower(bytes[tokenEnd - 1]!) && depth === 0 && !triedPairs;
      const isColumn = bytes[tokenEnd] === TAB || bytes[skipBlanks(bytes, tokenEnd, end)] === PIPE;
      if (isWord && !isColumn && !isLevelWord(bytes, at, tokenEnd)) this.words++;
      this.followsLevel = tokenEnd === lettersEnd && isUpper(bytes[tokenEnd - 1]!) && isLevelWord(bytes, at, tokenEnd);
      if (this.tokens++ === 0) this.startsWithNumber = isDigit(first);
      at = tokenEnd;
    }
    return this.epochAt >= 0 && this.stamp.read(bytes, this.epochAt, end) && this.foundAt(this.epochAt, this.stamp.end);
  }

  private foundAt(start: number, end: number): true {
    this.headerStart = start;
    this.headerEnd = end;
    return true;
  }

  /** Judges the timestamp just read at `at` by what stands before it. An epoch is kept in case nothing better comes. */
  private isOwnTime(bytes: Uint8Array, start: number, at: number, end: number): boolean {
    const { stamp, words, tokens } = this;
    const before = at > start ? bytes[at - 1] : SPACE;
    if (stamp.form === "epoch") {
      const isProcessId = before === OPEN_BRACKET && at > start + 1 && isAlphanumeric(bytes[at - 2]!);
      const isEarly = words === 0 && tokens <= MAX_TOKENS_BEFORE_EPOCH;
      const isAudit = before === OPEN_PAREN && bytes[at + EPOCH_DIGITS] === DOT;
      const isInPlace = (isAudit || (isEarly && !isProcessId)) && !TOKEN_BYTES[bytes[stamp.end]!];
      if (this.epochAt < 0 && isInPlace && stamp.seconds < this.latestEpochSeconds) this.epochAt = at;
      return false;
    }
    if (stamp.form === "clock") return this.isOwnClock(bytes, end) && this.withDateAfter(bytes, at, end);
    if (!stamp.hasClock) return false;
    const isInPlace = before === OPEN_BRACKET || before === TAB || words <= (this.timeLeads ? 0 : 1);
    if (!isInPlace && !(this.followsLevel && words <= 2) && !isBeforeLevel(bytes, stamp.end, end)) return false;
    this.timeLeads = words === 0;
    if (tokens === 1) this.takeZoneBefore(bytes, start, at);
    if (this.epochAt >= 0) this.reconcile(bytes, end);
    return true;
  }

  /** A time of day with no date might be a duration, so it needs a header around it. */
  private isOwnClock(bytes: Uint8Array, end: number): boolean {
    const { stamp, words, tokens } = this;
    // Microseconds after the milliseconds, as in `00:00:01.250,000`, count from a device's start.
    if (
      bytes[stamp.end] === COMMA &&
      bytes[stamp.end - 4] === DOT &&
      skipDigits(bytes, stamp.end + 1, end) === stamp.end + 4
    )
      return false;
    if (tokens === 0) return true;
    // A number before it may be a date in a form that is not known here.
    if (this.startsWithNumber) return false;
    if (words === 0 && (tokens === 1 || hasText(": ", bytes, stamp.end, end))) return true;
    return words <= 1 && isBeforeLevel(bytes, stamp.end, end);
  }

  /** `[CET Jan 15 09:30:00]` and `+0100 2026-01-15 09:30:00`. */
  private takeZoneBefore(bytes: Uint8Array, start: number, at: number): void {
    const { stamp } = this;
    const name = bytes[start] === OPEN_BRACKET ? start + 1 : start;
    const isName = skipLetters(bytes, name, at) === at - 1 && bytes[at - 1] === SPACE && isUpper(bytes[at - 2]!);
    if (stamp.offsetMinutes !== undefined || stamp.zone || stamp.zoneHours) return;
    if (isName) stamp.zoneHours = ZONE_HOURS.find(bytes, name, at - 1);
    else if (at - name === "+0100 ".length) {
      const [, sign, hours, minutes] = LEADING_OFFSET.exec(decodeText(bytes, name, at)) ?? [];
      if (sign) stamp.offsetMinutes = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
    }
  }

  /** `09:05:00 2026-01-15`, or else the time of day alone. */
  private withDateAfter(bytes: Uint8Array, clockStart: number, end: number): boolean {
    const { stamp } = this;
    const clockEnd = stamp.end;
    const dateStart = skipBlanks(bytes, clockEnd, end);
    if (stamp.read(bytes, dateStart, end) && stamp.form !== "epoch" && stamp.form !== "clock") {
      const dateEnd = stamp.end;
      if (stamp.hasClock || this.fieldTime.readJoined(bytes, [dateStart, dateEnd], [clockStart, clockEnd]))
        return this.foundAt(clockStart, dateEnd);
    }
    return stamp.read(bytes, clockStart, end);
  }

  /**
   * The header has a number like an epoch and then a written time. If they name one moment, the epoch knows the zone
   * and the written time may know the fraction. If not, the number is something else.
   */
  private reconcile(bytes: Uint8Array, end: number): void {
    const { stamp, epochAt } = this;
    const { year, month, day, seconds, nanos, form } = stamp;
    const epochSeconds = wholeNumber(bytes, epochAt, epochAt + EPOCH_DIGITS);
    const apart = Math.abs(Date.UTC(year, month - 1, day) / 1000 + seconds - epochSeconds);
    if (year !== NO_YEAR && (form !== "date" || apart > DAY_SECONDS)) return;
    stamp.read(bytes, epochAt, end);
    if (stamp.nanos === 0 && (epochSeconds - seconds) % 60 === 0) stamp.nanos = nanos;
  }
}

/** Whether a level, in capitals or in brackets, comes after a time and before any plain word. */
function isBeforeLevel(bytes: Uint8Array, from: number, end: number): boolean {
  const limit = findByte(LF, bytes, from, Math.min(end, from + LEVEL_REACH_BYTES));
  for (let at = from; at < limit; at++) {
    if (!isLetter(bytes[at]!)) continue;
    const wordEnd = skipLetters(bytes, at, end);
    const isMarked = isUpper(bytes[wordEnd - 1]!) || bytes[at - 1] === OPEN_BRACKET;
    if (isMarked && isLevelWord(bytes, at, wordEnd)) return true;
    if (bytes[at - 1] === SPACE && bytes[wordEnd] === SPACE) return false;
    at = wordEnd;
  }
  return false;
}

/** Skips a syslog `<PRI>`. */
function afterPriority(bytes: Uint8Array, start: number, end: number): number {
  if (bytes[start] !== LESS) return start;
  const close = skipDigits(bytes, start + 1, end);
  return bytes[close] === GREATER ? close + 1 : start;
}

/** A colon between digits does not end a token, so no time is found inside an address. */
function endOfToken(bytes: Uint8Array, from: number, end: number): number {
  let at = skipSet(TOKEN_BYTES, bytes, from, end);
  while (at + 5 < end && bytes[at] === COLON && isDigit(bytes[at - 1]!) && skipDigits(bytes, at + 1, at + 5) < at + 5) {
    at = skipSet(TOKEN_BYTES, bytes, at + 1, end);
  }
  return at;
}
