import { Aggregator, canBeShared } from "../aggregate/aggregate.ts";
import { Room } from "../aggregate/groups.ts";
import { computeStats, countValues, statsAggregation, valuesAggregation } from "../aggregate/questions.ts";
import { StoreDataset } from "../aggregate/store-dataset.ts";
import { isPattern, SCAN_BATCH } from "../aggregate/store-selection.ts";
import { isColumnPath } from "../language/paths.ts";
import { fieldsOfAggregation, fieldsOfStage, lacksSpan, splitStages } from "../language/stages/plan.ts";
import { fieldsOfQuery } from "../language/walk.ts";
import type { Filter, Selection, StatsRequest } from "../model/dataset.ts";
import { messageOf } from "../model/errors.ts";
import { descriptorOf } from "../model/kinds/kinds.ts";
import { pace } from "../model/pace.ts";
import type { Aggregation } from "../model/plan.ts";
import { keyOf } from "../model/recent.ts";
import type { Row } from "../model/row.ts";
import type { FieldRef } from "../model/syntax.ts";
import type { TimeRange } from "../model/time.ts";
import { needleOf } from "../read/shortcuts/sieve.ts";
import { type Chunk, GOLDEN_FRACTION, NO_TIME } from "../store/chunk.ts";
import { rowAt } from "../store/rows.ts";
import type { AwaitedTime } from "../store/store.ts";
import type { Status } from "./api.ts";
import { type AskOptions, columnsOfRows } from "./ask.ts";
import { LineSession } from "./line-session.ts";
import type { Destination } from "./load/intake.ts";
import { type Digest, Narrowing, type SharedQuestion } from "./narrowing.ts";
import type { Question, Session } from "./session.ts";
import { type RunSizes, type Scratch, SortedRuns } from "./sorted-runs.ts";

/** The one thing that will be asked about the matches: `ask`, or a selection's `values` or `stats`. */
export type Want =
  ({ type: "answer" } & AskOptions) | { type: "values"; field: FieldRef } | { type: "stats"; request: StatsRequest };

/** All that a session will be asked once it has loaded. */
export interface Foreseen {
  question: Question;
  want: Want;
  /** Every field that is read from the rows, or checked for being unknown. */
  fields: readonly FieldRef[];
}

export interface StreamSizes extends RunSizes {
  /** An input up to this size is simply held. */
  heldBytes: number;
  /** Of a larger one, this much is held at a time. Chunks that die young are the cheapest to collect. */
  windowBytes: number;
}

export interface Streaming {
  /** Undefined for what needs every row at once. It is called again at the end, since columns affect a query's parse. */
  foresee(session: Session): Foreseen | undefined;
  scratch: Scratch;
  sizes?: StreamSizes;
}

const SIZES: StreamSizes = {
  heldBytes: 16 << 20,
  windowBytes: 1 << 20,
  bufferBytes: 12 << 20,
  blockBytes: 96 << 10,
  mergedAtOnce: 192,
};

/** The sample has between this many rows and twice as many. */
const SAMPLE_ROWS = 1000;
/** Or fewer, where their text is longer than this in all. */
const SAMPLE_LENGTH = 4 << 20;

/** Rows spread evenly over an input of unknown length, for the remarks on a query and the names that they suggest. */
class Sample {
  rows: Row[] = [];
  private stride = 1;
  private next = 0;
  private taken = 0;
  private length = 0;

  add(chunk: Chunk): void {
    while (this.next < chunk.length) {
      const row = rowAt(chunk, this.next);
      this.length += row.text.length;
      if (this.rows.push(row) >= 2 * SAMPLE_ROWS || this.length > SAMPLE_LENGTH) {
        this.rows = this.rows.filter((_, at) => at % 2 === 0);
        this.length = this.rows.reduce((sum, { text }) => sum + text.length, 0);
        this.stride *= 2;
      }
      this.next += Math.max(1, Math.round(this.stride * (0.5 + ((this.taken++ * GOLDEN_FRACTION) % 1))));
    }
    this.next -= chunk.length;
  }
}

