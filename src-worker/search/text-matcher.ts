import { foldCase } from "../language/text-search.ts";
import { encodeText } from "../model/entries.ts";
import type { Chunk } from "../store/chunk.ts";
import { ByteFinder } from "./byte-finder.ts";

/** Whether comparing bytes finds every spelling of this character: it is ASCII, or it has no case. */
function isFoundByBytes(char: string): boolean {
  return char < "\x80" || (char.isWellFormed() && char.toLowerCase() === char && char.toUpperCase() === char);
}

function longestRunFoundByBytes(text: string): string {
  let longest = "";
  let run = "";
  for (const char of text) {
    run = isFoundByBytes(char) ? run + char : "";
    if (run.length > longest.length) longest = run;
  }
  return longest;
}

/** Narrows a mask to the rows whose text has `term` in any case. Rows are decoded only where bytes cannot tell. */
export function textMatcher(term: string): (chunk: Chunk, mask: Uint8Array) => void {
  const folded = foldCase(term);
  const run = longestRunFoundByBytes(folded);
  const finder = run === "" ? undefined : new ByteFinder(encodeText(run));
  return (chunk, mask) => {
    if (finder) {
      const found = finder.rowsWith(chunk.text, mask.length);
      for (let row = 0; row < mask.length; row++) mask[row]! &= found[row]!;
    }
    if (run === folded) return;
    for (let row = 0; row < mask.length; row++) {
      if (mask[row] === 1 && !foldCase(chunk.text.text(row)).includes(folded)) mask[row] = 0;
    }
  };
}
