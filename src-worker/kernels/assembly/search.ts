import { NEEDLE_AT, RESULTS_AT, TEXT_AT } from "../contract";
import {
  BACKSLASH,
  byteAt,
  ESC,
  isDigit,
  isLetter,
  isUpper,
  LF,
  lanesOf,
  nextByte,
  SPACE,
  startOf,
  vectorOf,
} from "./bytes";

// The needle is in lower case. Two of its bytes, at `first` and `second`, are tested for 16 places at once.

let linesPassed = 0;

function isNeedleAt(at: i32, length: i32): bool {
  for (let offset = 0; offset < length; offset++) {
    const byte = byteAt(at + offset);
    if ((byte | (i32(isUpper(byte)) << 5)) !== byteAt(NEEDLE_AT + offset)) return false;
  }
  return true;
}

/** With the bit of letter case set, in every lane. */
function probeAt(offset: i32): v128 {
  return i8x16.splat(i8(byteAt(NEEDLE_AT + offset) | 0x20));
}

function lanesLike(at: i32, probe: v128): v128 {
  return i8x16.eq(v128.or(v128.load(at), vectorOf(SPACE)), probe);
}

function escapesAt(at: i32): v128 {
  return v128.or(lanesOf(v128.load(at), ESC), lanesOf(v128.load(at), BACKSLASH));
}

function bitsOf(low: v128, high: v128): i32 {
  return i8x16.bitmask(low) | (i8x16.bitmask(high) << 16);
}

function nextNeedle(from: i32, end: i32, length: i32, first: i32, second: i32): i32 {
  const firstProbe = probeAt(first);
  const secondProbe = probeAt(second);
  for (let block = from; block < end; block += 32) {
    const low = v128.and(lanesLike(block + first, firstProbe), lanesLike(block + second, secondProbe));
    const high = v128.and(lanesLike(block + 16 + first, firstProbe), lanesLike(block + 16 + second, secondProbe));
    for (let places = bitsOf(low, high); places !== 0; places &= places - 1) {
      const at = block + ctz(places);
      if (at + length > end) return end;
      if (isNeedleAt(at, length)) return at;
    }
  }
  return end;
}

export function findByte(byte: i32, from: i32, end: i32): i32 {
  return nextByte(byte, TEXT_AT + from, TEXT_AT + end) - TEXT_AT;
}

/** Writes a byte for each row: 1 where it holds the needle. */
export function markRows(rows: i32, length: i32, first: i32, second: i32): void {
  const end = startOf(rows);
  memory.fill(RESULTS_AT, 0, rows);
  let row = 0;
  for (let from = startOf(0); from < end; from = startOf(row + 1)) {
    const at = nextNeedle(from, end, length, first, second);
    if (at === end) return;
    while (startOf(row + 1) <= at) row++;
    store<u8>(row, i32(at + length < startOf(row + 1)), RESULTS_AT);
  }
}

/** The escape of a byte of the needle, or of one that may spell another escape, or an escape that `end` cuts off. */
function mayEscapeNeedle(at: i32, end: i32, length: i32): bool {
  if (at + 6 > end) return true;
  if (load<i32>(at) !== 0x3030755c) return false;
  const low = byteAt(at + 5);
  const code = ((byteAt(at + 4) & 15) << 4) | ((low & 15) + (isLetter(low) ? 9 : 0));
  const isInNeedle = nextByte(code, NEEDLE_AT, NEEDLE_AT + length) < NEEDLE_AT + length;
  return isInNeedle || code === BACKSLASH || isLetter(code) || isDigit(code);
}

/**
 * The first place where raw text has a needle that no short escape spells, or may have it once colour codes are
 * removed and escapes resolved. Gives `end` if there is none.
 */
export function sift(from: i32, end: i32, length: i32, first: i32, second: i32): i32 {
  const firstProbe = probeAt(first);
  const secondProbe = probeAt(second);
  const limit = TEXT_AT + end;
  let lines = 0;
  for (let block = TEXT_AT + from; block < limit; block += 32) {
    const breaks = bitsOf(lanesOf(v128.load(block), LF), lanesOf(v128.load(block, 16), LF));
    const low = v128.and(lanesLike(block + first, firstProbe), lanesLike(block + second, secondProbe));
    const high = v128.and(lanesLike(block + 16 + first, firstProbe), lanesLike(block + 16 + second, secondProbe));
    let places = bitsOf(v128.or(low, escapesAt(block)), v128.or(high, escapesAt(block + 16)));
    if (block + 32 > limit) places |= 1 << (limit - block);
    for (; places !== 0; places &= places - 1) {
      const at = block + ctz(places);
      const byte = byteAt(at);
      if (
        at === limit ||
        byte === ESC ||
        (byte === BACKSLASH ? mayEscapeNeedle(at, limit, length) : isNeedleAt(at, length))
      ) {
        linesPassed = lines + popcnt(breaks & ((1 << ctz(places)) - 1));
        return at - TEXT_AT;
      }
    }
    lines += popcnt(breaks);
  }
  linesPassed = lines;
  return end;
}

/** How many line feeds the last `sift` passed. */
export function siftedLines(): i32 {
  return linesPassed;
}
