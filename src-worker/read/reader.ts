import { type BatchSink, batchOf, type Entry } from "../model/entries.ts";
import { UserError } from "../model/errors.ts";
import type { StreamInfo } from "../model/feed.ts";
import type { Source } from "../model/source/source.ts";
import { type Clock, type Nanos, parseIsoTime } from "../model/time.ts";
import { entryDecoder } from "./entry-codec.ts";
import type { ByteStage, Remark } from "./stage.ts";

export type Reader = ByteStage;

export interface ReaderOptions {
  source: Source;
  clock: Clock;
  linear?: boolean;
  remark: Remark;
}

export function checkReading(source: Source): void {
  try {
    new TextDecoder(source.encoding);
  } catch {
    throw new UserError(`encoding: "${source.encoding}" is not known`);
  }
}

export function createReader(stream: StreamInfo, options: ReaderOptions, sink: BatchSink): Reader {
  if (stream.framing === "entries") return entryDecoder(sink);
  const decoder = new TextDecoder();
  const prefix = stream.framing === "container" ? /^\S+ (\S+) \S ?/ : stream.framing === "timestamped" ? /^\S+ ?/ : /^/;
  let rest = "";
  let line = 0;
  let time: Nanos | null = null;
  const take = (more: string): void => {
    const lines = (rest + more).split(/\r?\n/);
    rest = lines.pop() ?? "";
    const groups = new Map<string | undefined, Entry[]>();
    for (const whole of lines) {
      line++;
      const stamp = /\d{4}-\d\d-\d\d[T ][\d:.,]+(?:Z|[+-]\d\d:\d\d)?/.exec(whole)?.[0] ?? "";
      time = parseIsoTime(stamp, options.source.timezone ?? options.clock.timeZone) ?? time;
      const [head = "", name] = prefix.exec(whole) ?? [];
      if (whole.length === head.length) continue;
      if (!groups.has(name)) groups.set(name, []);
      groups.get(name)?.push({ text: whole.slice(head.length), time, line });
    }
    for (const [name, entries] of groups) sink(batchOf(entries, name ? { stream: name } : undefined));
  };
  return { push: (bytes) => take(decoder.decode(bytes, { stream: true })), flush: () => {}, end: () => take("\n") };
}
