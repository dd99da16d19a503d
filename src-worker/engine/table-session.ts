import { StoreDataset } from "../aggregate/store-dataset.ts";
import { isPattern } from "../aggregate/store-selection.ts";
import type { Filter, Selection, Statement, TableDataset } from "../model/dataset.ts";
import { batchOf } from "../model/entries.ts";
import { isAbort, messageOf } from "../model/errors.ts";
import { keyOf, Latest, Recent } from "../model/recent.ts";
import type { Row } from "../model/row.ts";
import type { Source } from "../model/source/source.ts";
import type { FieldRef } from "../model/syntax.ts";
import { ALL_TIME, type TimeRange } from "../model/time.ts";
import type { Pipeline } from "../pipeline/pipeline.ts";
import { createClassifier } from "../severity/classifier.ts";
import { levelColumnOf } from "../store/batches.ts";
import { Store } from "../store/store.ts";
import type { Stream } from "../store/stream.ts";
import { IDLE_STATUS, type Status } from "./api.ts";
import type { Problem } from "./load/load.ts";
import { withoutPatterns } from "./pattern-terms.ts";
import type { HeldRows, Reading, Session } from "./session.ts";

const PATTERN_SAMPLE_ROWS = 10_000;
const OTEL_LEVEL_COLUMNS = ["SeverityNumber", "SeverityText"];

function appendRows(store: Store, stream: Stream, rows: readonly Row[]): void {
  const entries = rows.map(({ text, time, columns, extras }, index) => ({
    text,
    time,
    line: store.mark + index + 1,
    extras: { ...extras, columns },
  }));
  store.append(stream, batchOf(entries), levelColumnOf(rows.map(({ severity }) => severity)));
}

/** A source whose rows stay in a database, which answers each question. */
export class TableSession implements Session {
  readonly finished = Promise.resolve();
  private readonly lastRevision = new Latest<object>();
  private readonly controller = new AbortController();
  private readonly selections = new Recent<Selection>(6);
  private sample: { of: Selection; held: HeldRows } | undefined;
  private pollProblem: string | null = null;
  private error: string | null = null;

  constructor(
    readonly source: Source,
    readonly dataset: TableDataset,
    private readonly pipeline: Pipeline | undefined,
    private following: boolean,
    private readonly changed: () => void,
  ) {
    if (following) this.follow();
  }

  get phase(): Status["phase"] {
    return this.error !== null ? "failed" : this.following ? "following" : "ready";
  }

  get revision(): object {
    return this.lastRevision.get([this.dataset.mark], () => ({}));
  }

  get problems(): Problem[] {
    const message = `Patterns come from a sample of ${PATTERN_SAMPLE_ROWS.toLocaleString("en")} rows`;
    const messages = [...(this.dataset.caveats ?? []), ...(this.sample?.held.sampled ? [message] : [])];
    return messages.map((each) => ({ stream: "", message: each, failure: false }));
  }

  private follow(): void {
    const polled = (problem: string | null): void => {
      this.pollProblem = problem;
      this.changed();
    };
    this.dataset.follow(polled, this.controller.signal).catch((error: unknown) => {
      if (!isAbort(error)) this.error = messageOf(error);
      this.changed();
    });
  }

  status(): Omit<Status, "revision"> {
    return {
      ...IDLE_STATUS,
      phase: this.phase,
      mark: this.dataset.mark,
      columns: [...this.dataset.columns],
      holdsRows: false,
      error: this.error,
      reconnecting: this.following ? this.pollProblem : null,
      problems: this.problems.map(({ message }) => ({ stream: this.source.table ?? "", message })),
    };
  }

  /** A table is asked afresh for each range, and its rules run in the database. */
  covers({ sources, follow }: Reading): boolean {
    return (!follow || this.following) && keyOf(sources) === keyOf([this.source]);
  }

  async revise({ follow }: Reading): Promise<void> {
    if (!follow) this.stop();
  }

  stop(): void {
    this.following = false;
    this.controller.abort();
  }

  select(filter: Filter): Selection {
    return this.selections.get([filter, filter.asOf ?? this.dataset.mark], () =>
      this.dataset.select({ ...filter, ...withoutPatterns(filter, "On a ClickHouse source") }),
    );
  }

  selectUnsampled(): undefined {
    return undefined;
  }

  extent(filter: Filter, signal: AbortSignal): Promise<TimeRange | null> {
    return this.select(filter).extent(signal);
  }

  statements(): Statement[] {
    return this.dataset.statements();
  }

  async hold(filter: Filter, signal: AbortSignal, extent: "sample" | "all" = "sample"): Promise<HeldRows> {
    const selection = this.select(filter);
    if (extent === "sample" && this.sample?.of === selection) return this.sample.held;
    const store = new Store();
    const stream = { origin: { key: this.source.table ?? "", rank: 0, numbered: false }, columns: {} };
    const sampled = extent === "sample" && (await selection.count(signal)) > PATTERN_SAMPLE_ROWS;
    const batches = sampled
      ? [await selection.sample(PATTERN_SAMPLE_ROWS, signal)]
      : selection.scan("oldest", 0, signal);
    for await (const rows of batches) {
      // Patterns become filters on the table's own text, whereas a snapshot freezes the rows as they are shown.
      appendRows(store, stream, extent === "all" ? await this.present(rows, [], signal) : rows);
    }
    const dataset = new StoreDataset(store, this.dataset.columns);
    // These rows have passed every stage, and lack only the fields that those made.
    const stages = filter.stages?.filter((stage) => "definitions" in stage);
    const everything = { query: { type: "and" as const, terms: [] }, stages, range: ALL_TIME, clock: filter.clock };
    const held = { dataset, filter: everything, selection: dataset.select(everything), sampled };
    if (extent === "sample") {
      this.sample = { of: selection, held };
      this.changed();
    }
    return held;
  }

  async present(rows: Row[], fields: readonly FieldRef[], signal: AbortSignal): Promise<Row[]> {
    if (fields.some(isPattern)) {
      const { patterns } = this.sample?.held.dataset ?? new StoreDataset(new Store(), []);
      await patterns.mine(signal);
      patterns.label(rows);
    }
    const { pipeline } = this;
    return pipeline ? rows.map((row) => pipeline.transformRow(row)) : rows;
  }

  explain({ text, time, columns, extras, severity }: Row): string {
    const { severity_column: chosen, severity_rules: rules } = this.source;
    const column = chosen ?? OTEL_LEVEL_COLUMNS.find((name) => columns[name]);
    if (column)
      return `The column ${column} gave this level${rules.remap.length > 0 ? ", after the remap rules" : ""}.`;
    const trace = createClassifier(rules).explain({ text, time, line: 1, extras });
    return trace.level === severity ? trace.reason : "The severity rules gave this level when ClickHouse ran them.";
  }
}
