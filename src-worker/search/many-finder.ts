import type { TextColumn } from "../store/text-column.ts";
import { LOWER } from "./byte-finder.ts";

/** A transition to this says that a needle has just ended. */
const FOUND = -1;

/**
 * Finds any of many needles in UTF-8, ignoring the case of ASCII letters. It is the automaton of Aho and Corasick with
 * every transition worked out, so a byte costs one look-up however many needles there are.
 */
export class ManyFinder {
  /** Bytes that no needle has share the class 0, which keeps the table narrow. */
  private readonly classOf = new Uint8Array(256);
  /** A row of classes for each state. A state is the offset of its row. */
  private readonly next: Int32Array;

  /** No needle may be empty. */
  constructor(needles: readonly Uint8Array[]) {
    const { classOf } = this;
    let width = 1;
    for (const needle of needles) for (const byte of needle) classOf[LOWER[byte]!] ||= width++;
    for (let byte = 0; byte < 256; byte++) classOf[byte] = classOf[LOWER[byte]!]!;

    const next = new Int32Array(needles.reduce((states, { length }) => states + length, 1) * width);
    let used = width;
    for (const needle of needles) {
      let state = 0;
      for (let at = 0; state !== FOUND; at++) {
        const slot = state + classOf[needle[at]!]!;
        if (at === needle.length - 1) next[slot] = FOUND;
        else if (next[slot] === 0) [next[slot], used] = [used, used + width];
        state = next[slot]!;
      }
    }

    // Each state is paired with that of its longest proper suffix, whose row is complete by then.
    const queue: (readonly [number, number])[] = Array.from(
      next.subarray(0, width),
      (state) => [state, 0] as const,
    ).filter(([state]) => state > 0);
    for (const [state, suffix] of queue) {
      for (let column = 0; column < width; column++) {
        const [own, inherited]: [number, number] = [next[state + column]!, next[suffix + column]!];
        if (own === 0 || inherited === FOUND) next[state + column] = inherited;
        else if (own !== FOUND) queue.push([own, inherited]);
      }
    }
    this.next = next;
  }

  occursIn(bytes: Uint8Array, from = 0, to = bytes.length): boolean {
    const { next, classOf } = this;
    let state = 0;
    for (let at = from; at < to && state !== FOUND; at++) state = next[state + classOf[bytes[at]!]!]!;
    return state === FOUND;
  }

  /** A byte for each of the first `length` texts: 1 where it holds a needle. */
  rowsWith({ bytes, offsets }: Pick<TextColumn, "bytes" | "offsets">, length: number): Uint8Array {
    const mask = new Uint8Array(length);
    for (let row = 0; row < length; row++)
      mask[row] = Number(this.occursIn(bytes, offsets[row]!, offsets[row + 1]! - 1));
    return mask;
  }
}
