import type { Entry } from "../model/entries.ts";
import { parseJson } from "../model/json.ts";
import type { Row, RowRef } from "../model/row.ts";
import { joinNanos } from "../model/time.ts";
import { parserFor } from "../read/parsed/line-parser.ts";
import { type Chunk, NO_TIME } from "./chunk.ts";
import type { Stream } from "./stream.ts";

export function storedEntry(chunk: Chunk, row: number): Entry {
  const ms = chunk.timeMs[row]!;
  return {
    text: chunk.textAt(row),
    time: ms === NO_TIME ? null : joinNanos(ms, chunk.subMsNanos[row]),
    line: chunk.lines[row]!,
    extras: chunk.extras?.get(row),
  };
}

export function levelAt(chunk: Chunk, row: number): string {
  return chunk.levelNames[chunk.levelCodes[row]!]!;
}

export function rowOf(stream: Stream, { text, time, line, extras = {} }: Entry, severity: string, ref: RowRef): Row {
  const numbered = stream.origin.numbered ? { ...stream.columns, line } : stream.columns;
  const json = extras.structured ? parseJson(text) : undefined;
  const columns = extras.columns ? { ...numbered, ...extras.columns } : numbered;
  return {
    ref,
    time,
    severity,
    text,
    body: json === undefined ? text : json,
    columns,
    extras,
    parser: parserFor(stream.layouts),
  };
}

/** The row as an object. A caller that only reads its fields needs no `ref`. */
export function rowAt(chunk: Chunk, row: number, ref: RowRef = ""): Row {
  return rowOf(chunk.stream, storedEntry(chunk, row), levelAt(chunk, row), ref);
}
