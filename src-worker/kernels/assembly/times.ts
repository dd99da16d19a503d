import { LEADS, RESULTS_AT, SECONDS_KEY, TIME_KEY, TIME_KEYS_AT, UNSURE } from "../contract";
import { afterClient } from "./access";
import {
  byteAt,
  EQUALS,
  endOf,
  isDigit,
  lookUp,
  NONE,
  OPEN_BRACE,
  OPEN_BRACKET,
  peek,
  QUOTE,
  skipLetters,
  startOf,
} from "./bytes";
import { isSeparator, keyEnd, keyStart, valueAfter, valueEnd } from "./fields";
import { accessStamp, date, epochStamp, flags, namedStamp, nanos, numberedStamp, seconds } from "./stamps";

/** The first key that names a time decides, as in `FieldTime`. */
function isInFields(from: i32, end: i32, isJson: bool): bool {
  for (let value = valueAfter(from, end, isJson); value !== NONE; ) {
    const role = lookUp(TIME_KEYS_AT, keyStart, keyEnd);
    if (role === TIME_KEY) {
      const text = value + i32(byteAt(value) === QUOTE);
      return numberedStamp(text, end) !== NONE || epochStamp(text, end) !== NONE;
    }
    const after = valueEnd(value, end, isJson);
    if (role === SECONDS_KEY || !isSeparator(after, end, isJson)) break;
    value = valueAfter(after + 1, end, isJson);
  }
  return false;
}

function flagsOf(start: i32, end: i32): i32 {
  const first = peek(start, end);
  if (first === OPEN_BRACE) return isInFields(start + 1, end, true) ? flags : UNSURE;
  const at = start + i32(first === OPEN_BRACKET);
  if (isDigit(peek(at, end))) {
    if (numberedStamp(at, end) !== NONE) return flags | LEADS;
    const time = afterClient(start, end);
    return time !== NONE && accessStamp(time, end) !== NONE ? flags | LEADS : UNSURE;
  }
  const wordEnd = skipLetters(start, end);
  if (peek(wordEnd, end) !== EQUALS) return namedStamp(at, end) !== NONE ? flags | LEADS : UNSURE;
  return peek(wordEnd + 1, end) !== EQUALS && isInFields(start, end, false) ? flags : UNSURE;
}

/** Writes each entry's own time, as `TimeFinder` finds it. */
export function findTimes(rows: i32): void {
  for (let row = 0; row < rows; row++) {
    store<i32>(row << 4, flagsOf(startOf(row), endOf(row)), RESULTS_AT);
    store<i32>(row << 4, date, RESULTS_AT + 4);
    store<i32>(row << 4, seconds, RESULTS_AT + 8);
    store<i32>(row << 4, nanos, RESULTS_AT + 12);
  }
}
