import { TABLE_COLUMNS as COLUMNS, COLUMNS_AT, MAX_STATES } from "../kernels/contract.ts";
import type { Kernels } from "../kernels/kernels.ts";

const IGNORED_COLUMN = 37;
export const ROOT = 1;

/** Column 0, for every other byte, leads nowhere. */
const COLUMN_OF = new Uint8Array(256);
for (const [index, character] of [..."abcdefghijklmnopqrstuvwxyz0123456789"].entries()) {
  COLUMN_OF[character.charCodeAt(0)] = index + 1;
  COLUMN_OF[character.toUpperCase().charCodeAt(0)] = index + 1;
}
for (const character of "_-. @$") COLUMN_OF[character.charCodeAt(0)] = IGNORED_COLUMN;

/**
 * Looks up a word in bytes without making a string of it. Letter case and the marks `_-. @$` make no difference, so
 * `log_level`, `LogLevel` and `log.level` are one word. It is a trie, so most other words fail within a byte or two.
 */
export class WordTable<Meaning> {
  /** `COLUMNS` next states for each state; state 0 leads nowhere. */
  private readonly next: Uint16Array;
  private readonly meanings: (Meaning | undefined)[] = [undefined, undefined];

  /** Each row has the words, separated by spaces, that share a meaning. A later row overrides an earlier one. */
  constructor(rows: readonly (readonly [words: string, meaning: Meaning])[]) {
    const next = new Uint16Array(rows.reduce((states, [words]) => states + words.length, 2) * COLUMNS);
    for (const [words, meaning] of rows) {
      for (const word of words.split(" ")) {
        let state = ROOT;
        for (const character of word) {
          const column = COLUMN_OF[character.charCodeAt(0)]!;
          if (column === IGNORED_COLUMN) continue;
          next[state * COLUMNS + column] ||= this.meanings.push(undefined) - 1;
          state = next[state * COLUMNS + column]!;
        }
        this.meanings[state] = meaning;
      }
    }
    for (let state = ROOT; state < this.meanings.length; state++) {
      next[state * COLUMNS + IGNORED_COLUMN] = state;
    }
    this.next = next.slice(0, this.meanings.length * COLUMNS);
  }

  find(bytes: Uint8Array, start: number, end: number): Meaning | undefined {
    return this.meanings[this.follow(bytes, start, end)];
  }

  /** For a word in pieces, such as a path of keys: the state after one more piece, which is 0 if no word starts so. */
  follow(bytes: Uint8Array, start: number, end: number, from = ROOT): number {
    const { next } = this;
    let state = from;
    for (let at = start; at < end && state !== 0; at++) state = next[state * COLUMNS + COLUMN_OF[bytes[at]!]!]!;
    return state;
  }

  /** Gives the kernels this table at an address, unless they have it. `codeOf` is a meaning's byte there. */
  shareWith(kernels: Kernels, at: number, codeOf: (meaning: Meaning) => number): void {
    if (kernels.tables.has(at)) return;
    if (this.meanings.length > MAX_STATES) throw new Error("The word table is too large for the kernels");
    const { bytes } = kernels;
    bytes.set(COLUMN_OF, COLUMNS_AT);
    for (const [state, meaning] of this.meanings.entries())
      bytes[at + state] = meaning === undefined ? 0 : codeOf(meaning);
    bytes.set(new Uint8Array(this.next.buffer), at + MAX_STATES);
    kernels.tables.add(at);
  }

  meaningOf(state: number): Meaning | undefined {
    return this.meanings[state];
  }
}
