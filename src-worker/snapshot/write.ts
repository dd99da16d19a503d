import { encodeText } from "../model/entries.ts";
import { stringifyJson } from "../model/json.ts";
import type { Source } from "../model/source/source.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { stringifyExtras } from "../store/extras-column.ts";
import { levelAt, storedEntry } from "../store/rows.ts";
import { SNAPSHOT_FORMAT, SNAPSHOT_VERSION, type SnapshotHeader } from "./format.ts";

/** Only what showing the rows needs: a snapshot travels further than the right to read its source's settings. */
function displaySettings(source: Source): Partial<Source> {
  const { version, slug, name, kind, columns, defaults, severity_rules } = source;
  // A layout's sample is a line of the log, which the snapshot need not hold.
  const layouts = source.layouts?.map(({ name, pattern }) => ({ name, pattern }));
  return { version, slug, name, kind, columns, defaults, severity_rules, layouts };
}

function linesOf({ chunk, mask }: ChunkMatches): string {
  const { origin, columns } = chunk.stream;
  const lines = [stringifyJson({ ...origin, columns })];
  for (let row = 0; row < mask.length; row++) {
    if (mask[row] === 0) continue;
    const { time, line, text, extras } = storedEntry(chunk, row);
    const values = JSON.stringify([time === null ? null : String(time), line, levelAt(chunk, row), text]);
    lines.push(extras ? `${values.slice(0, -1)},${stringifyExtras(extras)}]` : values);
  }
  return `${lines.join("\n")}\n`;
}

/** Writes the matches piece by piece, with how many rows have gone in so far. */
export async function writeSnapshot(
  header: SnapshotHeader,
  matches: readonly ChunkMatches[],
  write: (bytes: Uint8Array, rowsDone: number) => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  const first = {
    format: SNAPSHOT_FORMAT,
    version: SNAPSHOT_VERSION,
    ...header,
    source: displaySettings(header.source),
  };
  const waiting = matches.values();
  let rowsDone = 0;
  const text = new ReadableStream<BufferSource>({
    start: (controller) => controller.enqueue(encodeText(`${JSON.stringify(first)}\n`)),
    pull(controller) {
      const { value } = waiting.next();
      if (!value) return controller.close();
      rowsDone += value.count;
      controller.enqueue(encodeText(linesOf(value)));
    },
  });
  await text
    .pipeThrough(new CompressionStream("gzip"))
    .pipeTo(new WritableStream({ write: (bytes) => write(bytes, rowsDone) }), { signal });
}
