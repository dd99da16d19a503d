import { maskerOf } from "../engine/optional-stages.ts";
import type { GivenLevel } from "../model/browse.ts";
import { type BatchSink, batchOf, type Entry, entriesOf } from "../model/entries.ts";
import { UserError } from "../model/errors.ts";
import type { FeedEvent, StreamInfo } from "../model/feed.ts";
import { can } from "../model/kinds/kinds.ts";
import type { SeverityTrace } from "../model/levels.ts";
import type { Source } from "../model/source/source.ts";
import { type Clock, localTimeZone } from "../model/time.ts";
import { unpacking } from "../read/archives/unpacking.ts";
import { createReader, type Reader } from "../read/reader.ts";
import { forEachSlice } from "../read/stage.ts";
import { createClassifier } from "../severity/classifier.ts";
import { MAX_SAMPLE_ENTRIES } from "./api.ts";

const MAX_SAMPLE_BYTES = 1024 * 1024;
const STREAM: StreamInfo = { key: "sample", label: "The sample", framing: "file", columns: {} };

const clockOf = (source: Source): Clock => ({ nowMs: Date.now(), timeZone: source.timezone ?? localTimeZone() });

/** Without an end, the reader keeps back the line that the limit cuts. */
async function* startOf(file: Blob): AsyncGenerator<FeedEvent> {
  const { key } = STREAM;
  yield { type: "stream", stream: STREAM };
  yield { type: "data", key, bytes: new Uint8Array(await file.slice(0, MAX_SAMPLE_BYTES).arrayBuffer()) };
  yield { type: file.size <= MAX_SAMPLE_BYTES ? "end" : "caught-up", key };
}

/** The first entries of a file, or of the files in an archive. */
export async function readEntries(source: Source, file: Blob): Promise<string[]> {
  const masker = await maskerOf(source);
  const options = { source, clock: clockOf(source), remark: (): void => {} };
  const streams = new Map<string, { reader: Reader; entries: Entry[] }>();
  let count = 0;
  let failure: string | null = null;
  for await (const event of unpacking(startOf(file), source, new AbortController().signal)) {
    const reader = "key" in event ? streams.get(event.key)?.reader : undefined;
    if (event.type === "stream") {
      const entries: Entry[] = [];
      const take: BatchSink = (batch) => {
        for (const entry of entriesOf(masker?.maskBatch(batch) ?? batch))
          if (count++ < MAX_SAMPLE_ENTRIES) entries.push(entry);
      };
      streams.set(event.stream.key, { reader: createReader(event.stream, options, take), entries });
    } else if (event.type === "data")
      forEachSlice(event.bytes, (slice) => count < MAX_SAMPLE_ENTRIES && reader?.push(slice));
    else if (event.type === "caught-up") reader?.flush();
    else if (event.type === "end") reader?.end();
    else if (event.type === "problem" && event.kind !== "remark") failure = event.message;
    if (count >= MAX_SAMPLE_ENTRIES) break;
  }
  if (count === 0 && failure) throw new UserError(failure);
  return [...streams.values()].flatMap(({ entries }) =>
    entries.sort((a, b) => a.line - b.line).map(({ text }) => text),
  );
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

export async function previewSeverity(
  source: Source,
  lines: string[],
  levels?: GivenLevel[],
): Promise<SeverityTrace[]> {
  const read = lines.map((text, index): Entry => {
    return { text, time: null, line: index + 1, extras: source.severity_column ? { level: text } : levels?.[index] };
  });
  const entries = await afterOperators(source, read);
  const classifier = createClassifier(source.severity_rules, source.layouts);
  // The detector learns from a stream's other lines, as it does in the explorer.
  classifier.classify(batchOf(entries));
  return entries.map((entry) => classifier.explain(entry));
}
