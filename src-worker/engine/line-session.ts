import { StoreDataset } from "../aggregate/store-dataset.ts";
import { isPattern } from "../aggregate/store-selection.ts";
import { Valve } from "../feeds/resuming.ts";
import { leavesOf } from "../language/walk.ts";
import type { Filter, Selection, Statement } from "../model/dataset.ts";
import { messageOf } from "../model/errors.ts";
import { descriptorOf } from "../model/kinds/kinds.ts";
import { pace } from "../model/pace.ts";
import { keyOf } from "../model/recent.ts";
import type { Row } from "../model/row.ts";
import type { Source } from "../model/source/source.ts";
import type { FieldRef } from "../model/syntax.ts";
import { joinNanos, type Nanos, type TimeRange } from "../model/time.ts";
import type { RecordedSpan } from "../model/traces.ts";
import { placeOfRef } from "../store/row-refs.ts";
import { storedEntry } from "../store/rows.ts";
import type { Store } from "../store/store.ts";
import type { Status } from "./api.ts";
import { classifierOf, type Destination } from "./load/intake.ts";
import { describeProblem, type Load, type Problem } from "./load/load.ts";
import { createSampler } from "./load/sampler.ts";
import type { HeldRows, Reading, Session } from "./session.ts";

/** Once the rows take this much, the progress so far tells what all of them will take. */
const ESTIMATED_FROM_BYTES = 32 << 20;

function contains(outer: TimeRange, inner: TimeRange): boolean {
  const startsInside = outer.from === null || (inner.from !== null && inner.from >= outer.from);
  return startsInside && (outer.to === null || (inner.to !== null && inner.to <= outer.to));
}

/** A source whose rows are read into the store. */
export class LineSession implements Session {
  readonly dataset: StoreDataset;
  readonly finished: Promise<void>;
  private readonly loads: Load[];
  protected readonly destination: Destination;
  private readonly controller = new AbortController();
  private readonly valve = new Valve();
  private outcome: "ready" | "cancelled" | undefined;
  private error: string | null = null;
  private stoppedMs: number | undefined;

  /** `createLoads` gives one load for each source that is to be merged. */
  constructor(
    readonly reading: Reading,
    readonly store: Store,
    private readonly changed: () => void,
    createLoads: (destination: Destination, valve: Valve) => Load[],
  ) {
    const counts = { cut: 0, failed: 0, filtered: 0 };
    const sampled = { kept: 0, dropped: 0 };
    this.destination = {
      store,
      classifiers: new WeakMap(),
      counts,
      sampler: reading.sampling && createSampler(reading.sampling),
      sampled,
    };
    this.loads = createLoads(this.destination, this.valve);
    this.dataset = new StoreDataset(store, this.loads[0]!.columns ?? descriptorOf(this.source).columns);
    this.finished = this.run();
  }

  get source(): Source {
    return this.loads[0]!.source;
  }

  get problems(): Problem[] {
    return this.loads.flatMap((load) => load.problems);
  }

  get revision(): object {
    return this.store.state;
  }

  get phase(): Status["phase"] {
    return this.outcome ?? (this.reading.follow && this.loads.every((load) => load.caughtUp) ? "following" : "loading");
  }

  protected get rowCount(): number {
    return this.store.chunks.reduce((sum, chunk) => sum + (chunk.stream.dropped ? 0 : chunk.length), 0);
  }

  status(): Omit<Status, "revision"> {
    const { store, loads, problems } = this;
    const { spill } = store;
    const { counts, sampler, sampled } = this.destination;
    const chunks = store.chunks.filter((chunk) => !chunk.stream.dropped);
    const rows = this.rowCount;
    const failures = problems.filter(({ failure }) => failure);
    const nothingButFailures =
      this.outcome === "ready" && rows === 0 && failures.length > 0 && !loads.some((load) => load.readsAny);
    const error = this.error ?? (nothingButFailures ? failures.map(describeProblem).join("\n") : null);
    return {
      phase: error === null ? this.phase : "failed",
      mark: store.mark,
      columns: this.dataset.columns,
      holdsRows: true,
      rows,
      bytesRead: loads.reduce((sum, load) => sum + load.bytesRead, 0),
      memoryBytes: store.memoryBytes,
      progress: loads.length === 1 ? loads[0]!.progress : null,
      extent: store.extent(),
      error,
      reconnecting: this.outcome ? null : loads[0]!.reconnecting,
      problems: nothingButFailures
        ? []
        : problems.map((each) => ({ stream: each.stream, message: describeProblem(each) })),
      evicted: store.evicted,
      ...(spill &&
        (spill.usedBytes > 0 || spill.problem) && { spill: { bytes: spill.usedBytes, problem: spill.problem } }),
      sampled: sampler || sampled.dropped > 0 ? { ...sampled } : null,
      counts: { ...counts, untimed: chunks.reduce((sum, chunk) => sum + chunk.untimed, 0) },
    };
  }

  stop(): void {
    this.outcome ??= this.phase === "following" ? "ready" : "cancelled";
    this.stoppedMs ??= Date.now();
    this.controller.abort();
  }

  close(): void {
    this.stop();
    this.store.spill?.close();
  }

