import type { ExportFormat } from "../format/export.ts";
import type { Unit } from "../language/stages/columns.ts";
import type { AlertPreview, AlertRule } from "../model/alerts.ts";
import type { Order, Searched, SearchStep, Statement } from "../model/dataset.ts";
import type { Diagnostic } from "../model/errors.ts";
import type { ScopeChoice } from "../model/feed.ts";
import type { RowRef } from "../model/row.ts";
import type { ConnectedSource, Parts } from "../model/source/source.ts";
import type { Cell } from "../model/spans.ts";
import type { ExplainRequest, Explanation } from "../model/suspects.ts";
import type { Clock, Nanos, TimeRange } from "../model/time.ts";
import type { Trace, TraceList, TraceOrder, TraceRequest, TypicalTrace } from "../model/traces.ts";
import type { SnapshotHeader } from "../snapshot/format.ts";

/** The explorer's whole view of the engine. Nothing here grows with the number of rows. */

export type Input =
  /** `baseUrl` is absolute and ends in a slash. */
  | { type: "gateway"; baseUrl: string; slug: string }
  | { type: "files"; files: File[] }
  | { type: "demo" }
  | { type: "snapshot"; file: Blob }
  | { type: "direct"; user: string; password: string }
  | { type: "merged"; parts: Parts<{ source: ConnectedSource; input: Input }> };

/** Thins a live tail. Errors and slow requests are always kept. */
export interface Sampling {
  percent: number;
  /** Decides by this field's hash, so that a trace stays whole. By default the usual trace id fields. */
  traceField?: string;
  slow?: { field: string; over: number };
}

export interface OpenRequest {
  source: ConnectedSource;
  input: Input;
  range: TimeRange;
  scope: ScopeChoice;
  follow: boolean;
  timeZone: string;
  memoryBudgetBytes: number;
  sampling?: Sampling;
  /** For a merged source, whose large parts are read for one query. Open it again when that changes. */
  query?: string;
  /** Reads again even where the loaded rows cover the request. */
  reload?: boolean;
}

export interface Status {
  phase: "loading" | "ready" | "following" | "cancelled" | "failed";
  /** Changes whenever an answer might: ask again. */
  revision: number;
  /** What `View.asOf` takes. */
  mark: number;
  /** The source's own columns. */
  columns: string[];
  /** A line source holds its rows, so results can follow typing; a table source runs a query for each. */
  holdsRows: boolean;
  /** Of a log store: its name, and whether it counts the matches itself and sends only the rows on screen. */
  store?: { name: string; isPaged: boolean };
  rows: number;
  bytesRead: number;
  memoryBytes: number;
  /** From 0 to 1, or null when unknown. */
  progress: number | null;
  /** The times of the rows held, whatever the filter. */
  extent: TimeRange | null;
  /** Why the phase is `failed`. */
  error: string | null;
  /** Reading again failed before its first row, so the rows are those of the reading before. */
  isStale?: boolean;
  /** Why the link is down, while it is being retried. */
  reconnecting: string | null;
  /** Streams that failed, and remarks on how input was read. A message names its own stream. */
  problems: { stream: string; message: string }[];
  /** Rows given up to stay within the memory budget; those from `completeFrom` on are all there. */
  evicted: { rows: number; completeFrom: Nanos | null } | null;
  /** What is on disk rather than in memory, and why the disk takes no more. Absent while memory is enough. */
  spill?: { bytes: number; problem: string | null };
  sampled: { kept: number; dropped: number } | null;
  /** Rows with no time, which only an unbounded range shows; rows cut short; rows that failed, or fell to, an operator. */
  counts: { untimed: number; cut: number; failed: number; filtered: number };
}

/** The status before anything is open. */
export const IDLE_STATUS: Status = {
  phase: "loading",
  revision: 0,
  mark: 0,
  columns: [],
  holdsRows: true,
  rows: 0,
  bytesRead: 0,
  memoryBytes: 0,
  progress: null,
  extent: null,
  error: null,
  reconnecting: null,
  problems: [],
  evicted: null,
  sampled: null,
  counts: { untimed: 0, cut: 0, failed: 0, filtered: 0 },
};

/** Which rows are meant. A query that does not parse is thrown back, so check it first. */
export interface View {
  /** With stages. Every call but those about a result is about the rows that reach the first grouping. */
  query: string;
  range: TimeRange;
  clock: Clock;
  order: Order;
  rawSql?: string;
  asOf?: number;
  /** From `search`: only the rows that it had reached. Exports and snapshots take all rows regardless. */
  searched?: Searched;
}

export interface DisplayRow {
  ref: RowRef;
  time: Nanos | null;
  severity: string;
  /** One for each field asked for. */
  cells: Cell[];
  /** The line as it was read, where a cell shows `body` and the line is not too long to send along. */
  raw?: string;
}

