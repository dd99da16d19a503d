import { path as pathLexeme } from "../grammar/lexemes.ts";
import type { Syntax } from "../grammar/tree.ts";
import { isColumnPath, splitPath } from "../paths.ts";

const isBare = (node: Syntax | undefined): boolean => node?.name === "Word" || node?.name === "Not";

/** The nodes of a sequence that are prose: runs of bare words, in which `not` is a word like the rest. */
function proseIn(sequence: readonly Syntax[]): Set<Syntax> {
  const prose = new Set<Syntax>();
  if (sequence.some(({ name }) => name === "And" || name === "Or")) return prose;
  for (let start = 0; start < sequence.length; start++) {
    let end = start;
    while (isBare(sequence[end])) end++;
    const run = sequence.slice(start, end);
    // A `not` at the end of the run belongs to the phrase, group or condition after it.
    while (end < sequence.length && run.at(-1)?.name === "Not") run.pop();
    if (run.length > 1 && run[0]!.name === "Word") for (const node of run) prose.add(node);
    start = end;
  }
  return prose;
}

/**
 * Settles what the bare words of one sequence mean. A `Not` in prose becomes a `Word`, and a `Word` that names a column
 * and stands alone becomes a `Path`.
 */
export function settleWords(sequence: readonly Syntax[], columns: readonly string[]): Syntax[] {
  const prose = proseIn(sequence);
  return sequence.map((node, at) => {
    if (prose.has(node)) return { ...node, name: "Word" };
    if (node.name !== "Word" || pathLexeme(node.text, 0) !== node.text.length) return node;
    const path = splitPath(node.text);
    const amongWords = path.length === 1 && (sequence[at - 1]?.name === "Word" || isBare(sequence[at + 1]));
    return isColumnPath(path, columns) && !amongWords ? { ...node, name: "Path" } : node;
  });
}
