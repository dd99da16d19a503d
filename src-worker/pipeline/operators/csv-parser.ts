import * as z from "zod";
import { type Quoting, splitCells } from "../../model/csv.ts";
import { UserError } from "../../model/errors.ts";
import { fail } from "../failure.ts";
import { RecordField } from "../field.ts";
import { defineParser, zipKeys } from "./parser.ts";

const delimiter = z.string().regex(/^[^\r\n"]$/u, "must be one character, and neither a quote nor a line break");

function cellsOf(text: string, separator: string, quoting: Quoting): string[] {
  const { cells, fault } = splitCells(text, separator, quoting);
  return fault === undefined ? cells : fail(fault);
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
        ignore_quotes ? text.split(delimiter) : cellsOf(text, delimiter, lazy_quotes ? "lazy" : "strict"),
      );
  },
);
