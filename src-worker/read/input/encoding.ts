import { encodeText } from "../../model/entries.ts";
import { UserError } from "../../model/errors.ts";
import { hasText } from "../ascii.ts";
import { type ByteStage, forEachSlice, passingTo, SLICE_BYTES } from "../stage.ts";
import { decodeWindows1252, isMostlyUtf8 } from "../text/utf8.ts";
import { refuseControlBytes, refuseKnownBinary, skippingHole } from "./binary.ts";
import { afterHead } from "./head.ts";

/** Log agents' names. ASCII is a part of UTF-8, and `nop` asks for the bytes as they are. */
const ALIASES: ReadonlyMap<string, string> = new Map([
  ["", "utf-8"],
  ["nop", "utf-8"],
  ["ascii", "utf-8"],
  ["us-ascii", "utf-8"],
  ["utf16", "utf-16le"],
  ["utf16le", "utf-16le"],
  ["utf16be", "utf-16be"],
  ["latin-1", "windows-1252"],
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["cp949", "euc-kr"],
  ["cp950", "big5"],
]);

const HOLE = "\0\0\0\0";

const BYTE_ORDER_MARKS = [
  ["\xef\xbb\xbf", "utf-8"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
] as const;

export function standardEncoding(name: string): string {
  try {
    return new TextDecoder(ALIASES.get(name.toLowerCase()) ?? name).encoding;
  } catch {
    throw new UserError(
      `encoding: "${name}" is not known. Use a name such as utf-8, utf-16le, utf-16be, windows-1252, big5 or shift_jis`,
    );
  }
}

/** Mostly Latin text in UTF-16 has a zero in every other byte. */
function unmarkedUtf16(head: Uint8Array): string | undefined {
  const zeros = [0, 0];
  for (let at = 0; at < head.length; at++) if (head[at] === 0) zeros[at & 1]!++;
  const [even = 0, odd = 0] = zeros;
  if (head.length < 4 || Math.max(even, odd) * 3 < head.length || Math.min(even, odd) * 50 > head.length)
    return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

function transcoding(encoding: string, next: ByteStage): ByteStage {
  const decoder = new TextDecoder(encoding);
  const decode = (bytes: Uint8Array): string =>
    encoding === "windows-1252" ? decodeWindows1252(bytes) : decoder.decode(bytes, { stream: true });
  return {
    push: (bytes: Uint8Array): void => forEachSlice(bytes, (slice) => next.push(encodeText(decode(slice)))),
    flush: (): void => next.flush(),
    end(): void {
      next.push(encodeText(decoder.decode()));
      next.end();
    },
  };
}

function skipping(count: number, next: ByteStage): ByteStage {
  let left = count;
  return passingTo(next, (bytes) => {
    next.push(bytes.subarray(left));
    left = Math.max(0, left - bytes.length);
  });
}

/** Undefined where nothing states the encoding. Throws a `UserError` for a binary file. */
function encodingOf(
  head: Uint8Array,
  label: string,
  configured: string | undefined,
): { encoding?: string; mark: string } {
  const isRaw = configured?.toLowerCase() === "nop";
  if (!isRaw) refuseKnownBinary(head, label);
  const [mark = "", marked] = BYTE_ORDER_MARKS.find(([bytes]) => hasText(bytes, head, 0, head.length)) ?? [];
  const encoding = marked ?? (configured === undefined ? unmarkedUtf16(head) : standardEncoding(configured));
  if (!isRaw && !encoding?.startsWith("utf-16")) refuseControlBytes(head, label);
  return { encoding, mark };
}

/** Whether `decoding` would take a file that starts so. */
export function isText(start: Uint8Array, configured: string | undefined): boolean {
  const from = hasText(HOLE, start, 0, start.length) ? start.findIndex((byte) => byte !== 0) : 0;
  if (from < 0) return false;
  try {
    encodingOf(start.subarray(from, from + SLICE_BYTES), "", configured);
    return true;
  } catch {
    return false;
  }
}

/**
 * Turns a file's bytes into UTF-8, or refuses them as binary. Bytes that claim to be UTF-8 pass unchecked; `open` is
 * told whether a line that turns out not to be may be Windows-1252.
 */
export function decoding(
  label: string,
  configured: string | undefined,
  open: (mayBeWindows1252: boolean) => ByteStage,
): ByteStage {
  const choose = (head: Uint8Array): ByteStage => {
    const { encoding, mark } = encodingOf(head, label, configured);
    if (encoding !== undefined && encoding !== "utf-8") return transcoding(encoding, open(false));
    return skipping(mark.length, open(encoding === undefined && !isMostlyUtf8(head)));
  };
  const decoder = afterHead(SLICE_BYTES, choose);
  return afterHead(HOLE.length, (head) =>
    hasText(HOLE, head, 0, head.length) ? skippingHole(label, decoder) : decoder,
  );
}
