import type { TreeCursor } from "@lezer/common";
import { ContextTracker } from "@lezer/lr";
import { encodeText } from "../../model/entries.ts";
import type { TextSpan } from "../../model/errors.ts";
import { fail } from "../faults.ts";
import { MAX_NESTING, MAX_TEXT_BYTES } from "../limits.ts";
import { parser } from "./language.grammar";
import type { Subject } from "./tokenizer.ts";

/** A node of the grammar's tree, with the text that it covers. */
export interface Syntax extends TextSpan {
  name: string;
  text: string;
  children: Syntax[];
}

function copyNode(cursor: TreeCursor, text: string, groups: number): Syntax {
  const { name, from, to } = cursor;
  const depth = groups + Number(name === "Group");
  if (depth > MAX_NESTING) fail({ from, to: from + 1 }, `The nesting is deeper than the limit of ${MAX_NESTING}`);
  const children: Syntax[] = [];
  if (cursor.firstChild()) {
    do children.push(copyNode(cursor, text, depth));
    while (cursor.nextSibling());
    cursor.parent();
  }
  return { name, from, to, text: text.slice(from, to), children };
}

export function checkLength(text: string, what: "query" | "field list"): void {
  if (text.length <= MAX_TEXT_BYTES && encodeText(text).length <= MAX_TEXT_BYTES) return;
  fail({ from: 0, to: text.length }, `The ${what} is longer than the length limit of ${MAX_TEXT_BYTES / 1024} KB`);
}

/** Any text within the limits has a tree, however broken it is. */
export function syntaxTree(subject: Subject): Syntax {
  const { text, language } = subject;
  checkLength(text, language === "Query" ? "query" : "field list");
  const contextTracker = new ContextTracker({ start: subject, strict: false });
  return copyNode(parser.configure({ top: language, contextTracker }).parse(text).cursor(), text, 0);
}

export function childNamed(node: Syntax, name: string): Syntax | undefined {
  return node.children.find((child) => child.name === name);
}

export function spanOf({ from, to }: TextSpan): TextSpan {
  return { from, to };
}
