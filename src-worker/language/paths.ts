import { ROW_COLUMNS } from "../model/row.ts";
import type { FieldRef } from "../model/syntax.ts";
import { NAME, STRING } from "./grammar/lexemes.ts";
import { unquote } from "./strings.ts";

const SEGMENT = new RegExp(`(${STRING})|${NAME}`, "gsu");

/** The keys of a path that the grammar has accepted. */
export function splitPath(written: string): string[] {
  return Array.from(written.matchAll(SEGMENT), ([segment, quoted]) => (quoted ? unquote(quoted) : segment));
}

/** Whether a path starts with a column, whose name may itself hold dots. `columns` are the source's own. */
export function isColumnPath(path: readonly string[], columns: readonly string[]): boolean {
  const dotted = `${path.join(".")}.`;
  return [...ROW_COLUMNS, ...columns].some(
    (column) => path[0] === column || (column.includes(".") && dotted.startsWith(`${column}.`)),
  );
}

/** Whether a field is that column itself, with no key under it and no modifier. */
export function isBareColumn(field: FieldRef, column: string): boolean {
  return field.path.length === 1 && field.path[0] === column && field.modifiers.length === 0;
}
