import type { Diagnostic, TextSpan } from "../../model/errors.ts";
import { type Fix, replaceWith } from "../faults.ts";
import { quote } from "../strings.ts";
import type { Leaf } from "../walk.ts";

/** A term that is valid, but may mean something else to the person who typed it. */
export interface Term {
  leaf: Leaf;
  written: string;
  /** The query from this term on. */
  rest: string;
  /** The terms on either side, where nothing but space and parentheses lies between. */
  before?: Leaf;
  after?: Leaf;
  /** The source's own columns. */
  columns: readonly string[];
  /** Whether rows are known to have this field. */
  isField(name: string): boolean;
}

/** A warning, unless it says otherwise. */
export type Advice = (Pick<Diagnostic, "message" | "fix"> & Partial<Diagnostic>) | undefined;

export function searchAsText(span: TextSpan, written: string): Fix {
  return replaceWith(span, quote(written), "Search for the text");
}

/** Advice on the first `length` characters from the term on, which `mended` replaces. */
export function rewrite({ leaf }: Term, length: number, message: string, mended: string): Advice {
  const span = { from: leaf.span.from, to: leaf.span.from + length };
  return { ...span, message, fix: replaceWith(span, mended) };
}
