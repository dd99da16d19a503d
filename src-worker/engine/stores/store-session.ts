import { EVERY_ROW } from "../../language/stages/plan.ts";
import type { ContextRequest, Dataset, Filter, Selection, Statement } from "../../model/dataset.ts";
import { isAbort, messageOf, UserError } from "../../model/errors.ts";
import type { Feed } from "../../model/feed.ts";
import { descriptorOf } from "../../model/kinds/kinds.ts";
import { keyOf, Latest, Recent } from "../../model/recent.ts";
import type { Row, RowRef } from "../../model/row.ts";
import { SharedAnswer } from "../../model/shared-answer.ts";
import type { Source } from "../../model/source/source.ts";
import {
  EVERYTHING,
  FEW_ROWS,
  type Tally,
  type TallyRequest,
  type Wanted,
  type Window,
} from "../../model/store-request.ts";
import type { FieldRef } from "../../model/syntax.ts";
import { ALL_TIME, floorToMs, subMsNanos, type TimeRange, UNIT_MS } from "../../model/time.ts";
import { sleep } from "../../model/waiting.ts";
import { createClassifier } from "../../severity/classifier.ts";
import { LevelCodes } from "../../severity/level-codes.ts";
import type { Host } from "../../store/store.ts";
import { IDLE_STATUS, type Status } from "../api.ts";
import { checkSource } from "../check-source.ts";
import type { LineSession } from "../line-session.ts";
import { describeProblem, type Problem } from "../load/load.ts";
import type { HeldRows, Reading, Session } from "../session.ts";
import type { Paged } from "./counts.ts";
import { StoreLink } from "./link.ts";
import { Pager } from "./pager.ts";
import { type FullReading, Readings } from "./readings.ts";
import { heldRef, timeOfRef, withContentRefs } from "./refs.ts";
import { type Held, type Need, RoutedSelection } from "./selection.ts";
import { wantedOf } from "./wanted.ts";

/** A page asks anew at each key that is typed, and the store is to hear only of the last. */
const TYPING_MS = 250;
/** Fewer than a store's first page, and more than a screen. */
const HEAD_ROWS = 300;
/** How far ahead of the clock a range without an end reaches. */
const AHEAD_MS = 2 * UNIT_MS.d;
const ANY_CLOCK = { nowMs: 0, timeZone: "UTC" };
const ALL_ROWS: Filter = { query: EVERY_ROW, range: ALL_TIME, clock: ANY_CLOCK };

export interface StorePorts extends Host {
  changed(): void;
  /** Someone sees the rows come in, and asks again as they do. Otherwise each answer waits for all of them. */
  previews: boolean;
  fewRows?: number;
}

const rowsIn = ({ cells }: Tally): number => cells.reduce((sum, { rows }) => sum + rows, 0);

/**
 * A log store. A range with few rows is read, like any line source. In a larger one each query goes to the store,
 * which counts and pages where it can decide on every row, and otherwise sends the rows that may match.
 */
export class StoreSession implements Session {
  readonly dataset: Dataset;
  readonly finished: Promise<void>;
  private readonly link: StoreLink;
  private readonly readings: Readings;
  private readonly window: Window;
  private readonly sized: Promise<void>;
  private readonly sizing = new AbortController();
  private readonly heads = new Recent<SharedAnswer<LineSession>>(6);
  private readonly pagers = new Recent<Pager>(4);
  private readonly firstAskedMs = new Recent<number>(20);
  private readonly lastRevision = new Latest<object>();
  /** The newest rows of the range, whatever the query. */
  private head: LineSession | undefined;
  private total: number | undefined;
  /** The reading of a range that has few rows, or of a source whose operators must see every row. */
  private whole: FullReading | undefined;
  private outcome: "sized" | "cancelled" | undefined;
  private error: string | null = null;
  private shownKey = "";
  private queriesShown = 0;
  private recounts = 0;

