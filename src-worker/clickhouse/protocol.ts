import * as z from "zod";
import type { Figures, Statement } from "../model/dataset.ts";
import { isTimeZone } from "../model/time.ts";

/**
 * What a page may ask of a table. Queries and fields travel as text in our own languages, so the side that holds the
 * credentials parses them itself. A time in the table's own unit is a tick.
 */

export const MAX_PAGE_ROWS = 10_000;
export const MAX_PATH_KEYS = 32;
const MAX_BUCKETS = 5000;

/** The tick of a row whose time is NULL: older than any other. */
export const NO_TIME = -9_000_000_000_000_000_000n;

const integerText = z.string().regex(/^-?\d{1,24}$/);
const index = z.int().min(0);
const order = z.enum(["newest", "oldest"]);
const pageSize = z.int().min(1).max(MAX_PAGE_ROWS);
const groupLimit = index;
const edgesMs = z
  .array(z.int())
  .min(2)
  .max(MAX_BUCKETS + 1)
  .refine((edges) => edges.every((edge, i) => i === 0 || edge > edges[i - 1]!), "edges must ascend");

/** Half-open; null is no bound. */
const span = z.strictObject({ from: integerText.nullable(), to: integerText.nullable() });

const filter = z.strictObject({
  query: z.string(),
  /** In nanoseconds. Any bound leaves out the rows that have no time. */
  range: span,
  clock: z.strictObject({ nowMs: z.number().min(0).max(8e15), timeZone: z.string().refine(isTimeZone) }),
  rawSql: z.string().max(65_536).optional(),
});

/** `window` narrows the filter by tick. */
const matches = { filter, window: span.optional() };

export const tableRequestSchema = z.discriminatedUnion("ask", [
  z.strictObject({ ask: z.literal("describe") }),
  z.strictObject({ ask: z.literal("recent") }),
  z.strictObject({ ask: z.literal("summary"), ...matches }),
  z.strictObject({ ask: z.literal("spread"), filter, from: integerText, to: integerText }),
  z.strictObject({ ask: z.literal("rows"), ...matches, order, skip: index, limit: pageSize }),
  z.strictObject({ ask: z.literal("sample"), filter, windows: z.array(span).min(1).max(256), limit: pageSize }),
  z.strictObject({
    ask: z.literal("rank"),
    filter,
    order,
    tick: integerText,
    hash: z.string().regex(/^\d{1,20}$/),
    copy: index,
  }),
  z.strictObject({ ask: z.literal("error"), filter, order, tick: integerText, rank: index }),
  z.strictObject({ ask: z.literal("buckets"), filter, edgesMs, groupBy: z.string().nullable(), limit: groupLimit }),
  z.strictObject({
    ask: z.literal("values"),
    filter,
    field: z.string(),
    containing: z.string().max(1024),
    limit: groupLimit,
  }),
  z.strictObject({
    ask: z.literal("stats"),
    filter,
    groupBy: z.array(z.string()).max(32),
    measure: z.string().optional(),
    apdexThreshold: z.number().optional(),
    edgesMs: edgesMs.optional(),
    limit: groupLimit,
  }),
  z.strictObject({
    ask: z.literal("exists"),
    range: span,
    path: z.array(z.string().max(1024)).min(1).max(MAX_PATH_KEYS),
  }),
]);

export type TableRequest = z.output<typeof tableRequestSchema>;
export type Ask = TableRequest["ask"];
export type RequestOf<A extends Ask> = Extract<TableRequest, { ask: A }>;
export type WireFilter = z.output<typeof filter>;
export type WireSpan = z.output<typeof span>;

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

export interface Description {
  columns: string[];
  bodyColumn: string | null;
  attributesColumn: string | null;
  resourceColumn: string | null;
  /** A field list. */
  streamFields: string;
  nanosPerTick: number;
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
  values: { top: { value: WireValue; count: number }[]; other: number };
  stats: (Figures & { values: WireValue[]; buckets?: Figures[] })[];
  exists: boolean;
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
