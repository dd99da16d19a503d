import { Latest } from "../model/recent.ts";
import { type Chunk, MAX_CHUNK_ROWS } from "./chunk.ts";

/** Some of one chunk's rows. Rows from `length` on came later and do not count. */
export interface ChunkRows {
  readonly chunk: Chunk;
  /** 1 for each of them. It may be shared, or be made anew whenever it is asked for. */
  readonly mask: Uint8Array;
  readonly length: number;
  readonly count: number;
}

const ONES = new Uint8Array(MAX_CHUNK_ROWS).fill(1);
const ZEROS = new Uint8Array(MAX_CHUNK_ROWS);

export function everyRowOf(chunk: Chunk, length = chunk.length): ChunkRows {
  return { chunk, mask: ONES.subarray(0, length), length, count: length };
}

const unpacked = new Latest<Uint8Array>();

/** A bit for each row. */
class PackedRows implements ChunkRows {
  private readonly bits: Uint8Array;
  readonly length: number;

  constructor(
    readonly chunk: Chunk,
    mask: Uint8Array,
    readonly count: number,
  ) {
    const { length } = mask;
    const bits = new Uint8Array((length + 7) >>> 3);
    for (let row = 0; row < length; row++) bits[row >>> 3]! |= mask[row]! << (row & 7);
    this.bits = bits;
    this.length = length;
  }

  get mask(): Uint8Array {
    const { bits, length } = this;
    return unpacked.get([bits], () => {
      const words = new Uint32Array(bits.length * 2);
      // The product spreads four bits over four bytes.
      for (let at = 0; at < bits.length; at++) {
        words[2 * at] = Math.imul(bits[at]! & 15, 0x00204081) & 0x01010101;
        words[2 * at + 1] = Math.imul(bits[at]! >>> 4, 0x00204081) & 0x01010101;
      }
      return new Uint8Array(words.buffer, 0, length);
    });
  }
}

/** The rows that have a 1 in `mask`, which must start at its buffer's start. */
export function withCount(chunk: Chunk, mask: Uint8Array): ChunkRows {
  const { length } = mask;
  const words = new Uint32Array(mask.buffer, 0, length >>> 2);
  let count = 0;
  // The product's top byte is the sum of the word's four bytes.
  for (let word = 0; word < words.length; word++) count += Math.imul(words[word]!, 0x01010101) >>> 24;
  for (let row = words.length * 4; row < length; row++) count += mask[row]!;
  if (count === length) return everyRowOf(chunk, length);
  if (count === 0) return { chunk, mask: ZEROS.subarray(0, length), length, count };
  return chunk.isOneOfMany ? new PackedRows(chunk, mask, count) : { chunk, mask, length, count };
}

export function countOf(sets: readonly ChunkRows[]): number {
  return sets.reduce((sum, { count }) => sum + count, 0);
}

/** For work that pauses between chunks, while a full disk may lose the oldest. The status tells of those. */
export function* readable<T extends { chunk: Chunk }>(sets: Iterable<T>): Generator<T> {
  for (const set of sets) if (!set.chunk.isLost) yield set;
}
