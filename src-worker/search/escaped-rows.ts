import { byteFinderIn } from "../kernels/kernels.ts";
import type { Chunk } from "../store/chunk.ts";

/**
 * A match that only shows once escapes are resolved has a character that was escaped. So each row gets a bit for each
 * class of character that it escapes, and a search decodes only the rows that share a bit with its term.
 */
const QUOTE = 1;
const BACKSLASH = 2;
const SLASH = 4;
const CONTROL = 8;
const PUNCTUATION = 16;
const NON_ASCII = 32;
/** ASCII letters, digits and the space, which JSON may escape and no known logger does. */
export const PLAIN = 64;
const EVERY_CLASS = 127;

const BACKSLASH_BYTE = 0x5c;
const LETTER_U = 0x75;

export function classOfChar(code: number): number {
  if (code >= 0x80) return NON_ASCII;
  if (code < 0x20) return CONTROL;
  const char = String.fromCharCode(code);
  return { '"': QUOTE, "\\": BACKSLASH, "/": SLASH }[char] ?? (/[a-z\d ]/i.test(char) ? PLAIN : PUNCTUATION);
}

const ASCII_CLASSES = Uint8Array.from({ length: 0x80 }, (_, code) => classOfChar(code));
const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) =>
  "0123456789abcdef".indexOf(String.fromCharCode(byte).toLowerCase()),
);
/** By the byte after the backslash. */
const SHORT_ESCAPES = new Uint8Array(256);
for (const char of '"\\/bfnrt')
  SHORT_ESCAPES[char.charCodeAt(0)] = classOfChar(JSON.parse(`"\\${char}"`).charCodeAt(0));

/** Every backslash is taken to start an escape, which covers the second round of resolving too. */
function classesEscapedAt(bytes: Uint8Array, at: number): number {
  if (bytes[at + 1] !== LETTER_U) return SHORT_ESCAPES[bytes[at + 1]!]!;
  let code = 0;
  for (let digit = at + 2; digit < at + 6; digit++) code = (code << 4) | HEX_VALUES[bytes[digit] ?? 0]!;
  if (code < 0) return 0;
  const escaped = ASCII_CLASSES[code] ?? NON_ASCII;
  // These can spell another escape, which may then stand for anything.
  return escaped === PLAIN || escaped === BACKSLASH ? EVERY_CLASS : escaped;
}

export interface EscapedRows {
  length: number;
  /** The bits of all rows together. */
  classes: number;
  /** Empty while no row has any. */
  byRow: Uint8Array;
}

function scan(text: Chunk["text"], length: number): EscapedRows {
  const { bytes, offsets } = text;
  const found: EscapedRows = { length, classes: 0, byRow: new Uint8Array(0) };
  const end = offsets[length]!;
  const nextBackslash = byteFinderIn(text, length, BACKSLASH_BYTE);
  for (let row = 0, at = nextBackslash(0); at < end; at = nextBackslash(at + 1)) {
    const classes = classesEscapedAt(bytes, at);
    if (!classes) continue;
    while (offsets[row + 1]! <= at) row++;
    if (found.classes === 0) found.byRow = new Uint8Array(length);
    found.classes |= classes;
    found.byRow[row]! |= classes;
  }
  return found;
}

const known = new WeakMap<Chunk, EscapedRows>();

/** Worked out by a chunk's first search, and kept for the later ones. */
export function escapedRows(chunk: Chunk): EscapedRows {
  let rows = known.get(chunk);
  if (rows?.length !== chunk.length) {
    rows = scan(chunk.text, chunk.length);
    known.set(chunk, rows);
  }
  return rows;
}
