import { decodeText, encodeText } from "../model/entries.ts";
import { MAX_JSON_DEPTH } from "../model/json.ts";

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

/** The closing bracket that each open map or list waits for, by depth. */
const closers = new Uint8Array(MAX_JSON_DEPTH + 1);

function skipSpace(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  for (; at < end; at++) {
    const byte = bytes[at]!;
    if (byte !== 0x20 && byte !== 0x0a && byte !== 0x09 && byte !== 0x0d) break;
  }
  return at;
}

function skipDigits(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && (bytes[at]! - 0x30) >>> 0 < 10) at++;
  return at === from ? -1 : at;
}

function numberEnd(bytes: Uint8Array, from: number, end: number): number {
  let at = bytes[from] === 0x2d ? from + 1 : from;
  at = bytes[at] === 0x30 ? at + 1 : skipDigits(bytes, at, end);
  if (at >= 0 && bytes[at] === 0x2e) at = skipDigits(bytes, at + 1, end);
  if (at < 0 || (bytes[at]! | 0x20) !== 0x65) return at;
  return skipDigits(bytes, bytes[at + 1] === 0x2b || bytes[at + 1] === 0x2d ? at + 2 : at + 1, end);
}

function wordEnd(bytes: Uint8Array, at: number, word: string): number {
  for (let index = 1; index < word.length; index++) if (bytes[at + index] !== word.charCodeAt(index)) return -1;
  return at + word.length;
}

/** The end of a string in which a plain scan met a backslash or a control character at `from`, or -1. */
function escapedStringEnd(bytes: Uint8Array, from: number, end: number): number {
  for (let at = from; at < end; at++) {
    const byte = bytes[at]!;
    if (byte === 0x22) return at + 1;
    if (byte < 0x20) return -1;
    if (byte !== 0x5c) continue;
    const letter = String.fromCharCode(bytes[++at]!);
    if (letter === "u") {
      for (const last = at + 4; at < last; ) {
        const digit = bytes[++at]!;
        if (!((digit >= 0x30 && digit <= 0x39) || ((digit | 0x20) >= 0x61 && (digit | 0x20) <= 0x66))) return -1;
      }
    } else if (!'"\\/bfnrt'.includes(letter)) return -1;
  }
  return -1;
}

/** The first quote, backslash or control character. */
function plainEnd(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  for (; at < end; at++) {
    const byte = bytes[at]!;
    if (byte <= 0x22 ? byte === 0x22 || byte < 0x20 : byte === 0x5c) break;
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
    let at = bytes[start]! > 0x20 ? start : skipSpace(bytes, start, end);
    if (at >= end || bytes[at] !== 0x7b) return FOUND.invalid;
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
      if (first === 0x22) {
        at = plainEnd(bytes, at + 1, end);
        kind = bytes[at] === 0x22 ? 2 : 3;
        at = kind === 2 ? at + 1 : escapedStringEnd(bytes, at, end);
      } else if (first === 0x7b || first === 0x5b) {
        kind = first === 0x7b ? FOUND.map : FOUND.list;
        opened = true;
        at++;
      } else if (first <= 0x39) {
        kind = 4;
        at = numberEnd(bytes, at, end);
      } else if (first === 0x74 || first === 0x66 || first === 0x6e) {
        kind = first === 0x6e ? FOUND.null : FOUND.boolean;
        at = wordEnd(bytes, at, first === 0x6e ? "null" : first === 0x74 ? "true" : "false");
      } else return FOUND.invalid;
      if (at < 0) return FOUND.invalid;

      if (onPath && depth === last) {
        found = kind;
        this.start = valueStart;
        this.end = opened ? -1 : at;
      }
      if (opened) {
        if (depth === MAX_JSON_DEPTH) return FOUND.invalid;
        if (onPath && first === 0x7b && depth < last) pathDepth = depth + 1;
        closers[++depth] = first + 2;
      }

      for (;;) {
        if (bytes[at]! <= 0x20) at = skipSpace(bytes, at, end);
        if (at >= end) return FOUND.invalid;
        const next = bytes[at];
        if (next === 0x2c && !opened) {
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

      if (bytes[at]! <= 0x20) at = skipSpace(bytes, at, end);
      onPath = false;
      if (closers[depth] === 0x7d) {
        if (bytes[at] !== 0x22) return FOUND.invalid;
        const keyStart = at;
        at = plainEnd(bytes, at + 1, end);
        if (bytes[at] === 0x22) {
          onPath = pathDepth === depth && this.isKey(depth - 1, bytes, keyStart + 1, at);
          at++;
        } else {
          at = escapedStringEnd(bytes, at, end);
          if (at < 0) return FOUND.invalid;
          onPath = pathDepth === depth && JSON.parse(decodeText(bytes, keyStart, at)) === this.path[depth - 1];
        }
        if (onPath) found = FOUND.missing;
        if (bytes[at] !== 0x3a) at = skipSpace(bytes, at, end);
        if (bytes[at++] !== 0x3a) return FOUND.invalid;
        if (bytes[at]! <= 0x20) at = skipSpace(bytes, at, end);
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
