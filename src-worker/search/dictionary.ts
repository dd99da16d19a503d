import { hasByte } from "../kernels/kernels.ts";
import { decodeText, encodeText } from "../model/entries.ts";
import { parseJson, stringifyJson } from "../model/json.ts";
import type { Value } from "../model/value.ts";
import { BACKSLASH, DOT, ZERO } from "../read/ascii.ts";
import { withRoom } from "../store/arrays.ts";
import { MAX_CHUNK_ROWS } from "../store/chunk.ts";
import { bytes8, type Form, words16, words32 } from "../store/part.ts";
import type { Column } from "./column.ts";

/** The code of a row that lacks the field. */
export const MISSING = 0;

/** How an entry's bytes are read: as a JSON value, or as text that needs no unescaping. */
export const AS_JSON = 0;
export const AS_TEXT = 1;
type Spelling = typeof AS_JSON | typeof AS_TEXT;

export interface CachedColumn extends Column {
  arrays: [codes: Uint16Array, offsets: Uint32Array, bytes: Uint8Array];
}

/** Up to this many digits are exact as a whole number, so one division gives the nearest double, as parsing does. */
const EXACT_DIGITS = 15;

/** Digits with at most a point inside them, or else NaN. Reading most numbers here spares a string each. */
function plainDecimal(bytes: Uint8Array, start: number, end: number): number {
  if (end <= start || end - start > EXACT_DIGITS) return Number.NaN;
  let digits = 0;
  let scale = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit >= 0 && digit <= 9) {
      digits = digits * 10 + digit;
      scale *= 10;
    } else if (bytes[at] === DOT && scale === 0 && at > start && at < end - 1) scale = 1;
    else return Number.NaN;
  }
  return scale === 0 ? digits : digits / scale;
}

/** A JSON number that JavaScript writes the same way: not `1.50`, nor `0.0000001`. */
function shortestDecimal(json: Uint8Array, start: number, end: number): number | undefined {
  const number = plainDecimal(json, start, end);
  if (Number.isInteger(number)) {
    for (let at = start; at < end; at++) if (json[at] === DOT) return undefined;
    return number;
  }
  return number >= 1e-6 && json[end - 1] !== ZERO ? number : undefined;
}

function dictionaryColumn(codes: Uint16Array, offsets: Uint32Array, bytes: Uint8Array): CachedColumn {
  const size = offsets.length - 1;
  const rows = { bytes, offsets };
  return {
    codes,
    size,
    arrays: [codes, offsets, bytes],
    valueAt(code) {
      if (code === MISSING) return undefined;
      const start = offsets[code]!;
      const end = offsets[code + 1]! - 1;
      if (bytes[end] === AS_TEXT) return decodeText(bytes, start, end);
      return shortestDecimal(bytes, start, end) ?? parseJson(decodeText(bytes, start, end));
    },
    numberAt: (code) => plainDecimal(bytes, offsets[code]!, offsets[code + 1]! - 1),
    // An escape can spell any character.
    mayHold: (finder) => (hasByte(rows, size, BACKSLASH) ? undefined : finder.rowsWith(rows, size)),
  };
}

/** The typed array's own conversion takes each item through a double. */
export function narrowed(codes: Int32Array): Uint16Array {
  const narrow = new Uint16Array(codes.length);
  for (let row = 0; row < codes.length; row++) narrow[row] = codes[row]!;
  return narrow;
}

export const COLUMN_FORM: Form<CachedColumn> = {
  arraysOf: ({ arrays, isDeclared }) => [...arrays, bytes8(isDeclared ? 1 : 0)],
  from: (next) => ({
    ...dictionaryColumn(next(words16), next(words32), next(bytes8)),
    isDeclared: next(bytes8).length > 0,
  }),
};

/**
 * Gives each distinct value of a chunk a code. Values stay bytes, so that a field of unique ids costs its own length
 * per row and no string. One builder serves one chunk after another.
 */
export class DictionaryBuilder {
  /** Open addressing, at most half full; 0 is an empty place. */
  private readonly table = new Uint16Array(MAX_CHUNK_ROWS * 2);
  /** Entry `code` is its value and then a byte of `Spelling`: `bytes[offsets[code]..offsets[code + 1]]`. */
  private bytes: Uint8Array = new Uint8Array(1 << 16);
  private readonly offsets = new Uint32Array(MAX_CHUNK_ROWS + 2);
  private size = 1;

  addBytes(source: Uint8Array, start: number, end: number, spelling: Spelling): number {
    const { table, offsets, bytes } = this;
    const length = end - start;
    let hash: number = spelling;
    let at = start;
    // Each multiplication waits for the one before, so it takes four bytes where it can.
    for (; at + 4 <= end; at += 4) {
      const word = source[at]! | (source[at + 1]! << 8) | (source[at + 2]! << 16) | (source[at + 3]! << 24);
      hash = Math.imul(hash ^ word, 0x9e3779b1);
      hash ^= hash >>> 16;
    }
    for (; at < end; at++) hash = Math.imul(hash ^ source[at]!, 0x01000193);
    let place = (hash ^ (hash >>> 15)) & (table.length - 1);
    for (let code = table[place]!; code !== 0; code = table[place]!) {
      const from = offsets[code]!;
      if (offsets[code + 1]! - from - 1 === length && bytes[from + length] === spelling) {
        let same = 0;
        while (same < length && bytes[from + same] === source[start + same]) same++;
        if (same === length) return code;
      }
      place = (place + 1) & (table.length - 1);
    }
    table[place] = this.size;
    return this.push(source, start, end, spelling);
  }

  addValue(value: Value | undefined): number {
    if (value === undefined) return MISSING;
    const isText = typeof value === "string" && value.isWellFormed();
    const text = isText ? value : Number.isFinite(value) ? String(value) : stringifyJson(value);
    const bytes = encodeText(text);
    return this.addBytes(bytes, 0, bytes.length, isText ? AS_TEXT : AS_JSON);
  }

  /** The column of these codes. The builder is then empty again. */
  finish(codes: Uint16Array): CachedColumn {
    const { size } = this;
    const offsets = this.offsets.slice(0, size + 1);
    const bytes = this.bytes.slice(0, offsets[size]);
    this.table.fill(0);
    this.size = 1;
    return dictionaryColumn(codes, offsets, bytes);
  }

  private push(source: Uint8Array, start: number, end: number, spelling: Spelling): number {
    let write = this.offsets[this.size]!;
    const bytes = withRoom(this.bytes, write + 1 + end - start);
    for (let at = start; at < end; at++) bytes[write++] = source[at]!;
    bytes[write++] = spelling;
    this.bytes = bytes;
    this.offsets[this.size + 1] = write;
    return this.size++;
  }
}
