import type { Filter, Statement } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import type { Feed, FeedRequest } from "../../model/feed.ts";
import { keyOf, Recent } from "../../model/recent.ts";
import type { Row } from "../../model/row.ts";
import { SharedAnswer } from "../../model/shared-answer.ts";
import type { StoreRequest, Tally, TallyRequest, Wanted, Window } from "../../model/store-request.ts";
import { floorToMs, joinNanos, type TimeRange } from "../../model/time.ts";
import { type Host, Store } from "../../store/store.ts";
import { LineSession } from "../line-session.ts";
import { FeedLoad } from "../load/feed-load.ts";
import type { Problem } from "../load/load.ts";
import type { Reading } from "../session.ts";
import { withContentRefs } from "./refs.ts";

const KEPT_STATEMENTS = 50;
const KEPT_TALLIES = 30;

export interface Page {
  /** Oldest first. */
  rows: Row[];
  /** They are all the matches from here to the end of the window. */
  fromMs: number;
}

export const rangeOf = ({ fromMs, toMs }: Window): TimeRange => ({ from: joinNanos(fromMs), to: joinNanos(toMs) });

/** The way to one log store. It keeps what was sent there, and what the answers lacked. */
export class StoreLink {
  readonly statements: Statement[] = [];
  /** By message. Those of a reading that is kept are its own. */
  readonly problems = new Map<string, Problem>();
  private readonly tallies = new Recent<SharedAnswer<{ tally: Tally; problems: Problem[] }>>(KEPT_TALLIES);

  constructor(
    public reading: Reading,
    private readonly feed: Feed,
    private readonly host: Host,
    private readonly changed: () => void,
  ) {}

  note(message: string, failure = false): void {
    if (this.problems.has(message)) return;
    this.problems.set(message, { stream: "", message, failure });
    this.changed();
  }

  /** Starts reading into a session of its own. */
  read(store: StoreRequest, range: TimeRange, follow: boolean, changed: () => void): LineSession {
    const reading = { ...this.reading, range, follow };
    const endMs = range.to === null || follow ? undefined : floorToMs(range.to) + 1;
    const rows = new Store(reading.memoryBudgetBytes, endMs, this.host);
    const request = { ...this.requestFor(store, range), follow };
    return new LineSession(reading, rows, changed, (destination, valve) => [
      new FeedLoad(reading.sources[0]!, valve.fitTo(this.rowFeed()), request, destination),
    ]);
  }

  /** The same, for a reading that is soon over. */
  async readAll(store: StoreRequest, window: Window, signal: AbortSignal): Promise<LineSession> {
    signal.throwIfAborted();
    // A feed includes the end of its range.
    const session = this.read(
      store,
      { from: joinNanos(window.fromMs), to: joinNanos(window.toMs) - 1n },
      false,
      () => {},
    );
    const stop = (): void => session.stop();
    signal.addEventListener("abort", stop);
    await session.finished;
    signal.removeEventListener("abort", stop);
    signal.throwIfAborted();
    const { error } = session.status();
    if (error !== null) throw new UserError(error);
    for (const { message, failure } of session.problems) this.note(message, failure);
    return session;
  }

  /** The matches of `filter` among what `readAll` gave. */
  async pageOf(
    session: LineSession,
    { most }: StoreRequest,
    window: Window,
    filter: Filter,
    signal: AbortSignal,
  ): Promise<Page> {
    const { rows: held, extent } = session.status();
    const isCut = most !== undefined && held >= most && extent?.from != null;
    const selection = session.select({ query: filter.query, clock: filter.clock, range: rangeOf(window) });
    const rows = await selection.rows("oldest", 0, Number.POSITIVE_INFINITY, signal);
    const fromMs = isCut ? Math.max(window.fromMs, floorToMs(extent.from!)) : window.fromMs;
    return { rows: await withContentRefs(session.dataset, rows, signal), fromMs };
  }

  async page(store: StoreRequest, window: Window, filter: Filter, signal: AbortSignal): Promise<Page> {
    return this.pageOf(await this.readAll(store, window, signal), store, window, filter, signal);
  }

  async tally(wanted: Wanted, request: TallyRequest, signal: AbortSignal): Promise<Tally> {
    const ask = async (shared: AbortSignal): Promise<{ tally: Tally; problems: Problem[] }> => {
      const problems: Problem[] = [];
      for await (const event of this.feed(this.requestFor({ wanted, tally: request }, rangeOf(request)), shared)) {
        if (event.type === "problem" && event.message) {
          problems.push({ stream: "", message: event.message, failure: event.kind !== "remark" });
        }
        if (event.type !== "answer") continue;
        if ("tally" in event) return { tally: event.tally, problems };
        this.record(event.statement);
      }
      throw new UserError("The gateway gave no count. Reload the page");
    };
    const { tally, problems } = await this.tallies.get([wanted, request], () => new SharedAnswer(ask)).get(signal);
    for (const { message, failure } of problems) this.note(message, failure);
    return tally;
  }

  private requestFor(store: StoreRequest, range: TimeRange): FeedRequest {
    const { scope, timeZone } = this.reading;
    return { range, scope, timeZone, follow: false, preview: false, store };
  }

  private rowFeed(): Feed {
    const { feed } = this;
    const record = (statement: Statement): void => this.record(statement);
    return async function* (request, signal) {
      for await (const event of feed(request, signal)) {
        if (event.type !== "answer") yield event;
        else if ("statement" in event) record(event.statement);
      }
    };
  }

  private record(statement: Statement): void {
    // Each request looks the fields up, which would crowd out the rest.
    const same = this.statements.findIndex(
      ({ sql, parameters }) => sql === statement.sql && keyOf(parameters) === keyOf(statement.parameters),
    );
    if (same >= 0) this.statements.splice(same, 1);
    if (this.statements.push(statement) > KEPT_STATEMENTS) this.statements.shift();
  }
}
