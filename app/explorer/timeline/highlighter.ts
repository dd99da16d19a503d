import type { Cell, Span } from "../../../src-worker/model/spans.ts";

/** A one-letter term would otherwise cut a long cell into thousands of spans. */
const MAX_HITS = 200;

export type Highlighter = (cell: Cell) => Cell;

const asItIs: Highlighter = (cell) => cell;

/**
 * Colours the terms, in any case, in text that is about to be drawn. It runs in the page, so a new term asks nothing of
 * the engine or of a database. Where two terms start together, the longer wins.
 */
export function highlighterOf(highlights: string[]): Highlighter {
  const terms = highlights
    .flatMap((text, place) => (text ? [{ text, place }] : []))
    .sort((a, b) => b.text.length - a.text.length);
  if (terms.length === 0) return asItIs;
  const groups = terms.map(({ text }) => `(${text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")})`);
  const pattern = new RegExp(groups.join("|"), "giu");

  return (cell) => {
    const whole = cell.map(({ text }) => text).join("");
    const hits: { from: number; to: number; term: number | undefined }[] = [];
    for (const match of whole.matchAll(pattern)) {
      const term = terms.find((_, group) => match[group + 1] !== undefined)?.place;
      if (hits.push({ from: match.index, to: match.index + match[0].length, term }) === MAX_HITS) break;
    }
    if (hits.length === 0) return cell;

    const spans: Span[] = [];
    let from = 0;
    let next = 0;
    for (const span of cell) {
      for (const end = from + span.text.length; from < end; ) {
        const hit = hits[next];
        const isInHit = hit !== undefined && from >= hit.from;
        const to = Math.min(end, isInHit ? hit.to : (hit?.from ?? end));
        spans.push({ ...span, text: whole.slice(from, to), ...(isInHit && { term: hit.term }) });
        if (to === hit?.to) next++;
        from = to;
      }
    }
    return spans;
  };
}