export interface RowOptions {
  /** Shows `body` as the message and then the other fields, rather than as it was written. */
  readable?: boolean;
  /** A row and the index that it had. The window moves with it, when rows have come in above it since. */
  held?: { ref: RowRef; index: number };
}

export interface RowWindow {
  offset: number;
  /** How far the held row has moved. */
  shift: number;
  rows: DisplayRow[];
}

/** A value that can be filtered on. */
export interface Choice {
  label: string;
  /** The query term that selects it; `not` before it excludes it. */
  term: string;
}

export interface Series {
  label: string;
  /** Null for "other" and for an ungrouped histogram. */
  term: string | null;
  kind: "level" | "value" | "missing" | "other" | "all";
  counts: number[];
  total: number;
}

export interface Histogram {
  /** One more edge than buckets; empty when no match has a time. */
  edgesMs: number[];
  /** The nominal bucket length. */
  stepMs: number;
  series: Series[];
  /** While sampling: whether dropped rows are counted. They cannot be when the filter or group needs their text. */
  countsDropped?: boolean;
}

export interface FieldInfo {
  /** As it is written in a query. */
  name: string;
  origin: "made" | "column" | "body" | "attributes" | "resource" | "parsed";
  type: "text" | "number" | "boolean" | "list" | "map";
  /** The share of sampled rows that have it. */
  share: number;
}

export interface Facet {
  top: (Choice & { count: number; missing: boolean })[];
  /** With `top`, this adds up to the matches. */
  other: number;
}

export interface DetailNode {
  key: string;
  /** As it is written in a query. */
  field: string;
  /** The value as text; JSON for a list or a map. */
  text: string;
  type: FieldInfo["type"] | "null";
  /** The query term for this value, where one can be written. */
  term: string | null;
  /** For a trace or request id: the query that finds all its rows, however they spell the field. */
  traceQuery?: string;
  children?: DetailNode[];
}

export interface RowDetail extends Omit<DisplayRow, "cells" | "raw"> {
  /** Why the row has its level. */
  reason: string;
  /** The name of the line's layout, if one was recognised. */
  layout: string | undefined;
  /** Its trace id, or else its request id. */
  traceId: string | undefined;
  raw: Cell;
  fields: DetailNode[];
  /** Operator failures and a cut entry's loss. */
  notes: string[];
}

export interface PatternGroup extends Choice {
  count: number;
  levels: { level: string; count: number }[];
  sparkline: number[];
}

export interface Patterns {
  /** The largest groups. With `other`, their counts add up to `rows`. */
  groups: PatternGroup[];
  other: number;
  /** The matches that were grouped. */
  rows: number;
  /** `partial` is the newest rows only: ask again for more. `sample` is all that a table source gives. */
  basis: "all" | "partial" | "sample";
}

export interface Change extends Choice {
  /** `pattern`, or the field's name. */
  field: string;
  inside: number;
  outside: number;
  /** Its share inside over its share outside; null when it is new. */
  lift: number | null;
}

export interface Changes {
  inside: number;
  outside: number;
  patterns: Change[];
  values: Change[];
  /** Where the patterns were counted in a sample, its rows in the stretch and in the rest. */
  patternSample: { inside: number; outside: number } | null;
}

/** About how many buckets the histogram has, and a `timechart` that names no span. */
export const HISTOGRAM_BUCKETS = 150;

export interface ResultColumn {
  name: string;
  role: "key" | "figure";
  /** A key is a number only if it is a bin. */
  type: "time" | "number" | "text";
  unit: Unit | null;
  /** The width of a key's bins; for a time, in milliseconds. */
  step: number | null;
}

/** Null is a missing value, and a time is ISO text in UTC. */
export type ResultCell = string | number | null;

/** Some rows of what a query with `stats`, `timechart` or `top` gives. */
export interface ResultWindow {
  columns: ResultColumn[];
  total: number;
  /** How many log rows were grouped. */
  rowsIn: number;
  remarks: string[];
  offset: number;
  rows: ResultCell[][];
}

export interface ResultChart {
  /** With `none` there is one point, and each series is a single figure. */
  axis: "time" | "number" | "categories" | "none";
  /** The key on that axis. */
  column: number | null;
  /** The starts of bins (times in milliseconds) with the gaps filled, or the labels of categories. */
  points: (number | string)[];
  /** The largest first. For each point, its value and its row of the result, which a filled gap lacks. */
  series: { label: string; column: number; values: (number | null)[]; rows: (number | null)[] }[];
  /** The series are parts of one total. */
  stacks: boolean;
  /** What the table has and the chart leaves out. */
  omitted: { series: number; points: number };
}

export type MetricsFormat = "otlp" | "dynatrace";

