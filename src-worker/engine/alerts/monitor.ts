import { StoreDataset } from "../../aggregate/store-dataset.ts";
import { countOf } from "../../model/count-of.ts";
import { messageOf, UserError } from "../../model/errors.ts";
import type { Feed } from "../../model/feed.ts";
import { can } from "../../model/kinds/kinds.ts";
import type { ConnectedSource } from "../../model/source/source.ts";
import { joinNanos } from "../../model/time.ts";
import { Backoff, Doorbell } from "../../model/waiting.ts";
import { Store } from "../../store/store.ts";
import { LineSession } from "../line-session.ts";
import { describeProblem } from "../load/load.ts";
import { openSession, type Supply } from "../open.ts";
import type { Reading, Session } from "../session.ts";
import { type Finding, neededFromMs, type Progress, RuleRun, troubled } from "./rule-run.ts";

const TICK_MS = 1000;
/** Reading waits for the rules once it is this far ahead of them. */
const BATCH_BYTES = 4 << 20;
/** A source that is back gets this long at most to send what it owes. */
const MAX_SETTLING_MS = 30_000;
/** A rule that has failed rests. One on lines then needs its history again, so its rests grow. */
const REST_MS = { table: 5000, first: 60_000, longest: 3_600_000 };
/** Within each period, one rule may take half of the thread's time. */
const PERIOD_MS = 30_000;
/** A merged source does not try a part again that has failed, so it is opened anew after this long. */
const REOPEN_MS = 30_000;
const SHOWN_PROBLEMS = 3;

/** What all the rules of one monitor read. */
export type Watched = Pick<Reading, "scope" | "timeZone"> & { source: ConnectedSource };

/** By the rules' serials. */
export type Findings = Map<number, Finding>;

export interface MonitorPorts {
  /** Each feed within the supply goes through `wrap`. */
  supplyOf(source: ConnectedSource, wrap: (feed: Feed) => Feed): Promise<Supply>;
  report(findings: Findings): void;
  /** The serial of the rule whose query runs now, or -1. */
  working(serial: number): void;
  /** How long a table may take over one rule. */
  limitMs: number;
}

interface Slot {
  progress: Progress;
  run?: RuleRun;
  fault?: { message: string; restsUntilMs: number };
  rests: Backoff;
  spentMs: number;
  isDropped?: true;
}

/**
 * One reading of a source, which feeds any number of rules. The rows that have come are moved out of the session, shown
 * to each rule, and let go, so memory does not depend on the windows.
 */
class Round {
  private readonly isFull = new Doorbell();
  private emptied: Promise<void> | undefined;
  private onEmptied = (): void => {};
  private arrivals: Store | undefined;
  private batch: StoreDataset | undefined;
  private isLive = false;
  /** Undefined where no feed is read, since every part is a table. */
  private streams: number | undefined;
  private lack: { message: string; seenMs: number } | undefined;
  /** When nothing was last lacking. */
  private wholeMs = Date.now();
  private periodStartMs = Date.now();
  /** Whether any window was judged. */
  hasWorked = false;

  constructor(
    private readonly watched: Watched,
    private readonly slots: Slot[],
    private readonly ports: MonitorPorts,
    private readonly signal: AbortSignal,
  ) {}

  /** It ends between two turns, so that no rule is left half-way through its windows. */
  async run(isOver: () => boolean): Promise<void> {
    const { source, scope, timeZone } = this.watched;
    const startMs = Date.now();
    const follow = !can(source, "isTable");
    const needs = this.slots.map((slot) => {
      if (slot.fault && startMs < slot.fault.restsUntilMs) return startMs;
      slot.fault = undefined;
      const resumedMs = follow ? slot.run?.resume(startMs) : undefined;
      if (resumedMs === undefined) slot.run = undefined;
      return resumedMs ?? neededFromMs(slot.progress, startMs);
    });
    const from = joinNanos(Math.min(...needs));
    let opened: LineSession | undefined;
    const session = await openSession(
      {
        sources: [source],
        range: { from, to: null },
        scope,
        follow,
        timeZone,
        memoryBudgetBytes: Number.POSITIVE_INFINITY,
      },
      {
        supplyOf: (own) => this.ports.supplyOf(own, (feed) => this.observed(feed)),
        previews: false,
        changed: () => void (!this.isLive && opened?.phase === "following" && this.isFull.ring()),
        lineSession: (reading, store, changed, createLoads) => {
          this.arrivals = store;
          opened = new LineSession(reading, store, changed, (destination, valve) => {
            valve.hasRoom = () => this.room();
            return createLoads(destination, valve);
          });
          return opened;
        },
      },
      this.signal,
    );
    try {
      const hasRested = ({ fault, isDropped }: Slot): boolean =>
        !!fault && !isDropped && Date.now() >= fault.restsUntilMs;
      while (!isOver() && !(follow && this.slots.some(hasRested))) {
        await (follow ? this.follow(session, startMs) : this.ask(session));
        await this.isFull.wait(this.signal, TICK_MS - (Date.now() % TICK_MS));
      }
    } finally {
      session.stop();
      this.onEmptied();
    }
  }

