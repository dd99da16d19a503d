export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const ESC = 0x1b;
export const SPACE = 0x20;
export const BANG = 0x21;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const PERCENT = 0x25;
export const APOSTROPHE = 0x27;
export const OPEN_PAREN = 0x28;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const DASH = 0x2d;
export const DOT = 0x2e;
export const SLASH = 0x2f;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const SEMICOLON = 0x3b;
export const LESS = 0x3c;
export const EQUALS = 0x3d;
export const GREATER = 0x3e;
export const AT_SIGN = 0x40;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const OPEN_BRACE = 0x7b;
export const PIPE = 0x7c;
export const CLOSE_BRACE = 0x7d;

export const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
export const isUpper = (byte: number): boolean => byte >= 0x41 && byte <= 0x5a;
export const isLower = (byte: number): boolean => byte >= 0x61 && byte <= 0x7a;
export const isLetter = (byte: number): boolean => isLower(byte | 0x20);
export const isAlphanumeric = (byte: number): boolean => isLetter(byte) || isDigit(byte);

export const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
export const DIGITS = "0123456789";

/** 1 at the code of each character, and at every byte of a non-ASCII character if `beyondAscii`. */
export function byteSet(characters: string, beyondAscii = false): Uint8Array {
  const set = new Uint8Array(256).fill(Number(beyondAscii), 0x80);
  for (const character of characters) set[character.charCodeAt(0)] = 1;
  return set;
}

/** The first byte from `from` on that is not in the set. */
export function skipSet(set: Uint8Array, bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && set[bytes[at]!] === 1) at++;
  return at;
}

export function skipLetters(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && isLetter(bytes[at]!)) at++;
  return at;
}

export function skipDigits(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && isDigit(bytes[at]!)) at++;
  return at;
}

/** Skips white space, and control characters with it. */
export function skipBlanks(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && bytes[at]! <= 0x20) at++;
  return at;
}

/** Gives `end` when the byte is not there. */
export function findByte(byte: number, bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}

/** The quote that ends a string whose text starts at `from`, or `end`. */
export function closingQuote(bytes: Uint8Array, from: number, end: number): number {
  for (let at = from; at < end; at++) {
    const byte = bytes[at]!;
    if (byte === 0x22) return at;
    if (byte === 0x5c) at++;
  }
  return end;
}

/** `text` has one character for each byte. */
export function hasText(text: string, bytes: Uint8Array, at: number, end: number): boolean {
  if (at + text.length > end) return false;
  for (let index = 0; index < text.length; index++) if (bytes[at + index] !== text.charCodeAt(index)) return false;
  return true;
}

/** The value of a few decimal digits, or NaN if there are none or any byte is not one. */
export function wholeNumber(bytes: Uint8Array, start: number, end: number): number {
  let value = start < end ? 0 : Number.NaN;
  for (let at = start; at < end; at++) value = isDigit(bytes[at]!) ? value * 10 + bytes[at]! - ZERO : Number.NaN;
  return value;
}
