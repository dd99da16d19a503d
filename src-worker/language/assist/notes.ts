import { type Diagnostic, LanguageError } from "../../model/errors.ts";
import type { Field, Query } from "../../model/syntax.ts";
import { replaceWith } from "../faults.ts";
import type { Subject } from "../grammar/tokenizer.ts";
import { linkOf } from "../modifiers/link.ts";
import { parseFields } from "../parse-fields.ts";
import { parseQuery } from "../parse-query.ts";
import { printFieldRef } from "../print.ts";
import { quote } from "../strings.ts";
import { type Leaf, leavesOf } from "../walk.ts";

const AS_TEXT = "Search for the text";
/** `level:error`, as Lucene writes a comparison. */
const LUCENE_TERM = /^([A-Za-z_][\w.]*):([\w-]+|"[^"]*")$/;

type Advice = [message: string, insert: string, label?: string];

/** Valid text that often means something else to the person who typed it. */
function adviceOn(leaf: Leaf, written: string, names: readonly string[]): Advice | undefined {
  if (leaf.type === "truthy" && leaf.field.modifiers.length === 0) {
    return [`${written} is read as a column: it matches the rows where it has a value`, quote(written), AS_TEXT];
  }
  if (leaf.type === "text") {
    const [, name = "", value] = LUCENE_TERM.exec(written) ?? [];
    if (names.includes(name)) return [`${written} is searched for as text`, `${name} = ${value}`];
    const parts = written.split("|");
    if (parts.length > 1 && parts.every((part) => /^\w+$/.test(part))) {
      return [`${written} is searched for as text, with its "|"`, `(${parts.join(" or ")})`];
    }
    if (/^\*?\w+\*$|^\*\w+$/.test(written)) {
      return ["Text is found anywhere in a line, and * is no wildcard", written.replaceAll("*", "")];
    }
  }
  if (
    leaf.type === "compare" &&
    leaf.operator === "=" &&
    typeof leaf.value === "string" &&
    /\w\*$|^\*\w/.test(leaf.value)
  ) {
    const pattern = leaf.value.replace(/[%_\\]/g, "\\$&").replaceAll("*", "%");
    return ["= takes * as a plain character", `${printFieldRef(leaf.field)} like ${quote(pattern)}`];
  }
  return undefined;
}

function notesOnQuery(query: Query, text: string, names: readonly string[]): Diagnostic[] {
  return leavesOf(query).flatMap(({ leaf }): Diagnostic[] => {
    const advice = adviceOn(leaf, text.slice(leaf.span.from, leaf.span.to), names);
    return advice
      ? [{ ...leaf.span, level: "info", message: advice[0], fix: replaceWith(leaf.span, advice[1], advice[2]) }]
      : [];
  });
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
    return notesOnQuery(parseQuery(text, columns), text, [...columns, ...names]);
  } catch (error) {
    if (error instanceof LanguageError) return [error.diagnostic];
    throw error;
  }
}

/** An unknown name in `session has expired` is more likely prose than a slip, so the fix searches for the words. */
export function withTextSearchFix(unknownName: Diagnostic, { text, columns }: Subject): Diagnostic {
  const leaf = leavesOf(parseQuery(text, columns)).find(({ leaf: { span } }) => span.from === unknownName.from)?.leaf;
  if (!leaf) return unknownName;
  const written = text.slice(leaf.span.from, leaf.span.to);
  const isProse = /^[\p{Ll}\s]+$/iu.test(written);
  return isProse || !unknownName.fix
    ? { ...unknownName, fix: replaceWith(leaf.span, quote(written), AS_TEXT) }
    : unknownName;
}