  constructor(
    reading: Reading,
    feed: Feed,
    private readonly ports: StorePorts,
  ) {
    const changed = (): void => ports.changed();
    this.link = new StoreLink(reading, feed, ports, changed);
    this.readings = new Readings(this.link, changed);
    const { from, to } = reading.range;
    this.window = {
      fromMs: from === null ? 0 : floorToMs(from),
      toMs: to === null || reading.follow ? Date.now() + AHEAD_MS : floorToMs(to - 1n) + 1,
    };
    const session = this;
    this.dataset = {
      get columns() {
        return session.columns;
      },
      get mark() {
        return (session.readings.view?.mark ?? session.head?.dataset.mark) || 0;
      },
      select: (filter) => this.select(filter),
      context: (request, signal) => this.context(request, signal),
      // Of a range that was not read, nothing tells a mistyped name from a rare one.
      hasRoot: async (...question) => (await this.allRows())?.session.dataset.hasRoot(...question) ?? true,
    };
    let sized = (): void => {};
    this.sized = new Promise((resolve) => {
      sized = resolve;
    });
    this.finished = this.size(sized).then(() => this.whole?.session.finished);
  }

  get source(): Source {
    return this.link.reading.sources[0]!;
  }

  private get columns(): string[] {
    const held = [this.head, ...this.readings.all.map(({ session }) => session)];
    return [...new Set([descriptorOf(this.source).columns, ...held.map((one) => one?.dataset.columns ?? [])].flat())];
  }

  /** The reading whose state is the session's: the view's, or while rows are paged in, one that a facet needs. */
  private get leading(): FullReading | undefined {
    return this.readings.view ?? this.readings.all.find(({ isLoading }) => isLoading);
  }

  get phase(): Status["phase"] {
    if (this.error !== null) return "failed";
    if (this.outcome !== "sized") return this.outcome ?? "loading";
    return this.leading?.session.phase ?? (this.link.reading.follow ? "following" : "ready");
  }

  get revision(): object {
    return this.lastRevision.get([this.outcome, this.recounts, this.readings.view?.session.revision], () => ({}));
  }

  get problems(): Problem[] {
    // Once every row has been read, no answer rests on the store's counts.
    const ofCounts = this.readings.everything ? [] : this.link.problems.values();
    const all = [...ofCounts, ...this.readings.all.flatMap(({ session }) => session.problems)];
    return [...new Map(all.map((problem) => [problem.message, problem])).values()];
  }

  status(): Omit<Status, "revision"> {
    const { leading, whole, head } = this;
    const own = leading?.session.status() ?? { ...IDLE_STATUS, phase: this.phase, error: this.error };
    // A page asks nothing while it waits for the first rows, and must still be able to change its query.
    const isBare = whole || this.outcome === undefined || (leading && !leading.isLoading);
    const headRows = isBare ? 0 : (head?.status().rows ?? 0);
    return {
      ...own,
      rows: own.rows || headRows,
      progress: leading?.expectedRows && !own.evicted ? Math.min(1, own.rows / leading.expectedRows) : own.progress,
      mark: this.dataset.mark,
      columns: this.columns,
      problems: own.error ? [] : this.problems.map((each) => ({ stream: each.stream, message: describeProblem(each) })),
      store: { name: descriptorOf(this.source).label, isPaged: this.outcome === "sized" && !leading },
    };
  }

  covers(next: Reading): boolean {
    return this.whole?.session.covers(next) ?? false;
  }

  async revise(next: Reading): Promise<void> {
    this.link.reading = { ...this.link.reading, sources: next.sources };
    await this.whole?.session.revise(next);
  }

  stop(): void {
    this.outcome ??= "cancelled";
    this.sizing.abort();
    this.readings.stop();
  }

  close(): void {
    this.stop();
    for (const { session } of this.readings.all) session.close();
  }

  select(filter: Filter): Selection {
    const wanted = wantedOf(filter, (level) => this.remap(level));
    const heldIn = (reading: FullReading): Held => ({
      dataset: reading.session.dataset,
      selection: reading.session.select({ ...filter, asOf: reading.ownMark(filter.asOf) }),
    });
    return new RoutedSelection(filter, {
      paged: (need, signal) => this.paged(filter, wanted, need, signal),
      held: async (need, signal) => heldIn(await this.read(filter, wanted, need, signal)),
      some: async (signal) => {
        const reading = (await this.allRows()) ?? this.readings.find(wanted);
        if (reading && (reading === this.whole || reading.session.dataset.mark > 0)) return heldIn(reading);
        await this.typed(wanted, signal);
        const head = await this.headOf(wanted, this.windowOf(filter.range), signal);
        return { dataset: head.dataset, selection: head.select({ ...filter, asOf: undefined }) };
      },
    });
  }

