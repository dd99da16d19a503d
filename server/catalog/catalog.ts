import { randomBytes } from "node:crypto";
import { closeSync, mkdirSync, openSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { type Client, createClient, LibsqlError, type ResultSet } from "@libsql/client/sqlite3";
import { drizzle } from "drizzle-orm/libsql/sqlite3";
import type { BaseSQLiteDatabase } from "drizzle-orm/sqlite-core";
import { messageOf, UserError } from "../../src-worker/model/errors.ts";
import { migrate } from "./migrations.ts";
import { readKeyFile, Vault } from "./vault.ts";

export const CATALOG_FILE = "catalog.db";
export const LOCK_WAIT_MS = 10_000;

/** What every catalog function takes first: the catalog itself to read, or the argument of `write` to change it. */
export interface Store {
  db: BaseSQLiteDatabase<"async", ResultSet>;
  vault: Vault;
}

export interface Catalog extends Store {
  dataDir: string;
  /**
   * One transaction, on disk when the promise resolves and undone when `work` throws. `work` must wait for nothing but
   * the catalog: SQLite's calls block, so a second writer in this process would stall the one that holds the lock.
   */
  write<T>(work: (store: Store) => Promise<T>): Promise<T>;
  close(): void;
}

export function newId(): string {
  return randomBytes(12).toString("hex");
}

/** Creates the folder and the catalog where they are missing, and brings an older catalog up to date. */
export async function openCatalog({ dataDir, secretKey }: { dataDir: string; secretKey?: string }): Promise<Catalog> {
  const path = join(dataDir, CATALOG_FILE);
  let client: Client | undefined;
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    closeSync(openSync(path, "a", 0o600));
    client = createClient({ url: pathToFileURL(path).href, timeout: LOCK_WAIT_MS });
    await useWriteAheadLog(client);
    await migrate(client);
    return catalogOn(client, dataDir, new Vault(secretKey ?? readKeyFile(dataDir)));
  } catch (error) {
    client?.close();
    throw new UserError(
      `Cannot open the catalog ${path}: ${messageOf(error)}. Another folder can be given with --data-dir.`,
    );
  }
}

/** SQLite does not wait for this one lock, which two gateways contend for when both start on a new catalog. */
async function useWriteAheadLog(client: Client): Promise<void> {
  for (const deadline = Date.now() + LOCK_WAIT_MS; ; await sleep(20)) {
    try {
      return await client.executeMultiple("PRAGMA journal_mode = WAL");
    } catch (error) {
      if (!(error instanceof LibsqlError && error.code === "SQLITE_BUSY") || Date.now() > deadline) throw error;
    }
  }
}

function catalogOn(client: Client, dataDir: string, vault: Vault): Catalog {
  const db = drizzle(client);
  let lastWrite: Promise<unknown> = Promise.resolve();
  return {
    db,
    vault,
    dataDir,
    write(work) {
      const result = lastWrite.then(() => db.transaction((transaction) => work({ db: transaction, vault })));
      lastWrite = result.catch(() => undefined);
      return result;
    },
    close: () => client.close(),
  };
}
