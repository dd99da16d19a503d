import { stringifyJson, valueToText } from "../model/json.ts";
import type { Value } from "../model/value.ts";

export const EXPORT_FORMATS = ["text", "ndjson", "csv"] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

type Values = readonly (Value | undefined)[];

/** Writes rows of named values as lines, each with its line end. */
interface LineWriter {
  header: string;
  line(values: Values): string;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that a terminal would act on
const CONTROLS = /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\p{Bidi_Control}]/gu;

/**
 * Spells out control characters other than tab and newline, and those that make a terminal reorder text. Inside a JSON
 * string the result means the same text.
 */
export function withoutControls(text: string): string {
  return text.replace(CONTROLS, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

const FORMULA_START = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const PLAIN_NUMBER = /^-\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text. */
function csvCell(value: Value | undefined): string {
  const text = value === null ? "" : valueToText(value);
  const inert = FORMULA_START.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
  const shown = inert.split("\r").map(withoutControls).join("\r");
  // Spreadsheets in some locales split on semicolons or tabs as well.
  return /[",;\t\r\n]/.test(shown) ? `"${shown.replaceAll('"', '""')}"` : shown;
}

const csvLine = (values: Values): string => `${values.map(csvCell).join(",")}\r\n`;

const WRITERS: Record<ExportFormat, (names: readonly string[]) => LineWriter> = {
  text: () => ({
    header: "",
    line: (values) => `${withoutControls(values.map(valueToText).join(" "))}\n`,
  }),
  ndjson(names) {
    const keys = names.map((name) => `${JSON.stringify(name)}:`);
    const member = (value: Value | undefined, index: number): string =>
      keys[index] + stringifyJson(value === undefined ? "" : value);
    return { header: "", line: (values) => `{${withoutControls(values.map(member).join(","))}}\n` };
  },
  csv: (names) => ({ header: csvLine(names), line: csvLine }),
};

export function lineWriter(format: ExportFormat, names: readonly string[]): LineWriter {
  return WRITERS[format](names);
}
