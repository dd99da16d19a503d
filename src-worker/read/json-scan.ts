import { decodeText, encodeText } from "../model/entries.ts";
import { MAX_JSON_DEPTH } from "../model/json.ts";
import {
  BACKSLASH,
  byteSet,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  CR,
  DASH,
  DOT,
  hasText,
  isDigit,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  PLUS,
  QUOTE,
  SPACE,
  skipDigits,
  skipSet,
  TAB,
  ZERO,
} from "./ascii.ts";

/**
 * What a scan found. `invalid`: the line is not one JSON object. `text` has no escapes, so the bytes between its
 * quotes are its value; `escaped` is a string that needs decoding.
 */
export const FOUND = {
  invalid: 0,
  missing: 1,
  text: 2,
  escaped: 3,
  number: 4,
  boolean: 5,
  null: 6,
  map: 7,
  list: 8,
} as const;
export type Found = (typeof FOUND)[keyof typeof FOUND];

const HEX_DIGITS = byteSet("0123456789abcdefABCDEF");
/** The closing bracket that each open map or list waits for, by depth. */
const closers = new Uint8Array(MAX_JSON_DEPTH + 1);

function skipSpace(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  for (; at < end; at++) {
    const byte = bytes[at]!;
    if (byte !== SPACE && byte !== LF && byte !== TAB && byte !== CR) break;
  }
  return at;
}

/** -1 unless there is at least one. */
function digitsEnd(bytes: Uint8Array, from: number, end: number): number {
  const at = skipDigits(bytes, from, end);
  return at === from ? -1 : at;
}

export function numberEnd(bytes: Uint8Array, from: number, end: number): number {
  let at = bytes[from] === DASH ? from + 1 : from;
  at = bytes[at] === ZERO ? at + 1 : digitsEnd(bytes, at, end);
  if (at >= 0 && bytes[at] === DOT) at = digitsEnd(bytes, at + 1, end);
  if (at < 0 || (bytes[at]! | 0x20) !== 0x65) return at;
  return digitsEnd(bytes, bytes[at + 1] === PLUS || bytes[at + 1] === DASH ? at + 2 : at + 1, end);
}

/** The end of a string in which a plain scan met a backslash or a control character at `from`, or -1. */
export function escapedStringEnd(bytes: Uint8Array, from: number, end: number): number {
  for (let at = from; at < end; at++) {
    const byte = bytes[at]!;
    if (byte === QUOTE) return at + 1;
    if (byte < SPACE) return -1;
    if (byte !== BACKSLASH) continue;
    const letter = String.fromCharCode(bytes[++at]!);
    if (letter === "u") {
      if (skipSet(HEX_DIGITS, bytes, at + 1, Math.min(end, at + 5)) < at + 5) return -1;
    } else if (!'"\\/bfnrt'.includes(letter)) return -1;
  }
  return -1;
}

/** The first quote, backslash or control character. */
function plainEnd(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  for (; at < end; at++) {
    const byte = bytes[at]!;
    if (byte <= QUOTE ? byte === QUOTE || byte < SPACE : byte === BACKSLASH) break;
  }
  return at;
}

/**
 * Finds a key path in a line without building its value, with the result that `parseJson` and a walk over its keys
 * would give: the whole line must be valid, and the last of two equal keys wins. Lists are not walked into.
 */
export class JsonPathScanner {
  /** The found value's bytes, with a string's quotes. */
  start = 0;
  end = 0;
  private readonly keys: Uint8Array[];

  constructor(private readonly path: readonly string[]) {
    this.keys = path.map(encodeText);
  }

  scan(bytes: Uint8Array, start: number, end: number): Found {
    let at = bytes[start]! > SPACE ? start : skipSpace(bytes, start, end);
    if (at >= end || bytes[at] !== OPEN_BRACE) return FOUND.invalid;
    const last = this.keys.length;
    let found: Found = FOUND.missing;
    let depth = 0;
    /** The open maps down to this depth lie on the path. */
    let pathDepth = 0;
    /** Whether the coming value lies on the path. */
    let onPath = true;

    for (;;) {
      const valueStart = at;
      const first = bytes[at]!;
      let kind: Found;
      let opened = false;
      if (first === QUOTE) {
        at = plainEnd(bytes, at + 1, end);
        kind = bytes[at] === QUOTE ? FOUND.text : FOUND.escaped;
        at = kind === FOUND.text ? at + 1 : escapedStringEnd(bytes, at, end);
      } else if (first === OPEN_BRACE || first === OPEN_BRACKET) {
        kind = first === OPEN_BRACE ? FOUND.map : FOUND.list;
        opened = true;
        at++;
      } else if (isDigit(first) || first === DASH) {
        kind = FOUND.number;
        at = numberEnd(bytes, at, end);
      } else {
        const word = first === 0x6e ? "null" : first === 0x74 ? "true" : "false";
        kind = word === "null" ? FOUND.null : FOUND.boolean;
        at = hasText(word, bytes, at, end) ? at + word.length : -1;
      }
      if (at < 0) return FOUND.invalid;

      if (onPath && depth === last) {
        found = kind;
        this.start = valueStart;
        this.end = opened ? -1 : at;
      }
      if (opened) {
        if (depth === MAX_JSON_DEPTH) return FOUND.invalid;
        if (onPath && first === OPEN_BRACE && depth < last) pathDepth = depth + 1;
        closers[++depth] = first === OPEN_BRACE ? CLOSE_BRACE : CLOSE_BRACKET;
      }

      // Closes what ends here, up to the next element or key.
      for (;;) {
        if (bytes[at]! <= SPACE) at = skipSpace(bytes, at, end);
        if (at >= end) return FOUND.invalid;
        const next = bytes[at];
        if (next === COMMA && !opened) {
          at++;
          break;
        }
        if (next !== closers[depth]) {
          if (opened) break;
          return FOUND.invalid;
        }
        at++;
        opened = false;
        if (pathDepth > --depth) pathDepth = depth;
        if (depth === last && this.end < 0) this.end = at;
        if (depth === 0) return skipSpace(bytes, at, end) === end ? found : FOUND.invalid;
      }

      if (bytes[at]! <= SPACE) at = skipSpace(bytes, at, end);
      onPath = false;
      if (closers[depth] === CLOSE_BRACE) {
        if (bytes[at] !== QUOTE) return FOUND.invalid;
        const keyStart = at;
        at = plainEnd(bytes, at + 1, end);
        if (bytes[at] === QUOTE) {
          onPath = pathDepth === depth && this.isKey(depth - 1, bytes, keyStart + 1, at);
          at++;
        } else {
          at = escapedStringEnd(bytes, at, end);
          if (at < 0) return FOUND.invalid;
          onPath = pathDepth === depth && JSON.parse(decodeText(bytes, keyStart, at)) === this.path[depth - 1];
        }
        if (onPath) found = FOUND.missing;
        if (bytes[at] !== COLON) at = skipSpace(bytes, at, end);
        if (bytes[at++] !== COLON) return FOUND.invalid;
        if (bytes[at]! <= SPACE) at = skipSpace(bytes, at, end);
      }
      if (at >= end) return FOUND.invalid;
    }
  }

  private isKey(index: number, bytes: Uint8Array, start: number, end: number): boolean {
    const key = this.keys[index]!;
    if (key.length !== end - start) return false;
    for (let offset = 0; offset < key.length; offset++) if (bytes[start + offset] !== key[offset]) return false;
    return true;
  }
}
