import { StoreDataset } from "../aggregate/store-dataset.ts";
import { SCAN_BATCH } from "../aggregate/store-selection.ts";
import type { Valve } from "../feeds/resuming.ts";
import type { Filter } from "../model/dataset.ts";
import { UserError } from "../model/errors.ts";
import { pace } from "../model/pace.ts";
import type { Row, RowRef } from "../model/row.ts";
import { floorToMs, joinNanos, UNIT_MS } from "../model/time.ts";
import { Doorbell } from "../model/waiting.ts";
import { Store } from "../store/store.ts";
import { everyRow } from "./answers/fields.ts";
import { newestMatches } from "./ask.ts";
import { LineSession } from "./line-session.ts";
import type { Ports } from "./open.ts";
import type { Session } from "./session.ts";
import { type RunSizes, type Scratch, SortedRuns } from "./sorted-runs.ts";

/** Reading waits once this much has come that no round has taken. */
const BACKLOG_BYTES = 8 << 20;
const RUN_SIZES: RunSizes = { bufferBytes: BACKLOG_BYTES, blockBytes: 64 << 10, mergedAtOnce: 256 };
const RETRY_MS = 2000;
/** A table's row is still found if it arrives this long after rows with its time did. */
const LOOK_BACK_MS = UNIT_MS.m;

export interface TailRequest {
  /** It is asked anew for each round, since the clock moves and columns may come. */
  filter(): Promise<Filter>;
  /** How many of the matches that are there already are wanted, counted from the newest. */
  limit: number;
  /** Where those wait if they are many. Without it, the first round holds every row. */
  scratch?: Scratch;
  /** Hears why a round failed, which is then tried again. */
  warn(message: string): void;
}

export interface Round {
  filter: Filter;
  matches: AsyncIterable<Row[]>;
}

async function* inBatches(rows: Iterable<Row>, signal: AbortSignal): AsyncGenerator<Row[]> {
  const batch: Row[] = [];
  for (const row of rows) {
    if (batch.push(row) < SCAN_BATCH) continue;
    yield batch.splice(0);
    await pace(signal);
  }
  if (batch.length > 0) yield batch;
}

/** Rows arrive in one store while questions are put to another, which holds those that came before the last `turn`. */
class TurningSession extends LineSession {
  declare store: Store;
  declare dataset: StoreDataset;
  /** Set it while no one is going to turn. */
  holdsAll = false;
  private makeRoom: (() => void)[] = [];

  constructor(...[reading, store, changed, createLoads]: ConstructorParameters<typeof LineSession>) {
    let fitted: Valve | undefined;
    super(reading, store, changed, (destination, valve) => {
      fitted = valve;
      return createLoads(destination, valve);
    });
    fitted!.hasRoom = async () => {
      if (this.isFull && !this.holdsAll) await new Promise<void>((resolve) => this.makeRoom.push(resolve));
    };
  }

  get isFull(): boolean {
    return this.destination.store.memoryBytes > BACKLOG_BYTES;
  }

  get hasNews(): boolean {
    return this.destination.store.mark > 0;
  }

  turn(): void {
    if (this.store !== this.destination.store) this.store.spill?.close();
    this.store = this.destination.store;
    this.dataset = new StoreDataset(this.store, this.dataset.columns);
    this.destination.store = new Store();
    this.release();
  }

  release(): void {
    for (const resolve of this.makeRoom.splice(0)) resolve();
  }
}

/** The matches that a table has given, for as long as more may arrive beside them. */
class TableCursor {
  private readonly seenBySecond = new Map<number, Set<RowRef>>();
  /** A whole second. Earlier rows are not looked for again. */
  horizonMs = 0;

  constructor(
    private readonly session: Session,
    private readonly signal: AbortSignal,
  ) {}

  /** The table's own newest row stands for the present, so that it does not matter whose clock is ahead. */
  async advance(): Promise<void> {
    const range = { from: joinNanos(this.horizonMs || Date.now() - UNIT_MS.h), to: null };
    const newest = (await this.session.select({ ...everyRow(), range }).extent(this.signal))?.to ?? null;
    const presentMs = Math.min(Date.now(), newest === null ? Number.POSITIVE_INFINITY : floorToMs(newest));
    this.horizonMs = Math.max(this.horizonMs, Math.floor((presentMs - LOOK_BACK_MS) / UNIT_MS.s) * UNIT_MS.s);
    for (const second of this.seenBySecond.keys()) if (second < this.horizonMs) this.seenBySecond.delete(second);
  }

