import type { LayoutSettings } from "../../model/layout.ts";
import type { Parsed } from "../../model/parsed.ts";
import type { Row } from "../../model/row.ts";
import { parserFor } from "../parsed/line-parser.ts";

export function parsedOf(text: string, rest: Partial<Row> = {}, layouts?: readonly LayoutSettings[]): Parsed {
  const row: Row = { ref: "", time: null, severity: "UNKNOWN", text, body: text, columns: {}, extras: {}, ...rest };
  return parserFor(layouts).parse(row);
}
