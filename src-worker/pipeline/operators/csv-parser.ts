import * as z from "zod";
import { UserError } from "../../model/errors.ts";
import { fail } from "../failure.ts";
import { RecordField } from "../field.ts";
import { defineParser, zipKeys } from "./parser.ts";

const delimiter = z.string().regex(/^[^\r\n"]$/u, "must be one character, and neither a quote nor a line break");

/** Reads the quoted cell at `from`, and gives the index after its closing quote. */
function quotedCell(text: string, from: number, separator: string, lazy: boolean): [cell: string, end: number] {
  let cell = "";
  for (let at = from + 1; ; ) {
    const quote = text.indexOf('"', at);
    if (quote < 0) return lazy ? [cell + text.slice(at), text.length] : fail("a quote is never closed");
    cell += text.slice(at, quote);
    at = quote + 1;
    if (at === text.length || text.startsWith(separator, at)) return [cell, at];
    if (text[at] === '"') at++;
    else if (!lazy) fail(`there is text after the closing quote at character ${at}`);
    cell += '"';
  }
}

function splitCells(text: string, separator: string, lazy: boolean): string[] {
  const cells: string[] = [];
  for (let at = 0; at <= text.length; at += separator.length) {
    if (text[at] === '"') {
      const [cell, end] = quotedCell(text, at, separator, lazy);
      cells.push(cell);
      at = end;
    } else {
      const end = text.indexOf(separator, at);
      const cell = text.slice(at, end < 0 ? text.length : end);
      if (!lazy && cell.includes('"')) fail(`value ${cells.length + 1} has a stray quote`);
      cells.push(cell);
      at += cell.length;
    }
  }
  return cells;
}

export const csvParser = defineParser(
  "Splits separated values and names them",
  {
    header: z.string().min(1).optional().describe("The names, such as id,level,message"),
    header_attribute: z.string().min(1).optional().describe("An attribute that holds the names, in place of header"),
    delimiter: delimiter.default(","),
    header_delimiter: delimiter.optional(),
    lazy_quotes: z.boolean().default(false).describe("Accept stray quotes"),
    ignore_quotes: z.boolean().default(false).describe("Treat quotes as ordinary text"),
  },
  ({ header, header_attribute, delimiter, header_delimiter = delimiter, lazy_quotes, ignore_quotes }) => {
    if (!header === !header_attribute) throw new UserError("give exactly one of header and header_attribute");
    if (lazy_quotes && ignore_quotes) throw new UserError("lazy_quotes and ignore_quotes exclude each other");
    const headerField = new RecordField("attributes", [header_attribute ?? ""]);
    return (text, record) =>
      zipKeys(
        (header ?? headerField.requireText(record)).split(header_delimiter),
        ignore_quotes ? text.split(delimiter) : splitCells(text, delimiter, lazy_quotes),
      );
  },
);
