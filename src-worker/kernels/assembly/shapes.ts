import { HOLES_AT, MAX_HOLE_BOUNDS, MAX_PROGRAM_BYTES, PROGRAMS_AT, RESULTS_AT, TEXT_AT } from "../contract";
import {
  BACKSLASH,
  byteAt,
  DASH,
  DOT,
  isDigit,
  NONE,
  OPEN_BRACE,
  PLUS,
  plainEnd,
  QUOTE,
  SLASH,
  skipDigits,
  startOf,
  ZERO,
} from "./bytes";

// The loop of `search/json-shapes.ts`. Each shape's program follows its length in words.

/** More than any one line writes. */
const SPARE_BOUNDS = 256;

let written = 0;

function digitsEnd(from: i32, end: i32): i32 {
  const at = skipDigits(from, end);
  return at === from ? NONE : at;
}

function numberEnd(from: i32, end: i32): i32 {
  let at = from + i32(byteAt(from) === DASH);
  at = byteAt(at) === ZERO ? at + 1 : digitsEnd(at, end);
  if (at !== NONE && byteAt(at) === DOT) at = digitsEnd(at + 1, end);
  if (at === NONE || (byteAt(at) | 0x20) !== 0x65) return at;
  return digitsEnd(byteAt(at + 1) === PLUS || byteAt(at + 1) === DASH ? at + 2 : at + 1, end);
}

function isEscape(at: i32): bool {
  const letter = byteAt(at + 1);
  if (letter === QUOTE || letter === BACKSLASH || letter === SLASH) return true;
  if (letter !== 0x75)
    return letter === 0x6e || letter === 0x74 || letter === 0x72 || letter === 0x62 || letter === 0x66;
  for (let digit = at + 2; digit < at + 6; digit++) {
    if (!isDigit(byteAt(digit)) && u32((byteAt(digit) | 0x20) - 0x61) > 5) return false;
  }
  return true;
}

function scalarEnd(from: i32, end: i32): i32 {
  const first = byteAt(from);
  if (first === QUOTE) {
    let at = plainEnd(from + 1, end);
    while (at < end && byteAt(at) === BACKSLASH && isEscape(at)) at = plainEnd(at + 2, end);
    return at < end && byteAt(at) === QUOTE ? at + 1 : NONE;
  }
  if (isDigit(first) || first === DASH) return numberEnd(from, end);
  // The bytes of true, null and false.
  const word = load<i32>(from);
  if (word === 0x65757274 || word === 0x6c6c756e) return from + 4;
  return word === 0x736c6166 && byteAt(from + 4) === 0x65 ? from + 5 : NONE;
}

function fits(shape: i32, start: i32, end: i32): bool {
  let step = PROGRAMS_AT + shape * MAX_PROGRAM_BYTES + 4;
  const lastStep = step + (load<i32>(step - 4) << 2);
  let write = written;
  for (let at = start; at !== NONE; write += 2) {
    const after = at + load<i32>(step);
    if (after > end) break;
    for (step += 4; at + 4 <= after; at += 4, step += 4) if (load<i32>(at) !== load<i32>(step)) return false;
    if ((load<i32>(at) & load<i32>(step)) !== load<i32>(step + 4)) break;
    step += 8;
    if (step === lastStep) {
      if (after === end) written = write;
      return after === end;
    }
    at = scalarEnd(after, end);
    store<i32>(write << 2, after - TEXT_AT, HOLES_AT);
    store<i32>(write << 2, at - TEXT_AT, HOLES_AT + 4);
  }
  return false;
}

/**
 * Writes two numbers for each row from `fromRow` on: its shape or -1, and where its bounds start. Stops at a row that
 * starts as an object and fits no shape, or for which there is no room, and gives that row.
 */
export function fitShapes(fromRow: i32, rows: i32, shapeCount: i32, write: i32): i32 {
  written = write;
  let shape = 0;
  for (let row = fromRow; row < rows; row++) {
    const start = startOf(row);
    store<i32>(row << 3, -1, RESULTS_AT);
    store<i32>(row << 3, written, RESULTS_AT + 4);
    if (byteAt(start) !== OPEN_BRACE) continue;
    if (written + SPARE_BOUNDS > MAX_HOLE_BOUNDS) return row;
    let untried = shapeCount;
    for (; untried > 0 && !fits(shape, start, startOf(row + 1) - 1); untried--) {
      shape = shape + 1 === shapeCount ? 0 : shape + 1;
    }
    if (untried === 0) return row;
    store<i32>(row << 3, shape, RESULTS_AT);
  }
  return rows;
}

export function boundsWritten(): i32 {
  return written;
}
