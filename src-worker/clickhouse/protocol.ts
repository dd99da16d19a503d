import type { Figures, Statement } from "../model/dataset.ts";
import type { RecordedSpan, TraceSummary } from "../model/traces.ts";
import type { TableRequest } from "./request-schema.ts";

/**
 * What a page may ask of a table. Queries and fields travel as text in our own languages, so the side that holds the
 * credentials parses them itself. A time in the table's own unit is a tick.
 */

/** The tick of a row whose time is NULL: older than any other. */
export const NO_TIME = -9_000_000_000_000_000_000n;

export type Ask = TableRequest["ask"];
export type RequestOf<A extends Ask> = Extract<TableRequest, { ask: A }>;
export type WireFilter = RequestOf<"summary">["filter"];
export type WireSpan = WireFilter["range"];

/** Text is itself after one double quote, any other value is JSON, and a missing value is empty. */
export type WireValue = string;

export interface WireRow {
  tick: string;
  /** Of all its values. With `copy`, which counts identical rows from 0, it tells a row from the others at its tick. */
  hash: string;
  copy: number;
  severity: string;
  /** One for each column. */
  values: WireValue[];
}

export interface WireRecordedSpan
  extends Omit<RecordedSpan, "traceId" | "start" | "attributes" | "resource" | "events"> {
  /** In nanoseconds, as the times of its events are. */
  start: string;
  service: string;
  attributes: WireValue;
  /** Lists of one length. */
  events: { times: string[]; names: WireValue; attributes: WireValue };
}

export interface Description {
  columns: string[];
  bodyColumn: string | null;
  attributesColumn: string | null;
  resourceColumn: string | null;
  /** A field list. */
  streamFields: string;
  nanosPerTick: number;
  caveats: string[];
  hasSpans: boolean;
}

export interface Answers {
  describe: Description;
  /** The last minutes by the server's clock: each second's row count, and the newest tick, or else the first of those minutes. */
  recent: { seconds: [second: number, count: number][]; newest: string };
  summary: { count: number; untimed: number; first: string | null; last: string | null };
  /** The matches in equal stretches of `[from, to)`, ascending, without the empty ones. */
  spread: { from: string; to: string; count: number }[];
  /** `rank` is the first row's place among the matches at its tick. */
  rows: { rows: WireRow[]; rank: number };
  sample: WireRow[];
  /** The row's place among the matches at its tick. */
  rank: number | null;
  /** The first error at or beyond the given place. */
  error: { tick: string; rank: number } | null;
  /** `total` has every group. `before` and `after` count the matches outside the edges; untimed rows are before. */
  buckets: { groups: { value: WireValue; counts: number[] }[]; total: number[]; before: number; after: number };
  /** A page of the matches in the order that the filter's `sort` gives them, and then places in that order. */
  sorted_rows: { rows: WireRow[] };
  sorted_rank: number | null;
  sorted_error: number | null;
  /** As a `Table`. */
  aggregate: { rows: WireValue[][]; rowsIn: number; skipped: number[] };
  values: { top: { value: WireValue; count: number }[]; other: number };
  stats: (Figures & { values: WireValue[]; buckets?: Figures[] })[];
  exists: boolean;
  spans: WireRecordedSpan[];
  traces: { total: number; failed: number; traces: TraceSummary[] };
}

export interface Reply<A extends Ask = Ask> {
  answer: Answers[A];
  statements: Statement[];
  /** Differs when the table has been altered, so that the answer no longer fits the description that came before. */
  shape: string;
}

/** Reaches a table, through the gateway or in this thread. */
export type Transport = (request: TableRequest, signal: AbortSignal) => Promise<Reply>;

export function toWireSpan({ from, to }: { from: bigint | null; to: bigint | null }): WireSpan {
  return { from: from?.toString() ?? null, to: to?.toString() ?? null };
}

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}

/** Turns either end of a half-open range of nanoseconds into that end of the same range of ticks. */
export function ceilDivide(dividend: bigint, divisor: bigint): bigint {
  return -floorDivide(-dividend, divisor);
}
