import { printEquals } from "../../language/print.ts";
import { valueToText } from "../../model/json.ts";
import type { Value } from "../../model/value.ts";
import type { Choice } from "../api.ts";

export function choiceOf(field: string, value: Value | undefined): Choice {
  const label = value === undefined ? "(none)" : valueToText(value) || "(empty)";
  return { label, term: printEquals(field, value) };
}