  private observed(feed: Feed): Feed {
    const round = this;
    return async function* (request, signal) {
      const open = new Set<string>();
      for await (const event of feed(request, signal)) {
        const { size } = open;
        if (event.type === "stream") open.add(event.stream.key);
        else if (event.type === "end") open.delete(event.key);
        round.streams = (round.streams ?? 0) + open.size - size;
        // Lines that are gone for good would otherwise leave the source unreadable for good.
        yield event.type === "problem" && event.kind === "loss" ? { ...event, kind: "remark" } : event;
      }
    };
  }

  private async room(): Promise<void> {
    if (!this.arrivals || this.arrivals.memoryBytes < BATCH_BYTES) return;
    this.emptied ??= new Promise((resolve) => {
      this.onEmptied = resolve;
    });
    this.isFull.ring();
    await this.emptied;
  }

  /** Copies, since reading goes on while the rules look at the batch. A live line with no time takes the present. */
  private moveArrivals({ store: batch }: StoreDataset, nowMs: number): void {
    const arrivals = this.arrivals!;
    for (const chunk of arrivals.chunks) {
      const entries = chunk.asBatch();
      if (this.isLive && chunk.untimed > 0)
        entries.timeMs = entries.timeMs.map((ms) => (Number.isNaN(ms) ? nowMs : ms));
      batch.append(chunk.stream, entries, { codes: chunk.levelCodes, names: chunk.levelNames });
    }
    arrivals.remove([...arrivals.chunks]);
    this.emptied = undefined;
    this.onEmptied();
  }

  private async follow(session: Session, startMs: number): Promise<void> {
    const { signal, isLive } = this;
    const { phase, error, reconnecting, columns } = session.status();
    if (phase !== "loading" && phase !== "following") throw new UserError(error ?? "The source has ended");
    const nowMs = Date.now();
    this.batch ??= new StoreDataset(new Store(), columns);
    const { batch } = this;
    this.moveArrivals(batch, nowMs);
    this.isLive = phase === "following";
    const { problems } = session;
    // With no stream at all, a remark says why: a pattern that matches no file, for example.
    const failures = problems.filter(({ failure }) => failure || (this.isLive && this.streams === 0));
    const described = (some: typeof problems): string[] => [
      ...some.slice(0, SHOWN_PROBLEMS).map(describeProblem),
      ...(some.length > SHOWN_PROBLEMS ? [`${countOf(some.length - SHOWN_PROBLEMS, "more problem")} came up`] : []),
    ];
    const message = reconnecting ?? described(failures).join(". ");
    if (message) this.lack = { message, seenMs: nowMs };
    if (!message || !isLive) this.wholeMs = nowMs;
    if (this.watched.source.parts && nowMs - this.wholeMs > REOPEN_MS) throw new UserError(message);
    const remarks = described(problems.filter((one) => !failures.includes(one)));

    const extent = batch.store.extent();
    const findings: Findings = new Map();
    for (const slot of this.slots) {
      const { serial, rule } = slot.progress;
      const settlingMs = Math.min(MAX_SETTLING_MS, rule.waitSeconds * 1000);
      const lacking = this.lack && nowMs - this.lack.seenMs < settlingMs ? this.lack.message : null;
      const finding = await this.attempt(slot, async () => {
        slot.run ??= new RuleRun(slot.progress, batch.columns, startMs);
        if (batch.store.chunks.length > 0) await slot.run.take(batch, extent, isLive, nowMs, signal);
        if (!this.isLive) return lacking === null ? undefined : troubled(lacking);
        return slot.run.check(nowMs, lacking, signal);
      });
      if (finding) findings.set(serial, { ...finding, remarks: [...finding.remarks, ...remarks] });
    }
    batch.store.remove([...batch.store.chunks]);
    this.restSlowRules(isLive);
    this.report(findings);
  }

