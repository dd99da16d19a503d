/// <reference path="./unbzip2-stream.d.ts" />
import { Gunzip, type Inflate } from "fflate";
import { Decompress } from "fzstd";
import bzip2 from "unbzip2-stream/lib/bzip2.js";
import { UserError } from "../../model/errors.ts";
import { GZIP_SIGNATURE } from "../../model/gzip.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { type ByteReader, checkIntact, concatBytes, littleEndian, type Pieces } from "./byte-reader.ts";
import type { Compression } from "./packings.ts";
import { unxz } from "./xz.ts";

/** Deflate expands about 1000 times at most, so one step gives at most 16 MB. */
const DEFLATE_STEP_BYTES = 1 << 14;
const EMPTY_GZIP = Uint8Array.from(`${GZIP_SIGNATURE}${"\0".repeat(7)}\x03${"\0".repeat(9)}`, (byte) =>
  byte.charCodeAt(0),
);
/** What `zstd` itself accepts unless it is told otherwise. It also covers `xz -9`, which needs 64 MB. */
const MAX_WINDOW_BYTES = 128 << 20;

function checkWindow(bytes: number): void {
  if (bytes <= MAX_WINDOW_BYTES) return;
  throw new UserError(
    `it needs a window of ${Math.ceil(bytes / 2 ** 20)} MB, and the limit is ${MAX_WINDOW_BYTES >> 20} MB. Unpack it first`,
  );
}

/** Gives how many bytes it read. It does not notice when they end too soon. */
export function* inflate(input: ByteReader, inflater: Inflate | Gunzip): Generator<Uint8Array | undefined, number> {
  const output: Uint8Array[] = [];
  inflater.ondata = (bytes: Uint8Array): number => output.push(bytes);
  let length = 0;
  while (!(yield* input.isAtEnd())) {
    const bytes = input.advance(DEFLATE_STEP_BYTES);
    length += bytes.length;
    try {
      inflater.push(bytes);
    } finally {
      yield* output.splice(0);
    }
  }
  return length;
}

/** The library misses a cut that falls between two symbols. The data was whole if a further member starts right after it. */
function* gunzip(input: ByteReader): Pieces {
  const inflater = new Gunzip();
  const length = yield* inflate(input, inflater);
  let nextMemberAt = -1;
  inflater.onmember = (offset) => {
    nextMemberAt = offset;
  };
  inflater.push(EMPTY_GZIP.slice());
  checkIntact(nextMemberAt === length);
}

const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_SKIPPABLE = 0x184d2a5;

/** The library decodes all that it is given at once, and four bytes can hold 128 KB, so it gets a block at a time. */
function* zstdFrame(input: ByteReader, magic: Uint8Array): Pieces {
  const flags = (yield* input.peek(1))[0] ?? 0;
  const isOneSegment = (flags & 0x20) !== 0;
  const idBytes = [0, 1, 2, 4][flags & 3]!;
  const sizeBytes = [Number(isOneSegment), 2, 4, 8][flags >> 6]!;
  const header = yield* input.take((isOneSegment ? 1 : 2) + idBytes + sizeBytes);
  const sizeAt = header.length - sizeBytes;
  if (littleEndian(header, sizeAt - idBytes, idBytes) !== 0) throw new UserError("it needs a zstd dictionary");
  const window = 2 ** (10 + (header[1]! >> 3)) * (1 + (header[1]! & 7) / 8);
  checkWindow(isOneSegment ? littleEndian(header, sizeAt, sizeBytes) : window);

  const output: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => output.push(bytes));
  for (let before = [magic, header], isLast = false; !isLast; before = []) {
    const block = littleEndian(yield* input.peek(3), 0, 3);
    const isRun = ((block >> 1) & 3) === 1;
    isLast = (block & 1) === 1;
    const checksumBytes = isLast ? flags & 4 : 0;
    decoder.push(concatBytes([...before, yield* input.take(3 + (isRun ? 1 : block >> 3) + checksumBytes)]), isLast);
    yield* output.splice(0);
  }
}

function* unzstd(input: ByteReader): Pieces {
  while (!(yield* input.isAtEnd())) {
    const magic = yield* input.take(4);
    if (littleEndian(magic, 0, 4) >>> 4 === ZSTD_SKIPPABLE) {
      yield* input.skip(littleEndian(yield* input.take(4), 0, 4));
    } else {
      checkIntact(littleEndian(magic, 0, 4) === ZSTD_MAGIC);
      yield* zstdFrame(input, magic);
    }
  }
}

const BZIP2_END_MARK = 0x177245385090n;

/** The mark, then a checksum of 32 bits, then up to 7 that fill the last byte. */
function endsBzip2Stream(bytes: Uint8Array): boolean {
  const tail = bytes.subarray(-11).reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  return Array.from({ length: 8 }, (_, filler) => BigInt.asUintN(48, tail >> BigInt(32 + filler))).includes(
    BZIP2_END_MARK,
  );
}

function* bzip2Stream(input: ByteReader): Pieces {
  let bytes = yield* input.take(4);
  let bit = 0;
  const readBits = (count: number | null): number => {
    const end = count === null ? (bit + 7) & ~7 : bit + count;
    if (end > bytes.length * 8) input.failAsCutShort();
    let value = 0;
    for (; bit < end; bit++) value = (value << 1) | ((bytes[bit >> 3]! >> (~bit & 7)) & 1);
    return value;
  };
  const work = new Int32Array(100_000 * bzip2.header(readBits));
  bit = 0;
  for (let checksum: number | null = 0; checksum !== null; ) {
    // A block does not state its length, and the decoder cannot pause, so the longest possible one must be at hand.
    bytes = yield* input.peekUntil((held) => held.length > work.length * 1.1 || endsBzip2Stream(held));
    const output = new ByteBuffer();
    output.reserve(work.length);
    checksum = bzip2.decompress(readBits, (byte) => output.appendByte(byte), work, work.length, checksum);
    input.advance(bit >> 3);
    bit &= 7;
    yield output.view();
  }
}

function* unbzip2(input: ByteReader): Pieces {
  while (!(yield* input.isAtEnd())) yield* bzip2Stream(input);
}

/** Each reads any number of streams that follow one another, and gives all it can before it waits for more. */
export const DECOMPRESSORS: Record<Compression, (input: ByteReader) => Pieces> = {
  gzip: gunzip,
  zstd: unzstd,
  xz: (input) => unxz(input, checkWindow),
  bzip2: unbzip2,
};
