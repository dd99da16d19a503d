import type { RowRef } from "./row.ts";
import type { Nanos, TimeRange } from "./time.ts";
import type { ValueMap } from "./value.ts";

/** The answers about traces. They are plain JSON, and a time within a trace is in milliseconds from its start. */

export interface TraceLine {
  /** Null for an event of a span in a table of spans. */
  ref: RowRef | null;
  atMs: number;
  /** An index into `Trace.spans`. */
  span: number;
  severity: string;
  message: string;
}

export interface TraceSpan {
  /** Empty where the span stands for all lines of a service. */
  id: string;
  /** An index into `Trace.spans`. */
  parent: number | null;
  depth: number;
  service: string;
  name: string;
  startMs: number;
  durationMs: number;
  /** Its times come from its lines, and so does its parent unless they name one. */
  inferred: boolean;
  failed: boolean;
  attributes: [key: string, value: string][];
}

/** A long stretch in which nothing was written, and which no stated duration accounts for. */
export interface TraceGap {
  startMs: number;
  durationMs: number;
  /** The spans that were heard of last before it and first after it. */
  from: number;
  to: number;
}

export interface Trace {
  id: string;
  /** With `name`, the trace's kind. */
  service: string;
  name: string;
  /** Anything but `spans` is inferred from log lines. */
  basis: "spans" | "span ids" | "services";
  /** In UTC, to the nanosecond. */
  start: string;
  durationMs: number;
  /** Each is followed by its descendants. */
  spans: TraceSpan[];
  /** Oldest first. */
  lines: TraceLine[];
  /** Longest first. */
  gaps: TraceGap[];
  /** Where the time went: within a service, or from one service's last sign to another's next. Longest first. */
  legs: { from: string; to: string; durationMs: number }[];
  /** `line` is null where only a span's status tells of it. */
  firstError: { span: number; line: number | null; atMs: number; message: string } | null;
  /** The query for its rows. */
  query: string;
  remarks: string[];
}

export interface TraceRequest {
  /** A trace id or a request id. */
  id: string;
  /** An instant of the trace, in epoch milliseconds. A table is searched around it, or else in the whole range. */
  atMs?: number;
}

/** The trace of median duration among `among` of one kind. */
export interface TypicalTrace {
  trace: Trace;
  among: number;
}

export interface TraceSummary {
  id: string;
  service: string;
  name: string;
  /** In epoch milliseconds. */
  startMs: number;
  durationMs: number;
  /** Lines and spans. */
  rows: number;
  services: number;
  errors: number;
  firstError: { service: string; message: string } | null;
}

export const TRACE_ORDERS = ["slowest", "failed"] as const;
/** The failed ones come newest first. */
export type TraceOrder = (typeof TRACE_ORDERS)[number];

export interface TraceList {
  /** How many traces have a matching row, and how many of those have an error. */
  total: number;
  failed: number;
  /** `typicalMs` is the median duration of the others of its kind. */
  traces: (TraceSummary & { typicalMs: number | null })[];
  remarks: string[];
}

/** A trace is looked for this far on either side of one of its rows, in a source that is read by range. */
export const TRACE_REACH_MS = 300_000;
/** A waterfall is made of the first so many lines, and as many spans of a table. */
export const MAX_TRACE_ROWS = 5000;
export const MAX_TRACE_ID_LENGTH = 256;
/** The most ids or summaries in one request to a table of spans. */
export const MAX_TRACES_ASKED = 2000;

/** Loggers write zeros or a dash where there is no trace or span. */
export function isId(text: string): boolean {
  return !/^[0-]*$/.test(text);
}

/** A span as a tracer recorded it. */
export interface RecordedSpan {
  traceId: string;
  id: string;
  parentId: string;
  name: string;
  start: Nanos | null;
  durationMs: number;
  failed: boolean;
  statusMessage: string;
  attributes: ValueMap;
  resource: ValueMap;
  events: { time: Nanos | null; name: string; attributes: ValueMap }[];
}

export interface SummaryRequest {
  range: TimeRange;
  /** `any` is an even sample. */
  order: TraceOrder | "any";
  limit: number;
  ids?: string[];
  kind?: { service: string; name: string };
}

/** The spans that a source keeps apart from its logs. */
export interface SpanTable {
  /** The first `MAX_TRACE_ROWS` and one more. */
  spans(traceId: string, range: TimeRange, signal: AbortSignal): Promise<RecordedSpan[]>;
  summaries(
    request: SummaryRequest,
    signal: AbortSignal,
  ): Promise<{ total: number; failed: number; traces: TraceSummary[] }>;
}
