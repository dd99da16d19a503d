import type { BrowseItem, BrowseRequest, BrowseResult, TestResult } from "../model/browse.ts";
import { UserError } from "../model/errors.ts";
import { valueToText } from "../model/json.ts";
import { COLUMN_ROLES } from "../model/kinds/clickhouse.ts";
import type { Source } from "../model/source/source.ts";
import { ALL_TIME } from "../model/time.ts";
import { getKey } from "../model/value.ts";
import { openConnected } from "./connected.ts";
import type { Client } from "./connection/client.ts";
import { ClickHouseFailure } from "./connection/failures.ts";
import { everyRowWhere } from "./dataset/context.ts";
import { answer } from "./queries/answer.ts";
import { readColumns } from "./schema/columns.ts";
import { readLayout, supportedVersion } from "./schema/layout.ts";
import { canPlay, isOpenTelemetry, proposeColumn } from "./schema/roles.ts";

/** What the wizard asks of a connection. It needs only `fetch`, so it runs in the gateway and in a worker alike. */

export async function testTable(client: Client, source: Source, signal: AbortSignal): Promise<TestResult> {
  try {
    const connected = `Connected to ClickHouse ${await supportedVersion(client, signal)}`;
    if (!source.table) return { ok: true, message: connected };
    const layout = await readLayout(client, source, signal);
    // Reading one tick of the year 1970 costs nothing, and tries the settings, the rules and the user's grants.
    await answer(
      client,
      layout,
      { ask: "sample", filter: everyRowWhere(""), windows: [{ from: "1", to: "2" }], limit: 1 },
      signal,
    );
    return {
      ok: true,
      message: [connected, `${source.table} has ${layout.columns.length} columns`, ...layout.caveats].join(". "),
    };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { ok: false, message: error.message, hint: error instanceof ClickHouseFailure ? error.hint : undefined };
  }
}

async function listDatabases(client: Client, source: Source, signal: AbortSignal): Promise<BrowseItem[]> {
  if (source.table) return source.database ? [{ value: source.database }] : [];
  const sql =
    "SELECT name FROM system.databases WHERE lower(name) != 'information_schema' ORDER BY name = 'system', name";
  return (await client.run("databases", { sql }, signal)).rows.map(([name]) => ({ value: String(name) }));
}

async function listTables(client: Client, source: Source, signal: AbortSignal): Promise<BrowseItem[]> {
  if (source.table) return [{ value: source.table }];
  const sql =
    "SELECT name, engine, total_rows FROM system.tables " +
    "WHERE database = if({database:String} = '', currentDatabase(), {database:String}) AND NOT startsWith(name, '.') ORDER BY name";
  const { rows } = await client.run("tables", { sql, parameters: { database: source.database ?? "" } }, signal);
  return rows.map(([name, engine, count]) => ({
    value: String(name),
    detail: count === null ? String(engine) : `${engine}, ${Number(count).toLocaleString("en")} rows`,
  }));
}

async function listColumns(client: Client, source: Source, signal: AbortSignal): Promise<BrowseResult> {
  const columns = await readColumns(client, source, signal);
  const items = columns.map((column) => {
    const roles = COLUMN_ROLES.filter((role) => canPlay(role, column));
    const labels = roles.map((role) => [role, proposeColumn(role, columns) === column ? "proposed" : "possible"]);
    return { value: column.name, detail: column.declared, labels: Object.fromEntries(labels) };
  });
  const note =
    "This is an OpenTelemetry logs table. LogAttributes and ResourceAttributes are read as attributes and resource, " +
    "and the level comes from SeverityNumber and SeverityText.";
  return { items, notes: isOpenTelemetry(columns) ? [note] : [] };
}

/** A source that names its table shows no other, so its users learn nothing more about the server. */
export async function browseTables(
  client: Client,
  source: Source,
  { what }: BrowseRequest,
  signal: AbortSignal,
): Promise<BrowseResult> {
  if (what === "databases") return { items: await listDatabases(client, source, signal), notes: [] };
  if (what === "tables") return { items: await listTables(client, source, signal), notes: [] };
  if (what === "columns") return listColumns(client, source, signal);
  throw new UserError(`A ClickHouse source lists databases, tables and columns, not "${what}"`);
}

/** What the severity rules read in the newest rows: the severity column if there is one, or else the body. */
export async function sampleTable(
  client: Client,
  source: Source,
  limit: number,
  signal: AbortSignal,
): Promise<string[]> {
  // The rules being edited may not be valid yet.
  const dataset = await openConnected(client, { ...source, severity_rules: { extract: [], remap: [] } }, signal);
  const clock = { nowMs: Date.now(), timeZone: "UTC" };
  const everything = dataset.select({ query: { type: "and", terms: [] }, range: ALL_TIME, clock });
  const rows = (await everything.rows("newest", 0, limit, signal)).reverse();
  const column = source.severity_column;
  return rows.map((row) => (column ? valueToText(getKey(row.columns, column) ?? undefined) : row.text));
}
