const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

/** The length of the valid character that a non-ASCII byte starts, or 0. */
export function sequenceLength(bytes: Uint8Array, at: number, end: number): number {
  const first = bytes[at]!;
  const length = first < 0xc2 || first > 0xf4 ? 0 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  if (length === 0 || at + length > end) return 0;
  const second = bytes[at + 1]!;
  // These ranges rule out overlong forms, surrogates and values beyond Unicode.
  if (second < (first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80)) return 0;
  if (second > (first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf)) return 0;
  if (length > 2 && !isContinuation(bytes[at + 2]!)) return 0;
  return length > 3 && !isContinuation(bytes[at + 3]!) ? 0 : length;
}

/** Counts the valid non-ASCII characters and the bytes that belong to none. */
export function surveyUtf8(bytes: Uint8Array, start: number, end: number): { valid: number; invalid: number } {
  let valid = 0;
  let invalid = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at]! < 0x80) continue;
    const length = sequenceLength(bytes, at, end);
    if (length === 0) invalid++;
    else valid++;
    at += Math.max(0, length - 1);
  }
  return { valid, invalid };
}

export function isMostlyUtf8(bytes: Uint8Array): boolean {
  const { valid, invalid } = surveyUtf8(bytes, 0, bytes.length);
  return valid > 0 && valid >= invalid;
}

/** The start of the character that the byte at `at` belongs to. */
export function characterStart(bytes: Uint8Array, at: number): number {
  let start = at;
  while (start > at - 3 && isContinuation(bytes[start]!)) start--;
  return start;
}

/** How long valid UTF-8 is as a JavaScript string. */
export function utf16Length(bytes: Uint8Array, start: number, end: number): number {
  let length = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    if (!isContinuation(byte)) length += byte >= 0xf0 ? 2 : 1;
  }
  return length;
}

/** The characters for 0x80 to 0x9f. Node 20's own decoder gives control characters for them. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const utf16 = new TextDecoder("utf-16le");

export function decodeWindows1252(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes);
  for (let at = 0; at < units.length; at++) {
    if ((units[at]! & 0xe0) === 0x80) units[at] = WINDOWS_1252.charCodeAt(units[at]! - 0x80);
  }
  return utf16.decode(units);
}

const HEADER_BYTES = 64;

/**
 * Text copied from a web page has no-break spaces. If a line's start has one, this gives a copy of the line with two
 * plain spaces for each, so that offsets stay as they were.
 */
export function withPlainSpaces(bytes: Uint8Array, start: number, end: number): Uint8Array | undefined {
  let copy: Uint8Array | undefined;
  for (let at = start + 1; at < (copy ? end : Math.min(end, start + HEADER_BYTES)); at++) {
    if (bytes[at] !== 0xa0 || bytes[at - 1] !== 0xc2) continue;
    copy ??= new Uint8Array(bytes.subarray(start, end));
    copy.fill(0x20, at - 1 - start, at + 1 - start);
  }
  return copy;
}
