import { decodeText } from "../../model/entries.ts";
import { parseJson, valueToText } from "../../model/json.ts";
import { levelOfSeverityNumber, standardSynonym } from "../../model/levels.ts";
import type { EntryExtras } from "../../model/row.ts";
import { floorToMs, type Nanos, subMsNanos } from "../../model/time.ts";
import { getKey, isMap, numberFromText, setKey, type Value, type ValueMap } from "../../model/value.ts";
import { entriesOfSpan } from "./span-entries.ts";
import type { Unwrap, Wrapper } from "./wrapper.ts";

/** Protocol Buffers' JSON form allows a field's name in either spelling. */
function field(message: Value | undefined, name: string): Value | undefined {
  if (!isMap(message)) return undefined;
  return (
    getKey(message, name) ??
    getKey(
      message,
      name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
    )
  );
}

function list(message: Value | undefined, name: string): Value[] {
  const value = field(message, name);
  return Array.isArray(value) ? value : [];
}

const VALUE_KINDS: Readonly<Record<string, (held: Value) => Value>> = {
  intValue: (held) => (typeof held === "string" && /^-?(?:0|[1-9]\d*)$/.test(held) ? numberFromText(held) : held),
  arrayValue: (held) => list(held, "values").map(anyValue),
  kvlistValue: (held) => pairs(list(held, "values")),
};

/** An `AnyValue` is a map with one key, which names the type. */
function anyValue(message: Value | undefined): Value {
  if (!isMap(message)) return message ?? null;
  const [key = "", held = null] = Object.entries(message)[0] ?? [];
  const kind = key.replace("_v", "V");
  return Object.hasOwn(VALUE_KINDS, kind) ? VALUE_KINDS[kind]!(held) : held;
}

function pairs(keyValues: Value[]): ValueMap {
  const map: ValueMap = {};
  for (const pair of keyValues) setKey(map, valueToText(field(pair, "key")), anyValue(field(pair, "value")));
  return map;
}

/** The first of these times that is set. */
function timeOf(message: Value, ...names: string[]): Nanos | null {
  const digits = names.map((name) => valueToText(field(message, name))).find((text) => /^[1-9]\d{0,19}$/.test(text));
  return digits === undefined ? null : BigInt(digits);
}

/** The number is on a standard scale, and the text is whatever the logger called it. */
function levelOf(record: Value): string | undefined {
  const number = valueToText(field(record, "severityNumber"));
  const text = valueToText(field(record, "severityText") ?? "");
  const named = /^SEVERITY_NUMBER_([A-Z]+)\d?$/.exec(number)?.[1] ?? "";
  return (
    levelOfSeverityNumber(Number(number)) ?? standardSynonym(named) ?? standardSynonym(text) ?? (text || undefined)
  );
}

/** OTLP writes an id in hexadecimal digits of either case, and a plain Protocol Buffers printer in base 64. */
function idOf(written: Value | undefined): Value | undefined {
  if (typeof written !== "string") return written;
  if (/^[\da-f]*$/i.test(written)) return written.toLowerCase();
  if (!/^(?:[A-Za-z\d+/]{22}==|[A-Za-z\d+/]{11}=)$/.test(written)) return written;
  return Array.from(atob(written), (byte) => byte.charCodeAt(0).toString(16).padStart(2, "0")).join("");
}

/** A scope's attributes hold for its records. Where a record has the same key, the scope's value is `scope.KEY`. */
function attributesOf(record: Value, ofScope: ValueMap): ValueMap {
  const attributes = pairs(list(record, "attributes"));
  for (const [key, value] of Object.entries(ofScope))
    setKey(attributes, Object.hasOwn(attributes, key) ? `scope.${key}` : key, value);
  return attributes;
}

function columnsOf(record: Value, scope: Value | undefined): ValueMap | undefined {
  const columns = Object.entries({
    trace_id: idOf(field(record, "traceId")),
    span_id: idOf(field(record, "spanId")),
    event_name: field(record, "eventName"),
    scope_name: field(scope, "name"),
    scope_version: field(scope, "version"),
  }).filter(([, value]) => value);
  return columns.length > 0 ? (Object.fromEntries(columns) as ValueMap) : undefined;
}