/** Takes the next piece of a download, with how many of the rows are written. The engine waits for it. */
export type Writer = (bytes: Uint8Array, done: number, total: number) => Promise<void>;

/** The view to open a snapshot on, or what makes it from the kept rows' refs there. A row that is not loaded has none. */
export type SnapshotState = string | ((refs: (RowRef | null)[]) => string | Promise<string>);

export type { ExportFormat, SnapshotHeader };

/** Every call but `open` takes a signal; once it aborts, the call rejects with an `AbortError`. */
export interface Engine {
  /** Loads what is not loaded yet, and resolves as soon as questions can be asked. `Status` tells the rest. */
  open(request: OpenRequest): Promise<void>;
  /** Stops loading or following, and keeps the rows that came. */
  cancel(): Promise<void>;
  /** Searches in the view's order. A long search tells of its steps, so that the matches so far can be asked for. */
  search(view: View, onStep: (step: SearchStep) => void, signal: AbortSignal): Promise<void>;
  count(view: View, signal: AbortSignal): Promise<number>;
  rows(
    view: View,
    fields: string,
    offset: number,
    limit: number,
    signal: AbortSignal,
    options?: RowOptions,
  ): Promise<RowWindow>;
  histogram(view: View, groupBy: string, buckets: number, signal: AbortSignal): Promise<Histogram>;
  /** Names in a query or a field list whose root exists nowhere, each with the nearest that does. `made` do exist. */
  unknownNames(
    range: TimeRange,
    language: "query" | "fields",
    text: string,
    signal: AbortSignal,
    made?: readonly string[],
  ): Promise<Diagnostic[]>;
  /** The columns, then the keys found in a sample of the matches. */
  fields(view: View, signal: AbortSignal): Promise<FieldInfo[]>;
  /** The field that names the service, if a sample has services which the `origin` column does not tell apart. */
  serviceField(view: View, origin: string | null, signal: AbortSignal): Promise<string | null>;
  facet(view: View, field: string, limit: number, containing: string, signal: AbortSignal): Promise<Facet>;
  detail(view: View, ref: RowRef, signal: AbortSignal): Promise<RowDetail | null>;
  indexOf(view: View, ref: RowRef, signal: AbortSignal): Promise<number | null>;
  nextError(view: View, index: number, step: 1 | -1, signal: AbortSignal): Promise<number | null>;
  /** Oldest first. The view only adds the fields that its stages make. */
  context(
    request: { ref: RowRef; before: number; after: number; sameStream: boolean; readable?: boolean; view?: View },
    fields: string,
    signal: AbortSignal,
  ): Promise<DisplayRow[]>;
  patterns(view: View, signal: AbortSignal): Promise<Patterns>;
  /** What is new or over-represented in `stretch`, against the rest of the view's range. */
  changes(view: View, stretch: TimeRange, signal: AbortSignal): Promise<Changes>;
  result(view: View, offset: number, limit: number, signal: AbortSignal): Promise<ResultWindow>;
  resultChart(view: View, signal: AbortSignal): Promise<ResultChart>;
  /** The query for exactly the log rows behind a row of the result, or one cell. Null when none can be written. */
  rowsBehind(view: View, row: number, column: number | null, signal: AbortSignal): Promise<string | null>;
  /** The services that most likely broke. */
  explain(view: View, request: ExplainRequest, signal: AbortSignal): Promise<Explanation>;
  /** Whatever the view's query. Null when no row has the id. */
  trace(view: View, request: TraceRequest, signal: AbortSignal): Promise<Trace | null>;
  traces(view: View, order: TraceOrder, signal: AbortSignal): Promise<TraceList>;
  typicalTrace(
    view: View,
    own: Pick<Trace, "service" | "name"> & Required<TraceRequest>,
    signal: AbortSignal,
  ): Promise<TypicalTrace | null>;
  /** When the rule would have fired in the view's range. The rule has its own query. */
  previewAlert(view: View, rule: AlertRule, signal: AbortSignal): Promise<AlertPreview>;
  statements(signal: AbortSignal): Promise<Statement[]>;
  /** Of a query that groups, its result. */
  exportRows(view: View, fields: string, format: ExportFormat, write: Writer, signal: AbortSignal): Promise<void>;
  /** One request body each, within the receiver's limits. */
  exportMetrics(
    view: View,
    groupBy: string,
    buckets: number,
    format: MetricsFormat,
    signal: AbortSignal,
  ): Promise<string[]>;
  /** Holds the matches, and the `kept` rows whether they match or not. */
  writeSnapshot(
    view: View,
    name: string,
    state: SnapshotState,
    write: Writer,
    signal: AbortSignal,
    kept?: RowRef[],
  ): Promise<void>;
  /** Needs no open source. Null when the file is not a snapshot. */
  readSnapshotHeader(file: Blob, signal: AbortSignal): Promise<SnapshotHeader | null>;
}
