import { decodeText, encodeText } from "../../model/entries.ts";
import type { AnsiMark } from "../../model/row.ts";
import { BACKSLASH, byteSet, ESC, LF, OPEN_BRACKET } from "../ascii.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { utf16Length } from "./utf8.ts";

const BELL = 0x07;
const SGR_FINAL = 0x6d;
/** After ESC, these open a string (a window title, a link's target) that runs to a terminator. */
const STRING_OPENERS = byteSet("]PX^_");
const SGR_PARAMETERS = byteSet("0123456789;:");

/** The end of the escape sequence whose ESC is at `start`, as ECMA-48 lays sequences out. */
export function escapeEnd(bytes: Uint8Array, start: number, end: number): number {
  let at = start + 1;
  if (at === end) return end;
  if (STRING_OPENERS[bytes[at]!]) {
    while (at < end && bytes[at] !== BELL && bytes[at] !== ESC && bytes[at] !== LF) at++;
    if (at < end && bytes[at] === BELL) return at + 1;
    // A string that is never closed is kept as text, so that it cannot hide the rest of a line.
    return at + 1 < end && bytes[at] === ESC && bytes[at + 1] === BACKSLASH ? at + 2 : start + 2;
  }
  const isControlSequence = bytes[at] === OPEN_BRACKET;
  const firstFinal = isControlSequence ? 0x40 : 0x30;
  if (isControlSequence) at++;
  while (at < end && bytes[at]! >= 0x20 && bytes[at]! < firstFinal) at++;
  return at < end && bytes[at]! >= firstFinal && bytes[at]! < 0x7f ? at + 1 : at;
}

function sgrParameters(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start < 3 || bytes[start + 1] !== OPEN_BRACKET || bytes[end - 1] !== SGR_FINAL) return undefined;
  let parameters = "";
  for (let at = start + 2; at < end - 1; at++) {
    if (!SGR_PARAMETERS[bytes[at]!]) return undefined;
    parameters += String.fromCharCode(bytes[at]!);
  }
  return parameters;
}

/** Appends valid UTF-8 without its escape sequences, and gives the places of those that set a colour or style. */
export function appendWithoutAnsi(
  out: ByteBuffer,
  bytes: Uint8Array,
  start: number,
  end: number,
): AnsiMark[] | undefined {
  out.reserve(end - start);
  const target = out.bytes;
  let written = out.length;
  let counted = written;
  let offset = 0;
  let marks: AnsiMark[] | undefined;
  for (let at = start; at < end; ) {
    const byte = bytes[at]!;
    if (byte !== ESC) {
      target[written++] = byte;
      at++;
      continue;
    }
    const next = escapeEnd(bytes, at, end);
    const parameters = sgrParameters(bytes, at, next);
    if (parameters !== undefined) {
      offset += utf16Length(target, counted, written);
      counted = written;
      marks ??= [];
      marks.push([offset, parameters]);
    }
    at = next;
  }
  out.length = written;
  return marks;
}

/** For text that does not come through a reader, such as a table's cell or a pasted line. */
export function stripAnsi(text: string): { text: string; ansi?: AnsiMark[] } {
  if (!text.includes("\x1b")) return { text };
  const bytes = encodeText(text);
  const out = new ByteBuffer();
  const ansi = appendWithoutAnsi(out, bytes, 0, bytes.length);
  return { text: decodeText(out.view()), ansi };
}
