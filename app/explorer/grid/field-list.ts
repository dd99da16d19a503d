import { MODIFIERS } from "../../../src-worker/language/modifiers/table.ts";
import { parseFields } from "../../../src-worker/language/parse-fields.ts";
import { printFieldRef, printFields } from "../../../src-worker/language/print.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import type { Field } from "../../../src-worker/model/syntax.ts";

/** Edits of the fields box that the mouse makes. A position counts every field in the box. */

/** A field that the grid draws as a column. */
export interface FieldColumn {
  /** Unique among the columns. */
  id: string;
  title: string;
  field: Field;
  /** The field as a query writes it: without the modifiers that only say how to draw it. */
  query: string;
  position: number;
  /** It takes the width that the others leave. */
  stretches: boolean;
  /** It shows the line, or the line's message. */
  isMessage: boolean;
  /** Its modifiers lay text out over lines, so it shows them all even when rows do not wrap. */
  multiline: boolean;
}

const FIXED_COLUMNS = ["time", "severity"];
const LAYOUT_MODIFIERS = ["format", "lines", "join"];

function nameOf({ alias, text }: Field): string {
  return alias ?? text;
}

function isFixed({ path, modifiers, alias }: Field): boolean {
  return alias === undefined && modifiers.length === 0 && FIXED_COLUMNS.includes(path.join("."));
}

function isMessage({ path }: Field, bodyColumn?: string): boolean {
  return ["body", "body.message", "message", "msg", "parsed.msg", bodyColumn].includes(path.join("."));
}

function asInQuery({ text, path, modifiers }: Field): string {
  const kept = modifiers.filter(({ name }) => MODIFIERS[name]?.apply);
  return kept.length === modifiers.length ? text : printFieldRef({ path, modifiers: kept });
}

function titleOf(field: Field, source: Source): string {
  const settings = field.path.length === 1 ? source.columns?.[field.path.join("")] : undefined;
  return field.alias ?? (settings?.display_name || field.text);
}

/** Time and severity are left out, since the grid always has them. Throws for a list that does not parse. */
export function columnsOf(fields: string, source: Source): FieldColumn[] {
  const shown = [...parseFields(fields).entries()].filter(([, field]) => !isFixed(field));
  const stretching = shown.findLast(([, field]) => isMessage(field, source.body_column)) ?? shown.at(-1);
  const taken = new Set(FIXED_COLUMNS);
  return shown.map(([position, field]) => {
    let id = nameOf(field);
    while (taken.has(id)) id += "'";
    taken.add(id);
    const multiline = field.modifiers.some(({ name }) => LAYOUT_MODIFIERS.includes(name));
    const look = { stretches: field === stretching?.[1], isMessage: isMessage(field, source.body_column), multiline };
    return { id, title: titleOf(field, source), field, query: asInQuery(field), position, ...look };
  });
}

/** The new column goes before a closing message, which would otherwise push it to the far edge. */
export function withField(fields: string, added: string): string {
  const list = parseFields(fields);
  const fresh = parseFields(added).filter(({ text }) => !list.some((field) => field.text === text));
  const last = list.at(-1);
  return printFields(list.toSpliced(last && isMessage(last) ? -1 : list.length, 0, ...fresh));
}

export function withoutField(fields: string, position: number): string {
  return printFields(parseFields(fields).toSpliced(position, 1));
}

export function withFieldMoved(fields: string, from: number, to: number): string {
  const list = parseFields(fields);
  return printFields(list.toSpliced(from, 1).toSpliced(to, 0, ...list.slice(from, from + 1)));
}

/** An export has the columns that the grid has, the fixed ones included. */
export function withFixedFields(fields: string): string {
  const list = parseFields(fields);
  const names = list.map(nameOf);
  return [...FIXED_COLUMNS.filter((name) => !names.includes(name)), printFields(list)].filter(Boolean).join(", ");
}
