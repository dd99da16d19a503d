import { parseJson } from "../../model/json.ts";
import { fail, insertAt, replaceWith } from "../faults.ts";
import { closedString } from "../grammar/lexemes.ts";
import type { Syntax } from "../grammar/tree.ts";
import { unescapeArgument, unquote } from "../strings.ts";

/** Fails unless a node that starts with a quote is a whole, valid string. */
export function checkQuotes(node: Syntax): void {
  const { text, to } = node;
  if (closedString(text, 0) < 0) {
    const mark = text.startsWith("'") ? "'" : '"';
    if (text.length > 2 && text.endsWith(`\\${mark}`)) {
      const literal = `e${JSON.stringify(text.slice(text.indexOf(mark) + 1, -1))}`;
      fail(node, "This quote is never closed, since the backslash escapes the last one", replaceWith(node, literal));
    }
    fail(node, "This quote is never closed", insertAt(to, mark));
  }
  if (/^e/i.test(text) && parseJson(text.slice(1)) === undefined) {
    fail(node, 'An e"…" string takes only the escapes of JSON', replaceWith(node, text.slice(1), "Remove the e"));
  }
}

/** The text that a quoted or bare token stands for. */
export function textOf(node: Syntax): string {
  // After a text operator, `now()` is text; left open, it would swallow the rest of the query.
  if (node.name === "Call") bracketed(node.children[1]!);
  if (node.name !== "Quoted" && node.name !== "Phrase") return node.text;
  checkQuotes(node);
  return unquote(node.text);
}

/** What stands between a pair of brackets. Fails when they are not closed. */
export function bracketed(node: Syntax): Syntax[] {
  const [open, ...inside] = node.children as [Syntax, ...Syntax[]];
  const close = inside.pop();
  const wanted = open.text === "[" ? "]" : ")";
  if (close?.text === wanted) return inside;
  // An open quote swallows the bracket, and is the real fault.
  let last = inside.at(-1);
  while (last && last.children.length > 0) last = last.children.findLast(({ name }) => name !== "Missing");
  if (last?.name === "Quoted" || last?.name === "Phrase") checkQuotes(last);
  if (close?.text)
    fail(close, `"${open.text}" is closed by "${wanted}", not "${close.text}"`, replaceWith(close, wanted));
  return fail(open, `This "${open.text}" is never closed`, insertAt(node.to, wanted));
}

export interface Argument {
  node: Syntax;
  text: string;
}

export function argumentsOf(node: Syntax | undefined): Argument[] {
  const written = node ? bracketed(node).filter(({ name }) => name !== "Comma") : [];
  return written.map((argument) => {
    const quoted = argument.name === "Quoted";
    if (quoted) checkQuotes(argument);
    return { node: argument, text: unescapeArgument(argument.text, quoted) };
  });
}