  covers(next: Reading): boolean {
    const { range, follow } = this.reading;
    const { evicted, clipped, budgetBytes } = this.store;
    if (evicted && next.memoryBudgetBytes > budgetBytes) return false;
    if (this.loads.some((load) => load.answers?.(next.query) === false)) return false;
    const readsAll = this.loads.every((load) => load.ignoresRange);
    if (next.follow && !(follow && this.canFollowFrom(readsAll ? null : next.range.from))) return false;
    const heardUntil = next.follow ? null : joinNanos(this.stoppedMs ?? Date.now());
    const to = readsAll && !clipped ? null : follow ? heardUntil : range.to;
    // Reading again up to the same end would evict the same rows.
    const evictsAlike = evicted && (next.follow || next.range.to === range.to);
    const from = evictsAlike ? range.from : (evicted?.completeFrom ?? (readsAll ? null : range.from));
    return contains({ from, to }, next.follow ? { ...next.range, to: null } : next.range);
  }

  async revise({ sources, follow, memoryBudgetBytes, sampling }: Reading): Promise<void> {
    if (this.reading.follow) this.setFollowing(follow);
    this.store.budgetBytes = memoryBudgetBytes;
    this.destination.sampler = sampling && createSampler(sampling);
    const source = sources[0]!;
    const rulesChanged = keyOf(source.severity_rules) !== keyOf(this.source.severity_rules);
    this.loads[0]!.source = source;
    if (!rulesChanged) return;
    this.destination.classifiers = new WeakMap();
    // Stopping halfway would leave rows with the levels of two sets of rules.
    const neverAborted = new AbortController().signal;
    for (const chunk of this.store.chunks.filter(({ stream }) => !stream.dropped)) {
      if (chunk.isLost) continue;
      const classifier = classifierOf(this.destination, chunk.stream, this.source.severity_rules);
      this.store.setLevels(chunk, classifier.classify(chunk.asBatch()));
      await pace(neverAborted);
    }
  }

  async spans(traceId: string, _range: TimeRange, signal: AbortSignal): Promise<RecordedSpan[]> {
    return (await this.loads[0]!.spans?.(traceId, signal)) ?? [];
  }

  select(filter: Filter): Selection {
    return this.dataset.select(filter);
  }

  selectUnsampled(filter: Filter, fields: readonly FieldRef[]): Selection | null | undefined {
    if (!this.store.chunks.some(({ stream }) => stream.dropped)) return undefined;
    const kept = ["time", "severity", ...this.dataset.columns];
    const isKept = ({ path }: FieldRef): boolean => kept.includes(path[0]!);
    const canCount =
      !filter.stages && leavesOf(filter.query).every(({ leaf }) => leaf.type !== "text" && isKept(leaf.field));
    return canCount && fields.every(isKept) ? this.dataset.select(filter, true) : null;
  }

  /** That of all rows held, so that an axis stays put while the query changes. */
  async extent(): Promise<TimeRange | null> {
    return this.store.extent();
  }

  statements(): Statement[] {
    return [];
  }

  async hold(filter: Filter): Promise<HeldRows> {
    return { dataset: this.dataset, filter, selection: this.dataset.select(filter), sampled: false };
  }

  async present(rows: Row[], fields: readonly FieldRef[], signal: AbortSignal): Promise<Row[]> {
    if (fields.some(isPattern)) {
      await this.dataset.patterns.mine(signal);
      this.dataset.patterns.label(rows);
    }
    return rows;
  }

  explain({ ref, severity }: Row): string {
    const place = placeOfRef(this.store, ref);
    const classifier = place && classifierOf(this.destination, place.chunk.stream, this.source.severity_rules);
    const trace = place && classifier?.explain(storedEntry(place.chunk, place.row));
    return trace?.level === severity ? trace.reason : "The row had this level when it was read.";
  }

  /** A tail that was turned off goes on where it was, unless all that it holds is older than what is now wanted. */
  private canFollowFrom(from: Nanos | null): boolean {
    if (this.stoppedMs === undefined) return true;
    return !this.controller.signal.aborted && (from === null || from <= joinNanos(this.stoppedMs));
  }

  /** Reading again would lose the rows that the source no longer has, such as those of a rotated file. */
  private setFollowing(follow: boolean): void {
    if (follow && this.valve.isShut) {
      [this.outcome, this.stoppedMs] = [undefined, undefined];
      this.valve.open();
    } else if (!follow && this.phase === "following" && this.valve.canReopen) {
      [this.outcome, this.stoppedMs] = ["ready", Date.now()];
      this.valve.shut();
    } else if (!follow && !this.valve.isShut) this.stop();
  }

  private async run(): Promise<void> {
    const { signal } = this.controller;
    let hasEstimated = false;
    const changed = (): void => {
      if (!hasEstimated && this.store.memoryBytes > ESTIMATED_FROM_BYTES) {
        hasEstimated = true;
        const { progress } = this.status();
        if (progress) this.store.expectedBytes = this.store.memoryBytes / progress;
      }
      // A tail has no end, so it would fill the disk. It takes the place of its oldest rows instead.
      if (this.phase === "following") this.store.spill?.stopGrowing();
      this.changed();
    };
    try {
      await Promise.all(this.loads.map((load) => load.run(changed, signal)));
    } catch (error) {
      if (!signal.aborted) this.error = messageOf(error);
      this.controller.abort();
    }
    this.outcome ??= "ready";
    this.changed();
  }
}
