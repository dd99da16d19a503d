import { COLUMNS_AT, ENDS_AT, MAX_STATES, STARTS_AT, TABLE_COLUMNS, TEXT_AT, VECTORS_AT } from "../contract";

export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const ESC = 0x1b;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const OPEN_PAREN = 0x28;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const DASH = 0x2d;
export const DOT = 0x2e;
export const SLASH = 0x2f;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const EQUALS = 0x3d;
export const QUESTION = 0x3f;
export const AT_SIGN = 0x40;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const UNDERSCORE = 0x5f;
export const OPEN_BRACE = 0x7b;
export const PIPE = 0x7c;
export const CLOSE_BRACE = 0x7d;

/** No address: what was asked for is not there, or not certainly. */
export const NONE = 0;

export function byteAt(at: i32): i32 {
  return load<u8>(at);
}

/** 0 from `end` on. */
export function peek(at: i32, end: i32): i32 {
  return select<i32>(load<u8>(at), 0, at < end);
}

export function startOf(row: i32): i32 {
  return TEXT_AT + load<i32>(row << 2, STARTS_AT);
}

export function endOf(row: i32): i32 {
  return TEXT_AT + load<i32>(row << 2, ENDS_AT);
}

export function isDigit(byte: i32): bool {
  return u32(byte - ZERO) < 10;
}

export function isUpper(byte: i32): bool {
  return u32(byte - 0x41) < 26;
}

export function isLower(byte: i32): bool {
  return u32(byte - 0x61) < 26;
}

export function isLetter(byte: i32): bool {
  return isLower(byte | 0x20);
}

export function skipDigits(from: i32, end: i32): i32 {
  let at = from;
  while (at < end && isDigit(byteAt(at))) at++;
  return at;
}

export function skipLetters(from: i32, end: i32): i32 {
  let at = from;
  while (at < end && isLetter(byteAt(at))) at++;
  return at;
}

export function skipSpaces(from: i32, end: i32): i32 {
  let at = from;
  while (at < end && byteAt(at) === SPACE) at++;
  return at;
}

export function wholeNumber(start: i32, end: i32): i32 {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + byteAt(at) - ZERO;
  return value;
}

for (let byte = 0; byte < 256; byte++) v128.store(byte << 4, i8x16.splat(i8(byte)), VECTORS_AT);

/** V8 builds a constant vector anew at each use, which takes longer than loading one. */
export function vectorOf(byte: i32): v128 {
  return v128.load(byte << 4, VECTORS_AT);
}

export function lanesOf(vector: v128, byte: i32): v128 {
  return i8x16.eq(vector, vectorOf(byte));
}

/** Gives `end` when the byte is not there. */
export function nextByte(byte: i32, from: i32, end: i32): i32 {
  for (let at = from; at < end; at += 16) {
    const found = i8x16.bitmask(lanesOf(v128.load(at), byte));
    if (found !== 0) return min(end, at + ctz(found));
  }
  return end;
}

/** The first quote, backslash or control character, or `end`. */
export function plainEnd(from: i32, end: i32): i32 {
  for (let at = from; at < end; at += 16) {
    const text = v128.load(at);
    const marks = v128.or(lanesOf(text, QUOTE), lanesOf(text, BACKSLASH));
    const found = i8x16.bitmask(v128.or(marks, i8x16.lt_u(text, vectorOf(SPACE))));
    if (found !== 0) return min(end, at + ctz(found));
  }
  return end;
}

/** The quote that ends a string whose text starts at `from`, or `end`. */
export function closingQuote(from: i32, end: i32): i32 {
  let at = plainEnd(from, end);
  while (at < end && byteAt(at) !== QUOTE) at = plainEnd(at + 1 + i32(byteAt(at) === BACKSLASH), end);
  return at;
}

/** A word's meaning in a `WordTable`, or 0. */
export function lookUp(table: i32, start: i32, end: i32): i32 {
  let state = 1;
  for (let at = start; at < end && state !== 0; at++) {
    const column = i32(load<u8>(byteAt(at), COLUMNS_AT));
    state = load<u16>(table + ((state * TABLE_COLUMNS + column) << 1), MAX_STATES);
  }
  return byteAt(table + state);
}
