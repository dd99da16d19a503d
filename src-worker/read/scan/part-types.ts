import type { PartType } from "../../model/layout.ts";
import {
  byteSet,
  CLOSE_BRACKET,
  COLON,
  closingQuote,
  DASH,
  DIGITS,
  DOT,
  findByte,
  hasText,
  isDigit,
  isUpper,
  LETTERS,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  skipDigits,
  skipLetters,
  skipSet,
} from "../ascii.ts";
import { NO_YEAR, Stamp } from "../time/stamp.ts";
import { WordTable } from "../word-table.ts";
import { HEADER_WORDS, LETTER_LEVELS } from "./level/vocabulary.ts";

export const NO_MATCH = -1;

/** Gives where a part that starts at `from` ends, or `NO_MATCH`. `stop` is the first byte of the text that follows it. */
type Read = (bytes: Uint8Array, from: number, end: number, stop: number) => number;

export interface PartReader {
  /** The bytes that it can start with. */
  starts: Uint8Array;
  read: Read;
}

export const METHODS = new WordTable([["get head post put delete patch options connect trace propfind mkcol", true]]);

const HEX_DIGITS = `${DIGITS}abcdefABCDEF`;
const HEX = byteSet(HEX_DIGITS);
const UUID = byteSet(`${HEX_DIGITS}-`);
const ADDRESS = byteSet(`${HEX_DIGITS}.:`);
const CLASS_NAME = byteSet(`${LETTERS}${DIGITS}_.$`);
const HOST_NAME = byteSet(`${LETTERS}${DIGITS}_.-`);
const FILE_NAME = byteSet(`${LETTERS}${DIGITS}_./@-`);
const POD_RANDOM = byteSet("bcdfghjklmnpqrstvwxz2456789");
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
const UUID_BYTES = 36;

const stamp = new Stamp();
const reader = (starts: string, read: Read): PartReader => ({ starts: byteSet(starts), read });
const time: Read = (bytes, from, end) => (stamp.read(bytes, from, end) && stamp.hasClock ? stamp.end : NO_MATCH);

/** `-` alone is how access logs write a missing number. */
const int: Read = (bytes, from, end) => {
  const digits = isDigit(bytes[from]!) ? from : from + 1;
  const at = skipDigits(bytes, digits, end);
  return at > digits || (bytes[from] === DASH && (at === end || bytes[at]! <= SPACE)) ? at : NO_MATCH;
};

const number: Read = (bytes, from, end) => {
  const at = int(bytes, from, end, 0);
  return at > 0 && at + 1 < end && bytes[at] === DOT && isDigit(bytes[at + 1]!) ? skipDigits(bytes, at + 1, end) : at;
};

const level: Read = (bytes, from, end) => {
  const letters = skipLetters(bytes, from, end);
  const at = letters < end && isDigit(bytes[letters]!) ? letters + 1 : letters;
  const isLetter = letters === from + 1 && isUpper(bytes[from]!) && LETTER_LEVELS.find(bytes, from, at) !== undefined;
  return isLetter || HEADER_WORDS.find(bytes, from, at)?.kind === "level" ? at : NO_MATCH;
};

/** IPv4 or IPv6. Where a port follows, the last colon is the port's. */
const address: Read = (bytes, from, end, stop) => {
  if (bytes[from] === OPEN_BRACKET) {
    const close = skipSet(ADDRESS, bytes, from + 1, end);
    return close < end && bytes[close] === CLOSE_BRACKET && bytes[from + 1] !== CLOSE_BRACKET ? close + 1 : NO_MATCH;
  }
  let at = skipSet(ADDRESS, bytes, from, end);
  if (stop === COLON) for (at--; at > from && bytes[at] !== COLON; ) at--;
  let dots = 0;
  let colons = 0;
  let isShortened = false;
  for (let index = from; index < at; index++) {
    dots += Number(bytes[index] === DOT);
    colons += Number(bytes[index] === COLON);
    isShortened ||= bytes[index] === COLON && bytes[index + 1] === COLON;
  }
  return isShortened || colons === 7 || (dots === 3 && colons === 0) ? at : NO_MATCH;
};

const className: Read = (bytes, from, end) => {
  const at = skipSet(CLASS_NAME, bytes, from, end);
  return findByte(DOT, bytes, from, at) < at - 1 ? at : NO_MATCH;
};

/** `org.apache.Server.start`: a class and one of its methods. */
const javaMethod: Read = (bytes, from, end) => {
  const at = skipSet(CLASS_NAME, bytes, from, end);
  let dot = at - 1;
  while (dot > from && bytes[dot] !== DOT) dot--;
  let owner = dot - 1;
  while (owner > from && bytes[owner] !== DOT) owner--;
  return owner > from && isUpper(bytes[owner + 1]!) && !isUpper(bytes[dot + 1]!) ? at : NO_MATCH;
};

