import {
  APOSTROPHE,
  BACKSLASH,
  CLOSE_BRACE,
  COLON,
  COMMA,
  closingQuote,
  DOT,
  EQUALS,
  OPEN_BRACE,
  QUOTE,
  SLASH,
  SPACE,
} from "../../read/ascii.ts";
import { BLANK, CLASSES, DELIMITER, DIGIT, IDEOGRAPH, JOINER, LETTER, NOT_HEX, UPPER } from "./characters.ts";

/** In a shape, a value that its spelling gave away. Control bytes of the log itself become spaces. */
export const VALUE_BYTE = 0x01;

const MAX_SHAPE_BYTES = 400;
const MAX_WORD_BYTES = 120;
const MIN_HEX_LETTERS = 8;
const AT_SIGN = 0x40;
const VALUE_ENDS = new Set([...`,;)]}>"`].map((char) => char.charCodeAt(0)));

/** Copies text with each obvious value replaced by one byte. */
export class ShapeWriter {
  readonly bytes = new Uint8Array(2 * MAX_SHAPE_BYTES);
  length = 0;

  put(byte: number): void {
    if (this.length < this.bytes.length) this.bytes[this.length++] = byte;
  }

  get isFull(): boolean {
    return this.length >= MAX_SHAPE_BYTES;
  }

  /** `text[start..end]` must be one line. */
  write(text: Uint8Array, start: number, end: number): void {
    // A message that is itself in quotes, or a request line, is not a value.
    let inKeptQuote = false;
    let at = start;
    while (at < end && !this.isFull) {
      const byte = text[at]!;
      const kind = CLASSES[byte]!;
      if (kind & BLANK) {
        if (this.bytes[this.length - 1] !== SPACE) this.put(SPACE);
        at++;
      } else if (kind & IDEOGRAPH) {
        for (; at < end && text[at]! >= 0x80 && (!this.isFull || text[at]! < 0xc0); at++) this.put(text[at]!);
      } else if (!(kind & DELIMITER)) {
        at = this.word(text, at, end);
      } else if (byte === QUOTE && (inKeptQuote || at === start || startsRequest(text, at + 1, end))) {
        inKeptQuote = !inKeptQuote;
        this.put(text[at++]!);
      } else {
        at = this.delimiter(text, at, end);
      }
    }
    if (at < end) this.put(VALUE_BYTE);
  }

  private delimiter(text: Uint8Array, at: number, end: number): number {
    const byte = text[at]!;
    if (byte === OPEN_BRACE) {
      this.put(VALUE_BYTE);
      return afterBraces(text, at, end);
    }
    this.put(byte);
    if (byte === EQUALS) return this.assignedValue(text, at + 1, end);
    const closing = byte === QUOTE ? closingQuote(text, at + 1, end) : closingApostrophe(text, at, end);
    if (closing >= end) return at + 1;
    this.put(VALUE_BYTE);
    this.put(byte);
    return closing + 1;
  }

  /** What follows `key=` is a value however it is spelt, even when it is empty. */
  private assignedValue(text: Uint8Array, start: number, end: number): number {
    const before = CLASSES[text[start - 2]!]!;
    if (!(before & (LETTER | DIGIT))) return start;
    this.put(VALUE_BYTE);
    if (start >= end) return end;
    if (text[start] === QUOTE) return closingQuote(text, start + 1, end) + 1;
    const closing = closingApostrophe(text, start, end);
    if (closing < end) return closing + 1;
    let depth = 0;
    let at = start;
    for (; at < end; at++) {
      const byte = text[at]!;
      const kind = CLASSES[byte]!;
      if (!(kind & (BLANK | DELIMITER))) continue;
      if (byte === 0x28 || byte === 0x5b || byte === OPEN_BRACE || byte === 0x3c) depth++;
      else if (depth === 0 && (kind & BLANK || VALUE_ENDS.has(byte))) break;
      else if (byte === 0x29 || byte === 0x5d || byte === CLOSE_BRACE || byte === 0x3e) depth--;
    }
    return at;
  }

