import * as z from "zod";
import type { Statement } from "../../../src-worker/model/dataset.ts";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import { ENDED, type FeedEvent, type FeedRequest, type ScopeChoice } from "../../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { EVERYTHING, type Wanted } from "../../../src-worker/model/store-request.ts";
import { floorToMs } from "../../../src-worker/model/time.ts";
import { Backoff, sleep } from "../../../src-worker/model/waiting.ts";
import { recordLine } from "../../../src-worker/read/wrappers/records.ts";
import { CANNOT_RESUME, parseCursor } from "../lines/cursor.ts";
import { hasStatus, type LineKind, UpstreamError } from "../lines/line-kind.ts";
import { textMasker } from "../lines/masked-text.ts";
import { Outlet } from "../lines/outlet.ts";
import type { Witness } from "./client.ts";
import { ALWAYS, type Condition, isAlways } from "./condition.ts";
import { type LogStore, type ReadOptions, type Records, type StoredRecord, stretchesOf } from "./store.ts";
import { LOOK_BACK_MS, Tail, tailCursor } from "./tail.ts";
import { boundsOf, tallyOf } from "./tally.ts";

const POLL_MS = 1000;
/** A store may give a new reason at every poll. */
const MOST_REASONS = 10;
const REFUSALS = [400, 403, 404, 405, 413, 414];
const NO_END = Number.POSITIVE_INFINITY;

const storeCursor = z.object({
  /** The history before this millisecond is still to be read. Null in the middle of one. */
  beforeMs: z.int().nullable(),
  hasHistory: z.boolean(),
  tail: tailCursor.optional(),
});

type OpenStore = (source: ConnectedSource, scope: ScopeChoice, witness?: Witness) => Promise<LogStore>;

const partialAnswer = (reason: string): string => `The answer is partial: ${reason}`;

const bytesOf = (records: readonly StoredRecord[]): Buffer => Buffer.from(records.map(recordLine).join(""));

/** Sends one store's records as one stream: the newest, then the history from there back, then whatever comes. */
class StoreReading {
  private readonly fromMs: number;
  private beforeMs: number | null;
  private hasHistory: boolean;
  private rowsLeft: number;
  private readonly tail: Tail | undefined;
  /** A store that has worked is waited for. One that never has is a fault for its user to mend. */
  private hasWorked: boolean;
  private readonly reasons = new Set<string>();
  private readonly options: ReadOptions;

  constructor(
    private readonly read: Records,
    private readonly key: string,
    { range, follow, resume, store }: FeedRequest,
    private readonly out: Outlet,
    private readonly tellStatements: () => Promise<void>,
  ) {
    this.rowsLeft = store?.most ?? NO_END;
    const cursor = resume?.[key];
    const at = cursor === undefined ? undefined : parseCursor(storeCursor, cursor);
    if (at?.beforeMs === null) throw new UserError(CANNOT_RESUME);
    this.fromMs = range.from === null ? -NO_END : floorToMs(range.from);
    const toMs = range.to === null ? NO_END : floorToMs(range.to) + 1;
    const tailFromMs = Math.max(this.fromMs, Date.now() - LOOK_BACK_MS);
    this.beforeMs = at?.beforeMs ?? (follow ? tailFromMs : toMs);
    this.hasHistory = at?.hasHistory ?? true;
    this.tail = follow ? new Tail(read, at?.tail, tailFromMs) : undefined;
    this.hasWorked = resume !== undefined;
    const partial = (reason: string): unknown => this.reasons.size < MOST_REASONS && this.reasons.add(reason);
    this.options = { signal: out.signal, partial };
  }

  async run(label: string): Promise<void> {
    const { key, out, tail } = this;
    await out.send({ type: "stream", stream: { key, label, framing: "records", columns: {} } });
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
    await this.tellStatements();
    for (const reason of this.reasons) await this.out.report(reason, partialAnswer(reason), "loss");
  }

  private throwUnlessPassing(error: unknown): void {
    this.out.signal.throwIfAborted();
    if (!(this.hasWorked && error instanceof UpstreamError)) throw error;
  }

  /** A failed reading goes on from where it was, for as long as each attempt gets further. */
  private async sendHistory(): Promise<void> {
    for (let toMs = this.beforeMs; toMs !== null; toMs = this.beforeMs) {
      try {
        for await (const stretch of stretchesOf(this.read, { fromMs: this.fromMs, toMs }, this.options)) {
          this.beforeMs = stretch.completeFromMs;
          await this.send(stretch.records);
          this.rowsLeft -= stretch.records.length;
          if (this.rowsLeft <= 0 && this.beforeMs !== null) break;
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

/** A store may be set to refuse costly queries, or a proxy to hide its fields. The engine then does all the filtering. */
function narrowedRecords(store: LogStore, source: ConnectedSource, wanted: Wanted, out: Outlet): Records {
  let isRefused = false;
  return async function* (window, options) {
    let condition: Condition | undefined;
    let pages = 0;
    try {
      condition = isRefused ? ALWAYS : (await boundsOf(store, source, wanted, window, options.signal)).maybe;
      for await (const page of store.read(condition, window, options)) {
        pages++;
        yield page;
      }
    } catch (error) {
      if (pages > 0 || (condition && isAlways(condition)) || !hasStatus(error, ...REFUSALS)) throw error;
      isRefused = true;
      await out.report("refused", `The store refused the query, so every row is read. ${messageOf(error)}`, "remark");
      yield* store.read(ALWAYS, window, options);
    }
  };
}

/** The parts of a kind that read its records. */
export function readingFrom(open: OpenStore): Pick<LineKind, "feed" | "recent"> {
  return {
    feed: (source) => (request, signal) =>
      Outlet.run(signal, async (out) => {
        // Links to rows hold the stream's key, so it must not change with the address.
        const key = source.kind;
        if (request.resume?.[key] === ENDED) return out.send({ type: "listed" });
        const statements: Statement[] = [];
        const mask = await textMasker(source);
        const store = await open(source, request.scope, request.store && ((sent) => statements.push(sent)));
        async function tellStatements(): Promise<void> {
          for (const { sql, ...rest } of statements.splice(0)) {
            await out.send({ type: "answer", statement: { ...rest, sql: mask(sql) } });
          }
        }
        const { wanted = EVERYTHING, tally: asked } = request.store ?? {};
        const read = narrowedRecords(store, source, wanted, out);
        try {
          if (!asked) return await new StoreReading(read, key, request, out, tellStatements).run(store.name);
          const reasons = new Set<string>();
          const tally = await tallyOf(store, source, wanted, asked, {
            signal: out.signal,
            partial: (reason) => reasons.add(reason),
          });
          await tellStatements();
          for (const reason of reasons) await out.report(reason, partialAnswer(reason), "loss");
          await out.send({ type: "answer", tally });
        } finally {
          await tellStatements();
        }
      }),

    async *recent(source, _reach, signal): AsyncGenerator<FeedEvent> {
      const [key, store] = [source.kind, await open(source, {})];
      yield { type: "stream", stream: { key, label: store.name, framing: "records", columns: {} } };
      for await (const page of store.read(ALWAYS, { fromMs: -NO_END, toMs: NO_END }, { signal, partial: () => {} })) {
        yield { type: "data", key, bytes: bytesOf(page.reverse()) };
        if (page.length > 0) break;
      }
      yield { type: "end", key };
    },
  };
}
