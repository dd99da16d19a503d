import { maskerOf } from "../engine/optional-stages.ts";
import { batchOf, type Entry, entriesOf } from "../model/entries.ts";
import type { StreamInfo } from "../model/feed.ts";
import { can } from "../model/kinds/kinds.ts";
import type { SeverityTrace } from "../model/severity-trace.ts";
import type { Source } from "../model/source/source.ts";
import { type Clock, localTimeZone } from "../model/time.ts";
import { createReader } from "../read/reader.ts";
import { createClassifier } from "../severity/classifier.ts";
import { MAX_SAMPLE_ENTRIES } from "./api.ts";

const MAX_SAMPLE_BYTES = 1024 * 1024;
const STREAM: StreamInfo = { key: "sample", label: "The sample", framing: "file", columns: {} };

const clockOf = (source: Source): Clock => ({ nowMs: Date.now(), timeZone: source.timezone ?? localTimeZone() });

/** Thrown through the reader to stop it, however much a compressed file would still inflate to. */
const ENOUGH = Symbol("enough");

export async function readEntries(source: Source, file: Blob): Promise<string[]> {
  const entries: Entry[] = [];
  const masker = await maskerOf(source);
  const reader = createReader(STREAM, { source, clock: clockOf(source), remark: () => {} }, (read) => {
    const batch = masker?.maskBatch(read) ?? read;
    for (const entry of entriesOf(batch)) if (entries.push(entry) === MAX_SAMPLE_ENTRIES) throw ENOUGH;
  });
  try {
    reader.push(new Uint8Array(await file.slice(0, MAX_SAMPLE_BYTES).arrayBuffer()));
    if (file.size <= MAX_SAMPLE_BYTES) reader.end();
    else reader.flush();
  } catch (error) {
    if (error !== ENOUGH) throw error;
  }
  return entries.toSorted((a, b) => a.line - b.line).map(({ text }) => text);
}

async function afterOperators(source: Source, entries: Entry[]): Promise<Entry[]> {
  // On a table, operators change only how fetched rows are shown.
  if (source.operators.length === 0 || can(source, "isTable")) return entries;
  const { createPipeline } = await import("../pipeline/pipeline.ts");
  const results: Entry[] = [];
  const pipeline = createPipeline(source.operators, clockOf(source));
  const stream = pipeline.open(STREAM, (batch) => results.push(...entriesOf(batch)), { filtered: 0 });
  stream.push(batchOf(entries));
  stream.end();
  return results;
}

export async function previewSeverity(source: Source, lines: string[]): Promise<SeverityTrace[]> {
  const read = lines.map((text, index): Entry => {
    return { text, time: null, line: index + 1, extras: source.severity_column ? { level: text } : undefined };
  });
  const entries = await afterOperators(source, read);
  const classifier = createClassifier(source.severity_rules);
  // The detector learns from a stream's other lines, as it does in the explorer.
  classifier.classify(batchOf(entries));
  return entries.map((entry) => classifier.explain(entry));
}