  private word(text: Uint8Array, start: number, end: number): number {
    let classes = 0;
    let isPath = text[start] === SLASH || text[start] === 0x7e;
    let at = start;
    for (; at < end; at++) {
      const byte = text[at]!;
      const kind = CLASSES[byte]!;
      if (kind & (BLANK | IDEOGRAPH)) break;
      if (kind & DELIMITER) {
        if (at + 1 >= end || !continuesWord(text, start, at, classes, isPath)) break;
        isPath = true;
      } else if (kind & JOINER) {
        if (byte === DOT && !isPath && at > start && (at + 1 === end || endsAtDot(text[at + 1]!))) break;
        if (byte === DOT && at === start && text[at + 1] !== SLASH) return this.copy(text, at, at + 1);
        isPath ||= byte === AT_SIGN || (byte === SLASH && (text[at - 1] === DOT || text[at + 1] === SLASH));
      }
      classes |= kind;
    }
    const isHex = !(classes & NOT_HEX) && at - start >= MIN_HEX_LETTERS;
    if (!(classes & DIGIT) && !isPath && !isHex && at - start <= MAX_WORD_BYTES) return this.copy(text, start, at);
    this.put(VALUE_BYTE);
    return at;
  }

  private copy(text: Uint8Array, start: number, end: number): number {
    for (let at = start; at < end; at++) this.put(text[at]!);
    return end;
  }
}

/** `GET /path`. */
function startsRequest(text: Uint8Array, start: number, end: number): boolean {
  let at = start;
  while (at < end && CLASSES[text[at]!]! & UPPER) at++;
  return at - start >= 3 && at + 1 < end && text[at] === SPACE && text[at + 1] === SLASH;
}

/** A full stop, or a row of dots that leads to a value. */
function endsAtDot(next: number): boolean {
  return next === DOT || (CLASSES[next]! & (BLANK | DELIMITER)) !== 0;
}

/** Whether the delimiter at `at` is part of a value: `12:30`, `1,000`, `db.local:80`, `https://a?b=c`, `C:\a`. */
function continuesWord(text: Uint8Array, start: number, at: number, classes: number, isPath: boolean): boolean {
  const byte = text[at];
  const next = text[at + 1]!;
  if (byte === EQUALS) return isPath;
  if (byte === COMMA) return classes === DIGIT && CLASSES[next] === DIGIT;
  if (byte !== COLON || CLASSES[next]! & BLANK) return false;
  if (next === SLASH) return text[at + 2] === SLASH || at - start === 1;
  if (next === BACKSLASH) return at - start === 1;
  // In `Utf8Reader::close` the method is the program's own word; `fe80::1` is all hex.
  if (next === COLON && classes & NOT_HEX && !isPath && CLASSES[text[at + 2]!]! & LETTER) return false;
  const isHexGroup = !(classes & NOT_HEX) && (at - start === 2 || at - start === 4) && !(CLASSES[next]! & NOT_HEX);
  return isPath || isHexGroup || (classes & DIGIT) !== 0 || ((classes & JOINER) !== 0 && CLASSES[next] === DIGIT);
}

/** `end` unless an apostrophe at `at` opens a quotation that is closed. */
function closingApostrophe(text: Uint8Array, at: number, end: number): number {
  if (text[at] !== APOSTROPHE || CLASSES[text[at - 1]!]! & (LETTER | DIGIT)) return end;
  for (let closing = at + 1; closing < end; closing++) {
    if (text[closing] === APOSTROPHE && (closing + 1 === end || !(CLASSES[text[closing + 1]!]! & LETTER)))
      return closing;
  }
  return end;
}

function afterBraces(text: Uint8Array, start: number, end: number): number {
  let depth = 0;
  for (let at = start; at < end; at++) {
    if (text[at] === QUOTE) at = closingQuote(text, at + 1, end);
    else if (text[at] === OPEN_BRACE) depth++;
    else if (text[at] === CLOSE_BRACE && --depth === 0) return at + 1;
  }
  return end;
}
