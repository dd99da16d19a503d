import type { ModifierCall } from "../../model/syntax.ts";
import type { Value } from "../../model/value.ts";
import { MODIFIERS } from "./table.ts";

/** Applies the value modifiers in order, passing over `format`, `highlight` and `href`. A missing value stays missing. */
export function applyModifiers(value: Value | undefined, calls: readonly ModifierCall[]): Value | undefined {
  if (value === undefined) return undefined;
  let result = value;
  for (const { name, args } of calls) {
    const apply = MODIFIERS[name]?.apply;
    if (apply) result = apply(result, args);
  }
  return result;
}
