import { MAX_NEEDLE_BYTES, NEEDLE_AT } from "./contract.ts";
import type { Kernels } from "./kernels.ts";

/** Roughly the commonest bytes of logs, in order. */
const COMMON = ' "0e12t:a.sr-i3o54n/cl6789d,pmu_gh=fb';

/** Bytes in lower case for a kernel to search for. It tests first the two that are likely to be rarest. */
export class Needle {
  readonly first: number;
  readonly second: number;

  constructor(readonly bytes: Uint8Array) {
    // The first byte of a longer character is shared by a whole script.
    const rarity = (byte: number): number => (byte >= 0xc0 ? 0 : COMMON.indexOf(String.fromCharCode(byte)) >>> 0);
    const places = [...bytes.subarray(0, MAX_NEEDLE_BYTES).keys()].sort(
      (a, b) => rarity(bytes[b]!) - rarity(bytes[a]!),
    );
    this.first = places[0]!;
    this.second = places.find((place) => bytes[place] !== bytes[this.first]) ?? places.at(-1)!;
  }

  /** False if there is no room for it. */
  loadInto(kernels: Kernels): boolean {
    if (this.bytes.length > MAX_NEEDLE_BYTES) return false;
    kernels.bytes.set(this.bytes, NEEDLE_AT);
    return true;
  }
}
