import {
  byteSet,
  COLON,
  DIGITS,
  EQUALS,
  GREATER,
  isDigit,
  isLower,
  LESS,
  LETTERS,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  OPEN_PAREN,
  QUOTE,
  SPACE,
  skipBlanks,
  skipDigits,
  skipLetters,
  skipSet,
} from "../ascii.ts";
import { isLevelWord } from "../level-words.ts";
import { FieldTime } from "./field-time.ts";
import { NO_YEAR, Stamp } from "./stamp.ts";

const HEADER_BYTES = 256;
/** After so many plain words, a line is in its message. */
const MAX_WORDS = 3;
/** The most tokens before a number that is taken for an epoch, and before a time of day with no date. */
const MAX_TOKENS_BEFORE_EPOCH = 5;
const MAX_TOKENS_BEFORE_CLOCK = 1;
const TOKEN_BYTES = byteSet(`${LETTERS}${DIGITS}._-/@%+`, true);
const TOKEN_STARTS = byteSet(LETTERS + DIGITS, true);
const DAY_SECONDS = 86_400;

/** Finds an entry's own time, in its fields or in its header, and never a time that its message mentions. */
export class TimeFinder {
  readonly stamp = new Stamp();
  private readonly fieldTime: FieldTime;
  /** Whether the last time found in a header had no words before it. */
  private timeLeads = false;

  constructor(isTable = false) {
    this.fieldTime = new FieldTime(this.stamp, isTable);
  }

  /** Leaves the time in `stamp`. */
  find(bytes: Uint8Array, start: number, end: number): boolean {
    return bytes[start] === OPEN_BRACE && isJsonAt(bytes, start, end)
      ? this.fieldTime.find(bytes, start, end)
      : this.inHeader(bytes, afterPriority(bytes, start, end), end);
  }

  private inHeader(bytes: Uint8Array, start: number, end: number): boolean {
    const { stamp } = this;
    const limit = Math.min(end, start + HEADER_BYTES);
    let words = 0;
    let tokens = 0;
    let startsWithNumber = false;
    let triedPairs = false;
    let epochAt = -1;
    for (let at = start; at < limit && words <= MAX_WORDS && bytes[at] !== LF; ) {
      const first = bytes[at]!;
      if (!TOKEN_STARTS[first]) {
        if (first === OPEN_BRACE && words <= 1 && isJsonAt(bytes, at, end)) {
          if (epochAt < 0) return this.fieldTime.find(bytes, at, end);
          break;
        }
        at++;
        continue;
      }
      const lettersEnd = skipLetters(bytes, at, end);
      const before = at > start ? bytes[at - 1] : SPACE;
      if (bytes[lettersEnd] !== EQUALS && stamp.read(bytes, at, end)) {
        if (stamp.form === "epoch") {
          const isEarly = words === 0 || (startsWithNumber && words <= 2);
          const isPlaced = isEarly ? tokens <= MAX_TOKENS_BEFORE_EPOCH : before === OPEN_PAREN && stamp.nanos > 0;
          if (epochAt < 0 && isPlaced && !TOKEN_BYTES[bytes[stamp.end]!]) epochAt = at;
        } else if (stamp.form === "clock") {
          if (words === 0 && tokens <= MAX_TOKENS_BEFORE_CLOCK && epochAt < 0)
            return this.withDateAfter(bytes, at, end);
        } else if (stamp.hasClock && (before === OPEN_BRACKET || words <= (this.timeLeads ? 0 : 1))) {
          this.timeLeads = words === 0;
          return epochAt < 0 || this.reconcile(bytes, epochAt, end);
        }
      }
      const tokenEnd = endOfToken(bytes, lettersEnd, end);
      if (bytes[tokenEnd] === EQUALS && !triedPairs && epochAt < 0) {
        if (words <= 1 && this.fieldTime.find(bytes, at, end)) return true;
        triedPairs = true;
        words = Math.max(words, 2);
      } else if (!triedPairs && tokenEnd === lettersEnd && isLower(bytes[tokenEnd - 1]!)) {
        if (!isLevelWord(bytes, at, tokenEnd) && before !== OPEN_BRACKET) words++;
      }
      if (tokens++ === 0) startsWithNumber = isDigit(first);
      at = tokenEnd;
    }
    return epochAt >= 0 && stamp.read(bytes, epochAt, end);
  }

  /** `09:05:00 2026-01-15`, or else the time of day alone. */
  private withDateAfter(bytes: Uint8Array, clockStart: number, end: number): boolean {
    const { stamp } = this;
    const clockEnd = stamp.end;
    const dateStart = skipBlanks(bytes, clockEnd, end);
    if (stamp.read(bytes, dateStart, end) && stamp.form !== "epoch" && stamp.form !== "clock") {
      if (stamp.hasClock || this.fieldTime.readJoined(bytes, [dateStart, stamp.end], [clockStart, clockEnd]))
        return true;
    }
    return stamp.read(bytes, clockStart, end);
  }

  /**
   * The header has a number like an epoch and then a written time. If they name one moment, the epoch knows the zone
   * and the written time may know the fraction. If not, the number is something else.
   */
  private reconcile(bytes: Uint8Array, epochAt: number, end: number): boolean {
    const { stamp } = this;
    const { year, month, day, seconds, nanos, form } = stamp;
    const epoch = new Stamp();
    epoch.read(bytes, epochAt, end);
    const apart = Math.abs(Date.UTC(year, month - 1, day) / 1000 + seconds - epoch.seconds);
    if (year !== NO_YEAR && (form !== "date" || apart > DAY_SECONDS)) return true;
    stamp.read(bytes, epochAt, end);
    if (stamp.nanos === 0 && (epoch.seconds - seconds) % 60 === 0) stamp.nanos = nanos;
    return true;
  }
}

export function isJsonAt(bytes: Uint8Array, brace: number, end: number): boolean {
  const next = skipBlanks(bytes, brace + 1, end);
  return next < end && bytes[next] === QUOTE;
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
