import { nearest } from "../../language/faults.ts";
import { UserError } from "../../model/errors.ts";
import type { ColumnRole, TIME_UNITS } from "../../model/kinds/clickhouse.ts";
import type { Source } from "../../model/source/source.ts";
import { parseOrderBy } from "../../model/source/table-order.ts";
import { checkSettings, type QuerySettings } from "../../model/source/table-settings.ts";
import type { Client } from "../connection/client.ts";
import { quoteName, type Sql } from "../sql/syntax.ts";
import { type TimeColumn, timeColumn } from "../sql/time.ts";
import { type Column, readColumns, tableName } from "./columns.ts";
import { canPlay, isOpenTelemetry, proposeColumn, ROLE_RULES } from "./roles.ts";

/** Rows always come by time. A source's `order_by` says how to read in the table's own order, and how to break ties. */
interface RowOrder {
  /** Roundings of the time, which sort as it does. */
  coarse: Sql[];
  ties: Column[];
}

/** A source held against its table's schema. Every name in a statement comes from here. */
export interface Layout {
  source: Source;
  table: Sql;
  columns: Column[];
  time: TimeColumn;
  date: Column | undefined;
  body: Column | undefined;
  severity: Column | undefined;
  attributes: Column | undefined;
  resource: Column | undefined;
  openTelemetry: boolean;
  order: RowOrder;
  settings: QuerySettings;
}

type TimeUnit = (typeof TIME_UNITS)[number];

const NANOS_PER_UNIT: Readonly<Record<TimeUnit, bigint>> = { s: 10n ** 9n, ms: 10n ** 6n, us: 1000n, ns: 1n };

/** A role that the source leaves out is proposed, and one that it sets to "" stays empty. */
function columnFor(role: ColumnRole, source: Source, columns: Column[]): Column | undefined {
  const name = source[role];
  if (name === undefined) return proposeColumn(role, columns);
  if (name === "") return undefined;
  const column = columns.find((candidate) => candidate.name === name);
  if (!column) {
    const guess = nearest(
      name,
      columns.map((candidate) => candidate.name),
    );
    throw new UserError(`${role}: ${source.table} has no column "${name}"${guess ? `. Did you mean "${guess}"?` : ""}`);
  }
  if (!canPlay(role, column)) throw new UserError(`${role}: "${name}" must be ${ROLE_RULES[role].needs}`);
  return column;
}

function rowOrder(source: Source, columns: Column[], timeColumns: Column[]): RowOrder {
  const namesOf = (some: Column[]): string[] => some.map(({ name }) => name);
  const order: RowOrder = { coarse: [], ties: [] };
  for (const term of parseOrderBy(source.order_by ?? "", namesOf(columns), namesOf(timeColumns))) {
    const column = columns.find(({ name }) => name === term.column)!;
    if (term.rounding) order.coarse.push(`${term.rounding}(${quoteName(column.name)})`);
    else if (!timeColumns.includes(column)) order.ties.push(column);
    else if (column !== timeColumns[0]) order.coarse.push(quoteName(column.name));
  }
  return order;
}

/** Each unit's times from 1973 to 5138 have a size of their own. */
async function detectUnit(client: Client, table: Sql, time: Column, signal: AbortSignal): Promise<TimeUnit> {
  const column = quoteName(time.name);
  const sql = `SELECT toFloat64(${column}) FROM ${table} WHERE ${column} > 0 LIMIT 1`;
  const size = Number((await client.run("time unit", { sql }, signal)).rows[0]?.[0] ?? 0);
  return size >= 1e17 ? "ns" : size >= 1e14 ? "us" : size >= 1e11 ? "ms" : "s";
}

async function querySettings(client: Client, source: Source, signal: AbortSignal): Promise<QuerySettings> {
  const own = checkSettings(source.settings);
  const { rows } = await client.run("read-only mode", { sql: "SELECT getSetting('readonly')" }, signal);
  // A user with readonly=1 is refused any setting. For others this one also cancels behind a load balancer.
  return Number(rows[0]?.[0]) === 1 ? own : { ...own, cancel_http_readonly_queries_on_client_close: 1 };
}

export async function readLayout(client: Client, source: Source, signal: AbortSignal): Promise<Layout> {
  const table = tableName(source);
  const [columns, settings] = await Promise.all([
    readColumns(client, source, signal),
    querySettings(client, source, signal),
  ]);
  const time = columnFor("time_column", source, columns);
  if (!time) throw new UserError(`time_column: name the column of ${source.table} that holds each row's time`);
  const unit =
    time.type.kind === "integer" ? (source.time_unit ?? (await detectUnit(client, table, time, signal))) : "s";
  // A date that goes with the usual time column may not go with another one.
  const isUsualTime = time === proposeColumn("time_column", columns);
  const date = isUsualTime || source.date_column ? columnFor("date_column", source, columns) : undefined;
  const named = (...names: string[]): Column | undefined => columns.find(({ name }) => names.includes(name));
  return {
    source,
    table,
    columns,
    time: timeColumn(time, NANOS_PER_UNIT[unit]),
    date,
    body: columnFor("body_column", source, columns),
    // Guessing this one would silently switch off the source's extraction rules.
    severity: source.severity_column ? columnFor("severity_column", source, columns) : undefined,
    attributes: named("attributes", "LogAttributes"),
    resource: named("resource", "ResourceAttributes"),
    openTelemetry: isOpenTelemetry(columns),
    order: rowOrder(source, columns, date ? [time, date] : [time]),
    settings,
  };
}
