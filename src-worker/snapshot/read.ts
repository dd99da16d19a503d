import * as z from "zod";
import { heldStreamOf } from "../model/blob-stream.ts";
import { batchOf, type Entry } from "../model/entries.ts";
import { isAbort, UserError } from "../model/errors.ts";
import { describeIssues } from "../model/issues.ts";
import { parseJson, stringifyJson } from "../model/json.ts";
import { pace } from "../model/pace.ts";
import type { EntryExtras } from "../model/row.ts";
import { isMap, type Value, type ValueMap } from "../model/value.ts";
import { levelColumnOf } from "../store/batches.ts";
import type { Store } from "../store/store.ts";
import type { Origin, Stream } from "../store/stream.ts";
import { headerSchema, SNAPSHOT_MAGIC, SNAPSHOT_VERSION, type SnapshotHeader } from "./format.ts";

const map = z.custom<ValueMap>((value) => isMap(value as Value));
const streamSchema = z.object({ key: z.string(), rank: z.number(), numbered: z.boolean(), columns: map });
const extrasSchema: z.ZodType<EntryExtras> = z.object({
  ansi: z.array(z.tuple([z.number(), z.string()])).optional(),
  columns: map.optional(),
  attributes: map.optional(),
  resource: map.optional(),
  structured: z.literal(true).optional(),
  raw: z.string().optional(),
  level: z.string().optional(),
  failures: z.array(z.string()).optional(),
  cutBytes: z.number().optional(),
});
const nanos = z.string().regex(/^-?\d{1,21}$/);
const rowSchema = z.tuple([nanos.nullable(), z.int().min(0), z.string(), z.string(), extrasSchema.optional()]);

/** The file's lines, in the groups in which they are unpacked. Nothing, if it does not start like a snapshot. */
async function* linesOf(file: Blob): AsyncGenerator<string[]> {
  const { stream, release } = heldStreamOf(file);
  const reader = stream.pipeThrough(new DecompressionStream("gzip")).getReader();
  const decoder = new TextDecoder();
  let rest = "";
  let recognised = false;
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      const text = decoder.decode(piece.value, { stream: true });
      rest += text;
      recognised ||= rest.startsWith(SNAPSHOT_MAGIC);
      if (!recognised && rest.length >= SNAPSHOT_MAGIC.length) return;
      if (!recognised || !text.includes("\n")) continue;
      const lines = rest.split("\n");
      rest = lines.pop()!;
      yield lines;
    }
  } catch (error) {
    // What was unpacked until here stands, and the reader's count of rows reports the loss.
    if (isAbort(error)) throw error;
  } finally {
    release();
    await reader.cancel().catch(() => undefined);
  }
}

function parseHeader(line: string): SnapshotHeader {
  const document = parseJson(line);
  const version = isMap(document) ? document.version : undefined;
  if (typeof version === "number" && version > SNAPSHOT_VERSION) {
    throw new UserError(`This snapshot has format version ${version}, which needs a newer release of Logloupe`);
  }
  const header = headerSchema.safeParse(document);
  if (!header.success) throw new UserError(`The snapshot's header is damaged: ${describeIssues(header.error)}`);
  return header.data;
}

/** Null when the file is not a snapshot. */
export async function readSnapshotHeader(file: Blob): Promise<SnapshotHeader | null> {
  for await (const [first] of linesOf(file)) return parseHeader(first!);
  return null;
}

/** Collects a stream's rows, and appends them to the store as a batch. */
class Filler {
  private readonly origins = new Map<string, Origin>();
  private readonly streams = new Map<string, Stream>();
  private stream: Stream | undefined;
  private entries: Entry[] = [];
  private levels: string[] = [];
  rows = 0;
  layouts: Stream["layouts"];

  constructor(private readonly store: Store) {}

  /** Returns whether the line was sound. */
  take(value: Value | undefined): boolean {
    if (!Array.isArray(value)) return this.startStream(value);
    const { data } = rowSchema.safeParse(value);
    if (!data || !this.stream) return false;
    const [time, line, level, text, extras] = data;
    this.entries.push({ time: time === null ? null : BigInt(time), line, text, extras });
    this.levels.push(level);
    this.rows++;
    return true;
  }

  flush(): void {
    if (this.stream) this.store.append(this.stream, batchOf(this.entries), levelColumnOf(this.levels));
    this.entries = [];
    this.levels = [];
  }

  private startStream(value: Value | undefined): boolean {
    const { data } = streamSchema.safeParse(value);
    if (!data) return false;
    this.flush();
    const { columns, ...origin } = data;
    const key = stringifyJson([origin.key, columns]);
    if (!this.origins.has(origin.key)) this.origins.set(origin.key, origin);
    if (!this.streams.has(key))
      this.streams.set(key, { origin: this.origins.get(origin.key)!, columns, layouts: this.layouts });
    this.stream = this.streams.get(key);
    return true;
  }
}

/** Fills the store, calling back with the share that is done. A damaged file leaves the rows before the damage. */
export async function readSnapshot(
  file: Blob,
  store: Store,
  progressed: (share: number) => void,
  signal: AbortSignal,
): Promise<void> {
  const filler = new Filler(store);
  let header: SnapshotHeader | undefined;
  let lineNumber = 0;
  for await (const lines of linesOf(file)) {
    for (const line of lines) {
      lineNumber++;
      if (!header) {
        header = parseHeader(line);
        filler.layouts = header.source.layouts;
      } else if (!filler.take(parseJson(line))) {
        filler.flush();
        throw new UserError(`The snapshot is damaged at line ${lineNumber}`);
      }
    }
    filler.flush();
    progressed(filler.rows / (header?.rows || 1));
    await pace(signal);
  }
  if (!header) throw new UserError("This file is not a Logloupe snapshot");
  if (filler.rows < header.rows) {
    throw new UserError(`The snapshot is cut short: it holds ${filler.rows} of its ${header.rows} rows`);
  }
}
