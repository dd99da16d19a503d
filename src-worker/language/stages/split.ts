import type { TextSpan } from "../../model/errors.ts";
import * as lex from "../grammar/lexemes.ts";
import { MODIFIER_NAMES } from "../modifiers/table.ts";
import { AGGREGATES, FOREIGN_STAGES, isStageName } from "./vocabulary.ts";

/** One stage's stretch of a query, from its `|` up to the next. */
export interface Segment extends TextSpan {
  /** The word after the `|`, which is empty if there is none. */
  word: TextSpan & { text: string };
}

const word = lex.lexeme(String.raw`\w*`);
const wordEnd = lex.lexeme(String.raw`[\s|("']|$`);
const aggregateCall = lex.lexeme(String.raw`\s+(?:${Object.keys(AGGREGATES).join("|")})\(`);
/** An apostrophe or an inch mark inside a word opens nothing, but `like"x"` and `e"x"` need no space. */
const opensQuote = lex.lexeme(
  String.raw`(?<![\p{L}\p{N}])["']|(?<=(?<![\p{L}\p{N}])(?:e|and|or|not|i?like|has|contains|regex|with|parse|as))["']`,
);

/** The places of these signs outside quotes and closed brackets. */
export function topLevel(text: string, signs: string, from = 0, to = text.length): number[] {
  const found: number[] = [];
  const foundAtOpen: number[] = [];
  for (let at = from; at < to; at++) {
    const char = text[at]!;
    if ((char === '"' || char === "'") && opensQuote(text, at) >= 0) at = lex.anyString(text, at) - 1;
    else if (char === "\\" && /[()|]/.test(text[at + 1] ?? "")) at++;
    else if (char === "(" || char === "[") foundAtOpen.push(found.length);
    else if ((char === ")" || char === "]") && foundAtOpen.length > 0) found.length = foundAtOpen.pop()!;
    else if (signs.includes(char)) found.push(at);
  }
  return found;
}

/** Each `|` that could start a stage, with the word after it. */
export function pipesIn(text: string): Omit<Segment, "to">[] {
  return topLevel(text, "|")
    .filter((at) => text[at - 1] !== "|" && text[at + 1] !== "|")
    .map((at) => {
      const from = lex.spaces(text, at + 1);
      const to = word(text, from);
      return { from: at, word: { from, to, text: text.slice(from, to) } };
    });
}

/**
 * A stage's name starts the first stage. So does another language's name for one, or any word before an aggregate,
 * when the `|` stands apart: a search for those words would find nothing and explain nothing.
 */
export function startsStages(text: string, { from, word: { text: written, to } }: Omit<Segment, "to">): boolean {
  const name = written.toLowerCase();
  if (name === "" || wordEnd(text, to) < 0 || MODIFIER_NAMES.has(name)) return false;
  const standsApart = from === 0 || /\s/.test(text[from - 1]!);
  return isStageName(name) || (standsApart && (FOREIGN_STAGES.has(name) || aggregateCall(text, to) >= 0));
}

/** Where the filter ends, and the stretch of each stage. Any text has these, however broken it is. */
export function splitPlan(text: string): { filterEnd: number; segments: Segment[] } {
  const pipes = text.includes("|") ? pipesIn(text) : [];
  const first = pipes.findIndex((pipe) => startsStages(text, pipe));
  const starts =
    first < 0 ? [] : pipes.slice(first).filter((pipe) => !MODIFIER_NAMES.has(pipe.word.text.toLowerCase()));
  const segments = starts.map((pipe, at) => ({ ...pipe, to: starts[at + 1]?.from ?? text.length }));
  return { filterEnd: segments[0]?.from ?? text.length, segments };
}
