// The streaming xz package for browsers decodes one stream at a time, so an .xz within a .tar.xz would wait forever,
// and it stops in silence after a file's first stream. Hence this reader.
import { UserError } from "../../model/errors.ts";
import { type ByteReader, checkIntact, littleEndian, type Pieces, type Reading } from "./byte-reader.ts";
import { Crc } from "./checksums.ts";
import { LzmaDecoder } from "./lzma.ts";
import { packingOf } from "./packings.ts";

const STREAM_EDGE_BYTES = 12;
const LZMA2_FILTER = 0x21;
const CHECKS: Readonly<Record<number, () => Crc>> = { 1: Crc.of32, 4: Crc.of64 };

const paddingAfter = (length: number): number => -length & 3;
const bigEndianSize = (bytes: Uint8Array, at: number): number => (bytes[at]! << 8) + bytes[at + 1]! + 1;

/** Gives how many bytes the chunks took. */
function* lzma2Chunks(
  input: ByteReader,
  windowBytes: number,
  crc: Crc | undefined,
): Generator<Uint8Array | undefined, number> {
  const decoder = new LzmaDecoder(windowBytes);
  for (let length = 1; ; ) {
    const control = (yield* input.take(1))[0]!;
    if (control === 0) return length;
    const isStored = control < 0x80;
    checkIntact(!isStored || control <= 2);
    if (control === 1 || control >= 0xe0) decoder.forgetHistory();
    const header = yield* input.take(isStored ? 2 : control >= 0xc0 ? 5 : 4);
    const data = yield* input.take(bigEndianSize(header, isStored ? 0 : 2));
    length += 1 + header.length + data.length;
    if (control >= 0xa0) decoder.resetModel(header[4]);
    const output = isStored
      ? decoder.store(data)
      : decoder.decode(data, ((control & 0x1f) << 16) + bigEndianSize(header, 0));
    crc?.add(output);
    yield output;
  }
}

function windowOf(blockHeader: Uint8Array): number {
  const crc = Crc.of32();
  crc.add(blockHeader.subarray(0, -4));
  checkIntact(crc.matches(blockHeader.subarray(-4)));
  const flags = blockHeader[1]!;
  let at = 2;
  // The block may state its sizes, seven bits to a byte.
  for (const sizeFlag of [0x40, 0x80]) if (flags & sizeFlag) while (blockHeader[at++]! >= 0x80);
  if ((flags & 3) !== 0 || blockHeader[at] !== LZMA2_FILTER)
    throw new UserError("it uses an xz filter for programs or sound. Unpack it first");
  const bits = blockHeader[at + 2]!;
  return (2 + (bits & 1)) * 2 ** ((bits >> 1) + 11);
}

function* skipIndex(input: ByteReader, blocks: number): Reading<void> {
  let length = 0;
  // Its mark, its count of blocks and two sizes for each are all numbers that end with a byte under 0x80.
  for (let numbers = 2 + 2 * blocks; numbers > 0; length++) if ((yield* input.take(1))[0]! < 0x80) numbers--;
  yield* input.skip(paddingAfter(length) + 4);
}

export function* unxz(input: ByteReader, checkWindow: (bytes: number) => void): Pieces {
  while (!(yield* input.isAtEnd())) {
    const header = yield* input.take(STREAM_EDGE_BYTES);
    checkIntact(packingOf(header) === "xz");
    const check = header[7]! & 0xf;
    let blocks = 0;
    for (; (yield* input.peek(1))[0] !== 0; blocks++) {
      const windowBytes = windowOf(yield* input.take((littleEndian(yield* input.peek(1), 0, 1) + 1) * 4));
      checkWindow(windowBytes);
      const crc = CHECKS[check]?.();
      yield* input.skip(paddingAfter(yield* lzma2Chunks(input, windowBytes, crc)));
      const stored = yield* input.take(check === 0 ? 0 : 4 << Math.floor((check - 1) / 3));
      checkIntact(crc?.matches(stored) ?? true);
    }
    yield* skipIndex(input, blocks);
    checkIntact(String.fromCharCode(...(yield* input.take(STREAM_EDGE_BYTES))).endsWith("YZ"));
    yield* input.skipZeros();
  }
}
