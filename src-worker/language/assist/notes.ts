import { type Diagnostic, LanguageError } from "../../model/errors.ts";
import type { Field } from "../../model/syntax.ts";
import { replaceWith } from "../faults.ts";
import type { Subject } from "../grammar/tokenizer.ts";
import { linkOf } from "../modifiers/link.ts";
import { parseFields } from "../parse-fields.ts";
import { parseQuery } from "../parse-query.ts";
import { leavesOf } from "../walk.ts";
import { adviceOn, searchAsText } from "./advice.ts";

/** What a word processor or a chat program makes of quotes. */
const CURLY_QUOTES = /(?<![^\s=~<>([,])“[^“”"]*”/;
/** Messages that hold a keyword, such as `not found` and `no such file or directory`. */
const LOGIC_IN_PROSE = [
  /^\s*(not) (?:found|allowed|permitted|supported|implemented|authorized|ready)\s*$/di,
  /^\s*(?:(?!and |or )[a-z]+ ){3,}(or) [a-z]+\s*$/di,
];

function notesOnWholeQuery(text: string): Diagnostic[] {
  const whole = { from: 0, to: text.length };
  const curly = CURLY_QUOTES.exec(text);
  if (curly) {
    const fix = replaceWith(whole, text.replace(/[“”]/g, '"'), "Use straight quotes");
    const place = { from: curly.index, to: curly.index + curly[0].length };
    return [{ ...place, level: "warning", message: "Curly quotes are read as part of the text", fix }];
  }
  const [from, to] = LOGIC_IN_PROSE.map((prose) => prose.exec(text)?.indices?.[1]).find(Boolean) ?? [];
  if (from === undefined || to === undefined) return [];
  const message = `"${text.slice(from, to)}" is read as logic`;
  return [{ from, to, level: "info", message, fix: searchAsText(whole, text.trim()) }];
}

function notesOnFields(fields: Field[]): Diagnostic[] {
  const message = "This makes no link: the template must start with http:// or https://";
  return fields
    .flatMap(({ modifiers }) => modifiers.filter(({ name }) => name === "href"))
    .filter(({ args }) => !linkOf("1", args) && !linkOf("https://host/", args))
    .map(({ span }) => ({ ...span, level: "warning", message }));
}

/** The error in a text, or else remarks on how it is read. `names` are the fields that rows are known to have. */
export function review({ text, language, columns }: Subject, names: readonly string[] = []): Diagnostic[] {
  try {
    if (language === "Fields") return notesOnFields(parseFields(text));
    const onTerms = leavesOf(parseQuery(text, columns)).flatMap(({ leaf }) =>
      adviceOn({ leaf, written: text.slice(leaf.span.from, leaf.span.to), columns, names }),
    );
    return [...notesOnWholeQuery(text), ...onTerms];
  } catch (error) {
    if (error instanceof LanguageError) return [error.diagnostic];
    throw error;
  }
}

/** An unknown name in `session has expired` is more likely prose than a slip, so the fix searches for the words. */
export function withTextSearchFix(unknownName: Diagnostic, { text, columns }: Subject): Diagnostic {
  const span = leavesOf(parseQuery(text, columns)).find(({ leaf }) => leaf.span.from === unknownName.from)?.leaf.span;
  if (!span) return unknownName;
  const written = text.slice(span.from, span.to);
  const isProse = /^\p{L}+[\p{Ll}\s]+$/u.test(written);
  return isProse || !unknownName.fix ? { ...unknownName, fix: searchAsText(span, written) } : unknownName;
}
