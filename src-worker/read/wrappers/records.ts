import { decodeText } from "../../model/entries.ts";
import { parseJson, stringifyJson } from "../../model/json.ts";
import type { EntryExtras } from "../../model/row.ts";
import { formatNanos, type Nanos } from "../../model/time.ts";
import { isMap, type ValueMap } from "../../model/value.ts";
import { readWrapperTime, type Unwrap } from "./wrapper.ts";

/** The `records` framing, which is a line of `TIME JSON` for each entry of a log store. */

export interface LogRecord extends Pick<EntryExtras, "attributes" | "resource" | "level" | "priorityLevel"> {
  time: Nanos;
  text: string;
  /** What it shares with the other records of its stream. */
  columns: ValueMap;
  /** The columns that it has alone. */
  ownColumns?: ValueMap;
}

export function recordLine(record: LogRecord): string {
  const { time, text, columns, ownColumns, attributes, resource, level, priorityLevel } = record;
  const extras: ValueMap = {};
  if (attributes && Object.keys(attributes).length > 0) extras.attributes = attributes;
  if (ownColumns) extras.columns = ownColumns;
  if (resource) extras.resource = resource;
  if (level) extras.level = level;
  if (priorityLevel) extras.priorityLevel = priorityLevel;
  return `${formatNanos(time)} ${stringifyJson([text, columns, extras])}\n`;
}

export const unwrapRecord: Unwrap = (bytes, start, end, origin, to) => {
  const json = readWrapperTime(bytes, start, end, origin);
  const parts = json < 0 ? undefined : parseJson(decodeText(bytes, json, end));
  const [text, columns, given] = Array.isArray(parts) ? parts : [];
  if (typeof text !== "string" || !isMap(columns) || !isMap(given)) return false;
  const stream = to.get(stringifyJson(columns), () => columns);
  // Past the limit on sub-streams, each row carries its own columns.
  const own = given as EntryExtras;
  const extras = stream ? own : { ...own, columns: { ...columns, ...own.columns } };
  const hasExtras = Object.keys(extras).length > 0;
  (stream ?? to.main).addText(text, { ...origin, extras: hasExtras ? extras : undefined, isClean: false });
  return true;
};
