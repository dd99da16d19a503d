/** The classes that the byte-level steps sort bytes into. */

import { SPACE } from "../../read/ascii.ts";

export const DIGIT = 1;
export const LOWER = 2;
export const UPPER = 4;
/** Punctuation that can be inside a word, such as `-`, `.` and `/`. */
export const JOINER = 8;
export const DELIMITER = 16;
export const BLANK = 32;
export const NOT_HEX = 64;
/** The first byte of a character of a script that puts no spaces between words. */
export const IDEOGRAPH = 128;
export const LETTER = LOWER | UPPER;

export const DELIMITERS = `=,;:!|()[]{}<>"'\``;

function classOf(byte: number): number {
  const char = String.fromCharCode(byte);
  if (byte >= 0x80) return LOWER | NOT_HEX | (byte >= 0xe3 && byte <= 0xef ? IDEOGRAPH : 0);
  if (byte <= SPACE || byte === 0x7f) return BLANK;
  if (/\d/.test(char)) return DIGIT;
  if (/[a-z]/i.test(char)) return (byte >= 0x61 ? LOWER : UPPER) | (/[a-f]/i.test(char) ? 0 : NOT_HEX);
  return (DELIMITERS.includes(char) ? DELIMITER : JOINER) | NOT_HEX;
}

export const CLASSES = Uint8Array.from({ length: 256 }, (_, byte) => classOf(byte));

/** The same for any letter case, and small enough to be a fast key. */
export function wordHash(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (Math.imul(hash, 131) + (bytes[at]! | 0x20)) & 0x3fffffff;
  return hash;
}

export function hashOf(word: string): number {
  return wordHash(
    Uint8Array.from(word, (char) => char.charCodeAt(0)),
    0,
    word.length,
  );
}
