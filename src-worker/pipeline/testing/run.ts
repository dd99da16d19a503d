import { batchOf, type Entry, encodeText, entriesOf } from "../../model/entries.ts";
import type { StreamInfo } from "../../model/feed.ts";
import { parseJson } from "../../model/json.ts";
import type { OperatorConfig } from "../../model/source/processing.ts";
import type { Source } from "../../model/source/source.ts";
import { type Clock, formatNanos } from "../../model/time.ts";
import { createReader } from "../../read/reader.ts";
import { createMasker } from "../masking.ts";
import { createPipeline } from "../pipeline.ts";

export const CLOCK: Clock = { nowMs: Date.UTC(2026, 0, 15, 12), timeZone: "UTC" };
export const JSON_BODY = { type: "json_parser", parse_to: "body" };

/** An entry as a test compares it: only what it has, with its body as a value. */
function resultOf({ text, time, extras: { structured, raw: _, ...extras } = {} }: Entry) {
  return { body: structured ? parseJson(text) : text, ...(time !== null && { time: formatNanos(time) }), ...extras };
}

export function openStream(operators: OperatorConfig[], file = "app.log", clock = CLOCK) {
  const info: StreamInfo = { key: file, label: file, framing: "file", columns: { file } };
  const entries: Entry[] = [];
  const counts = { filtered: 0 };
  const stream = createPipeline(operators, clock).open(info, (batch) => entries.push(...entriesOf(batch)), counts);
  return { ...stream, info, entries, counts, results: () => entries.map(resultOf) };
}

export function run(operators: OperatorConfig[], lines: string[], file?: string, clock?: Clock) {
  const stream = openStream(operators, file, clock);
  stream.push(batchOf(lines.map((text, index) => ({ text, time: null, line: index + 1 }))));
  stream.end();
  return stream.results();
}

/** What one operator makes of one line. */
export const apply = (operator: OperatorConfig, line: string) => run([operator], [line])[0]!;

/** What one operator makes of a body that is already a map. */
export const applyToMap = (operator: OperatorConfig, body: object) =>
  run([JSON_BODY, operator], [JSON.stringify(body)])[0]!;

/** Reads, masks and runs a file's text as its source says. */
export function runSource(source: Source, text: string, file?: string) {
  const stream = openStream(source.operators, file);
  const { maskBatch } = createMasker(source.masking);
  const reader = createReader(stream.info, { source, clock: CLOCK, remark() {} }, (batch) =>
    stream.push(maskBatch(batch)),
  );
  reader.push(encodeText(text));
  reader.end();
  stream.end();
  return stream.results();
}
