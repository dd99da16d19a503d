import { ENDS_AT, STARTS_AT, TEXT_AT } from "../contract";
import { byteAt, CR, ESC, LF, lanesOf, SPACE, vectorOf } from "./bytes";

let isClean = true;

function isContinuation(at: i32): bool {
  return (byteAt(at) & 0xc0) === 0x80;
}

/** The length of the valid character that a non-ASCII byte starts, or 0. A line feed ends the text. */
function sequenceLength(at: i32): i32 {
  const first = byteAt(at);
  const second = byteAt(at + 1);
  if (first < 0xc2 || first > 0xf4) return 0;
  if (second < (first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80)) return 0;
  if (second > (first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf)) return 0;
  if (first < 0xe0) return 2;
  if (!isContinuation(at + 2)) return 0;
  return first < 0xf0 ? 3 : isContinuation(at + 3) ? 4 : 0;
}

/** A bit for each of 16 bytes that is a control character or, being negative, not ASCII. */
function unusualAt(at: i32): u64 {
  return u64(i8x16.bitmask(i8x16.lt_s(v128.load(at), vectorOf(SPACE))));
}

/** Writes the starts and ends of the lines of a text that ends in a line feed, and gives their number. */
export function findLines(length: i32): i32 {
  const end = TEXT_AT + length;
  let lines = 0;
  let start = TEXT_AT;
  let validUntil = 0;
  isClean = true;
  for (let block = TEXT_AT; block < end; block += 64) {
    let unusual = unusualAt(block) | (unusualAt(block + 16) << 16);
    unusual |= (unusualAt(block + 32) << 32) | (unusualAt(block + 48) << 48);
    for (; unusual !== 0; unusual &= unusual - 1) {
      const at = block + i32(ctz(unusual));
      if (at >= end) break;
      const byte = byteAt(at);
      if (byte === LF) {
        let lineEnd = at;
        while (lineEnd > start && byteAt(lineEnd - 1) === CR) lineEnd--;
        store<i32>(lines << 2, start - TEXT_AT, STARTS_AT);
        store<i32>(lines << 2, lineEnd - TEXT_AT, ENDS_AT);
        lines++;
        start = at + 1;
      } else if (byte < 0x80) {
        if (byte === ESC || byte === 0) isClean = false;
      } else if (at >= validUntil) {
        validUntil = at + sequenceLength(at);
        if (validUntil === at || (byte === 0xef && byteAt(at + 1) === 0xbb)) isClean = false;
      }
    }
  }
  return lines;
}

/** Whether the last lines found had no escape sequence, zero, byte-order mark or invalid UTF-8. */
export function linesAreClean(): bool {
  return isClean;
}

export function countLines(end: i32): i32 {
  let lines = 0;
  let at = 0;
  for (; at + 16 <= end; at += 16) lines += popcnt(i8x16.bitmask(lanesOf(v128.load(at, TEXT_AT), LF)));
  for (; at < end; at++) lines += i32(byteAt(TEXT_AT + at) === LF);
  return lines;
}
