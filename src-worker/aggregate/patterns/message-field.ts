import { CLOSE_BRACE, COLON, closingQuote, EQUALS, OPEN_BRACE, QUOTE, SPACE } from "../../read/ascii.ts";
import { BLANK, CLASSES, DELIMITER, hashOf, LOWER, wordHash } from "./characters.ts";

/** The keys that hold the message of a structured line, the likeliest first. */
const MESSAGE_KEYS = [
  ["msg", "message", "@mt", "messagetemplate"],
  ["@m", "@message", "short_message", "textpayload", "log", "event", "body", "text", "line"],
  ["renderedmessage", "log_message", "m", "description", "action", "trap", "error", "err", "request"],
];
const RANKS = new Map(MESSAGE_KEYS.flatMap((keys, rank) => keys.map((key) => [hashOf(key), rank] as const)));
/** Any other key whose value reads like a sentence. */
const PROSE_RANK = 50;
const NO_RANK = 100;
/** A nested message counts for less than a likely key at the top, and more than an unlikely one. */
const NESTED_PENALTY = 1.5;

function skipBlanks(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && CLASSES[bytes[at]!]! & BLANK) at++;
  return at;
}

/** Two later words in lower case, which a date or a browser's name does not have. */
function isProse(bytes: Uint8Array, start: number, end: number): boolean {
  let words = 0;
  for (let at = start + 1; at < end && words < 2; at++) {
    if (bytes[at - 1] === SPACE && CLASSES[bytes[at]!]! & LOWER) words++;
  }
  return words === 2;
}

/** Finds the message in a JSON or logfmt line. It does not validate, so a line that was cut short still has one. */
export class MessageField {
  /** The message's bytes, with their escapes. */
  start = 0;
  end = 0;
  private rank = NO_RANK;

  static isJson(bytes: Uint8Array, start: number, end: number): boolean {
    return bytes[start] === OPEN_BRACE && bytes[skipBlanks(bytes, start + 1, end)] === QUOTE;
  }

  /** `onKey` is told the range of each key at the top, until a message is certain. */
  findInJson(bytes: Uint8Array, start: number, end: number, onKey?: (start: number, end: number) => void): boolean {
    this.rank = NO_RANK;
    let depth = 0;
    for (let at = start; at < end && this.rank > 0; at++) {
      const byte = bytes[at];
      if (byte === OPEN_BRACE) depth++;
      else if (byte === CLOSE_BRACE && --depth === 0) break;
      if (byte !== QUOTE) continue;
      const keyStart = at + 1;
      const keyEnd = closingQuote(bytes, keyStart, end);
      const colon = skipBlanks(bytes, keyEnd + 1, end);
      at = keyEnd;
      if (bytes[colon] !== COLON) continue;
      if (depth === 1) onKey?.(keyStart, keyEnd);
      const value = skipBlanks(bytes, colon + 1, end);
      if (value >= end || bytes[value] !== QUOTE) continue;
      at = closingQuote(bytes, value + 1, end);
      const rank =
        RANKS.get(wordHash(bytes, keyStart, keyEnd)) ?? (isProse(bytes, value + 1, at) ? PROSE_RANK : NO_RANK);
      this.offer(rank + (depth - 1) * NESTED_PENALTY, value + 1, at);
    }
    return this.rank < NO_RANK;
  }

  findInLogfmt(bytes: Uint8Array, start: number, end: number): boolean {
    this.rank = NO_RANK;
    for (let at = start; at < end && this.rank > 0; ) {
      const keyStart = at;
      while (at < end && !(CLASSES[bytes[at]!]! & (BLANK | DELIMITER))) at++;
      if (at === keyStart || at === end || bytes[at] !== EQUALS) break;
      const keyEnd = at++;
      const quoted = at < end && bytes[at] === QUOTE;
      if (quoted) at = closingQuote(bytes, at + 1, end);
      else while (at < end && !(CLASSES[bytes[at]!]! & BLANK)) at++;
      this.offer(RANKS.get(wordHash(bytes, keyStart, keyEnd)) ?? NO_RANK, keyEnd + (quoted ? 2 : 1), at);
      at = skipBlanks(bytes, quoted ? at + 1 : at, end);
    }
    return this.rank < NO_RANK;
  }

  private offer(rank: number, start: number, end: number): void {
    if (rank >= this.rank || start >= end) return;
    this.rank = rank;
    this.start = start;
    this.end = end;
  }
}
