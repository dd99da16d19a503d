import type { EntryBatch } from "../model/entries.ts";
import type { TextSpan } from "../model/errors.ts";
import type { LevelCodes } from "./level-codes.ts";

export const NOTHING = -1;

/** What a rule read in a line. */
export interface Extraction {
  value: string;
  /** UTF-16 offsets of the text that gave the value. */
  match: TextSpan;
  /** Completes "Rule 1 …", as in `(json) read "warning" from the key level`. */
  account: string;
}

/** One extraction rule. Its two methods agree on every line. */
export interface Extractor {
  /** The code of the level that the rule's value becomes, or `NOTHING`. It allocates nothing for a usual line. */
  codeOf(bytes: Uint8Array, start: number, end: number, line: number, codes: LevelCodes): number;
  /** A quicker `codeOf` for the entries of one batch, by index. It is good until a kernel next runs. */
  forBatch?(batch: EntryBatch, codes: LevelCodes): ((index: number) => number) | undefined;
  /** `bytes` is `text` as UTF-8. */
  explain(text: string, bytes: Uint8Array, line: number): Extraction | undefined;
  /** Looks at a stream's first batch before any entry of it is classified. */
  preview?(batch: EntryBatch): void;
}

const MAX_QUOTED = 60;

/** Log text for use in a sentence. */
export function quoted(text: string): string {
  const shown = text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED).toWellFormed()}…` : text;
  return `"${shown.replace(/\s+/g, " ")}"`;
}
