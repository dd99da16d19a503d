import {
  IN_HEADER,
  IN_TEXT,
  IS_BARE,
  IS_NAME,
  IS_WEAK,
  LEVEL_KEY,
  LEVEL_KEYS_AT,
  LEVEL_MASK,
  LEVEL_WORDS_AT,
  MAP_KEY,
  RESULTS_AT,
  SEVERITY_KEY,
  STYLE_SHIFT,
  UNSURE,
} from "../contract";
import { afterClient } from "./access";
import {
  byteAt,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  closingQuote,
  DASH,
  endOf,
  isDigit,
  isLetter,
  isLower,
  isUpper,
  lookUp,
  NONE,
  nextByte,
  OPEN_BRACE,
  OPEN_BRACKET,
  PIPE,
  peek,
  QUOTE,
  SLASH,
  SPACE,
  skipDigits,
  skipLetters,
  skipSpaces,
  startOf,
  TAB,
  ZERO,
} from "./bytes";
import { isSeparator, keyEnd, keyStart, valueAfter, valueEnd } from "./fields";
import { numberedStamp } from "./stamps";

/** The levels of pino's 10 to 60, and of the statuses 1xx to 5xx. */
const PINO_LEVELS = memory.data<u8>([7, 6, 5, 4, 3, 1]);
const STATUS_LEVELS = memory.data<u8>([5, 5, 5, 4, 3]);
const CAPITALS = 0;
const TITLE = 1;
const LOWER_CASE = 2;

function levelOfWord(value: i32, after: i32, end: i32): i32 {
  const quotes = i32(byteAt(value) === QUOTE);
  const wordEnd = skipLetters(value + quotes, end);
  return wordEnd + quotes === after ? lookUp(LEVEL_WORDS_AT, value + quotes, wordEnd) & LEVEL_MASK : UNSURE;
}

function levelOfPinoNumber(value: i32, after: i32): i32 {
  const tens = byteAt(value) - ZERO - 1;
  return after === value + 2 && u32(tens) < 6 && byteAt(value + 1) === ZERO ? load<u8>(PINO_LEVELS + tens) : UNSURE;
}

/** A word under a level key decides. A lesser candidate does only if the line has no other, as in `FieldLevel`. */
function inFields(from: i32, end: i32, isJson: bool): i32 {
  let candidate = UNSURE;
  for (let value = valueAfter(from, end, isJson); value !== NONE; ) {
    const role = lookUp(LEVEL_KEYS_AT, keyStart, keyEnd);
    const after = valueEnd(value, end, isJson);
    if (role === LEVEL_KEY || role === SEVERITY_KEY) {
      const level = levelOfWord(value, after, end);
      if (role === LEVEL_KEY && level !== UNSURE) return level;
      if (candidate !== UNSURE) break;
      candidate = role === LEVEL_KEY && isJson ? levelOfPinoNumber(value, after) : level;
      if (candidate === UNSURE) break;
    } else if (role !== 0 && (role !== MAP_KEY || byteAt(value) === OPEN_BRACE)) break;
    if (isJson ? peek(after, end) === CLOSE_BRACE : after === end) return candidate;
    if (!isSeparator(after, end, isJson)) break;
    value = valueAfter(after + 1, end, isJson);
  }
  return UNSURE;
}

/** `INFO` or `[info]` as the first token after a leading time, where `HeaderLevel` is sure of it. */
function afterTime(timeEnd: i32, end: i32): i32 {
  let start = timeEnd + i32(peek(timeEnd, end) === CLOSE_BRACKET);
  const gap = peek(start, end);
  if (gap !== SPACE && gap !== TAB && gap !== OPEN_BRACKET) return UNSURE;
  start = skipSpaces(start + i32(gap === TAB), end);
  const isBracketed = peek(start, end) === OPEN_BRACKET;
  start += i32(isBracketed);
  const wordEnd = skipLetters(start, end);
  const word = lookUp(LEVEL_WORDS_AT, start, wordEnd);
  // A header is read only so far, whatever pads it.
  if (word === 0 || (word & IS_WEAK) !== 0 || start - timeEnd > 32) return UNSURE;
  const style = !isUpper(byteAt(start)) ? LOWER_CASE : isUpper(byteAt(start + 1)) ? CAPITALS : TITLE;
  const found = (word & LEVEL_MASK) | IN_TEXT | IN_HEADER | (style << STYLE_SHIFT);
  const nextAt = skipSpaces(wordEnd, end);
  const next = peek(nextAt, end);
  if (style !== CAPITALS && (word & IS_NAME) !== 0) return UNSURE;
  if (isBracketed) return next === CLOSE_BRACKET ? found : UNSURE;
  if (next === TAB || next === PIPE) return found;
  if (style !== CAPITALS) return UNSURE;
  const isSetOff = peek(nextAt + 1, end) === SPACE;
  if (nextAt === wordEnd) return next === COLON && isSetOff ? found : UNSURE;
  if (next === OPEN_BRACKET || (next === DASH && isSetOff)) return found;
  return isLetter(next) || isDigit(next) ? found | IS_BARE : UNSURE;
}

/** As `findQuotedRequest`, for a request that follows a bracketed time. */
function ofStatus(time: i32, end: i32): i32 {
  const open = nextByte(QUOTE, time, end);
  const status = closingQuote(open + 1, end) + 2;
  if (peek(time + 2, end) !== SLASH || byteAt(open - 2) !== CLOSE_BRACKET) return UNSURE;
  if (skipDigits(status, end) !== status + 3 || byteAt(status - 1) !== SPACE) return UNSURE;
  const hundreds = byteAt(status) - ZERO - 1;
  return u32(hundreds) < 5 && peek(status + 3, end) <= SPACE ? load<u8>(STATUS_LEVELS + hundreds) | IN_TEXT : UNSURE;
}

function levelOf(start: i32, end: i32): i32 {
  const first = peek(start, end);
  if (first === OPEN_BRACE) return inFields(start + 1, end, true);
  if (isLower(first)) {
    const level = inFields(start, end, false);
    return level === UNSURE ? UNSURE : level | IN_TEXT;
  }
  const timeEnd = numberedStamp(start + i32(first === OPEN_BRACKET), end);
  if (timeEnd !== NONE) return afterTime(timeEnd, end);
  const time = afterClient(start, end);
  return time === NONE ? UNSURE : ofStatus(time, end);
}

/** Writes each entry's level, as `Detector` finds it. */
export function findLevels(rows: i32): void {
  for (let row = 0; row < rows; row++) store<i32>(row << 2, levelOf(startOf(row), endOf(row)), RESULTS_AT);
}
