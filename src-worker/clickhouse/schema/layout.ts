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
import { readTextIndexes, type TextIndex } from "./text-index.ts";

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
  textIndexes: TextIndex[];
  severity: Column | undefined;
  attributes: Column | undefined;
  resource: Column | undefined;
  openTelemetry: boolean;
  order: RowOrder;
  settings: QuerySettings;
  /** What this server and user make less exact than it should be. */
  caveats: string[];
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

/** The first with `arrayFold`, the newest function that the statements use. */
const OLDEST_VERSION = "23.10";

/** The server's version, unless it is too old. */
export async function supportedVersion(client: Client, signal: AbortSignal): Promise<string> {
  const version = String((await client.run("version", { sql: "SELECT version()" }, signal)).rows[0]?.[0]);
  if (version.localeCompare(OLDEST_VERSION, "en", { numeric: true }) >= 0) return version;
  throw new UserError(`This server is ClickHouse ${version}, and Logloupe needs ${OLDEST_VERSION} or later`);
}

/** On by default before 25.8. It makes `toJSONString` write nested numbers as text. */
const QUOTE_INTEGERS = "output_format_json_quote_64bit_integers";

interface Profile {
  settings: QuerySettings;
  quotesIntegers: boolean;
}

async function readProfile(client: Client, source: Source, signal: AbortSignal): Promise<Profile> {
  const own = checkSettings(source.settings);
  const sql = `SELECT toUInt8(getSetting('readonly')), toUInt8(getSetting('${QUOTE_INTEGERS}'))`;
  const [readonly, quotes] = (await client.run("the user's settings", { sql }, signal)).rows[0] ?? [];
  // A user with readonly=1 is refused any setting.
  if (readonly === 1) return { settings: own, quotesIntegers: quotes === 1 };
  // Closing the request then cancels the query, behind a load balancer too, but only while `readonly` is above 0.
  const cancelling = { cancel_http_readonly_queries_on_client_close: 1, ...(readonly === 0 && { readonly: 2 }) };
  return { settings: { ...own, [QUOTE_INTEGERS]: 0, ...cancelling }, quotesIntegers: false };
}

/** Lists and maps of integers are written without `toJSONString`. These types cannot be. */
function quotingCaveats(columns: Column[]): string[] {
  const affected = columns.filter(({ declared }) =>
    /\b(?:JSON|Object|Dynamic)\b|(?:Tuple|Variant|Nested)\(.*Int(?:64|128|256)/.test(declared),
  );
  if (affected.length === 0) return [];
  const names = affected.map(({ name }) => name).join(", ");
  return [`64-bit integers inside ${names} are read as text. Set ${QUOTE_INTEGERS} = 0 for this user, or readonly = 2`];
}

export async function readLayout(client: Client, source: Source, signal: AbortSignal): Promise<Layout> {
  const table = tableName(source);
  await supportedVersion(client, signal);
  const [columns, { settings, quotesIntegers }] = await Promise.all([
    readColumns(client, source, signal),
    readProfile(client, source, signal),
  ]);
  const time = columnFor("time_column", source, columns);
  if (!time) throw new UserError(`time_column: name the column of ${source.table} that holds each row's time`);
  const unit =
    time.type.kind === "integer" ? (source.time_unit ?? (await detectUnit(client, table, time, signal))) : "s";
  // A date that goes with the usual time column may not go with another one.
  const isUsualTime = time === proposeColumn("time_column", columns);
  const date = isUsualTime || source.date_column ? columnFor("date_column", source, columns) : undefined;
  const named = (...names: string[]): Column | undefined => columns.find(({ name }) => names.includes(name));
  const body = columnFor("body_column", source, columns);
  return {
    source,
    table,
    columns,
    time: timeColumn(time, NANOS_PER_UNIT[unit]),
    date,
    body,
    textIndexes: await readTextIndexes(client, source, body, signal),
    // Guessing this one would silently switch off the source's extraction rules.
    severity: source.severity_column ? columnFor("severity_column", source, columns) : undefined,
    attributes: named("attributes", "LogAttributes"),
    resource: named("resource", "ResourceAttributes"),
    openTelemetry: isOpenTelemetry(columns),
    order: rowOrder(source, columns, date ? [time, date] : [time]),
    settings,
    caveats: quotesIntegers ? quotingCaveats(columns) : [],
  };
}
