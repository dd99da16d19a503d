import { UserError } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import type { Value } from "../../model/value.ts";
import { cloneValue } from "../record.ts";
import { compileExpression, type Expression } from "./compile.ts";

const OPENING = "EXPR(";

/** The index of the parenthesis that closes the one before `from`. */
function closingIndex(text: string, from: number): number {
  let depth = 1;
  for (const match of text.slice(from).matchAll(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`|[()]/gs)) {
    if (match[0] === "(") depth++;
    else if (match[0] === ")" && --depth === 0) return from + match.index;
  }
  throw new UserError(`${OPENING} is never closed`);
}

/** A constant, one `EXPR(…)` that gives any type, or text with `EXPR(…)` parts. Each call returns a fresh value. */
export function compileTemplate(value: Value): Expression {
  if (typeof value !== "string" || !value.includes(OPENING)) return () => cloneValue(value);
  const parts: Expression[] = [];
  for (let rest = value; rest !== ""; ) {
    const opening = rest.indexOf(OPENING);
    if (opening === 0) {
      const closing = closingIndex(rest, OPENING.length);
      parts.push(compileExpression(rest.slice(OPENING.length, closing)));
      rest = rest.slice(closing + 1);
    } else {
      const text = opening < 0 ? rest : rest.slice(0, opening);
      parts.push(() => text);
      rest = rest.slice(text.length);
    }
  }
  if (parts.length === 1) return (record) => cloneValue(parts[0]!(record));
  return (record) => parts.map((part) => valueToText(part(record))).join("");
}
