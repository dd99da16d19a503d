import { existsSync } from "node:fs";
import { copyFile, mkdir, readdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { createClient, type ResultSet } from "@libsql/client/sqlite3";
import { messageOf, UserError } from "../../src-worker/model/errors.ts";
import { CATALOG_FILE, LOCK_WAIT_MS } from "./catalog.ts";
import { snapshotPath } from "./snapshots.ts";
import { KEY_FILE } from "./vault.ts";

/** Not through `openCatalog`, since a backup taken before an upgrade must leave the catalog at its old version. */
async function runOn(path: string, sql: string, args: string[] = []): Promise<ResultSet> {
  const client = createClient({ url: pathToFileURL(path).href, timeout: LOCK_WAIT_MS });
  return client.execute(sql, args).finally(() => client.close());
}

/** Makes `folder` a data folder of its own, and says what it holds. The catalog appears last, once all else is there. */
export async function backUp(dataDir: string, folder: string): Promise<string> {
  const original = join(dataDir, CATALOG_FILE);
  if (!existsSync(original)) throw new UserError(`There is no catalog in ${dataDir}. Name its folder with --data-dir.`);
  const partial = join(folder, `${CATALOG_FILE}.partial`);
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    if ((await readdir(folder)).length > 0) throw new Error("the folder is not empty, and a backup overwrites nothing");
    await writeFile(partial, "", { mode: 0o600 });
    await runOn(original, "VACUUM INTO ?", [partial]);
    let copied = 0;
    for (const row of (await runOn(partial, "SELECT id FROM snapshots")).rows) {
      const id = String(row.id);
      await mkdir(dirname(snapshotPath(folder, id)), { recursive: true, mode: 0o700 });
      if (existsSync(snapshotPath(dataDir, id))) {
        await copyFile(snapshotPath(dataDir, id), snapshotPath(folder, id));
        copied++;
      } else {
        // It was deleted while the backup ran.
        await runOn(partial, "DELETE FROM snapshots WHERE id = ?", [id]);
      }
    }
    const hasKey = existsSync(join(dataDir, KEY_FILE));
    if (hasKey) await copyFile(join(dataDir, KEY_FILE), join(folder, KEY_FILE));
    await rename(partial, join(folder, CATALOG_FILE));
    return [
      `Copied the catalog and ${copied} ${copied === 1 ? "snapshot" : "snapshots"} to ${folder}.`,
      hasKey
        ? `It includes ${KEY_FILE}, which decrypts the stored secrets: keep it as safe as they are.`
        : "A restore also needs the same LOGLOUPE_SECRET_KEY.",
      `To restore, run: logloupe --data-dir ${folder}`,
    ].join("\n");
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw new UserError(`Cannot back up to ${folder}: ${messageOf(error)}.`);
  }
}
