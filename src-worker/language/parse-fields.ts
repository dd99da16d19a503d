import type { Field } from "../model/syntax.ts";
import { buildField, buildModifier } from "./build/field.ts";
import { checkQuotes, textOf } from "./build/pieces.ts";
import { fail, insertAt, remove, replaceWith } from "./faults.ts";
import { type Syntax, syntaxTree } from "./grammar/tree.ts";
import { MODIFIERS } from "./modifiers/table.ts";

function buildColumn(node: Syntax): Field {
  const [written, as, name, ...trailing] = node.children as [Syntax, Syntax | undefined, Syntax, ...Syntax[]];
  const field = { ...buildField(written), text: written.text };
  if (!as) return field;
  if (name.name === "Missing") fail(as, 'A name is missing after "as"', remove({ from: written.to, to: as.to }));

  const text = written.text + trailing.map((modifier) => modifier.text).join("");
  const late = trailing.map(buildModifier);
  const misplaced = late.find((call) => MODIFIERS[call.name]!.apply);
  if (misplaced) {
    const fix = replaceWith(node, `${text} as ${name.text}`, "Move it before the alias");
    fail(misplaced.span, `${misplaced.name} changes the value, so it goes before "as"`, fix);
  }
  return { ...field, modifiers: [...field.modifiers, ...late], text, alias: textOf(name) };
}

function failStray(node: Syntax, source: string): never {
  if (/^["']/.test(node.text)) checkQuotes({ ...node, text: source.slice(node.from), to: source.length });
  const advice = 'Put a key with unusual characters in quotes, as in body["a key"]';
  return fail(node, `"${node.text.slice(0, 40)}" cannot be part of a field. ${advice}`, remove(node));
}

/** The fields box: `path|modifier(args) as alias, …`. Blank text has no fields. Throws a `LanguageError`. */
export function parseFields(text: string): Field[] {
  const fields: Field[] = [];
  let previous: Syntax | undefined;
  for (const node of syntaxTree({ text, language: "Fields", columns: [] }).children) {
    if (node.name === "Column") {
      if (previous?.name === "Column") fail(node, "A comma is missing before this field", insertAt(previous.to, ","));
      fields.push(buildColumn(node));
    } else if (node.name !== "Comma") {
      failStray(node, text);
    } else if (previous?.name !== "Column") {
      fail(node, "A field is missing before this comma", remove(node));
    }
    previous = node;
  }
  return fields;
}

/** Exactly one field, as for a group-by. */
export function parseField(text: string): Field {
  const [field, extra] = parseFields(text);
  if (extra) fail(extra.span, "Only one field can be given here");
  return field ?? fail({ from: 0, to: text.length }, "A field is missing");
}
