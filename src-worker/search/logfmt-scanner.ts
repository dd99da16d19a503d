import { OPENER_OF } from "../language/logfmt.ts";
import { encodeText } from "../model/entries.ts";
import { byteSet, findByte } from "../read/ascii.ts";
import { FOUND, type Found } from "../read/json-scan.ts";
import { hasBackslash } from "../read/parsed/pairs.ts";

const SPACE = 1;
const KEY_START = 2;
const KEY_PART = 4;

const BRACKETS = byteSet("[](){}");
const KINDS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const char = String.fromCharCode(byte);
  if (" \t\r\n".includes(char)) return SPACE;
  if (byte >= 0x80 || /[A-Za-z_@]/.test(char)) return KEY_START | KEY_PART;
  return /[\d./-]/.test(char) ? KEY_PART : 0;
});

/** Finds one key in a line's bytes, as `parseLogfmt` would. A value with escapes is reported but not decoded. */
export class LogfmtScanner {
  /** The found value's bytes, without quotes. */
  start = 0;
  end = 0;
  private readonly key: Uint8Array;

  constructor(key: string) {
    this.key = encodeText(key);
  }

  scan(bytes: Uint8Array, start: number, end: number): Found {
    const kinds = KINDS;
    let found: Found = FOUND.missing;
    for (let at = start; at < end; at++) {
      const keyStart = at;
      if (kinds[bytes[at]!]! & KEY_START) while (at < end && kinds[bytes[at]!]! & KEY_PART) at++;
      const isPair = at > keyStart && at < end && bytes[at] === 0x3d;
      const wanted = isPair && this.isKey(bytes, keyStart, at);
      const valueStart = at + 1;
      const close = isPair && bytes[valueStart] === 0x22 ? closingQuote(bytes, valueStart + 1, end) : -1;
      if (close >= 0) at = close;
      while (at < end && kinds[bytes[at]!] !== SPACE) at++;
      if (!wanted) continue;
      const endsInSeparator = at < end && at > valueStart && bytes[at - 1] === 0x2c && bytes[at] === 0x20;
      this.start = close >= 0 ? valueStart + 1 : valueStart;
      this.end = close >= 0 ? close : endsInSeparator ? at - 1 : at;
      if (close < 0) this.endAtBracket(bytes, start, end, at);
      found = close >= 0 && hasBackslash(bytes, this.start, close) ? FOUND.escaped : FOUND.text;
    }
    return found;
  }

  private endAtBracket(bytes: Uint8Array, lineStart: number, lineEnd: number, wordEnd: number): void {
    let at = this.start;
    while (at < wordEnd && BRACKETS[bytes[at]!] === 0) at++;
    const opener = at < wordEnd ? OPENER_OF[String.fromCharCode(bytes[at]!)] : undefined;
    if (opener && findByte(opener.charCodeAt(0), bytes, lineStart, lineEnd) < lineEnd) this.end = at;
  }

  private isKey(bytes: Uint8Array, start: number, end: number): boolean {
    const { key } = this;
    let same = 0;
    if (end - start === key.length) while (same < key.length && bytes[start + same] === key[same]) same++;
    return same === end - start;
  }
}

function closingQuote(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && bytes[at] !== 0x22) at += bytes[at] === 0x5c ? 2 : 1;
  return at < end ? at : -1;
}
