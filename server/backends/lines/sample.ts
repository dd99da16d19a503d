import { type SampledLines, sampledLines } from "../../../src-worker/model/browse.ts";
import { type Entry, entriesOf } from "../../../src-worker/model/entries.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { FeedEvent, StreamInfo } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { createMasker } from "../../../src-worker/pipeline/masking.ts";
import { unpacking } from "../../../src-worker/read/archives/unpacking.ts";
import { createReader, type Reader } from "../../../src-worker/read/reader.ts";
import { slicesOf } from "./bytes.ts";

/** A log's tail may begin inside a secret of several lines, where no masking rule can know it for one. */
const UNSAFE_FIRST_LINES = 200;
/** How much text to take from one stream, however far it inflates. */
const MOST_BYTES = 16 * 2 ** 20;

interface Sampled {
  reader: Reader;
  entries: Entry[];
  bytes: number;
}

/** Up to `limit` of the newest entries among `events`, masked, with an equal share for each stream that has enough. */
export async function sampleOf(
  events: AsyncIterable<FeedEvent>,
  source: Source,
  limit: number,
  signal: AbortSignal,
): Promise<SampledLines> {
  const masker = createMasker(source.masking);
  const options = { source, clock: { nowMs: Date.now(), timeZone: "UTC" }, linear: true, remark: (): void => {} };
  const streams = new Map<string, Sampled>();
  let failure: string | undefined;

  function open(stream: StreamInfo): Sampled {
    const firstLine = stream.previewOf !== undefined && source.masking.length > 0 ? UNSAFE_FIRST_LINES : 0;
    const reader = createReader(stream, options, (batch) => {
      sampled.bytes += batch.bytes.length;
      sampled.entries = [...sampled.entries, ...entriesOf(batch).filter(({ line }) => line > firstLine)].slice(-limit);
    });
    const sampled: Sampled = { reader, entries: [], bytes: 0 };
    return sampled;
  }

  const failed = new Set<string>();
  for await (const event of unpacking(events, source, signal)) {
    if (event.type === "stream" && !streams.has(event.stream.key)) streams.set(event.stream.key, open(event.stream));
    if (event.type === "problem" && event.kind !== "remark") failure ??= event.message ?? undefined;
    if (event.type !== "data" && event.type !== "end") continue;
    const sampled = streams.get(event.key);
    if (!sampled || failed.has(event.key)) continue;
    try {
      if (event.type === "end" && sampled.bytes < MOST_BYTES) sampled.reader.end();
      for (const slice of event.type === "data" ? slicesOf(event.bytes) : []) {
        if (sampled.bytes < MOST_BYTES) sampled.reader.push(slice);
      }
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      failure ??= error.message;
      failed.add(event.key);
    }
  }

  const chosen: Entry[] = [];
  const shortestFirst = [...streams.values()].sort((a, b) => a.entries.length - b.entries.length);
  for (const [index, { entries }] of shortestFirst.entries()) {
    const share = Math.floor((limit - chosen.length) / (shortestFirst.length - index));
    chosen.push(...entries.slice(Math.max(0, entries.length - share)));
  }
  if (chosen.length === 0 && failure) throw new UserError(failure);
  chosen.sort((a, b) => Number((a.time ?? 0n) - (b.time ?? 0n)));
  return sampledLines(
    chosen.map(({ text, extras }) => ({
      text: masker.maskText(text),
      level: extras?.level && masker.maskText(extras.level),
      priorityLevel: extras?.priorityLevel,
    })),
  );
}
