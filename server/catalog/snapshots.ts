import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, open, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { constants, gunzipSync } from "node:zlib";
import { and, desc, eq, getTableColumns, isNotNull, type SQL } from "drizzle-orm";
import { SNAPSHOT_MAGIC } from "../../src-worker/snapshot/format.ts";
import type { Store } from "./catalog.ts";
import { snapshots, users } from "./schema.ts";

export type StoredSnapshot = typeof snapshots.$inferSelect & { owner: string | null };

/** Newest first. */
async function snapshotsWhere({ db }: Store, condition?: SQL): Promise<StoredSnapshot[]> {
  return db
    .select({ ...getTableColumns(snapshots), owner: users.username })
    .from(snapshots)
    .leftJoin(users, eq(users.id, snapshots.ownerId))
    .where(condition)
    .orderBy(desc(snapshots.createdAt));
}

export function listSnapshots(store: Store): Promise<StoredSnapshot[]> {
  return snapshotsWhere(store);
}

/** Without those of a deleted source that had the same key. */
export function snapshotsOf(store: Store, key: string): Promise<StoredSnapshot[]> {
  return snapshotsWhere(store, and(eq(snapshots.source, key), eq(snapshots.detached, false)));
}

/** Those of merged sources that hold rows of this one. */
export async function snapshotsWithPart(store: Store, key: string): Promise<StoredSnapshot[]> {
  return (await snapshotsWhere(store, isNotNull(snapshots.parts))).filter(({ parts }) => parts?.includes(key));
}

export async function findSnapshot(store: Store, id: string): Promise<StoredSnapshot | undefined> {
  return (await snapshotsWhere(store, eq(snapshots.id, id)))[0];
}

export function snapshotPath(dataDir: string, id: string): string {
  return join(dataDir, "snapshots", id);
}

/** Returns the size. The file is on disk before its row is written, so no row ever names a missing file. */
export async function writeSnapshotFile(path: string, content: AsyncIterable<Uint8Array>): Promise<number> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  const file = createWriteStream(path, { mode: 0o600, flush: true });
  try {
    await pipeline(content, file);
  } catch (error) {
    if (!file.closed) await new Promise<void>((resolve) => file.once("close", resolve));
    await rm(path, { force: true });
    throw error;
  }
  // Windows cannot sync a folder, and does not need to.
  if (process.platform !== "win32") {
    const folder = await open(dirname(path));
    await folder.sync().finally(() => folder.close());
  }
  return file.bytesWritten;
}

/** Unpacks the first kilobyte only, so that no upload can make the gateway hold much. The page checks the rest. */
export async function startsLikeSnapshot(path: string): Promise<boolean> {
  const start = await buffer(createReadStream(path, { end: 1023 }));
  try {
    return gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH }).toString().startsWith(SNAPSHOT_MAGIC);
  } catch {
    return false;
  }
}

export async function createSnapshot({ db }: Store, snapshot: typeof snapshots.$inferInsert): Promise<void> {
  await db.insert(snapshots).values(snapshot);
}

export async function deleteSnapshot({ db }: Store, id: string): Promise<void> {
  await db.delete(snapshots).where(eq(snapshots.id, id));
}

export async function disownSnapshot({ db }: Store, id: string): Promise<void> {
  await db.update(snapshots).set({ ownerId: null }).where(eq(snapshots.id, id));
}

/** Only once its row is gone for good. */
export function removeSnapshotFile(dataDir: string, id: string): Promise<void> {
  return rm(snapshotPath(dataDir, id), { force: true });
}
