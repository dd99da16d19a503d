import type { Source } from "../../model/source/source.ts";
import type { Query } from "../../model/syntax.ts";
import { settleWords } from "../build/words.ts";
import { faultOf } from "../faults.ts";
import { type Syntax, syntaxTree } from "../grammar/tree.ts";
import { parseQuery } from "../parse-query.ts";
import { splitPath } from "../paths.ts";
import { printQuery } from "../print.ts";
import { quote } from "../strings.ts";
import { splitPlan } from "./split.ts";

const VALUES = new Set(["Bare", "Item"]);
const hasStages = (text: string): boolean => splitPlan(text).segments.length > 0;

/**
 * The tokens to quote. A word's role depends on its bare neighbours, so every word of a sequence is quoted with the one
 * that holds the `|`, unless a source could have a column that would make it a test.
 */
function tokensToQuote(node: Syntax): Syntax[] {
  if (VALUES.has(node.name)) return node.text.includes("|") ? [node] : [];
  const sequence = node.name === "Group" ? node.children.slice(1, -1) : node.children;
  const hasPipe = sequence.some(({ name, text }) => name === "Word" && text.includes("|"));
  const roots = hasPipe ? sequence.flatMap(({ text }) => splitPath(text).slice(0, 1)) : [];
  return settleWords(sequence, roots).flatMap((one) => (hasPipe && one.name === "Word" ? [one] : tokensToQuote(one)));
}

/** Text from before there were stages, in which `cpu | top 5` is four words, as text that means the same now. */
export function upgradeQuery(text: string): string {
  // Text that never parsed had no meaning to keep.
  if (!hasStages(text) || faultOf(() => parseQuery(text, []))) return text;
  const quoted = tokensToQuote(syntaxTree({ text, language: "Query", columns: [] })).reduceRight(
    (all, { from, to, text: token }) => all.slice(0, from) + quote(token) + all.slice(to),
    text,
  );
  const meant: Query = parseQuery(text, []);
  const keepsMeaning =
    !faultOf(() => parseQuery(quoted, [])) && printQuery(parseQuery(quoted, [])) === printQuery(meant);
  return keepsMeaning && !hasStages(quoted) ? quoted : printQuery(meant);
}

/** Stages are read in source files from version 2 on. */
export function defaultQueryOf({ version, defaults }: Pick<Source, "version" | "defaults">): string {
  const query = defaults?.query ?? "";
  return version < 2 ? upgradeQuery(query) : query;
}