function unforeseen(): never {
  throw new Error("The rows were let go as they were read, and this question was not foreseen");
}

const NO_ANSWERS: Selection = {
  count: unforeseen,
  extent: unforeseen,
  rows: unforeseen,
  scan: unforeseen,
  sample: unforeseen,
  indexOf: unforeseen,
  nextError: unforeseen,
  buckets: unforeseen,
  aggregate: unforeseen,
  values: unforeseen,
  stats: unforeseen,
};

function aggregationOf({ question, want }: Foreseen): Aggregation | undefined {
  if (want.type === "values") return valuesAggregation(want.field);
  return want.type === "stats" ? statsAggregation(want.request) : splitStages(question.stages).group?.aggregation;
}

/** Whether each chunk can be dealt with by itself. A `head` can, where it is only a limit. */
function canFold(foreseen: Foreseen): boolean {
  const { question, fields } = foreseen;
  const { stages = [] } = question.filter;
  const narrowing = stages.filter((stage) => !("definitions" in stage));
  const lastWhere = narrowing.findLastIndex(({ type }) => type === "where");
  const isPlain = narrowing.every(
    ({ type }, at) => type === "where" || (type === "head" && at > lastWhere && !aggregationOf(foreseen)),
  );
  return isPlain && !fields.some(isPattern) && !question.stages.some(lacksSpan);
}

/** The answer to one question, built up from chunks that are then let go. */
class Fold {
  /** Whether a row's time decides if it matches or what it adds. The order of rows can be settled later. */
  readonly readsTime: boolean;
  /** Finding the rows' levels is about a third of reading them. */
  readonly readsLevel: boolean;
  private matched = 0;
  /** The part of the work that helpers can do. */
  readonly shared: SharedQuestion;
  private readonly narrowing: Narrowing;
  private readonly head: number;
  private readonly sink: Aggregator | SortedRuns;

  constructor(
    readonly foreseen: Foreseen,
    dataset: StoreDataset,
    scratch: Scratch,
    sizes: RunSizes,
  ) {
    const { filter } = foreseen.question;
    const { query, stages = [], range } = filter;
    const aggregation = aggregationOf(foreseen);
    this.narrowing = new Narrowing(filter, dataset.patterns.column);
    this.head = Math.min(...stages.flatMap((stage) => (stage.type === "head" ? [stage.count] : [])));
    const { want } = foreseen;
    const limit = Math.min(this.head, (want.type === "answer" ? want.limit : undefined) ?? this.head);
    const isShared = aggregation !== undefined && canBeShared(aggregation);
    this.shared = {
      filter,
      aggregation: isShared ? aggregation : undefined,
      limit: aggregation ? Number.POSITIVE_INFINITY : limit,
    };
    this.sink = aggregation
      ? new Aggregator(aggregation, this.narrowing.scope, new Room(dataset.store))
      : new SortedRuns(limit, scratch, sizes);
    const deciding = aggregation ? stages : stages.slice(0, stages.findLastIndex(({ type }) => type === "where") + 1);
    const grouped = aggregation ? fieldsOfAggregation(aggregation) : [];
    const read = [...fieldsOfQuery(query), ...deciding.flatMap(fieldsOfStage), ...grouped];
    const shown = want.type === "answer" && !aggregation ? columnsOfRows(stages, want.fields) : [];
    this.readsLevel = [...read, ...stages.flatMap(fieldsOfStage), ...shown].some(({ path }) => path[0] === "severity");
    this.readsTime =
      range.from !== null ||
      range.to !== null ||
      read.some(({ path }) => path[0] === "time") ||
      (aggregation?.aggregates.some(({ fn }) => fn === "first" || fn === "last") ?? false);
  }

  add(chunk: Chunk, awaited: AwaitedTime | undefined): void {
    const matches = this.narrowing.matchesIn(chunk);
    this.matched += matches.count;
    if (matches.count > 0) this.sink.add(matches, awaited);
  }

