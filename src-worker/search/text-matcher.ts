import { foldCase, readingsOf } from "../language/text-search.ts";
import { encodeText } from "../model/entries.ts";
import type { Chunk } from "../store/chunk.ts";
import { ByteFinder } from "./byte-finder.ts";
import { classOfChar, escapedRows, PLAIN } from "./escaped-rows.ts";
import { ManyFinder } from "./many-finder.ts";

/** Whether comparing bytes finds every spelling of this character: it is ASCII, or it has no case. */
function isFoundByBytes(char: string): boolean {
  return char < "\x80" || (char.isWellFormed() && char.toLowerCase() === char && char.toUpperCase() === char);
}

function longestRun(text: string, belongs: (char: string) => boolean): string {
  let longest = "";
  let run = "";
  for (const char of text) {
    run = belongs(char) ? run + char : "";
    if (run.length > longest.length) longest = run;
  }
  return longest;
}

/** A byte for each row: 1 where its bytes hold one of the runs. An empty run is in every row. */
function rowsHolding(runs: string[]): (chunk: Chunk, length: number) => Uint8Array {
  if (runs.includes("")) return (_chunk, length) => new Uint8Array(length).fill(1);
  let finder: ByteFinder | ManyFinder | undefined;
  return (chunk, length) => {
    finder ??=
      runs.length === 1 ? new ByteFinder(encodeText(runs[0]!)) : new ManyFinder(runs.map((run) => encodeText(run)));
    return finder.rowsWith(chunk.text, length);
  };
}

/** Whether a term can be searched for together with others, as bytes. */
export function joinsOthers(term: string): boolean {
  return term !== "" && term.isWellFormed();
}

/** Whether a text holds one of the terms, in any case. Several terms must each be one that `joinsOthers`. */
export function holdsAny(terms: readonly string[]): (text: string) => boolean {
  const folded = terms.map(foldCase);
  if (folded.length === 1) return (text) => foldCase(text).includes(folded[0]!);
  const finder = new ManyFinder(folded.map((term) => encodeText(term)));
  return (text) => finder.occursIn(encodeText(foldCase(text)));
}

/** Narrows a mask to the rows whose text has one of the terms. Rows are decoded only where bytes cannot tell. */
export function textMatcher(terms: readonly string[]): (chunk: Chunk, mask: Uint8Array) => void {
  const folded = terms.map(foldCase);
  const runs = folded.map((term) => longestRun(term, isFoundByBytes));
  const bytesDecide = runs.every((run, at) => run === folded[at]);
  const withRun = rowsHolding(runs);
  const withPlainRun = rowsHolding(
    folded.map((term) => longestRun(term, (char) => classOfChar(char.charCodeAt(0)) === PLAIN)),
  );
  const wanted = [...folded.join("")].reduce((classes, char) => classes | classOfChar(char.charCodeAt(0)), 0);
  const holds = holdsAny(terms);

  function addEscaped(chunk: Chunk, mask: Uint8Array, found: Uint8Array): void {
    const { classes, byRow } = escapedRows(chunk);
    if ((classes & wanted) === 0) return;
    const possible = withPlainRun(chunk, mask.length);
    for (let row = 0; row < mask.length; row++) {
      if (mask[row] === 0 || found[row] === 1 || (byRow[row]! & wanted) === 0) continue;
      if (possible[row] === 1 || byRow[row]! & PLAIN) found[row] = Number(readingsOf(chunk.text.text(row)).some(holds));
    }
  }

  return (chunk, mask) => {
    const found = withRun(chunk, mask.length);
    if (!bytesDecide) {
      for (let row = 0; row < mask.length; row++) {
        if ((mask[row]! & found[row]!) === 1 && !holds(chunk.text.text(row))) found[row] = 0;
      }
    }
    addEscaped(chunk, mask, found);
    for (let row = 0; row < mask.length; row++) mask[row]! &= found[row]!;
  };
}
