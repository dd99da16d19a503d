import { printQuery } from "../../language/print.ts";
import { printStages } from "../../language/stages/plan.ts";
import type { Filter } from "../../model/dataset.ts";
import { parseJson, stringifyJson, valueToText } from "../../model/json.ts";
import type { Table } from "../../model/plan.ts";
import type { EntryExtras, Row, RowRef } from "../../model/row.ts";
import { getKey, isMap, setKey, type Value, type ValueMap } from "../../model/value.ts";
import { parserFor } from "../../read/parsed/line-parser.ts";
import { stripAnsi } from "../../read/text/ansi.ts";
import {
  type Answers,
  type Description,
  NO_TIME,
  toWireSpan,
  type WireFilter,
  type WireRow,
  type WireValue,
} from "../protocol.ts";

export type RowId = Pick<WireRow, "tick" | "hash" | "copy">;

export function writeFilter({ query, stages = [], range, clock, rawSql }: Filter): WireFilter {
  return {
    query: printQuery(query),
    stages: printStages(stages) || undefined,
    range: toWireSpan(range),
    clock,
    rawSql: rawSql?.trim() || undefined,
  };
}

export function writeValue(value: Value | undefined): WireValue {
  if (value === undefined) return "";
  return typeof value === "string" ? `"${value}` : stringifyJson(value);
}

export function readTable(answer: Answers["aggregate"]): Table {
  return { ...answer, rows: answer.rows.map((cells) => cells.map(readValue)) };
}

export function readValue(wire: WireValue): Value | undefined {
  if (wire === "") return undefined;
  if (wire.startsWith('"')) return wire.slice(1);
  const value = parseJson(wire);
  return value === undefined ? wire : value;
}

export function parseRef(ref: RowRef): RowId | undefined {
  const [, tick, hash, copy] = /^t(-?\d{1,19})_([\da-f]{1,16})(?:_(\d{1,9}))?$/.exec(ref) ?? [];
  return tick && hash ? { tick, hash: String(BigInt(`0x${hash}`)), copy: Number(copy ?? 0) } : undefined;
}

function printRef({ tick, hash, copy }: RowId): RowRef {
  return `t${tick}_${BigInt(hash).toString(16)}${copy === 0 ? "" : `_${copy}`}`;
}

export function readRow(wire: WireRow, description: Description): Row {
  const columns: ValueMap = {};
  description.columns.forEach((name, index) => {
    setKey(columns, name, readValue(wire.values[index] ?? "") ?? null);
  });
  const column = (name: string | null): Value | undefined => (name === null ? undefined : getKey(columns, name));
  const extras: EntryExtras = {};
  const attributes = column(description.attributesColumn);
  if (isMap(attributes)) extras.attributes = attributes;
  const resource = column(description.resourceColumn);
  if (isMap(resource)) extras.resource = resource;

  const stored =
    description.bodyColumn === null
      ? description.columns.map((name) => valueToText(column(name) ?? undefined)).join(" ")
      : (column(description.bodyColumn) ?? "");
  const { text, ansi } = stripAnsi(valueToText(stored));
  if (ansi) extras.ansi = ansi;
  if (typeof stored !== "string") extras.structured = true;
  const tick = BigInt(wire.tick);
  return {
    ref: printRef(wire),
    time: tick === NO_TIME ? null : tick * BigInt(description.nanosPerTick),
    severity: wire.severity,
    text,
    body: extras.structured ? stored : text,
    columns,
    extras,
    parser: parserFor(),
  };
}
