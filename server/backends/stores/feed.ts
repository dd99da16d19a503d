import * as z from "zod";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import { ENDED, type FeedEvent, type FeedRequest, type ScopeChoice } from "../../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { floorToMs } from "../../../src-worker/model/time.ts";
import { Backoff, sleep } from "../../../src-worker/model/waiting.ts";
import { recordLine } from "../../../src-worker/read/wrappers/records.ts";
import { CANNOT_RESUME, parseCursor } from "../lines/cursor.ts";
import { type LineKind, UpstreamError } from "../lines/line-kind.ts";
import { Outlet } from "../lines/outlet.ts";
import { type LogStore, type ReadOptions, type StoredRecord, stretchesOf } from "./store.ts";
import { LOOK_BACK_MS, Tail, tailCursor } from "./tail.ts";

const POLL_MS = 1000;
/** A store may give a new reason at every poll. */
const MOST_REASONS = 10;
const NO_END = Number.POSITIVE_INFINITY;

const storeCursor = z.object({
  /** The history before this millisecond is still to be read. Null in the middle of one. */
  beforeMs: z.int().nullable(),
  hasHistory: z.boolean(),
  tail: tailCursor.optional(),
});

type OpenStore = (source: ConnectedSource, scope: ScopeChoice) => Promise<LogStore>;

const bytesOf = (records: readonly StoredRecord[]): Buffer => Buffer.from(records.map(recordLine).join(""));

/** Sends one store's records as one stream: the newest, then the history from there back, then whatever comes. */
class StoreReading {
  private readonly fromMs: number;
  private beforeMs: number | null;
  private hasHistory: boolean;
  private readonly tail: Tail | undefined;
  /** A store that has worked is waited for. One that never has is a fault for its user to mend. */
  private hasWorked: boolean;
  private readonly reasons = new Set<string>();
  private readonly options: ReadOptions;

  constructor(
    private readonly store: LogStore,
    private readonly key: string,
    { range, follow, resume }: FeedRequest,
    private readonly out: Outlet,
  ) {
    const cursor = resume?.[key];
    const at = cursor === undefined ? undefined : parseCursor(storeCursor, cursor);
    if (at?.beforeMs === null) throw new UserError(CANNOT_RESUME);
    this.fromMs = range.from === null ? -NO_END : floorToMs(range.from);
    const toMs = range.to === null ? NO_END : floorToMs(range.to) + 1;
    const tailFromMs = Math.max(this.fromMs, Date.now() - LOOK_BACK_MS);
    this.beforeMs = at?.beforeMs ?? (follow ? tailFromMs : toMs);
    this.hasHistory = at?.hasHistory ?? true;
    this.tail = follow ? new Tail(store, at?.tail, tailFromMs) : undefined;
    this.hasWorked = resume !== undefined;
    const partial = (reason: string): unknown => this.reasons.size < MOST_REASONS && this.reasons.add(reason);
    this.options = { signal: out.signal, partial };
  }

  async run(): Promise<void> {
    const { key, out, tail } = this;
    await out.send({ type: "stream", stream: { key, label: this.store.name, framing: "records", columns: {} } });
    await out.send({ type: "listed" });
    if (tail) await this.poll(tail);
    if (this.hasHistory) await this.sendHistory();
    await out.send({ type: tail ? "caught-up" : "end", key });
    while (tail) {
      await sleep(POLL_MS, out.signal);
      await this.poll(tail);
    }
  }

  private async send(records: readonly StoredRecord[]): Promise<void> {
    const { key, beforeMs, hasHistory, tail } = this;
    this.hasWorked = true;
    await this.tellReasons();
    const cursor = JSON.stringify({ beforeMs, hasHistory, tail: tail?.cursor });
    await this.out.send({ type: "data", key, bytes: bytesOf(records), cursor });
  }

  private async tellReasons(): Promise<void> {
    for (const reason of this.reasons) await this.out.report(reason, `The answer is partial: ${reason}`, "loss");
  }

  private throwUnlessPassing(error: unknown): void {
    this.out.signal.throwIfAborted();
    if (!(this.hasWorked && error instanceof UpstreamError)) throw error;
  }

  /** A failed reading goes on from where it was, for as long as each attempt gets further. */
  private async sendHistory(): Promise<void> {
    for (let toMs = this.beforeMs; toMs !== null; toMs = this.beforeMs) {
      try {
        for await (const stretch of stretchesOf(this.store, { fromMs: this.fromMs, toMs }, this.options)) {
          this.beforeMs = stretch.completeFromMs;
          await this.send(stretch.records);
        }
        break;
      } catch (error) {
        this.throwUnlessPassing(error);
        if (this.beforeMs !== null && this.beforeMs < toMs) continue;
        const rows = Number.isFinite(toMs) ? `rows before ${new Date(toMs).toISOString()}` : "rows";
        this.reasons.add(`${rows} are missing. ${messageOf(error)}`);
        break;
      }
    }
    this.hasHistory = false;
    this.beforeMs ??= 0;
    await this.tellReasons();
  }

  /** Tries until it has succeeded once. */
  private async poll(tail: Tail): Promise<void> {
    const backoff = new Backoff(POLL_MS);
    for (;;) {
      try {
        for await (const records of tail.poll(this.options)) await this.send(records);
        break;
      } catch (error) {
        this.throwUnlessPassing(error);
        await this.out.report(this.key, `Live tail is waiting. ${messageOf(error)}`);
        await sleep(backoff.nextMs(), this.out.signal);
      }
    }
    this.hasWorked = true;
    await this.out.report(this.key, null);
    await this.tellReasons();
  }
}

/** The parts of a kind that read its records. */
export function readingFrom(open: OpenStore): Pick<LineKind, "feed" | "recent"> {
  return {
    feed: (source) => (request, signal) =>
      Outlet.run(signal, async (out) => {
        // Links to rows hold the stream's key, so it must not change with the address.
        const key = source.kind;
        if (request.resume?.[key] === ENDED) return out.send({ type: "listed" });
        await new StoreReading(await open(source, request.scope), key, request, out).run();
      }),

    async *recent(source, _reach, signal): AsyncGenerator<FeedEvent> {
      const [key, store] = [source.kind, await open(source, {})];
      yield { type: "stream", stream: { key, label: store.name, framing: "records", columns: {} } };
      for await (const page of store.read({ fromMs: -NO_END, toMs: NO_END }, { signal, partial: () => {} })) {
        yield { type: "data", key, bytes: bytesOf(page.reverse()) };
        if (page.length > 0) break;
      }
      yield { type: "end", key };
    },
  };
}
