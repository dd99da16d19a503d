import { decodeText } from "../../model/entries.ts";
import { parseJson, valueToText } from "../../model/json.ts";
import { standardSynonym } from "../../model/levels.ts";
import { parseIsoTime } from "../../model/time.ts";
import { getKey, isMap, type Value, type ValueMap } from "../../model/value.ts";
import { hasText } from "../ascii.ts";
import { MAX_ENTRY_BYTES, type Remark } from "../stage.ts";
import { type Envelope, JsonValueSplitter } from "../wrappers/json-values.ts";
import { SubStreams } from "../wrappers/sub-streams.ts";
import { type Unwrap, unwrapping } from "../wrappers/wrapper.ts";
import { addRecord, type Export, type ExportedRecord, jsonOfPairs, MarkedRecords } from "./export.ts";

/** What may stand before the list: a subscription's origin, a query's status, the token of the next page. */
const ENVELOPE_KEY =
  "messageType|owner|logGroup|logStream|subscriptionFilters|policyLevel|queryLanguage|status|statistics|[Nn]ext\\w*Token";
const SIMPLE_VALUE = String.raw`"(?:[^"\\]|\\.)*"|\[[^[\]]*\]|\{[^{}]*\}|null`;
/**
 * CloudWatch has `events`, `logEvents` in a subscription and `results` from Logs Insights. CloudTrail has `Records` in
 * its files and `Events` from `lookup-events`. Google Cloud has `entries`, and Azure Monitor `records`.
 */
const LIST_KEY = "[Ee]vents|logEvents|results|[Rr]ecords|entries";
const BEFORE_LIST = String.raw`^\s*\{(?:\s*"(?:${ENVELOPE_KEY})"\s*:\s*(?:${SIMPLE_VALUE})\s*,)*\s*"(?:${LIST_KEY})"\s*:`;
const ENVELOPE_START = new RegExp(`${BEFORE_LIST}$`);
const FIRST_RECORD = new RegExp(String.raw`${BEFORE_LIST}\s*\[([\s[]*\{[^]*)`);
const RECORD_KEY =
  /"(?:ingestionTime|eventVersion|EventId|insertId|logName|textPayload|jsonPayload|protoPayload|operationName)"\s*:|"field"\s*:\s*"|"timestamp"\s*:\s*\d{13}\s*,\s*"message"/;

function envelope(remark: Remark): Envelope {
  const notePaging = (text: string): void => {
    if (/"[Nn]ext(?:Page)?Token":"[^"]/.test(text))
      remark("The export has a token for a next page, so the service may have more records than these.");
  };
  return {
    open(before) {
      if (!ENVELOPE_START.test(before)) return undefined;
      notePaging(before);
      const members = parseJson(`${before}null}`);
      const origin = Object.entries(isMap(members) ? members : {}).filter(([key]) =>
        /^(?:owner|logGroup|logStream)$/.test(key),
      );
      return origin.length > 0 ? { attributes: Object.fromEntries(origin) } : {};
    },
    close: notePaging,
  };
}

/** A row of Logs Insights is a list of fields and values, and its time is in UTC without saying so. */
function insightsRecord(cells: ValueMap[]): ExportedRecord {
  const pairs = cells.map((cell): [string, Value] => [
    valueToText(getKey(cell, "field")),
    getKey(cell, "value") ?? null,
  ]);
  const time = pairs.find(([field]) => field === "@timestamp")?.[1];
  return { text: jsonOfPairs(pairs), time: parseIsoTime(valueToText(time ?? ""), "UTC") };
}

const unwrapRecord: Unwrap = (bytes, start, end, origin, to) => {
  if (!hasText('[{"field":', bytes, start, end) && !hasText('{"EventId":', bytes, start, end)) return false;
  const record = parseJson(decodeText(bytes, start, end));
  const event = isMap(record) ? getKey(record, "CloudTrailEvent") : undefined;
  if (typeof event === "string") addRecord(to.main, origin.line, { text: event });
  else if (Array.isArray(record) && record.every(isMap)) addRecord(to.main, origin.line, insightsRecord(record));
  else return false;
  return true;
};

export const cloudJson: Export = {
  name: "A cloud's list of records",
  sample: '{\n "events": [\n  {"timestamp": 1768469400100, "message": "hello", "ingestionTime": 1768469409000}\n ]\n}',
  nearMiss: '{"events":[{"name":"click"}],"msg":"flushed"}',
  recognises: (head) => RECORD_KEY.test(FIRST_RECORD.exec(head)?.[1] ?? ""),
  open: ({ records, remark }) =>
    new JsonValueSplitter(MAX_ENTRY_BYTES, unwrapping(unwrapRecord, new SubStreams(() => records)), envelope(remark)),
};

/** Its columns are in the order of their names. `get-log-events` has no id and no stream. */
const TEXT_EVENT = /^EVENTS\t(?:(\d{20,})\t)?(\d{13})\t(.*)\t(\d{13})(?:\n(.*))?$/s;

function textEvent(part: string): ExportedRecord[] {
  const [, eventId, ingested, middle = "", time, after = ""] = TEXT_EVENT.exec(part) ?? [];
  if (time === undefined) return [{ text: part }];
  const streamEnd = eventId ? middle.indexOf("\t") : -1;
  const logStreamName = streamEnd < 0 ? undefined : middle.slice(0, streamEnd);
  const message = middle.slice(streamEnd + 1);
  const event = { timestamp: Number(time), message, logStreamName, ingestionTime: Number(ingested), eventId };
  return [{ text: JSON.stringify(event) }, { text: after }];
}

export const cloudWatchText: Export = {
  name: "aws logs --output text",
  sample: "EVENTS\t39438185421456789012345678\t1768469409000\tweb\thello\n\t1768469400100\n",
  nearMiss: "EVENTS\t12 handled",
  recognises: (head) => /^(?:.*\r?\n)?EVENTS\t(?:\d{20,}\t)?\d{13}\t/.test(head),
  open: ({ records }) => new MarkedRecords("\nEVENTS\t", textEvent, records),
};

/** The document stays the text that `gcloud` wrote. Only its outermost keys stand at the start of a line. */
function yamlEntry(part: string): ExportedRecord[] {
  const text = part.replace(/^---\n/, "");
  const own = (key: string): string => new RegExp(`^${key}: '?([^'\\n]*)`, "m").exec(text)?.[1] ?? "";
  const level = standardSynonym(own("severity"));
  return [{ text, time: parseIsoTime(own("timestamp"), "UTC"), extras: level && { level } }];
}

export const gcloudYaml: Export = {
  name: "gcloud logging read",
  sample:
    "---\ninsertId: a\nlogName: projects/shop/logs/app\ntextPayload: hello\ntimestamp: '2026-01-15T09:30:00.1Z'\n",
  nearMiss: "---\nname: shop",
  recognises: (head) => /^---\r?\n/.test(head) && /^insertId: /m.test(head) && /^logName: /m.test(head),
  open: ({ records }) => new MarkedRecords("\n---", yamlEntry, records),
};
