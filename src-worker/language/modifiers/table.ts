import { parseJson, valueToText } from "../../model/json.ts";
import type { ModifierCall } from "../../model/syntax.ts";
import { ExactNumber, isMap, type Value } from "../../model/value.ts";

type Args = ModifierCall["args"];

export interface Parameter {
  name: string;
  /** A whole number, any text, or one of a few words. */
  type: "integer" | "text" | readonly string[];
  optional?: true;
}

interface Modifier {
  aliases?: string[];
  parameters: Parameter[];
  summary: string;
  /** Returns its input when it cannot use that type. Absent for a modifier that only changes how a cell looks. */
  apply?: (value: Value, args: Args) => Value;
}

const integer = (name: string, optional?: true): Parameter => ({ name, type: "integer", optional });
const SEPARATOR: Parameter = { name: "separator", type: "text", optional: true };
const LANGUAGE: Parameter = { name: "language", type: ["json", "sql"], optional: true };
const LINE_BREAK = /\r?\n/;
const SURROGATE = /[\ud800-\udfff]/;

function onText(change: (text: string, args: Args) => Value): Modifier["apply"] {
  return (value, args) => (typeof value === "string" ? change(value, args) : value);
}

/** One number is a count from the start; two are a range. */
function firstOrRange([a, b]: Args): [number, number] {
  return b === undefined ? [0, Number(a)] : [Number(a), Number(b)];
}

function sliceText(text: string, from: number, to?: number): string {
  return SURROGATE.test(text) ? [...text].slice(from, to).join("") : text.slice(from, to);
}

function slice(value: Value, args: Args): Value {
  const [from = 0, to] = args.map(Number);
  if (typeof value === "string") return sliceText(value, from, to);
  return Array.isArray(value) ? value.slice(from, to) : value;
}

function length(value: Value): Value {
  if (typeof value === "string") return SURROGATE.test(value) ? [...value].length : value.length;
  if (Array.isArray(value)) return value.length;
  return isMap(value) ? Object.keys(value).length : value;
}

function typeName(value: Value): string {
  if (value === null) return "null";
  if (value instanceof ExactNumber) return "number";
  return Array.isArray(value) ? "array" : typeof value;
}

function parseOrKeep(text: string): Value {
  const parsed = parseJson(text);
  return parsed === undefined ? text : parsed;
}

export const MODIFIERS: Readonly<Record<string, Modifier>> = {
  chars: {
    parameters: [integer("a"), integer("b", true)],
    summary: "The first a characters, or those from a up to b",
    apply: onText((text, args) => sliceText(text, ...firstOrRange(args))),
  },
  lines: {
    parameters: [integer("a"), integer("b", true)],
    summary: "The first a lines, or those from a up to b",
    apply: onText((text, args) =>
      text
        .split(LINE_BREAK)
        .slice(...firstOrRange(args))
        .join("\n"),
    ),
  },
  slice: {
    parameters: [integer("from"), integer("to", true)],
    summary: "Part of a text or a list; negatives count from the end",
    apply: slice,
  },
  firstline: { parameters: [], summary: "The first line", apply: onText((text) => text.split(LINE_BREAK, 1)[0]!) },
  lastline: {
    parameters: [],
    summary: "The last line",
    apply: onText((text) => text.slice(text.lastIndexOf("\n") + 1)),
  },
  oneline: { parameters: [], summary: "Deletes line breaks", apply: onText((text) => text.replace(/[\r\n]+/g, "")) },
  lower: { parameters: [], summary: "In lower case", apply: onText((text) => text.toLowerCase()) },
  upper: { parameters: [], summary: "In upper case", apply: onText((text) => text.toUpperCase()) },
  len: { parameters: [], summary: "How many characters, items or keys", apply: length },
  str: { parameters: [], summary: "As text; a list or a map becomes JSON", apply: (value) => valueToText(value) },
  type: { parameters: [], summary: "string, number, boolean, null, array or object", apply: typeName },
  split: {
    parameters: [SEPARATOR],
    summary: "Cuts text into a list, at commas by default",
    apply: onText((text, [separator = ","]) => (separator === "" ? [...text] : text.split(String(separator)))),
  },
  join: {
    parameters: [SEPARATOR],
    summary: "Joins a list into text, with commas by default",
    apply: (value, [separator = ","]) =>
      Array.isArray(value) ? value.map(valueToText).join(String(separator)) : value,
  },
  json: { parameters: [], summary: "Parses JSON text", apply: onText(parseOrKeep) },
  format: { aliases: ["fmt"], parameters: [LANGUAGE], summary: "Lays out JSON or SQL" },
  highlight: { aliases: ["hl"], parameters: [LANGUAGE], summary: "Colours JSON or SQL" },
  href: {
    parameters: [
      { name: "template", type: "text" },
      { name: "label", type: "text", optional: true },
    ],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: the placeholder that users write
    summary: "A link, with ${value} filled into the template",
  },
};

/** The canonical name for each way to write a modifier. */
export const MODIFIER_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries(MODIFIERS).flatMap(([name, { aliases = [] }]) => [name, ...aliases].map((written) => [written, name])),
);

/** `slice(from[, to])`, `format([json|sql])`. */
export function signatureOf(name: string): string {
  const parameters = MODIFIERS[name]!.parameters.map(({ name: label, type, optional }, index) => {
    const shown = `${index > 0 ? ", " : ""}${typeof type === "string" ? label : type.join("|")}`;
    return optional ? `[${shown}]` : shown;
  });
  return parameters.length > 0 ? `${name}(${parameters.join("")})` : name;
}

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
