import { MODIFIERS } from "../../language/modifiers/table.ts";
import { parseField } from "../../language/parse-fields.ts";
import { printFieldRef, printKeyEquals } from "../../language/print.ts";
import { valueToText } from "../../model/json.ts";
import type { Value } from "../../model/value.ts";
import type { Choice } from "../api.ts";

/** A query refuses the modifiers that only change how a value is drawn, such as `hl(json)`. */
function asInQuery(field: string): string {
  if (!field.includes("|")) return field;
  const { path, modifiers } = parseField(field);
  const kept = modifiers.filter(({ name }) => MODIFIERS[name]?.apply);
  return kept.length === modifiers.length ? field : printFieldRef({ path, modifiers: kept });
}

export function labelOf(value: Value | undefined): string {
  return value === undefined ? "(none)" : valueToText(value) || "(empty)";
}

export function choiceOf(field: string, value: Value | undefined): Choice {
  return { label: labelOf(value), term: printKeyEquals(asInQuery(field), value) };
}