interface Item {
  text: string;
  time: Nanos | null;
  extras: EntryExtras;
}

/** What a record or a span has from the groups that it stands in. */
interface Inherited {
  resource: ValueMap;
  scope: Value | undefined;
  ofScope: ValueMap;
}

function readRecord(record: Value, { resource, scope, ofScope }: Inherited): Item[] {
  const body = anyValue(field(record, "body")) ?? "";
  const extras: EntryExtras = { attributes: attributesOf(record, ofScope), resource };
  const level = levelOf(record);
  const columns = columnsOf(record, scope);
  if (level) extras.level = level;
  if (columns) extras.columns = columns;
  if (typeof body !== "string") extras.structured = true;
  return [{ text: valueToText(body), time: timeOf(record, "timeUnixNano", "observedTimeUnixNano"), extras }];
}

function readSpan(span: Value, { resource, ofScope }: Inherited): Item[] {
  const text = (value: Value | undefined): string => valueToText(value ?? undefined);
  const [start, end] = [timeOf(span, "startTimeUnixNano"), timeOf(span, "endTimeUnixNano")];
  const status = field(span, "status");
  return entriesOfSpan({
    traceId: text(idOf(field(span, "traceId"))),
    id: text(idOf(field(span, "spanId"))),
    parentId: text(idOf(field(span, "parentSpanId"))),
    name: text(field(span, "name")) || "(unnamed span)",
    start,
    durationMs: start !== null && end !== null && end > start ? Number(end - start) / 1e6 : 0,
    failed: ["2", "STATUS_CODE_ERROR"].includes(text(field(status, "code"))),
    statusMessage: text(field(status, "message")),
    attributes: attributesOf(span, ofScope),
    resource,
    events: list(span, "events").map((event) => ({
      time: timeOf(event, "timeUnixNano"),
      name: text(field(event, "name")),
      attributes: pairs(list(event, "attributes")),
    })),
  });
}

const SIGNALS = [
  { resources: "resourceLogs", scopes: "scopeLogs", items: "logRecords", read: readRecord },
  { resources: "resourceSpans", scopes: "scopeSpans", items: "spans", read: readSpan },
];

const unwrap: Unwrap = (bytes, start, end, { line }, to) => {
  const request = parseJson(decodeText(bytes, start, end));
  const signals = SIGNALS.filter(({ resources }) => Array.isArray(field(request, resources)));
  for (const { resources, scopes, items, read } of signals) {
    for (const ofResource of list(request, resources)) {
      const resource = pairs(list(field(ofResource, "resource"), "attributes"));
      for (const group of list(ofResource, scopes)) {
        const scope = field(group, "scope");
        const inherited = { resource, scope, ofScope: pairs(list(scope, "attributes")) };
        for (const { text, time, extras } of list(group, items).flatMap((item) => read(item, inherited))) {
          const [timeMs, nanos] = time === null ? [Number.NaN, 0] : [floorToMs(time), subMsNanos(time)];
          to.main.addText(text, { line, timeMs, subMsNanos: nanos, extras, isClean: false });
        }
      }
    }
  }
  return signals.length > 0;
};

/** The Collector writes its other signals to the same file. */
const SIGNAL_KEY = /^"resource_?(?:Logs|Spans|Metrics)"\s*:$/i;
const TOKEN = /"(?:[^"\\]|\\.)*"(?:\s*:)?|[{}[\]]/g;

/** Whether the first object has a signal among its own keys. A receiver must ignore keys that it does not know. */
function startsWithRequest(text: string): boolean {
  if (!text.trimStart().startsWith("{") || !/"resource_?(?:Logs|Spans|Metrics)"/i.test(text)) return false;
  let depth = 0;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === "{" || token === "[") depth++;
    else if (token.length === 1 && --depth === 0) break;
    else if (depth === 1 && SIGNAL_KEY.test(token)) return true;
  }
  return false;
}

export const otlp: Wrapper = {
  name: "OTLP",
  sample:
    '{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"timeUnixNano":"1768469400000000001","body":{"stringValue":"hello"}}]}]}]}',
  holdsRecords: true,
  recognise: (head) => (startsWithRequest(head.join("\n")) ? unwrap : undefined),
};