  selectUnsampled(filter: Filter, fields: readonly FieldRef[]): Selection | null | undefined {
    const { view } = this.readings;
    const isOwn = view === this.whole || this.shownKey === keyOf(wantedOf(filter, (level) => this.remap(level)));
    return isOwn ? view?.session.selectUnsampled({ ...filter, asOf: view.ownMark(filter.asOf) }, fields) : undefined;
  }

  async extent(filter: Filter, signal: AbortSignal): Promise<TimeRange | null> {
    const all = await this.allRows();
    return all ? all.session.extent() : this.select(filter).extent(signal);
  }

  statements(): Statement[] {
    return [...this.link.statements];
  }

  async hold(
    filter: Filter,
    signal: AbortSignal,
    extent?: "sample" | "all",
    kept: readonly RowRef[] = [],
  ): Promise<HeldRows> {
    const wanted = wantedOf(filter, (level) => this.remap(level));
    const reading = await this.read(filter, wanted, extent === "all" ? "all" : "view", signal);
    const held = await reading.session.hold({ ...filter, asOf: reading.ownMark(filter.asOf) });
    return { ...held, keptRefs: await Promise.all(kept.map((ref) => heldRef(held.dataset, ref, signal))) };
  }

  async present(rows: Row[], fields: readonly FieldRef[], signal: AbortSignal): Promise<Row[]> {
    return (this.readings.view?.session ?? this.head)?.present(rows, fields, signal) ?? rows;
  }

  explain({ text, time, extras, severity }: Row): string {
    const { severity_rules: rules, layouts } = this.source;
    const trace = createClassifier(rules, layouts).explain({ text, time, line: 1, extras });
    return trace.level === severity ? trace.reason : "The row had this level when it was read.";
  }

  /** Questions about a large range need not wait for its newest rows, so the histogram is counted while they come. */
  private async size(sized: () => void): Promise<void> {
    const { signal } = this.sizing;
    const settle = (isLarge: boolean): void => {
      if (this.outcome) return;
      if (!isLarge) {
        this.link.problems.clear();
        this.readWhole();
      }
      this.outcome = "sized";
      sized();
      this.ports.changed();
    };
    const count = async (): Promise<void> => {
      const tally = await this.tally(EVERYTHING, this.window, signal);
      this.total = tally && rowsIn(tally);
      if ((this.total ?? 0) > (this.ports.fewRows ?? FEW_ROWS)) settle(true);
    };
    try {
      await checkSource(this.source);
      if (this.source.operators.length === 0) {
        [this.head] = await Promise.all([this.headOf(EVERYTHING, this.window, signal), count()]);
      }
      signal.throwIfAborted();
      settle(this.total === undefined && (this.head?.status().rows ?? 0) >= HEAD_ROWS);
    } catch (error) {
      // After Cancel, no question may start the reading again.
      if (this.outcome === "cancelled") this.readWhole().session.stop();
      else if (!signal.aborted) this.error = messageOf(error);
      this.sizing.abort();
    }
    sized();
    this.ports.changed();
  }

  private readWhole(): FullReading {
    this.whole = this.readings.start(EVERYTHING);
    this.readings.show(this.whole);
    return this.whole;
  }

  private remap(stated: string): string {
    const codes = new LevelCodes(this.source.severity_rules.remap);
    return codes.names[codes.ofText(stated)]!;
  }

  private windowOf({ from, to }: TimeRange): Window {
    const fromMs = Math.max(this.window.fromMs, from === null ? 0 : floorToMs(from));
    return {
      fromMs,
      toMs: Math.max(fromMs, Math.min(this.window.toMs, to === null ? Infinity : floorToMs(to - 1n) + 1)),
    };
  }

