import { splitCells } from "../../model/csv.ts";
import { decodeText } from "../../model/entries.ts";
import { parseIsoTime } from "../../model/time.ts";
import { SubStreams } from "../wrappers/sub-streams.ts";
import { type Unwrap, unwrapping } from "../wrappers/wrapper.ts";
import { addRecord, type Export } from "./export.ts";

/** Zeek's logs have the same idea, with a tab in place of the colon. */
const FIELDS_LINE = /^#(?:Fields: *|fields\t)(\S.*)/;
/** They describe the file, as a table's header does. Any other, such as `#Remark`, is a row. */
const DIRECTIVE =
  /^#(?:(?:Software|Version|(?:Start-|End-)?Date|Log-type|Time Format):|(?:(?:set_)?separator|(?:empty|unset)_field|path|open|close|types)\s)/;

function unwrapper(isUtc: boolean): Unwrap {
  let names: string[] = [];
  /** As JSON, each with its colon. */
  let keys: string[] = [];
  let separator = " ";
  return (bytes, start, end, origin, to) => {
    const line = decodeText(bytes, start, end);
    if (line.startsWith("#")) {
      // A server that is restarted with other settings names its columns again.
      const listed = FIELDS_LINE.exec(line)?.[1];
      if (listed === undefined) return DIRECTIVE.test(line);
      // Exchange has commas.
      separator = listed.includes(",") ? "," : " ";
      names = listed.trim().split(/[\s,]+/);
      keys = names.map((name) => `${JSON.stringify(name)}:`);
      return true;
    }
    // CloudFront names its columns with spaces, and has tabs between its values.
    const isTabbed = separator === " " && line.includes("\t");
    const cells = isTabbed ? line.split("\t") : splitCells(line.trimEnd(), separator, "padded").cells;
    if (cells.length !== names.length) return false;
    const members = cells.flatMap((cell, index) =>
      cell === "-" || cell === "" ? [] : keys[index] + JSON.stringify(cell),
    );
    const written = `${cells[names.indexOf("date")]} ${cells[names.indexOf("time")]}`;
    const time = isUtc ? parseIsoTime(written, "UTC") : undefined;
    addRecord(to.main, origin.line, { text: `{${members.join(",")}}`, time, extras: origin.extras });
    return true;
  };
}

/** The W3C extended log format of IIS, CloudFront and others. Its times are in UTC, but Windows' firewall says otherwise. */
export const w3c: Export = {
  name: "W3C extended log",
  sample: "#Version: 1.0\n#Fields: date time cs-uri-stem cs-uri-query\n2026-01-15 09:30:00.1 /hello -\n",
  nearMiss: "# Fields: none were given\nstarted",
  recognises: (head) => /^(?:#.*\r?\n){0,20}#(?:Fields: *|fields\t)\S/.test(head),
  open: ({ records, lines }, head) =>
    lines(unwrapping(unwrapper(!/^#Time Format: Local/m.test(head)), new SubStreams(() => records))),
};
