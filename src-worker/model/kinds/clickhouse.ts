import type { KeyTypes } from "../source/key-types.ts";
import { type Descriptor, tlsKeys } from "./descriptor.ts";

export const TIME_UNITS = ["s", "ms", "us", "ns"] as const;

/** The keys that give a column a role. A listed column has a label for each that it suits: `proposed` or `possible`. */
export const COLUMN_ROLES = ["time_column", "date_column", "body_column", "severity_column"] as const;
export type ColumnRole = (typeof COLUMN_ROLES)[number];

export const clickhouse = {
  label: "ClickHouse",
  capabilities: ["isTable", "speaksSql", "connectsDirectly"],
  keys: ({ text, flag, oneOf, scalars }: KeyTypes) => ({
    database: text,
    table: text,
    time_column: text,
    /** What an integer time column counts. Without it, the size of a stored value decides. */
    time_unit: oneOf(TIME_UNITS),
    /** A coarser copy of the time that the table is partitioned or sorted by. */
    date_column: text,
    body_column: text,
    severity_column: text,
    /** The fields that tell one container, pod or host from another, for a row's context. */
    stream_fields: text,
    /** The table of the same database in which the OpenTelemetry Collector keeps spans. */
    traces_table: text,
    order_by: text,
    settings: scalars,
    /** Whether viewers may add a raw SQL condition. */
    raw_sql: flag,
  }),
  connection: {
    keys: (types: KeyTypes) => ({
      url: types.text,
      user: types.text,
      /** Each viewer's browser connects with the viewer's own credentials. */
      direct: types.flag,
      ...tlsKeys(types),
    }),
    secretKeys: ["password", "client_key"],
  },
  columns: [],
  placeColumns: [],
  placeName: "origin",
  originColumn: null,
  defaultFrom: "now-15m",
  scopeLevels: [],
} as const satisfies Descriptor;