  /** The reading that answers any query, if there is one. */
  private async allRows(): Promise<FullReading | undefined> {
    await this.sized;
    if (this.error !== null) throw new UserError(this.error);
    return this.whole ?? this.readings.everything;
  }

  private headOf(wanted: Wanted, window: Window, signal: AbortSignal): Promise<LineSession> {
    const read = (shared: AbortSignal): Promise<LineSession> =>
      this.link.readAll({ wanted, most: HEAD_ROWS }, window, shared);
    return this.heads.get([wanted, window], () => new SharedAnswer(read)).get(signal);
  }

  /** A store that will not count may still send rows, and says what is wrong if it will not. */
  private async tally(wanted: Wanted, request: TallyRequest, signal: AbortSignal): Promise<Tally | undefined> {
    try {
      return await this.link.tally(wanted, request, signal);
    } catch (error) {
      if (isAbort(error) || !(error instanceof UserError)) throw error;
      this.link.note(`The store did not count, so the rows are read instead. ${error.message}`);
      return undefined;
    }
  }

  private async typed(wanted: Wanted, signal: AbortSignal): Promise<void> {
    const isFirst = !this.shownKey || (this.shownKey === keyOf(wanted) && this.queriesShown === 1);
    const leftMs = this.firstAskedMs.get(wanted, () => (isFirst ? 0 : Date.now())) + TYPING_MS - Date.now();
    if (this.ports.previews && leftMs > 0) await sleep(leftMs, signal);
  }

  /** A remark on another query's answers is not true of this one's. A loss stays, since pages are kept. */
  private noteShown(wanted: Wanted): void {
    if (this.shownKey === keyOf(wanted)) return;
    const { problems } = this.link;
    if (this.shownKey && this.ports.previews)
      for (const [id, { failure }] of problems) if (!failure) problems.delete(id);
    this.shownKey = keyOf(wanted);
    this.queriesShown++;
    if (!this.whole && !this.readings.everything) this.readings.show(this.readings.find(wanted));
  }

  private async paged(filter: Filter, wanted: Wanted, need: Need, signal: AbortSignal): Promise<Paged | undefined> {
    if (await this.allRows()) return undefined;
    if (need === "view") this.noteShown(wanted);
    await this.typed(wanted, signal);
    // Beside a tail of some rows, a count of all need not start a tail of all.
    const isLive =
      this.link.reading.follow && (keyOf(wanted) !== keyOf(EVERYTHING) || [keyOf(wanted), ""].includes(this.shownKey));
    const { range, stages = [] } = filter;
    const firstMade = stages.findIndex(({ type }) => type !== "where");
    const keepsRows = firstMade < 0 || stages.slice(firstMade).every((stage) => "definitions" in stage);
    const isWholeMs = [range.from, range.to].every((end) => end === null || subMsNanos(end) === 0);
    if (isLive || !keepsRows || !isWholeMs || this.readings.find(wanted)?.isComplete) return undefined;
    const window = this.windowOf(range);
    const tally = this.total === undefined ? undefined : await this.tally(wanted, window, signal);
    if (tally?.doubtful !== 0 || rowsIn(tally) <= (this.ports.fewRows ?? FEW_ROWS)) return undefined;
    // The store has decided on each row, so of the filter only a check remains.
    const pager = this.pagers.get([wanted, window], () => this.pagerOf(filter, wanted, window, rowsIn(tally)));
    const cellsOf: Paged["tally"] = async ({ fromMs = window.fromMs, toMs = window.toMs, ...split }, own) => {
      const within = { fromMs: Math.max(fromMs, window.fromMs), toMs: Math.min(toMs, window.toMs) };
      return (await this.tally(wanted, { ...within, ...split }, own))?.cells;
    };
    return { pager, tally: cellsOf, remap: (level) => this.remap(level), note: (message) => this.link.note(message) };
  }

