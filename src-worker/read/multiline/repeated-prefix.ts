import { decodeText } from "../../model/entries.ts";
import {
  byteSet,
  CLOSE_BRACKET,
  COLON,
  findByte,
  HASH,
  hasText,
  isDigit,
  isUpper,
  OPEN_BRACKET,
  SPACE,
  skipDigits,
  TAB,
} from "../ascii.ts";

const MAX_PREFIX_BYTES = 256;
const MAX_NAME_BYTES = 160;
/** A time has a few numbers that may differ, and syslog and PostgreSQL also count a message's lines. */
const MAX_DIFFERENT_NUMBERS = 5;
/** How the heading of a trace and most frames end. */
const TRACE_ENDINGS = byteSet(":)]");
/** A process's id before the message, as in syslog, or PostgreSQL's label. */
const REPEATING_HEADER = /\d\]:|[A-Z]: {2}/;
const SAMPLE_EVERY = 128;
const COMPARED_LINES = 1024;

/**
 * Syslog, the journal, PostgreSQL and loggers that capture standard error put their header before every line of a
 * message. No layout need be known to find it: it is what a line has in common with the entry before it, numbers aside.
 */
export class RepeatedPrefix {
  private bytes: Uint8Array = new Uint8Array(0);
  private words = new DataView(this.bytes.buffer);
  private lines = 0;
  private compareUntil = COMPARED_LINES;

  /**
   * Comparing every line would slow the reading of all logs by a third. So a line is compared if it ends as a trace's
   * do, or comes early in its stream, or soon after a prefix was found or a sampled line had a header that repeats.
   */
  isWorthComparing(bytes: Uint8Array, start: number, end: number): boolean {
    if (
      ++this.lines % SAMPLE_EVERY === 0 &&
      REPEATING_HEADER.test(decodeText(bytes, start, Math.min(end, start + MAX_PREFIX_BYTES)))
    )
      this.noteUse();
    return this.lines < this.compareUntil || TRACE_ENDINGS[bytes[end - 1]!] === 1;
  }

  noteUse(): void {
    this.compareUntil = this.lines + 16 * COMPARED_LINES;
  }

  /** Where the line from `start` has its own text, or -1 if it does not repeat the start of the one at `earlier`. */
  textStart(bytes: Uint8Array, earlier: number, earlierEnd: number, start: number, end: number): number {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    const { words } = this;
    let shift = earlier - start;
    let at = start;
    for (let numbers = 0; numbers <= MAX_DIFFERENT_NUMBERS; numbers++) {
      const limit = Math.min(end, start + MAX_PREFIX_BYTES, earlierEnd - shift);
      while (at + 4 <= limit && words.getInt32(at, true) === words.getInt32(at + shift, true)) at += 4;
      while (at < limit && bytes[at] === bytes[at + shift]) at++;
      if (at >= limit) break;
      const numberEnd = skipDigits(bytes, at, end);
      const earlierNumberEnd = skipDigits(bytes, at + shift, earlierEnd);
      const differ = Number(numberEnd > at) + Number(earlierNumberEnd > at + shift);
      if (differ === 0 || (differ === 1 && (at === start || !isDigit(bytes[at - 1]!)))) break;
      if (bytes[numberEnd] === CLOSE_BRACKET && isProcessId(bytes, start, at)) return -1;
      shift = earlierNumberEnd - numberEnd;
      at = numberEnd;
    }
    if (at === end) return at;
    while (at > start && bytes[at - 1] !== SPACE && !(bytes[at - 1] === COLON && bytes[at - 2] === CLOSE_BRACKET)) at--;
    return at > start ? at : -1;
  }
}

/** `[1234]`. Lines of two processes are never one entry. */
function isProcessId(bytes: Uint8Array, start: number, within: number): boolean {
  let at = within;
  while (at > start && isDigit(bytes[at - 1]!)) at--;
  return bytes[at - 1] === OPEN_BRACKET;
}

/** A quick test on bytes, which lets through the lines that can begin to go on with an entry and few others. */
export function mayContinueEntry(bytes: Uint8Array, text: number, end: number): boolean {
  const first = bytes[text]!;
  if (first === TAB || first === HASH) return true;
  let at = text;
  while (at < end && bytes[at] === SPACE) at++;
  if (hasText("at ", bytes, at, end)) return true;
  if (at > text) return hasText("File ", bytes, at, end) || hasText("from ", bytes, at, end);
  if (bytes[end - 1] === COLON || hasText("Caused by", bytes, at, end)) return true;
  const wordEnd = findByte(SPACE, bytes, at, Math.min(end, at + MAX_NAME_BYTES));
  const isLabel = bytes[wordEnd - 1] === COLON;
  if (!isLabel && wordEnd < end) return false;
  const nameEnd = wordEnd - Number(isLabel);
  if (isUpper(bytes[nameEnd - 1]!)) return isLabel && bytes[wordEnd + 1] === SPACE;
  return hasText("Error", bytes, nameEnd - 5, end) || hasText("Exception", bytes, nameEnd - 9, end);
}

/** Whether a line might go on with an entry behind some prefix, wherever that ends. */
export function mayContinueBehindPrefix(bytes: Uint8Array, start: number, end: number): boolean {
  for (let text = start + 1; text < Math.min(end, start + MAX_PREFIX_BYTES); text++) {
    const before = bytes[text - 1]!;
    const endsTag = TRACE_ENDINGS[before] === 1;
    if (before !== SPACE && !endsTag) continue;
    if (mayContinueEntry(bytes, text, end) || (endsTag && hasText("   ", bytes, text, end))) return true;
  }
  return false;
}
