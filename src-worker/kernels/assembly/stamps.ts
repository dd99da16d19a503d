import { HAS_OFFSET, IS_DATE, IS_EPOCH, MONTH_SHIFT, OFFSET_SHIFT, YEAR_SHIFT, ZONES_AT } from "../contract";
import {
  byteAt,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DASH,
  DOT,
  isDigit,
  isLetter,
  isUpper,
  lookUp,
  NONE,
  OPEN_PAREN,
  PIPE,
  PLUS,
  peek,
  QUOTE,
  SLASH,
  SPACE,
  skipDigits,
  skipLetters,
  TAB,
  wholeNumber,
  ZERO,
} from "./bytes";

// The commonest of the timestamps that `Stamp` reads. Each function gives where its part ends, or NONE.

export let flags = 0;
export let date = 0;
export let seconds = 0;
export let nanos = 0;

const NO_YEAR = -1;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
/** Three bytes each, the first lowest: `UTC`, `Jan` to `Dec`, and `Mon` to `Sun`. */
const UTC = 0x435455;
const MONTHS = memory.data<i32>([
  0x6e614a, 0x626546, 0x72614d, 0x727041, 0x79614d, 0x6e754a, 0x6c754a, 0x677541, 0x706553, 0x74634f, 0x766f4e,
  0x636544,
]);
const WEEKDAYS = memory.data<i32>([0x6e6f4d, 0x657554, 0x646557, 0x756854, 0x697246, 0x746153, 0x6e7553]);

function threeBytes(at: i32): i32 {
  return load<i32>(at) & 0xffffff;
}

/** From 1, or 0 if the list lacks the three letters. */
function numberOfName(names: usize, count: i32, at: i32): i32 {
  const name = threeBytes(at);
  for (let index = 0; index < count; index++) if (load<i32>(names + (index << 2)) === name) return index + 1;
  return 0;
}

/** Too large for any field unless both bytes are digits. */
function twoDigits(at: i32): i32 {
  const tens = byteAt(at) - ZERO;
  const ones = byteAt(at + 1) - ZERO;
  return select<i32>(tens * 10 + ones, 9999, max(u32(tens), u32(ones)) < 10);
}

function yearAt(at: i32): i32 {
  return twoDigits(at) * 100 + twoDigits(at + 2);
}

function setDate(year: i32, month: i32, day: i32): bool {
  flags = IS_DATE;
  date = (year << YEAR_SHIFT) | (month << MONTH_SHIFT) | day;
  return (year === NO_YEAR || u32(year - 1970) < 130) && u32(month - 1) < 12 && u32(day - 1) < 31;
}

function fraction(from: i32, end: i32): i32 {
  const last = skipDigits(from, end);
  if (last - from > 9) return NONE;
  let value = wholeNumber(from, last);
  for (let digits = last - from; digits < 9; digits++) value *= 10;
  nanos = value;
  return last;
}

/** `+0100` or `-05:00`. */
function offset(sign: i32, end: i32): i32 {
  const minutesAt = sign + 3 + i32(byteAt(sign + 3) === COLON);
  const hours = twoDigits(sign + 1);
  const minutes = twoDigits(minutesAt);
  const next = peek(minutesAt + 2, end);
  if (minutesAt + 2 > end || hours > 13 || minutes > 45 || minutes % 15 !== 0) return NONE;
  if (isDigit(next) || isLetter(next)) return NONE;
  flags |= HAS_OFFSET | (((hours * 60 + minutes) * (byteAt(sign) === DASH ? -1 : 1)) << OFFSET_SHIFT);
  return minutesAt + 2;
}

/** What follows a clock and a space: a zone, or what cannot be taken for one or for `AM`. */
function zoneApart(space: i32, end: i32): i32 {
  const at = space + 1;
  const first = peek(at, end);
  const second = peek(at + 1, end);
  if (first === PLUS || first === DASH) return second === SPACE ? space : offset(at, end);
  const mayBeHalf = (first | 0x20) === 0x61 || (first | 0x20) === 0x70;
  if (first === OPEN_PAREN || (mayBeHalf && ((second | 0x20) === 0x6d || second === DOT))) return NONE;
  if (!isUpper(first)) return space;
  if (threeBytes(at) === UTC && peek(at + 3, end) === SPACE) {
    flags |= HAS_OFFSET;
    return at + 3;
  }
  const wordEnd = skipLetters(at, end);
  return peek(wordEnd, end) === SLASH || lookUp(ZONES_AT, at, wordEnd) !== 0 ? NONE : space;
}

