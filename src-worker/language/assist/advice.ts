import type { Diagnostic } from "../../model/errors.ts";
import { replaceWith } from "../faults.ts";
import { isBareColumn } from "../paths.ts";
import { barForOr, foreignCondition, logicInValue, misspeltLogic, severalValues, signForNot } from "./syntax-slips.ts";
import { type Advice, searchAsText, type Term } from "./term.ts";
import { almostNumber, literalsOf, unknownLevel, wildcardInValue } from "./value-slips.ts";

function wordReadAsColumn({ leaf, written }: Term): Advice {
  if (leaf.type !== "truthy" || leaf.field.modifiers.length > 0) return undefined;
  const message = `${written} is read as a column: it matches the rows where it has a value`;
  return { level: "info", message, fix: searchAsText(leaf.span, written) };
}

/** On a container source, `status = 500` tests the container's status. */
function columnHidesKey({ leaf, columns, isField }: Term): Advice {
  if (leaf.type === "text" || typeof literalsOf(leaf)[0] !== "number") return undefined;
  const column = columns.find((name) => isBareColumn(leaf.field, name) && isField(`body.${name}`));
  if (!column) return undefined;
  const message = `${column} is a column of this source; the lines have a key of that name too`;
  return { level: "info", message, fix: replaceWith(leaf.field.span, `body.${column}`) };
}

function starInWord({ leaf, written }: Term): Advice {
  if (!/^\*?\w+\*$|^\*\w+$/.test(written)) return undefined;
  const fix = replaceWith(leaf.span, written.replaceAll("*", ""));
  return { message: "Text is found anywhere in a line, and * is no wildcard", fix };
}

const ADVISERS = [
  foreignCondition,
  severalValues,
  almostNumber,
  logicInValue,
  wildcardInValue,
  unknownLevel,
  wordReadAsColumn,
  columnHidesKey,
  misspeltLogic,
  signForNot,
  barForOr,
  starInWord,
];

export function adviceOn(term: Term): Diagnostic | undefined {
  for (const adviser of ADVISERS) {
    const advice = adviser(term);
    if (advice) return { ...term.leaf.span, level: "warning", ...advice };
  }
  return undefined;
}
