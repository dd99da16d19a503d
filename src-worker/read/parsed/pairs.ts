import {
  BACKSLASH,
  byteSet,
  COLON,
  COMMA,
  closingQuote,
  DASH,
  DIGITS,
  EQUALS,
  hasText,
  isDigit,
  LETTERS,
  OPEN_BRACE,
  PIPE,
  QUOTE,
  SEMICOLON,
  SPACE,
  skipSet,
} from "../ascii.ts";
import { isJsonAt, KEY_BYTES, nestedEnd } from "../field-walker.ts";

const OPENERS = byteSet("[{(");
const CLOSERS = byteSet("]})");
const STOPS = byteSet("[{(]})=:-");
const BEFORE_KEY = byteSet(' \t\n[{(,;|"');
const ID_BYTES = byteSet(`${LETTERS}${DIGITS}-_`);
const HEX = byteSet(`${DIGITS}abcdef`);
/** A longer value is not searched for pairs again, which keeps the walk linear. */
const REREAD_BYTES = 256;
/** `00-`, 32 digits, `-`, 16 digits, `-` and 2 digits. */
export const TRACEPARENT_BYTES = 55;

export function isTraceparentAt(bytes: Uint8Array, at: number, end: number): boolean {
  return (
    at + TRACEPARENT_BYTES <= end &&
    bytes[at + 35] === DASH &&
    hasText("00-", bytes, at, end) &&
    skipSet(HEX, bytes, at + 3, end) === at + 35 &&
    skipSet(HEX, bytes, at + 36, end) === at + 52
  );
}

/** Steps through what a line of text holds beside its words. */
export class PairWalker {
  /** `pair` is `key=value`, also in brackets, and `label` is `key: value`. The last two have no key. */
  kind: "pair" | "label" | "json" | "traceparent" = "pair";
  keyStart = 0;
  keyEnd = 0;
  /** Without its quotes. */
  valueStart = 0;
  valueEnd = 0;
  quoted = false;

  private bytes: Uint8Array = new Uint8Array(0);
  private start = 0;
  private end = 0;
  private at = 0;
  private depth = 0;

  open(bytes: Uint8Array, start: number, end: number): void {
    this.bytes = bytes;
    this.start = this.at = start;
    this.end = end;
    this.depth = 0;
  }

  next(): boolean {
    const { bytes, end } = this;
    for (let { at } = this; at < end; at++) {
      const byte = bytes[at]!;
      if (STOPS[byte] === 0) continue;
      if (byte === EQUALS) {
        if (this.readKey(at) && bytes[at + 1] !== EQUALS) return this.readValue(at + 1);
      } else if (byte === COLON) {
        if (this.readLabel(at)) return true;
      } else if (byte === DASH) {
        if (at - 2 >= this.start && isTraceparentAt(bytes, at - 2, end)) {
          return this.found("traceparent", at - 2, at - 2 + TRACEPARENT_BYTES);
        }
      } else if (byte === OPEN_BRACE && isJsonAt(bytes, at, end)) {
        return this.found("json", at, nestedEnd(bytes, at, end));
      } else this.depth = Math.max(0, this.depth + OPENERS[byte]! - CLOSERS[byte]!);
    }
    return false;
  }

  private found(kind: PairWalker["kind"], start: number, end: number, quoted = false): true {
    this.kind = kind;
    this.valueStart = start;
    this.valueEnd = end;
    this.quoted = quoted;
    this.at = quoted ? end + 1 : end;
    return true;
  }

  /** A key starts a word, so `/a?b=1` and `--flag=x` stay prose. */
  private readKey(keyEnd: number): boolean {
    const { bytes, start } = this;
    let at = keyEnd;
    while (at > start && KEY_BYTES[bytes[at - 1]!] === 1) at--;
    this.keyStart = at;
    this.keyEnd = keyEnd;
    return (
      at < keyEnd && !isDigit(bytes[at]!) && bytes[at] !== DASH && (at === start || BEFORE_KEY[bytes[at - 1]!] === 1)
    );
  }

  private readValue(start: number): true {
    const { bytes, end } = this;
    const close = start < end && bytes[start] === QUOTE ? closingQuote(bytes, start + 1, end) : end;
    if (close < end) return this.found("pair", start + 1, close, true);
    let inner = 0;
    let at = start;
    for (; at < end && bytes[at]! > SPACE; at++) {
      const byte = bytes[at]!;
      inner += OPENERS[byte]! - CLOSERS[byte]!;
      if (inner < 0 && this.depth > 0) break;
      const separates = inner === 0 && (byte === COMMA || byte === SEMICOLON || byte === PIPE);
      if (separates && (at + 1 === end || bytes[at + 1] === SPACE || this.isKeyAt(at + 1))) break;
    }
    // A value that opens a list, as in `user=User(id=7, name=ann)`, has pairs of its own.
    this.found("pair", start, at);
    if (inner > 0 && at - start < REREAD_BYTES) this.at = start;
    return true;
  }

  private isKeyAt(start: number): boolean {
    const keyEnd = skipSet(KEY_BYTES, this.bytes, start, this.end);
    return keyEnd > start && keyEnd < this.end && this.bytes[keyEnd] === EQUALS;
  }

  /** Only ids are read from labels, so only a key that ends in `id` makes one. It may be two words: `Trace ID:`. */
  private readLabel(colon: number): boolean {
    const { bytes, end } = this;
    const isId = colon - 2 >= this.start && (bytes[colon - 1]! | 0x20) === 0x64 && (bytes[colon - 2]! | 0x20) === 0x69;
    if (!isId || !this.readKey(colon)) return false;
    if (this.keyStart === colon - 2 && this.keyStart > this.start && !this.readKey(colon - 3)) return false;
    this.keyEnd = colon;
    const start = colon + 1 < end && bytes[colon + 1] === SPACE ? colon + 2 : colon + 1;
    const valueEnd = skipSet(ID_BYTES, bytes, start, end);
    let hasDigit = false;
    for (let at = start; at < valueEnd && !hasDigit; at++) hasDigit = isDigit(bytes[at]!);
    return hasDigit && this.found("label", start, valueEnd);
  }
}

export function hasBackslash(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] === BACKSLASH) return true;
  return false;
}
