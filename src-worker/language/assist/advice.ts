import type { Diagnostic, TextSpan } from "../../model/errors.ts";
import { ROW_COLUMNS } from "../../model/row.ts";
import { type Fix, replaceWith } from "../faults.ts";
import { isBareColumn } from "../paths.ts";
import { printFieldRef } from "../print.ts";
import { quote } from "../strings.ts";
import type { Leaf } from "../walk.ts";

/** A term that is valid, but may mean something else to the person who typed it. */
interface Term {
  leaf: Leaf;
  written: string;
  /** The source's own columns. */
  columns: readonly string[];
  /** The fields that rows are known to have. */
  names: readonly string[];
}

type Advice = Pick<Diagnostic, "message" | "fix"> | undefined;

export function searchAsText(span: TextSpan, written: string): Fix {
  return replaceWith(span, quote(written), "Search for the text");
}

function wordReadAsColumn({ leaf, written }: Term): Advice {
  if (leaf.type !== "truthy" || leaf.field.modifiers.length > 0) return undefined;
  const message = `${written} is read as a column: it matches the rows where it has a value`;
  return { message, fix: searchAsText(leaf.span, written) };
}

/** On a container source, `status = 500` tests the container's status. */
function columnHidesKey({ leaf, columns, names }: Term): Advice {
  if (leaf.type !== "compare" && leaf.type !== "in") return undefined;
  const column = columns.find((name) => isBareColumn(leaf.field, name) && names.includes(`body.${name}`));
  const literal = leaf.type === "in" ? leaf.values[0] : leaf.value;
  if (!column || typeof literal !== "number") return undefined;
  const message = `${column} is a column of this source; the lines have a key of that name too`;
  return { message, fix: replaceWith(leaf.field.span, `body.${column}`) };
}

/** `level:error`, as Lucene writes it. */
function colonForEquals({ leaf, written, columns, names }: Term): Advice {
  const [, name = "", value] = /^([A-Za-z_][\w.]*):([\w-]+|"[^"]*")$/.exec(written) ?? [];
  if (![...ROW_COLUMNS, ...columns, ...names].includes(name)) return undefined;
  return { message: `${written} is searched for as text`, fix: replaceWith(leaf.span, `${name} = ${value}`) };
}

function barForOr({ leaf, written }: Term): Advice {
  if (leaf.type !== "text" || !/^\w+(?:\|\w+)+$/.test(written)) return undefined;
  const fix = replaceWith(leaf.span, `(${written.replaceAll("|", " or ")})`);
  return { message: `${written} is searched for as text, with its "|"`, fix };
}

function starInWord({ leaf, written }: Term): Advice {
  if (!/^\*?\w+\*$|^\*\w+$/.test(written)) return undefined;
  const fix = replaceWith(leaf.span, written.replaceAll("*", ""));
  return { message: "Text is found anywhere in a line, and * is no wildcard", fix };
}

function starInValue({ leaf }: Term): Advice {
  if (leaf.type !== "compare" || leaf.operator !== "=" || typeof leaf.value !== "string") return undefined;
  if (!/[\w./-]\*$|^\*[\w.]/.test(leaf.value)) return undefined;
  const pattern = quote(leaf.value.replace(/[%_\\]/g, "\\$&").replaceAll("*", "%"));
  const fix = replaceWith(leaf.span, `${printFieldRef(leaf.field)} like ${pattern}`);
  return { message: "= takes * as a plain character", fix };
}

/** `a = 1, b = 2`. */
function commaAfterValue({ leaf, written }: Term): Advice {
  if (leaf.type !== "compare" || !written.endsWith(",")) return undefined;
  const fix = replaceWith({ from: leaf.span.to - 1, to: leaf.span.to }, "", "Remove it");
  return { message: "The comma is read as part of the value", fix };
}

/** `took > 100ms` would put 99ms above it. */
function unitInBound({ leaf }: Term): Advice {
  if (leaf.type !== "compare" || !/[<>]/.test(leaf.operator) || isBareColumn(leaf.field, "time")) return undefined;
  if (typeof leaf.value !== "string" || !/^(?:[\d.]+[a-z%]+|\.\d+)$/i.test(leaf.value)) return undefined;
  return { message: `${leaf.value} is not a number, so it is compared as text, character by character` };
}

const ADVISERS = [
  unitInBound,
  wordReadAsColumn,
  columnHidesKey,
  colonForEquals,
  barForOr,
  starInWord,
  starInValue,
  commaAfterValue,
];

export function adviceOn(term: Term): Diagnostic[] {
  const advice = ADVISERS.map((adviser) => adviser(term)).find(Boolean);
  return advice ? [{ ...term.leaf.span, level: "info", ...advice }] : [];
}
