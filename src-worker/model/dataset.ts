import type { Aggregation, RowStage, Table } from "./plan.ts";
import type { Row, RowRef } from "./row.ts";
import type { FieldRef, Query } from "./syntax.ts";
import type { Clock, TimeRange } from "./time.ts";
import type { SpanTable } from "./traces.ts";
import type { Value } from "./value.ts";

/** `newest` is the exact reverse of `oldest`. */
export type Order = "newest" | "oldest";

/** How far a search has come, which goes through the chunks in this order. */
export interface Searched {
  order: Order;
  /** The time and the number of the last chunk. */
  ms: number;
  serial: number;
}

export interface SearchStep {
  searched: Searched;
  /** Of the rows in the range, from 0 to 1. */
  share: number;
}

export interface Filter {
  query: Query;
  /**
   * What follows the query. Every question is about the rows that pass these, and may name the fields that they make.
   * After a `sort`, either `Order` gives the sorted order. Rows come without the made fields: see `withMadeFields`.
   */
  stages?: readonly RowStage[];
  range: TimeRange;
  clock: Clock;
  rawSql?: string;
  /** Leaves out the rows that arrived after the dataset had this `mark`, so that a paused view holds still. */
  asOf?: number;
  /** Leaves out the rows that a long search has yet to reach. */
  searched?: Searched;
}

export interface ValueCount {
  /** Undefined stands for the rows that lack the field. */
  value: Value | undefined;
  count: number;
}

export interface ValueCounts {
  /** Largest first, ties by text. */
  top: ValueCount[];
  /** The rows whose value is not in `top`. */
  other: number;
}

export interface BucketCounts {
  /** The largest groups first, each with a count per bucket. With no field to group by there is one, without a value. */
  groups: { value: Value | undefined; counts: number[] }[];
  /** The remaining groups together, if there are any. */
  other: number[] | null;
}

export interface StatsRequest {
  groupBy: FieldRef[];
  /** Numbers, and text that is a number, count; other values are left out. */
  measure?: FieldRef;
  apdexThreshold?: number;
  /** Splits each group by time bucket too. */
  edgesMs?: number[];
  /** How many of the largest groups to return. */
  limit: number;
}

/** A percentile is the value at index `floor(level × count)` in sorted order, as ClickHouse's `quantileExact` has it. */
export interface Measures {
  count: number;
  min: number;
  mean: number;
  p50: number;
  p95: number;
  p99: number;
  max: number;
  /** (values ≤ T + half of the others ≤ 4T) / count, or null without a threshold. */
  apdex: number | null;
}

export interface Figures {
  count: number;
  /** Rows with an error level. */
  failed: number;
  /** Null when no row has a number to measure. */
  measures: Measures | null;
}

export interface StatsGroup extends Figures {
  values: (Value | undefined)[];
  buckets?: Figures[];
}

/** The rows that one filter matches. Nothing is computed until it is asked for. */
export interface Selection {
  count(signal: AbortSignal): Promise<number>;
  /** The smallest range that holds every match, or null when none has a time. */
  extent(signal: AbortSignal): Promise<TimeRange | null>;
  rows(order: Order, offset: number, limit: number, signal: AbortSignal): Promise<Row[]>;
  /** Every match from `offset` on, in batches. */
  scan(order: Order, offset: number, signal: AbortSignal): AsyncIterable<Row[]>;
  /** Rows spread over all matches, oldest first. */
  sample(limit: number, signal: AbortSignal): Promise<Row[]>;
  indexOf(order: Order, ref: RowRef, signal: AbortSignal): Promise<number | null>;
  /** The index of the nearest row with an error level beyond `index`, in the direction of `step`. */
  nextError(order: Order, index: number, step: 1 | -1, signal: AbortSignal): Promise<number | null>;
  /** Bucket `i` is `[edgesMs[i], edgesMs[i + 1])`. Buckets may differ in length. */
  buckets(edgesMs: number[], groupBy: FieldRef | null, limit: number, signal: AbortSignal): Promise<BucketCounts>;
  /** Groups the matches. `language/stages/evaluate.ts` defines the result. */
  aggregate(aggregation: Aggregation, signal: AbortSignal): Promise<Table>;
  /** Values that read the same (`200` and `"200"`) count as one. `containing` keeps those with that text, in any case. */
  values(field: FieldRef, limit: number, containing: string, signal: AbortSignal): Promise<ValueCounts>;
  stats(request: StatsRequest, signal: AbortSignal): Promise<StatsGroup[]>;
}

export interface ContextRequest {
  ref: RowRef;
  before: number;
  after: number;
  /** Only the row's own container, pod or file. */
  sameStream: boolean;
}

/** The rows of a source, whether they are held in the store or in a database. The explorer does not know which. */
export interface Dataset {
  /** The source's own columns. */
  readonly columns: readonly string[];
  /** Grows whenever rows arrive. */
  readonly mark: number;
  readonly spans?: SpanTable;
  select(filter: Filter): Selection;
  /** Searches for the filter's query, and says now and then how far it has come, unless it is quick. */
  search?(filter: Filter, order: Order, onStep: (step: SearchStep) => void, signal: AbortSignal): Promise<void>;
  /** The row and its neighbours, oldest first, ignoring any filter. Empty when the row is gone. */
  context(request: ContextRequest, signal: AbortSignal): Promise<Row[]>;
  /** Whether a path starts with a column or with a key that some row has. A table looks only within `range`. */
  hasRoot(path: string[], range: TimeRange, signal: AbortSignal): Promise<boolean>;
}

/** A statement that ran, for "Show SQL". */
export interface Statement {
  purpose: string;
  sql: string;
  parameters: Record<string, string>;
  rowsRead: number | null;
  elapsedMs: number;
}

export interface TableDataset extends Dataset {
  /** What the server cannot give exactly, in sentences for the viewer. */
  readonly caveats?: readonly string[];
  /** A field list: what tells one container, pod or host from another. */
  readonly streamFields?: string;
  /** The most recent statements, oldest first. */
  statements(): Statement[];
  /** Polls until aborted, calling back after `mark` has grown, and when polling fails (with why) or recovers (null). */
  follow(onChange: (problem: string | null) => void, signal: AbortSignal): Promise<void>;
}
