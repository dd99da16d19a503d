import { linkOf } from "../language/modifiers/link.ts";
import { isBareColumn } from "../language/paths.ts";
import { valueToText } from "../model/json.ts";
import type { Row } from "../model/row.ts";
import type { Cell } from "../model/spans.ts";
import type { Field, Query } from "../model/syntax.ts";
import type { Value } from "../model/value.ts";
import { stripAnsi } from "../read/text/ansi.ts";
import { ansiLayer } from "./cell/ansi.ts";
import { type Layer, languageOf, overlay } from "./cell/layers.ts";
import { compileMarks } from "./cell/marks.ts";
import { readableLine } from "./cell/readable.ts";
import { fieldValues } from "./values.ts";

/** In UTF-16 units. A window of 1 MB cells would stall the page. */
export const MAX_CELL_LENGTH = 20_000;
/** A longer line is shown as it was written, since taking it apart would stall a window too. */
export const MAX_READABLE_LENGTH = 100_000;
const WHOLE_LINE_PATHS = new Set(["body", "body.message", "message"]);
const LAYER_PREFIX = /^(?:body|parsed|attributes)\./;

interface CellOptions {
  /** Text beyond this gives way to a note of how much is left. */
  maxLength?: number;
  /** Shows `body` as its message and then its other fields. */
  readable?: boolean;
}

function cutAt(text: string, maxLength: number): string {
  return text.slice(0, (text.codePointAt(maxLength - 1) ?? 0) > 0xffff ? maxLength - 1 : maxLength);
}

function withCutNote(cell: Cell, left: number): Cell {
  return left > 0
    ? [...cell, { text: ` … ${left.toLocaleString("en")} more characters`, className: "span-cut" }]
    : cell;
}

/** The line's own colours, for a cell that shows the line or a piece of it. */
function lineColors(text: string, field: Field, row: Row): Layer {
  const { ansi } = row.extras;
  if (!ansi || !WHOLE_LINE_PATHS.has(field.path.join("."))) return [];
  const offset = row.text.indexOf(text);
  return offset < 0 ? [] : ansiLayer(ansi, offset, text.length);
}

/** What the page draws for each field of each row. */
export async function formatCells(
  rows: Row[],
  fields: Field[],
  query: Query,
  { maxLength = MAX_CELL_LENGTH, readable = false }: CellOptions = {},
): Promise<Cell[][]> {
  const argsOf = (field: Field, name: string): (string | number)[] | undefined =>
    field.modifiers.findLast((call) => call.name === name)?.args;
  // Where its code cannot be fetched, the text still shows, without colours.
  const highlighter = fields.some((field) => argsOf(field, "highlight"))
    ? await import("./cell/highlight.ts").catch(() => undefined)
    : undefined;
  const marksIn = compileMarks(query);
  const searchHitsIn = compileMarks(query, "line");

  function formatCell(value: Value | undefined, field: Field, row: Row): Cell {
    const linkArgs = argsOf(field, "href");
    const link = linkArgs && linkOf(value, linkArgs);
    // A JSON string can hold sequences of its own, as `\u001b`.
    const { text: whole, ansi } = stripAnsi(link?.label ?? valueToText(value));
    const text = cutAt(whole, maxLength);
    const highlightArgs = argsOf(field, "highlight");
    const language = highlightArgs && languageOf(whole, highlightArgs[0]);

    const layers = [marksIn(text, field.path, row)];
    if (link) layers.push([{ from: 0, to: text.length, style: { href: link.href } }]);
    else if (language && highlighter) layers.push(highlighter.highlightLayer(text.slice(0, MAX_CELL_LENGTH), language));
    else layers.push(ansi ? ansiLayer(ansi, 0, text.length) : lineColors(text, field, row));

    return withCutNote(overlay(text, layers), whole.length - text.length);
  }

  function readableCell(row: Row, values: (Value | undefined)[]): Cell | undefined {
    const parsed = row.text.length <= MAX_READABLE_LENGTH ? row.parser?.parse(row) : undefined;
    if (!parsed) return undefined;
    const columns = fields.flatMap((field, column): [string, string][] =>
      isBareColumn(field, "body")
        ? []
        : [[field.path.join(".").replace(LAYER_PREFIX, ""), valueToText(values[column])]],
    );
    const line = readableLine(row, parsed, new Map(columns), searchHitsIn(row.text, ["body"], row));
    // A line that is only a time and a level would otherwise look lost.
    if (line.text === "") return undefined;
    const text = cutAt(line.text, maxLength);
    return withCutNote(overlay(text, [marksIn(text, ["body"], row), line.colors]), line.text.length - text.length);
  }

  const table = await fieldValues(rows, fields);
  return table.map((values, at) =>
    fields.map((field, column) => {
      const isReadable = readable && isBareColumn(field, "body");
      return (isReadable && readableCell(rows[at]!, values)) || formatCell(values[column], field, rows[at]!);
    }),
  );
}
