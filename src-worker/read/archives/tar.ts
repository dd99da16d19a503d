import { decodeText } from "../../model/entries.ts";
import { findByte, hasText, SPACE } from "../ascii.ts";
import { ByteReader, checkIntact, type Members } from "./byte-reader.ts";

const BLOCK_BYTES = 512;
/** For a header that holds a long name or attributes. */
const MAX_EXTENSION_BYTES = 1 << 20;

function textAt(block: Uint8Array, at: number, length: number): string {
  return decodeText(block, at, findByte(0, block, at, at + length));
}

/** In octal digits, or in base 256 after a byte with its top bit set. */
function numberAt(block: Uint8Array, at: number, length: number): number {
  if (block[at] !== 0x80) return Number.parseInt(textAt(block, at, length).trim() || "0", 8);
  return block.subarray(at + 1, at + length).reduce((value, byte) => value * 256 + byte, 0);
}

function hasChecksum(header: Uint8Array): boolean {
  let sum = 0;
  for (let at = 0; at < BLOCK_BYTES; at++) sum += at >= 148 && at < 156 ? SPACE : header[at]!;
  return sum === numberAt(header, 148, 8);
}

function pathOf(header: Uint8Array): string {
  // GNU's format keeps other things where POSIX's has the start of the path.
  const folder = hasText("ustar\0", header, 257, BLOCK_BYTES) ? textAt(header, 345, 155) : "";
  return (folder && `${folder}/`) + textAt(header, 0, 100);
}

function paxRecords(text: string): [key: string, value: string][] {
  return [...text.matchAll(/^\d+ ([\w.]+)=(.*)$/gm)].map(([, key = "", value = ""]) => [key, value]);
}

/** The regular files of a tar archive in POSIX's, pax's or GNU's format. Links are not followed. */
export function* tarMembers(input: ByteReader): Members {
  /** What the headers before this one said about it. */
  let extended = new Map<string, string>();
  let isClosed = false;
  while (!(yield* input.isAtEnd())) {
    const header = yield* input.take(BLOCK_BYTES);
    // Blocks of zeros end an archive, and another may have been appended.
    isClosed = header.every((byte) => byte === 0);
    if (isClosed) continue;
    const type = textAt(header, 156, 1);
    const isExtension = type === "x" || type === "L" || type === "K";
    const size = Number((!isExtension && extended.get("size")) || numberAt(header, 124, 12));
    checkIntact(hasChecksum(header) && Number.isSafeInteger(size) && size >= 0);
    if (isExtension) {
      checkIntact(size <= MAX_EXTENSION_BYTES);
      const bytes = yield* input.take(size);
      if (type === "L") extended.set("path", textAt(bytes, 0, size));
      if (type === "x") extended = new Map([...extended, ...paxRecords(decodeText(bytes))]);
    } else {
      // A sparse file's map of holes goes on in further blocks.
      for (let hasMore = type === "S" && header[482]; hasMore; ) hasMore = (yield* input.take(BLOCK_BYTES))[504];
      const body = new ByteReader(input.pieces(size));
      const isSparse = type === "S" || [...extended.keys()].some((key) => key.startsWith("GNU.sparse."));
      if (isSparse || ["", "0", "7"].includes(type)) {
        yield {
          path: extended.get("GNU.sparse.name") ?? extended.get("path") ?? pathOf(header),
          modifiedMs: Number(extended.get("mtime") ?? numberAt(header, 136, 12)) * 1000,
          content: isSparse ? "is a sparse file" : body.pieces(),
        };
      }
      yield* body.skip();
      extended = new Map();
    }
    yield* input.skip(-size & (BLOCK_BYTES - 1));
  }
  if (!isClosed) input.failAsCutShort();
}