/** `09:30:00`, with any fraction and zone. */
function clock(start: i32, end: i32): i32 {
  const hour = twoDigits(start);
  const minute = twoDigits(start + 3);
  const second = twoDigits(start + 6);
  if (start + 8 > end || byteAt(start + 2) !== COLON || byteAt(start + 5) !== COLON) return NONE;
  if (hour > 23 || minute > 59 || second > 59) return NONE;
  seconds = hour * 3600 + minute * 60 + second;
  nanos = 0;
  let at = start + 8;
  const mark = peek(at, end);
  if ((mark === DOT || mark === COMMA) && isDigit(peek(at + 1, end))) at = fraction(at + 1, end);
  if (at === NONE || at === end) return at;
  const next = byteAt(at);
  if (next === LETTER_Z) {
    flags |= HAS_OFFSET;
    return isLetter(peek(at + 1, end)) ? NONE : at + 1;
  }
  if (next === SPACE) return zoneApart(at, end);
  if (next === PLUS || next === DASH) return offset(at, end);
  return next === QUOTE || next === CLOSE_BRACKET || next === TAB || next === PIPE ? at : NONE;
}

/** `2026-01-15T09:30:00`, also with a space, and `2026/01/15 09:30:00`. */
export function numberedStamp(at: i32, end: i32): i32 {
  const separator = byteAt(at + 4);
  const joint = byteAt(at + 10);
  if ((separator !== DASH && separator !== SLASH) || byteAt(at + 7) !== separator) return NONE;
  if (joint !== LETTER_T && joint !== SPACE) return NONE;
  return setDate(yearAt(at), twoDigits(at + 5), twoDigits(at + 8)) ? clock(at + 11, end) : NONE;
}

/** `15/Jan/2026:09:30:00 +0000`. */
export function accessStamp(at: i32, end: i32): i32 {
  if (byteAt(at + 2) !== SLASH || byteAt(at + 6) !== SLASH || byteAt(at + 11) !== COLON) return NONE;
  return setDate(yearAt(at + 7), numberOfName(MONTHS, 12, at + 3), twoDigits(at)) ? clock(at + 12, end) : NONE;
}

/** Syslog's `Jan  5 09:30:00`, and `Thu Jan 15 09:30:00 2026]`. */
export function namedStamp(start: i32, end: i32): i32 {
  if (byteAt(start + 3) !== SPACE) return NONE;
  const at = numberOfName(WEEKDAYS, 7, start) > 0 ? start + 4 : start;
  const month = numberOfName(MONTHS, 12, at);
  const day = byteAt(at + 4) === SPACE && isDigit(byteAt(at + 5)) ? byteAt(at + 5) - ZERO : twoDigits(at + 4);
  if (byteAt(at + 3) !== SPACE || byteAt(at + 6) !== SPACE || !setDate(NO_YEAR, month, day)) return NONE;
  const clockEnd = clock(at + 7, end);
  if (clockEnd === NONE || peek(clockEnd, end) !== SPACE || !isDigit(peek(clockEnd + 1, end))) return clockEnd;
  const isYear = flags === IS_DATE && peek(clockEnd + 5, end) === CLOSE_BRACKET && peek(clockEnd + 6, end) === SPACE;
  return isYear && setDate(yearAt(clockEnd + 1), month, day) ? clockEnd + 5 : NONE;
}

/** A field's whole value: ten digits of seconds, and then those of a fraction, with a point or without. */
export function epochStamp(start: i32, end: i32): i32 {
  const digits = skipDigits(start, end) - start;
  if (digits < 10 || digits % 3 !== 1 || u32(byteAt(start) - ZERO - 1) > 2) return NONE;
  const hasPoint = digits === 10 && peek(start + 10, end) === DOT && isDigit(peek(start + 11, end));
  const at = fraction(start + 10 + i32(hasPoint), end);
  if (at === NONE) return NONE;
  flags = IS_EPOCH;
  seconds = wholeNumber(start, start + 10);
  const next = peek(at, end);
  return next === COMMA || next === CLOSE_BRACE || next === QUOTE || next === SPACE ? at : NONE;
}
