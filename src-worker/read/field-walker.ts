import { decodeText } from "../model/entries.ts";
import { parseJson } from "../model/json.ts";
import {
  byteSet,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  closingQuote,
  DASH,
  DIGITS,
  EQUALS,
  isLetter,
  LETTERS,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  skipBlanks,
  skipSet,
} from "./ascii.ts";

export const KEY_BYTES = byteSet(`${LETTERS}${DIGITS}_.@-`);

/** Whether the opening brace at `brace` starts a JSON object with a key. */
export function isJsonAt(bytes: Uint8Array, brace: number, end: number): boolean {
  const next = skipBlanks(bytes, brace + 1, end);
  return next < end && bytes[next] === QUOTE;
}

/** Whether a `key=` starts here. */
export function isPairAt(bytes: Uint8Array, start: number, end: number): boolean {
  const keyEnd = skipSet(KEY_BYTES, bytes, start, end);
  return keyEnd > start && keyEnd < end && bytes[keyEnd] === EQUALS;
}

/** A key's or a value's text, with its escapes resolved if it stood in quotes. */
export function textAt(bytes: Uint8Array, start: number, end: number, quoted: boolean): string {
  const text = decodeText(bytes, start, end);
  if (!quoted || !text.includes("\\")) return text;
  return (parseJson(`"${text}"`) as string | undefined) ?? text.replace(/\\(["\\])/g, "$1");
}

/** Where the JSON object or list that opens at `open` ends. */
export function nestedEnd(bytes: Uint8Array, open: number, end: number): number {
  let depth = 0;
  for (let at = open; at < end; at++) {
    const byte = bytes[at]!;
    if (byte === QUOTE) at = closingQuote(bytes, at + 1, end);
    else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
    else if ((byte === CLOSE_BRACE || byte === CLOSE_BRACKET) && --depth === 0) return at + 1;
  }
  return end;
}

/**
 * Steps through the fields of a JSON object or of `key=value` pairs, as byte ranges. It does not validate, so it
 * reads no further than it is asked to, and a line that was cut short still gives its first fields.
 */
export class FieldWalker {
  keyStart = 0;
  keyEnd = 0;
  /** After the opening quote, if the value has one. */
  valueStart = 0;
  quoted = false;
  /** The value is a JSON object, which `enter` steps into. */
  isMap = false;
  /** How many objects have been entered and not yet left. */
  depth = 0;
  isJson = false;
  /** Whether words that are not pairs have been passed over. */
  skippedWords = false;

  private bytes: Uint8Array = new Uint8Array(0);
  private end = 0;
  /** Where the walk goes on, or -1 while the current value's end is not known. */
  private at = 0;
  private knownValueEnd = 0;

  /** `start` is at an opening brace, or at the first key. */
  open(bytes: Uint8Array, start: number, end: number): void {
    this.bytes = bytes;
    this.end = end;
    this.depth = 0;
    this.skippedWords = false;
    this.isJson = bytes[start] === OPEN_BRACE;
    this.at = this.isJson ? start + 1 : start;
  }

  next(): boolean {
    if (this.at < 0) this.valueEnd();
    return this.isJson ? this.nextMember() : this.nextPair();
  }

  enter(): void {
    this.depth++;
    this.at = this.valueStart + 1;
  }

  /** Before the closing quote, if the value has one. */
  valueEnd(): number {
    if (this.at >= 0) return this.knownValueEnd;
    const { bytes, end } = this;
    let at = this.valueStart;
    if (this.quoted) at = closingQuote(bytes, at, end);
    else if (!this.isJson) while (at < end && bytes[at]! > SPACE) at++;
    else if (this.isMap || bytes[at] === OPEN_BRACKET) at = nestedEnd(bytes, at, end);
    else while (at < end && bytes[at]! > SPACE && bytes[at] !== COMMA && bytes[at] !== CLOSE_BRACE) at++;
    this.at = this.quoted ? at + 1 : at;
    this.knownValueEnd = at;
    return at;
  }

  private nextMember(): boolean {
    const { bytes, end } = this;
    let { at } = this;
    for (; at < end && bytes[at] !== QUOTE; at++) {
      const byte = bytes[at]!;
      if (byte === CLOSE_BRACE ? this.depth-- === 0 : byte !== COMMA && byte > SPACE) return false;
    }
    this.keyStart = at + 1;
    this.keyEnd = closingQuote(bytes, at + 1, end);
    at = skipBlanks(bytes, this.keyEnd + 1, end);
    return bytes[at] === COLON && this.startValue(skipBlanks(bytes, at + 1, end));
  }

  /** Passes over words and quoted text between the pairs, and stops at the end of the first line. */
  private nextPair(): boolean {
    const { bytes, end } = this;
    for (let { at } = this; at < end && bytes[at] !== LF; ) {
      if (bytes[at]! <= SPACE) {
        at++;
        continue;
      }
      this.keyStart = at;
      at = skipSet(KEY_BYTES, bytes, at, end);
      this.keyEnd = at;
      // `--level=debug` is a command's option.
      if (bytes[at] === EQUALS && at > this.keyStart && bytes[this.keyStart] !== DASH) return this.startValue(at + 1);
      this.skippedWords ||= isLetter(bytes[this.keyStart]!);
      for (; at < end && bytes[at]! > SPACE; at++) if (bytes[at] === QUOTE) at = closingQuote(bytes, at + 1, end);
    }
    return false;
  }

  private startValue(at: number): boolean {
    if (at >= this.end) return false;
    const first = this.bytes[at];
    this.quoted = first === QUOTE;
    this.isMap = this.isJson && first === OPEN_BRACE;
    this.valueStart = this.quoted ? at + 1 : at;
    this.at = -1;
    return true;
  }
}

/** Keys under which loggers and log shippers nest an entry's own fields. */
export const ENVELOPE_KEYS = "log record fields metadata meta source jsonpayload event header logging";
