import { kernels } from "../../kernels/kernels.ts";
import { Needle } from "../../kernels/needle.ts";
import { foldCase } from "../../language/text-search.ts";
import { encodeText } from "../../model/entries.ts";
import type { Query } from "../../model/syntax.ts";
import { type ByteStage, passingTo } from "../stage.ts";
import { countLines } from "../text/line-splitter.ts";
import type { Cut, CutFinder, LineStage } from "./cuts.ts";

/** Leaving out less than this saves less than finding its cuts costs. */
const MIN_GAP_BYTES = 1 << 14;
/** Printable ASCII, but for the three characters that JSON has short escapes for. */
const PLAIN_RUN = /[ !#-.0-[\]-~]+/g;

/** The longest plain text that every match of a query holds. */
export function needleOf(query: Query): Needle | undefined {
  const wordsOf = (term: Query): string[] =>
    term.type === "and" ? term.terms.flatMap(wordsOf) : term.type === "text" ? [term.text] : [];
  const runs = wordsOf(query).flatMap((word) => foldCase(word).match(PLAIN_RUN) ?? []);
  const [longest] = runs.sort((a, b) => b.length - a.length);
  return longest === undefined ? undefined : new Needle(encodeText(longest));
}

/** A stretch in which no entry has the needle, except perhaps those that reach out of it. */
interface Gap {
  from: number;
  to: number;
  lines: number;
}

function gapsIn(bytes: Uint8Array, needle: Needle): Gap[] {
  if (!kernels || !needle.loadInto(kernels) || !kernels.loadText(bytes, bytes.length)) return [];
  const { sift, siftedLines } = kernels.run;
  const gaps: Gap[] = [];
  for (let from = 0; from < bytes.length; ) {
    const to = sift(from, bytes.length, needle.bytes.length, needle.first, needle.second);
    const isWide = to - from >= MIN_GAP_BYTES;
    if (isWide) gaps.push({ from, to, lines: siftedLines() });
    // Where the needle is common, looking at each place would only add to the work.
    from = to + (isWide ? 1 : MIN_GAP_BYTES >> 2);
  }
  return gaps;
}

/** A year is inferred from one date to the next, so no new year may hide between two that have none. */
function isShortLeap({ yearlessMonth: first }: Cut, { yearlessMonth: last }: Cut): boolean {
  return last === undefined || (first !== undefined && (last - first + 12) % 12 <= 1);
}

/** Leaves out the long stretches of lines that cannot match, before any other work is done on them. */
export function sieving(sought: () => Needle | undefined, cuts: CutFinder, next: LineStage): ByteStage {
  return passingTo(next, (bytes: Uint8Array) => {
    const needle = sought();
    let passed = 0;
    for (const { from, to, lines } of needle ? gapsIn(bytes, needle) : []) {
      const gap = bytes.subarray(from, to);
      const first = cuts.after(gap, 0);
      const last = first && cuts.before(gap, gap.length);
      if (!first || !last || first.at >= last.at || !isShortLeap(first, last)) continue;
      next.push(bytes.subarray(passed, from + first.at));
      next.skip(lines - countLines(gap.subarray(0, first.at)) - countLines(gap.subarray(last.at)));
      passed = from + last.at;
    }
    next.push(bytes.subarray(passed));
  });
}
