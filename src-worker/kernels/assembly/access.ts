import { BYTES_PART, CLIENT_PART, METHOD_PART, PATH_PART, RESULTS_AT, TEXT_AT, UNSURE } from "../contract";
import {
  byteAt,
  CLOSE_BRACKET,
  DOT,
  HASH,
  NONE,
  nextByte,
  peek,
  plainEnd,
  QUESTION,
  QUOTE,
  SLASH,
  SPACE,
  skipDigits,
  skipLetters,
  startOf,
  ZERO,
} from "./bytes";
import { accessStamp } from "./stamps";

/** ` - -` and `- [`, the first byte lowest. */
const NO_USER = 0x2d202d20;
const BEFORE_TIME = 0x5b202d20;
const METHODS = memory.data<i64>([0x544547, 0x54534f50, 0x44414548, 0x545550, 0x4554454c4544, 0x4843544150]);

/** Where the time starts in `192.0.2.1 - - [15/Jan`, or NONE. */
export function afterClient(start: i32, end: i32): i32 {
  let at = start;
  for (let part = 0; part < 4; part++) {
    const last = skipDigits(at, end);
    if (u32(last - at - 1) > 2 || (part < 3 && byteAt(last) !== DOT)) return NONE;
    at = last + 1;
  }
  return at + 5 < end && load<i32>(at - 1) === NO_USER && load<i32>(at + 1) === BEFORE_TIME ? at + 5 : NONE;
}

function isUsualMethod(start: i32, end: i32): bool {
  if (u32(end - start - 3) > 3) return false;
  const word = load<i64>(start) & ((i64(1) << (i64(end - start) << 3)) - 1);
  for (let index = 0; index < 6; index++) if (load<i64>(METHODS + (index << 3)) === word) return true;
  return false;
}

/** The closing quote of ` "text"` with no escapes, or NONE. */
function quotedAfter(space: i32, end: i32): i32 {
  if (peek(space, end) !== SPACE || peek(space + 1, end) !== QUOTE) return NONE;
  const close = plainEnd(space + 2, end);
  return peek(close, end) === QUOTE ? close : NONE;
}

/** The end of a space and a number that JSON would write the same way, or NONE. */
function numberAfter(space: i32, end: i32): i32 {
  const last = skipDigits(space + 1, end);
  const digits = last - space - 1;
  const isPlain = digits === 1 || (u32(digits - 1) < 12 && byteAt(space + 1) !== ZERO);
  return peek(space, end) === SPACE && isPlain ? last : NONE;
}

let partStart = 0;

function span(start: i32, end: i32): i32 {
  partStart = start;
  return end;
}

function partEnd(start: i32, end: i32, part: i32): i32 {
  const time = afterClient(start, end);
  const timeEnd = time === NONE ? NONE : accessStamp(time, end);
  if (timeEnd === NONE || peek(timeEnd, end) !== CLOSE_BRACKET) return NONE;
  const requestEnd = quotedAfter(timeEnd + 1, end);
  const statusEnd = requestEnd === NONE ? NONE : numberAfter(requestEnd + 1, end);
  const bytesEnd = statusEnd === NONE ? NONE : numberAfter(statusEnd, end);
  if (bytesEnd === NONE) return NONE;
  if (bytesEnd < end) {
    const refererEnd = quotedAfter(bytesEnd, end);
    if (refererEnd === NONE || quotedAfter(refererEnd + 1, end) !== end - 1) return NONE;
  }
  const method = timeEnd + 3;
  const methodEnd = skipLetters(method, end);
  if (byteAt(methodEnd) !== SPACE || !isUsualMethod(method, methodEnd)) return NONE;
  if (part === CLIENT_PART) return span(start, time - 6);
  if (part === METHOD_PART) return span(method, methodEnd);
  if (part === BYTES_PART) return span(statusEnd + 1, bytesEnd);
  if (part !== PATH_PART) return span(requestEnd + 2, statusEnd);
  const path = methodEnd + 1;
  const pathEnd = nextByte(HASH, path, nextByte(QUESTION, path, nextByte(SPACE, path, requestEnd)));
  return byteAt(path) === SLASH ? span(path, pathEnd) : NONE;
}

/** Writes the start and the end of one part for each row in the common or the combined format. */
export function findAccessPart(rows: i32, part: i32): void {
  for (let row = 0; row < rows; row++) {
    const end = partEnd(startOf(row), startOf(row + 1) - 1, part);
    store<i32>(row << 3, partStart - TEXT_AT, RESULTS_AT);
    store<i32>(row << 3, end === NONE ? UNSURE : end - TEXT_AT, RESULTS_AT + 4);
  }
}
