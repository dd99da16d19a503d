import type { Entry } from "../model/entries.ts";
import { parseJson, valueToText } from "../model/json.ts";
import type { EntryExtras } from "../model/row.ts";
import type { Nanos } from "../model/time.ts";
import { isMap, setKey, type Value, type ValueMap } from "../model/value.ts";
import { stripAnsi } from "../read/text/ansi.ts";

/** An entry while operators work on it. They change it in place. */
export interface LogRecord {
  body: Value;
  attributes: ValueMap;
  resource: ValueMap;
  time: Nanos | null;
  level: string | undefined;
  failures: string[];
  /** The entry as it was read. */
  origin: Entry;
  /** The source's columns for this entry, which operators can only read. */
  readonly columns: ValueMap;
}

export function cloneValue<T extends Value>(value: T): T {
  if (Array.isArray(value)) return value.map(cloneValue) as T;
  if (!isMap(value)) return value;
  const copy: ValueMap = {};
  for (const [key, member] of Object.entries(value)) setKey(copy, key, cloneValue(member));
  return copy as T;
}

export function cloneRecord(record: LogRecord): LogRecord {
  return {
    ...record,
    body: cloneValue(record.body),
    attributes: cloneValue(record.attributes),
    resource: cloneValue(record.resource),
    failures: [...record.failures],
  };
}

/** Makes `record` stand for the lines of `later` too, so that the raw text and the failures of both are shown. */
export function absorbOrigin(record: LogRecord, later: LogRecord): void {
  record.origin = { ...record.origin, text: `${record.origin.text}\n${later.origin.text}` };
  record.failures = [...new Set([...record.failures, ...later.failures])];
}

export function recordOf(entry: Entry, columns: ValueMap): LogRecord {
  const { text, time, extras } = entry;
  return {
    body: extras?.structured ? (parseJson(text) ?? text) : text,
    attributes: cloneValue(extras?.attributes ?? {}),
    resource: cloneValue(extras?.resource ?? {}),
    time,
    level: extras?.level,
    failures: [...(extras?.failures ?? [])],
    origin: entry,
    columns,
  };
}

export function entryOf({ body, attributes, resource, time, level, failures, origin }: LogRecord): Entry {
  // Unwrapping JSON can bring escaped colour codes to light.
  const { text, ansi } = stripAnsi(valueToText(body));
  const before = origin.extras ?? {};
  const extras: EntryExtras = {};
  if (before.columns) extras.columns = before.columns;
  if (before.priorityLevel) extras.priorityLevel = before.priorityLevel;
  if (before.cutBytes) extras.cutBytes = before.cutBytes;
  if (text !== origin.text || before.raw !== undefined) extras.raw = before.raw ?? origin.text;
  const marks = text === origin.text ? before.ansi : ansi;
  if (marks) extras.ansi = marks;
  if (typeof body !== "string") extras.structured = true;
  if (Object.keys(attributes).length > 0) extras.attributes = attributes;
  if (Object.keys(resource).length > 0) extras.resource = resource;
  if (level !== undefined) extras.level = level;
  if (failures.length > 0) extras.failures = failures;
  return { text, time, line: origin.line, extras: Object.keys(extras).length > 0 ? extras : undefined };
}
