import { expect, onTestFinished } from "vitest";
import { entriesOf } from "../../../src-worker/model/entries.ts";
import { ENDED, type Feed, type FeedEvent, type FeedRequest, type StreamInfo } from "../../../src-worker/model/feed.ts";
import { type ConnectedSource, parseSource } from "../../../src-worker/model/source/source.ts";
import { ALL_TIME } from "../../../src-worker/model/time.ts";
import { entryDecoder } from "../../../src-worker/read/entry-codec.ts";
import type { Reach } from "../backend.ts";

export const TRUSTED: Reach = { trusted: true, allowedFolders: [], allowedKubeconfigs: [] };
export const UNTRUSTED: Reach = { ...TRUSTED, trusted: false };
export const NEVER = new AbortController().signal;

export const sourceOf = (document: object) => parseSource(document) as ConnectedSource;

export function requestOf(changes: Partial<FeedRequest> = {}): FeedRequest {
  return { range: ALL_TIME, scope: {}, follow: false, preview: false, timeZone: "UTC", ...changes };
}

export const eventually = <T>(value: () => T) => expect.poll(value, { timeout: 45_000, interval: 20 });

export const numbered = (count: number, from = 1) =>
  Array.from({ length: count }, (_, index) => `line ${from + index}`);

const PREFIXES = {
  file: /^/,
  entries: /^/,
  container: /^\S+ \S+ F /,
  timestamped: /^\S+ /,
  records: /^\S+ /,
  journal: /^\S+ /,
};

/** Runs a feed in the background until the test ends, and keeps what it sends. */
export class Recording {
  readonly events: FeedEvent[] = [];
  readonly streams = new Map<string, StreamInfo>();
  /** The problems that stand now, by key. */
  readonly problems = new Map<string, string>();
  readonly cursors: Record<string, string>;
  readonly done: Promise<this>;
  private readonly pieces = new Map<string, Uint8Array[]>();
  private readonly stopper = new AbortController();

  constructor(feed: Feed, changes: Partial<FeedRequest> = {}) {
    this.cursors = { ...changes.resume };
    this.done = this.record(feed(requestOf(changes), this.stopper.signal));
    this.done.catch(() => {});
    onTestFinished(() =>
      this.stop().then(
        () => {},
        () => {},
      ),
    );
  }

  get messages(): string[] {
    return [...this.problems.values()];
  }

  get labels(): string[] {
    return [...this.streams.values()].filter(({ previewOf }) => !previewOf).map(({ label }) => label);
  }

  count(type: FeedEvent["type"]): number {
    return this.events.filter((event) => event.type === type).length;
  }

  /** A stream's bytes as text; a line for each entry where the gateway has read them. */
  text(key: string): string {
    const bytes = Buffer.concat(this.pieces.get(key) ?? []);
    if (this.streams.get(key)?.framing !== "entries") return bytes.toString();
    const texts: string[] = [];
    entryDecoder((batch) =>
      texts.push(
        entriesOf(batch)
          .map(({ text }) => `${text}\n`)
          .join(""),
      ),
    ).push(bytes);
    return texts.join("");
  }

  /** The lines, without their framing, of all streams or of those with this label. Previews are left out. */
  lines(label?: string): string[] {
    return [...this.streams.values()]
      .filter((stream) => !stream.previewOf && (label ?? stream.label) === stream.label)
      .flatMap(({ key, framing }) =>
        this.text(key)
          .split("\n")
          .filter(Boolean)
          .map((line) => line.replace(PREFIXES[framing], "")),
      );
  }

  async caughtUp(streams = 1): Promise<this> {
    await eventually(() => this.count("caught-up")).toBeGreaterThanOrEqual(streams);
    return this;
  }

  stop(): Promise<this> {
    this.stopper.abort();
    return this.done;
  }

  private async record(events: AsyncIterable<FeedEvent>): Promise<this> {
    try {
      for await (const event of events) this.note(event);
    } catch (error) {
      if (!this.stopper.signal.aborted) throw error;
    }
    return this;
  }

  private note(event: FeedEvent): void {
    this.events.push(event);
    if (event.type === "stream") this.streams.set(event.stream.key, event.stream);
    if (event.type === "end") this.cursors[event.key] = ENDED;
    if (event.type === "problem" && event.message === null) this.problems.delete(event.key);
    else if (event.type === "problem") this.problems.set(event.key, event.message!);
    if (event.type !== "data") return;
    if (!this.streams.has(event.key) || this.cursors[event.key] === ENDED)
      throw new Error(`Data outside stream ${event.key}`);
    if (event.cursor) this.cursors[event.key] = event.cursor;
    this.pieces
      .set(event.key, this.pieces.get(event.key) ?? [])
      .get(event.key)!
      .push(new Uint8Array(event.bytes));
  }
}
