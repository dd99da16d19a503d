import * as z from "zod";

export const tableKeys = {
  database: z.string().optional(),
  table: z.string().optional(),
  time_column: z.string().optional(),
  date_column: z.string().optional(),
  body_column: z.string().optional(),
  severity_column: z.string().optional(),
  order_by: z.string().optional(),
  settings: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
  /** Whether viewers may add a raw SQL condition. */
  raw_sql: z.boolean().optional(),
};