const rustModule: Read = (bytes, from, end) => {
  let at = skipSet(CLASS_NAME, bytes, from, end);
  if (!hasText("::", bytes, at, end)) return NO_MATCH;
  while (hasText("::", bytes, at, end)) at = skipSet(CLASS_NAME, bytes, at + 2, end);
  return at;
};

const caller: Read = (bytes, from, end) => {
  const colon = skipSet(FILE_NAME, bytes, from, end);
  const at = skipDigits(bytes, colon + 1, end);
  return bytes[colon] === COLON && at > colon + 1 ? at : NO_MATCH;
};

const host: Read = (bytes, from, end) => {
  const at = skipSet(HOST_NAME, bytes, from, end);
  const word = skipLetters(bytes, from, at) === at ? HEADER_WORDS.find(bytes, from, at) : undefined;
  return word?.kind === "level" && word.strength !== "habit" ? NO_MATCH : at;
};

/** A deployment's pod ends in two random parts. */
const pod: Read = (bytes, from, end) => {
  const at = skipSet(HOST_NAME, bytes, from, end);
  const isRandom = at - 14 > from && bytes[at - 6] === DASH && skipSet(POD_RANDOM, bytes, at - 5, at) === at;
  return isRandom && skipSet(POD_RANDOM, bytes, at - 13, at) === at - 6 ? at : NO_MATCH;
};

/** The two forms that syslog daemons and `journalctl` write: `Jan 15 09:30:00`, and ISO 8601 with an offset. */
const syslogTime: Read = (bytes, from, end) => {
  const isIso = isDigit(bytes[from]!);
  const at = isIso && bytes[from + 10] !== LETTER_T ? NO_MATCH : time(bytes, from, end, 0);
  if (at === NO_MATCH) return at;
  return (isIso ? stamp.offsetMinutes !== undefined && bytes[at - 1] !== LETTER_Z : stamp.year === NO_YEAR)
    ? at
    : NO_MATCH;
};

/** RFC 5424's structured data: `-`, or brackets whose quoted values may hold brackets. */
const data: Read = (bytes, from, end) => {
  let at = from;
  while (at < end && bytes[at] === OPEN_BRACKET) {
    for (; at < end && bytes[at] !== CLOSE_BRACKET; at++)
      if (bytes[at] === QUOTE) at = closingQuote(bytes, at + 1, end);
    at++;
  }
  return Math.min(end, Math.max(at, from + 1));
};

const NUMBER = reader(`${DIGITS}+-`, number);
const TIME_STARTS = `${LETTERS}${DIGITS}@`;

/** All types but `text` and `word`, which end where the pattern's next text starts. */
export const PART_READERS: Readonly<Record<Exclude<PartType, "text" | "word">, PartReader>> = {
  time: reader(TIME_STARTS, time),
  syslog: reader(TIME_STARTS, syslogTime),
  level: reader(LETTERS, level),
  // klog's `E0115 09:30:00`, whose letter is the level and also a part of the time.
  initial: reader("IWEFD", (bytes, from) => (isDigit(bytes[from + 1]!) ? from : NO_MATCH)),
  int: reader(`${DIGITS}+-`, int),
  number: NUMBER,
  s: NUMBER,
  ms: NUMBER,
  us: NUMBER,
  ns: NUMBER,
  decimal: reader(DIGITS, (bytes, from, end) => {
    const dot = skipDigits(bytes, from, end);
    // Ten digits of seconds are a time.
    return bytes[dot] === DOT && dot - from < 10 ? number(bytes, from, end, 0) : NO_MATCH;
  }),
  hex: reader(HEX_DIGITS, (bytes, from, end) => skipSet(HEX, bytes, from, end)),
  uuid: reader(HEX_DIGITS, (bytes, from, end) => {
    const at = skipSet(UUID, bytes, from, end);
    return at === from + UUID_BYTES ? at : NO_MATCH;
  }),
  id: reader(DIGITS, (bytes, from, end) => skipSet(HOST_NAME, bytes, from, end)),
  address: reader(`${HEX_DIGITS}:[`, address),
  host: reader(LETTERS + DIGITS, host),
  pod: reader(LETTERS.toLowerCase(), pod),
  class: reader(LETTERS, className),
  function: reader(LETTERS, javaMethod),
  module: reader(LETTERS, rustModule),
  caller: reader(`${LETTERS}${DIGITS}/._`, caller),
  method: reader("GHPDOCTM", (bytes, from, end) => {
    const at = skipLetters(bytes, from, end);
    return isUpper(bytes[at - 1]!) && METHODS.find(bytes, from, at) ? at : NO_MATCH;
  }),
  data: reader("-[", data),
  sentence: {
    starts: new Uint8Array(256).fill(1).fill(0, OPEN_BRACE, OPEN_BRACE + 1),
    read: (_bytes, _from, end) => end,
  },
};
