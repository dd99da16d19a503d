import { decodeText } from "../../model/entries.ts";
import { parseJson } from "../../model/json.ts";
import { BACKSLASH, LF, QUOTE, SLASH, TAB } from "../ascii.ts";
import type { ByteBuffer } from "../byte-buffer.ts";

const SIMPLE_ESCAPES = new Uint8Array(256);
for (const byte of [QUOTE, BACKSLASH, SLASH]) SIMPLE_ESCAPES[byte] = byte;
SIMPLE_ESCAPES["n".charCodeAt(0)] = LF;
SIMPLE_ESCAPES["t".charCodeAt(0)] = TAB;

/**
 * Fills `out` with the value of a JSON string, given the bytes between its quotes. `plain` means that no escape gave
 * a character that the bytes could not have held themselves.
 */
export function unescapeJson(
  bytes: Uint8Array,
  start: number,
  end: number,
  out: ByteBuffer,
): "plain" | "any" | "invalid" {
  out.length = 0;
  out.reserve(end - start);
  const target = out.bytes;
  let length = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    const value = byte === BACKSLASH ? SIMPLE_ESCAPES[bytes[++at]!]! : byte;
    if (value === 0) {
      const text = parseJson(`"${decodeText(bytes, start, end)}"`);
      if (typeof text !== "string") return "invalid";
      out.appendText(text);
      return "any";
    }
    target[length++] = value;
  }
  out.length = length;
  return "plain";
}
