/**
 * What becomes of a quote that neither opens nor closes a cell.
 * - `strict`: it is a fault, as in RFC 4180.
 * - `lazy`: it is text, and a quoted cell goes on after it, as in Go's `LazyQuotes`.
 * - `padded`: its cell was not a quoted one, as in `"GET /" failed`. Cells also lose the spaces around them.
 */
export type Quoting = "strict" | "lazy" | "padded";

export interface Cells {
  cells: string[];
  /** A quote was never closed, so the record may go on in the next line. */
  isOpen: boolean;
  /** Only for `strict`. */
  fault?: string;
}

function skipSpaces(record: string, from: number): number {
  let at = from;
  while (record[at] === " ") at++;
  return at;
}

/** The next quote that is not doubled, or -1. */
function loneQuote(record: string, from: number): number {
  let at = record.indexOf('"', from);
  while (at >= 0 && record[at + 1] === '"') at = record.indexOf('"', at + 2);
  return at;
}

/** Splits one record of CSV, TSV or their like. */
export function splitCells(record: string, separator: string, quoting: Quoting): Cells {
  const result: Cells = { cells: [], isOpen: false };
  const isPadded = quoting === "padded";
  const unpadded = (at: number): number => (isPadded ? skipSpaces(record, at) : at);
  const isEdge = (at: number): boolean => at === record.length || record.startsWith(separator, at);
  for (let start = unpadded(0), end = 0; start <= record.length; start = unpadded(end + separator.length)) {
    if (record[start] === '"') {
      let close = loneQuote(record, start + 1);
      while (quoting === "lazy" && close >= 0 && !isEdge(close + 1)) close = loneQuote(record, close + 1);
      result.isOpen ||= close < 0;
      if (close < 0 && quoting === "lazy") close = record.length;
      end = Math.min(record.length, isEdge(close + 1) ? close + 1 : unpadded(close + 1));
      if (close >= 0 && isEdge(end)) {
        result.cells.push(record.slice(start + 1, close).replaceAll('""', '"'));
        continue;
      }
      const fault = close < 0 ? "a quote is never closed" : `there is text after the closing quote at character ${end}`;
      if (quoting === "strict") return { ...result, fault };
    }
    end = record.indexOf(separator, start);
    if (end < 0) end = record.length;
    const cell = record.slice(start, end);
    if (quoting === "strict" && cell.includes('"'))
      return { ...result, fault: `value ${result.cells.length + 1} has a stray quote` };
    result.cells.push(isPadded ? cell.trim() : cell);
  }
  return result;
}
