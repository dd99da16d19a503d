import * as z from "zod";
import { UserError } from "../../model/errors.ts";
import { setKey, type ValueMap } from "../../model/value.ts";
import { fail } from "../failure.ts";
import { defineParser } from "./parser.ts";

/** Each pair as its key and its value, without quotes; a pair that lacks the delimiter has one part. */
function splitPairs(text: string, delimiter: string, pairDelimiter: string | undefined): string[][] {
  const pairs = [[""]];
  let quote: string | undefined;
  for (let at = 0; at < text.length; at++) {
    const pair = pairs.at(-1)!;
    const char = text[at]!;
    if (quote !== undefined) {
      const escaped = char === "\\" && (text[at + 1] === quote || text[at + 1] === "\\");
      if (char === quote) quote = undefined;
      else pair[pair.length - 1] += escaped ? text[++at]! : char;
    } else if (char === '"' || char === "'") {
      quote = char;
    } else if (pair.length === 1 && text.startsWith(delimiter, at)) {
      pair.push("");
      at += delimiter.length - 1;
    } else if (pairDelimiter ? text.startsWith(pairDelimiter, at) : /\s/.test(char)) {
      pairs.push([""]);
      at += (pairDelimiter || char).length - 1;
    } else {
      pair[pair.length - 1] += char;
    }
  }
  return quote === undefined ? pairs : fail(`a ${quote} is never closed`);
}

export const keyValueParser = defineParser(
  "Parses key=value pairs",
  {
    delimiter: z.string().min(1).default("=").describe("Between a key and its value"),
    pair_delimiter: z.string().optional().describe("Between pairs; white space by default"),
  },
  ({ delimiter, pair_delimiter }) => {
    if (delimiter === pair_delimiter) throw new UserError("delimiter and pair_delimiter must differ");
    return (text) => {
      const fields: ValueMap = {};
      for (const [key = "", value] of splitPairs(text, delimiter, pair_delimiter)) {
        if (value !== undefined) setKey(fields, key.trim(), value.trim());
        else if (key.trim() !== "") fail(`"${key.slice(0, 80)}" has no ${delimiter}`);
      }
      return fields;
    };
  },
);