  merge({ matched, groups }: Digest): void {
    this.matched += groups.reduce((sum, { rows }) => sum + rows, matched);
    if (this.sink instanceof Aggregator) for (const partial of groups) this.sink.merge(partial);
  }

  answers(): Partial<Selection> {
    const { sink } = this;
    const total = Math.min(this.head, this.matched);
    const count = async (): Promise<number> => total;
    if (sink instanceof SortedRuns)
      return { count, scan: (_order, offset, signal) => scan(sink, total - offset, signal) };
    const aggregate: Selection["aggregate"] = ({ limit }, signal) => sink.table(limit, signal);
    return {
      count,
      aggregate,
      values: (...asked) => countValues({ aggregate, count }, ...asked),
      stats: (...asked) => computeStats({ aggregate }, ...asked),
      // A grouped result looks at a few rows only to name its units, which `ask` does not give.
      rows: async () => [],
    };
  }
}

/** In the batches of a held selection, since the first one sets a table's columns. */
async function* scan(runs: SortedRuns, count: number, signal: AbortSignal): AsyncIterable<Row[]> {
  const batch: Row[] = [];
  for (const row of runs.newest(count)) {
    if (batch.push(row) < SCAN_BATCH) continue;
    yield batch.splice(0);
    await pace(signal);
  }
  if (batch.length > 0) yield batch;
}

/** Remembers of the chunks that have gone what is needed to tell a field from a mistyped name. */
class PassingDataset extends StoreDataset {
  private readonly goneColumns = new Set<string>();
  /** By path: the test that a chunk has its root, or true once one had. */
  private readonly roots = new Map<string, true | ((chunk: Chunk) => boolean)>();

  override get columns(): string[] {
    return [...new Set([...super.columns, ...this.goneColumns])];
  }

  watch(fields: readonly FieldRef[]): void {
    for (const { path } of fields) this.roots.set(keyOf(path), isColumnPath(path, this.columns) || this.rootTest(path));
  }

  get knowsEveryRoot(): boolean {
    return [...this.roots.values()].every((test) => test === true);
  }

  note(chunk: Chunk): void {
    for (const name of Object.keys(chunk.stream.columns)) this.goneColumns.add(name);
    for (const [key, test] of this.roots) if (test !== true && test(chunk)) this.roots.set(key, true);
  }

  override async hasRoot(path: string[], range: TimeRange, signal: AbortSignal): Promise<boolean> {
    return this.roots.get(keyOf(path)) === true || super.hasRoot(path, range, signal);
  }
}

/**
 * A session that knows its one question beforehand, and so need not hold a large input. It folds each chunk into the
 * answer and lets it go. A property test holds its answers equal to those of a session that holds every row.
 */
export class StreamedSession extends LineSession {
  override readonly dataset: PassingDataset;
  /** A column that came late gave the query another meaning, so the answer is of no use. */
  isOutdated = false;
  private way: "undecided" | "holding" | Fold = "undecided";
  private failure: string | undefined;
  private readonly sizes: StreamSizes;
  private readonly sample = new Sample();
  private readonly gone = { rows: 0, untimed: new Map<AwaitedTime, number>() };
  /** Chunks that cannot be folded before it is known which time their rows take. */
  private readonly waiting: { chunk: Chunk; awaited: AwaitedTime }[] = [];

  constructor(
    private readonly streaming: Streaming,
    ...[reading, store, changed, createLoads]: ConstructorParameters<typeof LineSession>
  ) {
    let stepped = changed;
    super(reading, store, () => stepped(), createLoads);
    this.sizes = streaming.sizes ?? SIZES;
    this.dataset = new PassingDataset(store, descriptorOf(this.source).columns);
    stepped = (): void => {
      this.guarded(() => this.step());
      changed();
    };
  }