  /** Counts each second's matches, and reads on from the first that has gained some. */
  async *unseen(filter: Filter): AsyncGenerator<Row[]> {
    const { seenBySecond, horizonMs, signal } = this;
    const since = (ms: number): Filter => {
      const from = joinNanos(ms);
      return { ...filter, range: { from: (filter.range.from ?? from) > from ? filter.range.from : from, to: null } };
    };
    const edgesMs = Array.from({ length: (2 * LOOK_BACK_MS) / UNIT_MS.s }, (_, at) => horizonMs + at * UNIT_MS.s);
    const { groups } = await this.session.select(since(horizonMs)).buckets(edgesMs, null, 1, signal);
    const grown = edgesMs.find((ms, at) => (groups[0]?.counts[at] ?? 0) > (seenBySecond.get(ms)?.size ?? 0));
    for await (const rows of this.session.select(since(grown ?? edgesMs.at(-1)!)).scan("oldest", 0, signal)) {
      const fresh = rows.filter(({ time, ref }) => {
        const second = Math.floor(floorToMs(time ?? 0n) / UNIT_MS.s) * UNIT_MS.s;
        const seen = seenBySecond.get(second) ?? new Set();
        seenBySecond.set(second, seen);
        return seen.size < seen.add(ref).size;
      });
      if (fresh.length > 0) yield fresh;
    }
  }
}

/** Follows a source for a reader who takes each match once, and so holds no row for long. */
export class Tail {
  private readonly bell = new Doorbell();

  /** Open the session with these. */
  readonly ports: Pick<Ports, "changed" | "lineSession"> = {
    changed: () => this.bell.ring(),
    lineSession: (...parts) => new TurningSession(...parts),
  };

  /**
   * First the matches that are there already, in order of time, and then those that have come since the round before.
   * A round may be empty, since the session's status can change too. During one, a line source's session answers for
   * that round's rows alone. It ends when the source does, or is stopped.
   */
  async *rounds(session: Session, request: TailRequest, signal: AbortSignal): AsyncGenerator<Round> {
    if (session instanceof TurningSession) yield* this.ofLines(session, request, signal);
    else yield* this.ofTable(session, request, signal);
    const { error } = session.status();
    if (error !== null) throw new UserError(error);
  }

  private async *ofLines(
    session: TurningSession,
    { filter, limit, scratch }: TailRequest,
    signal: AbortSignal,
  ): AsyncGenerator<Round> {
    let hasEnded = false;
    void session.finished.then(() => {
      hasEnded = true;
      this.bell.ring();
    });
    let [runs, matched] = [undefined as SortedRuns | undefined, 0];
    const setAside = async (into: SortedRuns): Promise<void> => {
      for (const matches of await session.dataset.select(await filter()).matches(signal)) {
        matched += matches.count;
        into.add(matches, undefined);
      }
    };
    session.holdsAll = !scratch;
    session.release();
    while (session.phase === "loading") {
      if (scratch && session.isFull) {
        runs ??= new SortedRuns(limit, scratch, RUN_SIZES);
        session.turn();
        await setAside(runs);
      } else await this.bell.wait(signal);
    }
    if (session.phase === "cancelled") return;
    session.holdsAll = false;
    session.turn();
    if (runs) await setAside(runs);
    const first = await filter();
    const history = runs && inBatches(runs.newest(Math.min(limit, matched)), signal);
    yield { filter: first, matches: history ?? newestMatches(session.select(first), limit, signal) };

    while (!hasEnded || session.hasNews) {
      if (!session.hasNews) await this.bell.wait(signal);
      session.turn();
      const next = await filter();
      yield { filter: next, matches: session.select(next).scan("oldest", 0, signal) };
    }
  }

  private async *ofTable(
    session: Session,
    { filter, limit, warn }: TailRequest,
    signal: AbortSignal,
  ): AsyncGenerator<Round> {
    const cursor = new TableCursor(session, signal);
    await cursor.advance();
    const first = await filter();
    async function* history(): AsyncGenerator<Row[]> {
      const recent: Row[] = [];
      for await (const rows of cursor.unseen(first)) {
        recent.push(...rows);
        recent.splice(0, recent.length - limit);
      }
      const older = { ...first, range: { ...first.range, to: joinNanos(cursor.horizonMs) } };
      if (recent.length < limit) yield* newestMatches(session.select(older), limit - recent.length, signal);
      yield* inBatches(recent, signal);
    }
    const { bell } = this;
    async function* news(next: Filter): AsyncGenerator<Row[]> {
      // A table that has gone away is waited for, and the session's status says so.
      if (session.status().reconnecting !== null) return;
      try {
        yield* cursor.unseen(next);
        await cursor.advance();
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        warn(`${error.message}. Trying again`);
        setTimeout(() => bell.ring(), RETRY_MS);
      }
    }
    yield { filter: first, matches: history() };
    while (session.phase === "following") {
      await this.bell.wait(signal);
      const next = await filter();
      yield { filter: next, matches: news(next) };
    }
  }
}