  private pagerOf(filter: Filter, wanted: Wanted, window: Window, count: number): Pager {
    const { link } = this;
    const head = async (signal: AbortSignal): ReturnType<StoreLink["pageOf"]> =>
      link.pageOf(await this.headOf(wanted, window, signal), { wanted, most: HEAD_ROWS }, window, filter, signal);
    const recounted = (): void => {
      this.recounts++;
      link.note(
        "The store has sent more or fewer rows than it counted, as it does while rows come in. Reload to count again",
      );
      this.ports.changed();
    };
    return new Pager(
      {
        head,
        recounted,
        read: async (slice, signal) => (await link.page({ wanted }, slice, filter, signal)).rows,
        count: async (slice, stepMs, signal) => (await link.tally(wanted, { ...slice, stepMs }, signal)).cells,
      },
      window,
      count,
    );
  }

  private async read(filter: Filter, wanted: Wanted, need: Need, signal: AbortSignal): Promise<FullReading> {
    let reading = await this.allRows();
    if (need === "view") this.noteShown(wanted);
    if (!reading) {
      await this.typed(wanted, signal);
      // A query that the store narrows little shares the reading of all rows with the next such query.
      const tally =
        this.total === undefined ? undefined : await this.tally(wanted, this.windowOf(filter.range), signal);
      const narrows = !tally || tally.doubtful === 0 || rowsIn(tally) <= this.total! / 2;
      signal.throwIfAborted();
      reading = this.readings.find(wanted) ?? this.readings.start(narrows ? wanted : EVERYTHING);
      const isAllCounted = keyOf(this.windowOf(filter.range)) === keyOf(this.window);
      reading.expectedRows ??= narrows ? (tally && isAllCounted ? rowsIn(tally) : undefined) : this.total;
    }
    if (need === "view" && this.shownKey === keyOf(wanted)) this.readings.show(reading);
    await this.readings.wait(reading, this.ports.previews && need !== "all", signal);
    return reading;
  }

  /** Neighbours need not match the query, so they are read afresh unless all rows are held. */
  private async context(request: ContextRequest, signal: AbortSignal): Promise<Row[]> {
    const all = await this.allRows();
    const time = timeOfRef(request.ref);
    const within = async ({ dataset }: LineSession, asked: ContextRequest): Promise<Row[]> => {
      const ref = await heldRef(dataset, asked.ref, signal);
      return ref === null ? [] : withContentRefs(dataset, await dataset.context({ ...asked, ref }, signal), signal);
    };
    const nearest = (all ?? this.readings.view)?.session ?? this.head;
    if (all || time === undefined) return nearest ? within(nearest, request) : [];
    const own = { fromMs: floorToMs(time), toMs: floorToMs(time) + 1 };
    const alone = { ...request, before: 0, after: 0 };
    let [row] = nearest ? await within(nearest, alone) : [];
    [row] = row ? [row] : await within(await this.link.readAll({ wanted: EVERYTHING }, own, signal), alone);
    if (!row || request.before + request.after === 0) return row ? [row] : [];

    const { origin } = row.columns;
    const wanted: Wanted =
      request.sameStream && typeof origin === "string"
        ? { type: "field", path: ["origin"], test: { type: "one-of", texts: [origin], integers: [] }, negated: false }
        : EVERYTHING;
    const toMs = request.after > 0 ? await this.endOfNext(wanted, own.toMs, request.after, signal) : own.toMs;
    const later = await this.link.tally(wanted, { fromMs: own.fromMs, toMs }, signal);
    const around = { fromMs: Math.min(this.window.fromMs, own.fromMs), toMs };
    return within(
      await this.link.readAll({ wanted, most: rowsIn(later) + request.before + 1 }, around, signal),
      request,
    );
  }

  /** Where the first `count` rows from `fromMs` on end. */
  private async endOfNext(wanted: Wanted, fromMs: number, count: number, signal: AbortSignal): Promise<number> {
    const window = { fromMs, toMs: Math.max(fromMs + 1, this.window.toMs) };
    const pager = this.pagerOf(ALL_ROWS, wanted, window, rowsIn(await this.link.tally(wanted, window, signal)));
    const last = (await pager.rows("oldest", 0, count, signal)).at(-1);
    return last ? floorToMs(last.time!) + 1 : fromMs;
  }
}
