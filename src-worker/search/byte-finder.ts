import { RESULTS_AT } from "../kernels/contract.ts";
import { kernels, type Rows } from "../kernels/kernels.ts";
import { Needle } from "../kernels/needle.ts";

const MAX_STRIDE = 16;

export const LOWER = Uint8Array.from({ length: 256 }, (_, byte) => (byte >= 0x41 && byte <= 0x5a ? byte + 0x20 : byte));

function bothCases(lower: number): number[] {
  return lower >= 0x61 && lower <= 0x7a ? [lower, lower - 0x20] : [lower];
}

/** For each pair of bytes, a bit for each offset at which the needle in use has it. All finders share it, as it is large. */
const offsetsByPair = new Uint16Array(1 << 16);

/**
 * Finds a needle in UTF-8, ignoring the case of ASCII letters.
 *
 * Without the kernels, it reads one pair of bytes in every `stride`. An occurrence spans `stride` consecutive pairs, so exactly one of them
 * is read, and a table says where in the needle that pair can stand. Unlike Boyer-Moore, the next position does not
 * depend on the bytes just read, so the processor overlaps the reads.
 */
export class ByteFinder {
  private readonly needle: Uint8Array;
  private readonly stride: number;
  private readonly probed: Needle;

  /** `needle` must not be empty. */
  constructor(needle: Uint8Array) {
    this.needle = needle.map((byte) => LOWER[byte]!);
    this.stride = Math.min(needle.length - 1, MAX_STRIDE);
    this.probed = new Needle(this.needle);
  }

  /** Enters the needle's pairs in the table, or takes them out again. */
  private togglePairs(): void {
    for (let offset = 0; offset < this.stride; offset++) {
      for (const first of bothCases(this.needle[offset]!)) {
        for (const second of bothCases(this.needle[offset + 1]!)) {
          offsetsByPair[(first << 8) | second]! ^= 1 << offset;
        }
      }
    }
  }

  /** A byte for each of the first `length` texts: 1 where it holds the needle. */
  rowsWith(rows: Rows, length: number): Uint8Array {
    const { probed } = this;
    if (kernels && probed.loadInto(kernels) && kernels.loadRows(rows, length)) {
      kernels.run.markRows(length, probed.bytes.length, probed.first, probed.second);
      return kernels.bytes.slice(RESULTS_AT, RESULTS_AT + length);
    }
    const { bytes, offsets } = rows;
    const mask = new Uint8Array(length);
    const end = offsets[length]!;
    let row = 0;
    this.togglePairs();
    for (let at = this.find(bytes, 0, end); at >= 0; ) {
      while (offsets[row + 1]! <= at) row++;
      const next = offsets[row + 1]!;
      if (at + this.needle.length < next) mask[row] = 1;
      at = this.find(bytes, next, end);
    }
    this.togglePairs();
    return mask;
  }

  /** The first occurrence within `[from, end)`, or -1. */
  private find(bytes: Uint8Array, from: number, end: number): number {
    const { stride, needle } = this;
    if (stride === 0) {
      for (let at = from; at < end; at++) if (LOWER[bytes[at]!] === needle[0]) return at;
      return -1;
    }
    for (let at = from + stride - 1; at < end - 1; at += stride) {
      let candidates = offsetsByPair[(bytes[at]! << 8) | bytes[at + 1]!]!;
      while (candidates !== 0) {
        const offset = 31 - Math.clz32(candidates);
        const start = at - offset;
        let matched = 0;
        if (start + needle.length <= end) {
          while (matched < needle.length && LOWER[bytes[start + matched]!] === needle[matched]) matched++;
        }
        if (matched === needle.length) return start;
        candidates ^= 1 << offset;
      }
    }
    return -1;
  }
}