  private async ask(table: Session): Promise<void> {
    const { limitMs } = this.ports;
    for (const slot of this.slots) {
      if (slot.fault && Date.now() >= slot.fault.restsUntilMs) slot.fault = undefined;
      const finding = await this.attempt(slot, async () => {
        const limit = new AbortController();
        const late = new UserError(`The table gave no answer within ${countOf(Math.round(limitMs / 1000), "second")}`);
        const timer = setTimeout(() => limit.abort(late), limitMs);
        try {
          slot.run ??= new RuleRun(slot.progress, table.dataset.columns, Date.now(), table);
          return await slot.run.check(Date.now(), null, limit.signal);
        } catch (error) {
          throw limit.signal.aborted ? late : error;
        } finally {
          clearTimeout(timer);
        }
      });
      // Only an answer shows that the table can be read.
      if (finding?.latest || finding?.problem) this.report(new Map([[slot.progress.serial, finding]]));
    }
    this.report(new Map());
  }

  private report(findings: Findings): void {
    this.hasWorked ||= [...findings.values()].some(({ latest }) => latest);
    this.ports.report(findings);
  }

  /** A rule's failure is its own, and the others go on. */
  private async attempt(slot: Slot, work: () => Promise<Finding | undefined>): Promise<Finding | undefined> {
    if (slot.isDropped) return undefined;
    if (!slot.fault) {
      const startMs = performance.now();
      this.ports.working(slot.progress.serial);
      try {
        return await work();
      } catch (error) {
        this.signal.throwIfAborted();
        this.rest(slot, messageOf(error));
      } finally {
        this.ports.working(-1);
        slot.spentMs += performance.now() - startMs;
      }
    }
    return troubled(slot.fault!.message);
  }

  private rest(slot: Slot, message: string): void {
    const restMs = can(this.watched.source, "isTable") ? REST_MS.table : slot.rests.nextMs();
    slot.fault = { message, restsUntilMs: Date.now() + restMs };
    slot.run = undefined;
  }

  private restSlowRules(isLive: boolean): void {
    const periodMs = Date.now() - this.periodStartMs;
    if (isLive && periodMs < PERIOD_MS) return;
    this.periodStartMs += periodMs;
    for (const slot of this.slots) {
      if (isLive && slot.spentMs > periodMs / 2) {
        this.rest(slot, "The query is too slow to keep up with the source. Narrow it, or simplify it");
      }
      slot.spentMs = 0;
    }
  }
}

/** Judges rules on one source. Where it fails it is opened again, and they go on where they were. */
export class Monitor {
  private slots: Slot[] = [];
  private readonly hasNewRules = new Doorbell();
  private needsHistory = false;

  constructor(
    private readonly watched: Watched,
    private readonly ports: MonitorPorts,
  ) {}

  /** A rule that it has already is left as it is. A new one needs its window's history, so the source is opened anew. */
  setRules(rules: Progress[]): void {
    const known = new Map(this.slots.map((slot) => [slot.progress.serial, slot]));
    this.slots = rules.map(
      (progress) =>
        known.get(progress.serial) ?? { progress, spentMs: 0, rests: new Backoff(REST_MS.first, REST_MS.longest) },
    );
    for (const slot of known.values())
      if (!this.slots.includes(slot)) Object.assign(slot, { isDropped: true, run: undefined });
    if (rules.every(({ serial }) => known.has(serial))) return;
    this.needsHistory = true;
    this.hasNewRules.ring();
  }

  async run(signal: AbortSignal): Promise<never> {
    const backoff = new Backoff(1000, 15_000);
    for (;;) {
      while (this.slots.length === 0) await this.hasNewRules.wait(signal);
      const { slots } = this;
      this.needsHistory = false;
      const round = new Round(this.watched, slots, this.ports, signal);
      try {
        await round.run(() => this.needsHistory);
      } catch (error) {
        signal.throwIfAborted();
        this.ports.report(new Map(slots.map(({ progress }) => [progress.serial, troubled(messageOf(error))])));
        if (round.hasWorked) backoff.reset();
        await this.hasNewRules.wait(signal, backoff.nextMs());
      }
    }
  }
}
