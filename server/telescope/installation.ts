import { access } from "node:fs/promises";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Client, createClient } from "@libsql/client";
import { messageOf, UserError } from "../../src-worker/model/errors.ts";

/** A row of one of Telescope's tables. Which columns it has depends on the release. */
export type Fields = Record<string, unknown>;

const TABLES = {
  connections: "telescope_connection",
  sources: "telescope_source",
  views: "telescope_savedview",
  sourceRoles: "telescope_sourcerolebinding",
  connectionRoles: "telescope_connectionrolebinding",
  globalRoles: "telescope_globalrolebinding",
  tokens: "telescope_apitoken",
  users: "auth_user",
  groups: "auth_group",
  members: "auth_user_groups",
  identities: "socialaccount_socialaccount",
  migrations: "django_migrations",
} as const;

export type Installation = Record<keyof typeof TABLES, Fields[]>;

const JSON_COLUMN = /^(?:(?:extra_)?data|connection|severity_rules|(?:default_chosen_)?(?:columns|fields))$/;

/** Text that is not JSON stays text, and is refused with the row that it belongs to. */
function decoded([column, value]: [string, unknown]): [string, unknown] {
  try {
    return [column, JSON_COLUMN.test(column) && typeof value === "string" ? JSON.parse(value) : value];
  } catch {
    return [column, value];
  }
}

async function readTables(client: Client): Promise<Installation> {
  const snapshot = await client.transaction("read");
  try {
    const present = (await snapshot.execute("SELECT name FROM sqlite_master")).rows.map(({ name }) => name);
    if (!present.includes(TABLES.sources)) throw new Error(`it has no table ${TABLES.sources}`);
    const tables: [string, Fields[]][] = [];
    for (const [key, table] of Object.entries(TABLES)) {
      const rows = present.includes(table) ? (await snapshot.execute(`SELECT * FROM ${table} ORDER BY id`)).rows : [];
      tables.push([key, rows.map((row) => Object.fromEntries(Object.entries(row).map(decoded)))]);
    }
    return Object.fromEntries(tables) as Installation;
  } finally {
    snapshot.close();
  }
}

/** Early releases kept a connection inside each source, along with its table. */
function separateConnections(installation: Installation): void {
  for (const source of installation.sources.filter((row) => row.connection && !row.conn_id)) {
    const id = `of ${source.slug}`;
    installation.connections.push({ id, kind: source.kind, name: source.slug, data: source.connection });
    Object.assign(source, { conn_id: id, data: source.connection });
  }
}

export async function readInstallation(file: string): Promise<Installation> {
  let client: Client | undefined;
  try {
    // Opening a file that is not there would create it.
    await access(file);
    client = createClient({ url: pathToFileURL(resolve(file)).href });
    const installation = await readTables(client);
    separateConnections(installation);
    return installation;
  } catch (error) {
    throw new UserError(`${file} cannot be read as Telescope's SQLite database: ${messageOf(error)}`);
  } finally {
    client?.close();
  }
}
