import * as z from "zod";
import { compilePattern, type Pattern } from "../../language/regex/pattern.ts";
import { decodeText } from "../../model/entries.ts";
import { UserError } from "../../model/errors.ts";
import { fail } from "../failure.ts";
import { defineEdit } from "./operator.ts";
import { field, regex } from "./settings.ts";

const ANSI_CONTROL_SEQUENCES = "\\x1b\\[[0-?]*[ -/]*[@-~]";

/** Go's rules: `$1`, `${1}`, `$name` and `${name}` are groups, and `$$` is a dollar sign. */
function expand(template: string, pattern: Pattern, groups: readonly (string | undefined)[]): string {
  return template.replace(/\$(?:\$|\{(\w+)\}|(\w+))/g, (_, braced?: string, bare?: string) => {
    const name = braced ?? bare;
    if (name === undefined) return "$";
    return groups[/^\d+$/.test(name) ? Number(name) : pattern.groupNames[name]!] ?? "";
  });
}

export const regexReplace = defineEdit(
  "Replaces every match of a regex in a field",
  {
    field,
    regex: regex.optional(),
    replace_with: z.string().default("").describe("$1 is the first group"),
    regex_name: z.enum(["ansi_control_sequences"]).optional().describe("A built-in regex, in place of your own"),
  },
  ({ field, regex, regex_name, replace_with }) => {
    if (!regex === !regex_name) throw new UserError("give exactly one of regex and regex_name");
    const pattern = regex ?? compilePattern(ANSI_CONTROL_SEQUENCES);
    return (record) =>
      field.set(
        record,
        pattern.replaceAll(field.requireText(record), (groups) => expand(replace_with, pattern, groups)),
      );
  },
);

const GO_ESCAPES: Readonly<Record<string, string>> = {
  ...{ a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" },
  "\\": "\\",
};
const GO_SPECIAL = /((?:\\x[\da-fA-F]{2}|\\[0-3][0-7]{2})+)|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8})|\\(.?)|["'\n]/gs;

/** `\x` and octal escapes are bytes, so a run of them is decoded together. */
function decodeBytes(escapes: string): string {
  const codes = escapes.slice(1).split("\\");
  return decodeText(Uint8Array.from(codes, (code) => Number(code.startsWith("x") ? `0${code}` : `0o${code}`)));
}

function unquoteGo(literal: string): string {
  const quote = literal[0] ?? "";
  if (literal.length < 2 || !"\"'`".includes(quote) || !literal.endsWith(quote)) fail("the text is not in quotes");
  const content = literal.slice(1, -1);
  if (quote === "`")
    return content.includes("`") ? fail("there is a ` inside the quotes") : content.replaceAll("\r", "");
  const text = content.replace(GO_SPECIAL, (special, bytes?: string, unicode?: string, letter?: string) => {
    if (bytes) return decodeBytes(bytes);
    const code = Number.parseInt(unicode?.slice(1) ?? "", 16);
    if (code <= 0x10ffff) return String.fromCodePoint(code);
    if (letter === quote) return quote;
    if (!special.startsWith("\\") && special !== quote && special !== "\n") return special;
    return GO_ESCAPES[letter ?? ""] ?? fail(`${JSON.stringify(special)} is not allowed inside the quotes`);
  });
  return quote === '"' || [...text].length === 1 ? text : fail("single quotes hold exactly one character");
}

export const unquote = defineEdit(
  "Takes a field out of its quotes and resolves its escapes",
  { field },
  ({ field }) =>
    (record) =>
      field.set(record, unquoteGo(field.requireText(record))),
);

export const sanitizeUtf8 = defineEdit(
  "Replaces what is not valid Unicode",
  { field: field.prefault("body") },
  ({ field }) =>
    (record) =>
      field.set(record, field.requireText(record).toWellFormed()),
);
