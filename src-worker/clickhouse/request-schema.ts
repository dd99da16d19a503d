import * as z from "zod";
import { isTimeZone } from "../model/time.ts";
import { MAX_TRACE_ID_LENGTH, MAX_TRACES_ASKED, TRACE_ORDERS } from "../model/traces.ts";
import { MAX_PAGE_ROWS, MAX_PATH_KEYS } from "./limits.ts";

/** Apart from the protocol, so that a page which asks through the gateway need not load the schema library. */

const MAX_BUCKETS = 5000;

const integerText = z.string().regex(/^-?\d{1,24}$/);
const index = z.int().min(0);
const order = z.enum(["newest", "oldest"]);
const pageSize = z.int().min(1).max(MAX_PAGE_ROWS);
const traceId = z.string().max(MAX_TRACE_ID_LENGTH);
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
  /** Those that take rows and give rows, as in `| eval a = b * 2 | head 5`. */
  stages: z.string().optional(),
  /** In nanoseconds. Any bound leaves out the rows that have no time. */
  range: span,
  clock: z.strictObject({ nowMs: z.number().min(0).max(8e15), timeZone: z.string().refine(isTimeZone) }),
  rawSql: z.string().max(65_536).optional(),
});

/** `window` narrows the filter by tick. */
const matches = { filter, window: span.optional() };

const rowId = { tick: integerText, hash: z.string().regex(/^\d{1,20}$/), copy: index };

export const tableRequestSchema = z.discriminatedUnion("ask", [
  z.strictObject({ ask: z.literal("describe") }),
  z.strictObject({ ask: z.literal("recent") }),
  z.strictObject({ ask: z.literal("summary"), ...matches }),
  z.strictObject({ ask: z.literal("spread"), filter, from: integerText, to: integerText }),
  z.strictObject({ ask: z.literal("rows"), ...matches, order, skip: index, limit: pageSize }),
  z.strictObject({ ask: z.literal("sample"), filter, windows: z.array(span).min(1).max(256), limit: pageSize }),
  z.strictObject({ ask: z.literal("rank"), filter, order, ...rowId }),
  z.strictObject({ ask: z.literal("error"), filter, order, tick: integerText, rank: index }),
  z.strictObject({ ask: z.literal("sorted_rows"), filter, skip: index, limit: pageSize }),
  z.strictObject({ ask: z.literal("sorted_rank"), filter, ...rowId }),
  z.strictObject({ ask: z.literal("sorted_error"), filter, beyond: z.int(), step: z.literal([1, -1]) }),
  z.strictObject({
    ask: z.literal("aggregate"),
    filter,
    /** One stage, as in `stats count() by service`. */
    stats: z.string(),
    where: z.string().optional(),
    order: z.enum(["keys", "largest", "largest, then text"]),
    limit: groupLimit.optional(),
  }),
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
  z.strictObject({ ask: z.literal("spans"), traceId, range: span }),
  z.strictObject({
    ask: z.literal("traces"),
    range: span,
    order: z.enum([...TRACE_ORDERS, "any"]),
    limit: z.int().min(1).max(MAX_TRACES_ASKED),
    ids: z.array(traceId).max(MAX_TRACES_ASKED).optional(),
    kind: z.strictObject({ service: z.string().max(4096), name: z.string().max(65_536) }).optional(),
  }),
]);

export type TableRequest = z.output<typeof tableRequestSchema>;
