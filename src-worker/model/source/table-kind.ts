import * as z from "zod";

export const TIME_UNITS = ["s", "ms", "us", "ns"] as const;

export const tableKeys = {
  database: z.string().optional(),
  table: z.string().optional(),
  time_column: z.string().optional(),
  /** What an integer time column counts. Without it, the size of a stored value decides. */
  time_unit: z.enum(TIME_UNITS).optional(),
  /** A coarser copy of the time that the table is partitioned or sorted by. */
  date_column: z.string().optional(),
  body_column: z.string().optional(),
  severity_column: z.string().optional(),
  /** The fields that tell one container, pod or host from another, for a row's context. */
  stream_fields: z.string().optional(),
  order_by: z.string().optional(),
  settings: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
  /** Whether viewers may add a raw SQL condition. */
  raw_sql: z.boolean().optional(),
};

/** The keys that give a column a role. A listed column has a label for each that it suits: `proposed` or `possible`. */
export const COLUMN_ROLES = ["time_column", "date_column", "body_column", "severity_column"] as const;
export type ColumnRole = (typeof COLUMN_ROLES)[number];