  override status(): Omit<Status, "revision"> {
    const status = super.status();
    const untimed = [...this.gone.untimed].reduce((sum, [{ ms }, rows]) => sum + (ms === NO_TIME ? rows : 0), 0);
    return {
      ...status,
      ...(this.failure !== undefined && { phase: "failed", error: this.failure }),
      counts: { ...status.counts, untimed: status.counts.untimed + untimed },
    };
  }

  protected override get rowCount(): number {
    return super.rowCount + this.gone.rows;
  }

  override select(filter: Filter): Selection {
    const { way, sample } = this;
    if (!(way instanceof Fold)) return super.select(filter);
    const isEveryRow = filter.query.type === "and" && filter.query.terms.length === 0 && !filter.stages;
    return {
      ...NO_ANSWERS,
      ...(isEveryRow && { sample: async () => sample.rows }),
      ...(keyOf(filter) === keyOf(way.foreseen.question.filter) && way.answers()),
    };
  }

  /** A fault here is no single stream's, so it ends the whole load. */
  private guarded(work: () => void): void {
    if (this.failure !== undefined) return;
    try {
      work();
    } catch (error) {
      this.failure = messageOf(error);
      this.stop();
    }
  }

  private step(): void {
    if (this.way === "undecided" && this.isLarge()) this.way = this.chooseWay();
    if (!(this.way instanceof Fold)) return;
    if (this.phase === "loading") this.release(this.way, this.sizes.windowBytes);
    else this.finish(this.way);
    if (this.gone.rows > 0 && this.dataset.knowsEveryRoot) this.destination.only ??= this.onlyFor(this.way);
  }

  /** Where the input's size is known, that shows long before so much has been read. */
  private isLarge(): boolean {
    const { memoryBytes } = this.store;
    const { heldBytes, windowBytes } = this.sizes;
    return (
      memoryBytes > heldBytes ||
      (memoryBytes > windowBytes && memoryBytes > 2 * heldBytes * (this.status().progress || 1))
    );
  }

  /** Until each name of the question has been seen in a row, every row must be looked at for it. */
  private onlyFor(fold: Fold): Destination["only"] {
    const take = (digest: Digest): void => {
      this.gone.rows += digest.rows;
      if (digest.groups.length > 0) this.release(fold, 0);
      fold.merge(digest);
    };
    return {
      question: fold.shared,
      needle: needleOf(fold.shared.filter.query),
      take: (digest) => this.guarded(() => take(digest)),
    };
  }

  private chooseWay(): "holding" | Fold {
    const foreseen = this.streaming.foresee(this);
    if (!foreseen || !canFold(foreseen)) return "holding";
    this.dataset.watch(foreseen.fields);
    const fold = new Fold(foreseen, this.dataset, this.streaming.scratch, this.sizes);
    this.destination.skipsLevels = !fold.readsLevel;
    return fold;
  }

  /** The oldest go first, so that sums are added up in the order that a held session has. */
  private release(fold: Fold, keptBytes: number): void {
    const { store, gone } = this;
    let kept = 0;
    const last = store.chunks.findLastIndex((chunk) => {
      kept += chunk.memoryBytes;
      return kept > keptBytes;
    });
    const chunks = store.chunks.slice(0, last + 1);
    for (const chunk of chunks) {
      const awaited = store.timeAwaitedBy(chunk);
      if (awaited) gone.untimed.set(awaited, (gone.untimed.get(awaited) ?? 0) + chunk.untimed);
      gone.rows += chunk.length;
      this.dataset.note(chunk);
      this.sample.add(chunk);
      if (awaited && fold.readsTime) this.waiting.push({ chunk, awaited });
      else fold.add(chunk, awaited);
    }
    store.remove(chunks);
  }

  private finish(fold: Fold): void {
    this.release(fold, 0);
    for (const { chunk, awaited } of this.waiting.splice(0)) {
      if (awaited.ms !== NO_TIME) chunk.fillTime(awaited.ms, awaited.subMsNanos);
      fold.add(chunk, undefined);
    }
    this.isOutdated = keyOf(this.streaming.foresee(this)) !== keyOf(fold.foreseen);
  }
}
