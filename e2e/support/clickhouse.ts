import { randomBytes } from "node:crypto";
import { isChdbInstalled, startChdb } from "../../server/backends/clickhouse/chdb/start-chdb.ts";
import { mustSkip } from "./programs.ts";

interface Login {
  url: string;
  user: string;
  password: string;
}

export interface TestClickHouse {
  /** May do anything. */
  admin: Login;
  /** Has `readonly=1`. */
  reader: Login;
  /** An empty database of this instance's own. */
  database: string;
  /** Runs one statement as `admin`, in `database`, and gives its output (tab-separated unless it names a format). */
  sql(statement: string, parameters?: Record<string, string>): Promise<string>;
  stop(): Promise<void>;
}

/** `http://user:password@host:8123`, for an account that may create databases and users. */
const REAL_SERVER = process.env.LOGLOUPE_TEST_CLICKHOUSE;

export const usesRealClickHouse = REAL_SERVER !== undefined;

export function skipClickHouse(): boolean {
  return mustSkip("ClickHouse", usesRealClickHouse || isChdbInstalled());
}

async function run({ url, user, password }: Login, statement: string, fields: Record<string, string> = {}) {
  const response = await fetch(`${url}/?${new URLSearchParams(fields)}`, {
    method: "POST",
    body: statement,
    headers: { Authorization: `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}` },
  });
  const text = await response.text();
  if (!response.ok) throw new Error(text);
  return text.trimEnd();
}

async function startEmbedded(password: string, config?: string, compatibility?: string) {
  const users = [
    { name: "admin", password, readonly: false, compatibility },
    { name: "reader", password, readonly: true, compatibility },
  ];
  const { url, stop } = await startChdb({ users, config });
  return { admin: { url, user: "admin", password }, reader: { url, user: "reader", password }, stop };
}

async function borrowServer(address: URL, database: string, password: string) {
  const url = address.origin;
  const admin = { url, user: decodeURIComponent(address.username), password: decodeURIComponent(address.password) };
  await run(admin, `CREATE USER ${database} IDENTIFIED BY '${password}' SETTINGS readonly = 1`);
  await run(admin, `GRANT SELECT ON ${database}.* TO ${database}`);
  await run(admin, `GRANT SELECT ON system.processes TO ${database}`);
  async function stop() {
    await run(admin, `DROP USER ${database}`);
    await run(admin, `DROP DATABASE ${database}`);
  }
  return { admin, reader: { url, user: database, password }, stop };
}

/**
 * The real ClickHouse engine: the server that the environment names, or the embedded one, with `config` as its XML and
 * the default settings of the release `compatibility`.
 */
export async function startClickHouse(config?: string, compatibility?: string): Promise<TestClickHouse> {
  const password = randomBytes(12).toString("hex");
  const database = usesRealClickHouse ? `logloupe_${randomBytes(4).toString("hex")}` : "logs";
  const server = await (REAL_SERVER
    ? borrowServer(new URL(REAL_SERVER), database, password)
    : startEmbedded(password, config, compatibility));
  await run(server.admin, `CREATE DATABASE ${database}`);
  return {
    ...server,
    database,
    sql(statement, parameters = {}) {
      const fields = Object.entries(parameters).map(([name, value]) => [`param_${name}`, value]);
      return run(server.admin, statement, { database, ...Object.fromEntries(fields) });
    },
  };
}
