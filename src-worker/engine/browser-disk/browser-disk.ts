import type { Disk, SpillFile } from "../../model/disk.ts";
import { messageOf } from "../../model/errors.ts";

/**
 * Rows spill to the origin-private file system. Each engine has a folder there, and holds a lock of that name for as
 * long as it lives. The browser frees a lock however its holder ends, so a folder whose lock is free is rubbish.
 */
const ROOT = "logloupe-spill";
const NO_ROOM = "the disk is full, or the browser gives this site no more of it";
/** A lock can come free a moment before the files of its holder are closed. */
const REMOVAL_WAITS_MS = [0, 100, 400, 1500];

const lockOf = (folder: string): string => `${ROOT} ${folder}`;

async function rootFolder(create: boolean): Promise<FileSystemDirectoryHandle> {
  return (await navigator.storage.getDirectory()).getDirectoryHandle(ROOT, { create });
}

async function remove(parent: FileSystemDirectoryHandle, name: string): Promise<void> {
  for (const waitMs of REMOVAL_WAITS_MS) {
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    const refusal = await parent.removeEntry(name, { recursive: true }).catch((error: Error) => error);
    if (!refusal || refusal.name === "NotFoundError") return;
  }
}

/** Removes the folders of engines that have ended, or also waits for each that is still there to end. */
export async function sweep(which: "ended" | "all"): Promise<void> {
  try {
    const root = await rootFolder(false);
    const removals: Promise<unknown>[] = [];
    for await (const folder of root.keys()) {
      const options = { ifAvailable: which === "ended" };
      removals.push(navigator.locks.request(lockOf(folder), options, (lock) => lock && remove(root, folder)));
    }
    await Promise.all(removals);
  } catch {
    // Nothing has ever spilled, or the browser gives no storage.
  }
}

async function ownFolder(): Promise<FileSystemDirectoryHandle> {
  const name = crypto.randomUUID();
  await new Promise<void>((held, refused) => {
    navigator.locks.request(lockOf(name), () => new Promise(() => held())).catch(refused);
  });
  await sweep("ended");
  return (await rootFolder(true)).getDirectoryHandle(name, { create: true });
}

const openHandles = new Set<FileSystemSyncAccessHandle>();

/** For a tab that is closing. Removing a file takes several tasks, and the browser may be quitting too. */
export function emptyFiles(): void {
  for (const handle of openHandles) handle.truncate(0);
}

function fileOf(handle: FileSystemSyncAccessHandle, removeIt: () => void): SpillFile {
  openHandles.add(handle);
  return {
    write(bytes, at) {
      try {
        if (handle.write(bytes, { at }) === bytes.length) return;
      } catch (error) {
        if ((error as Error).name !== "QuotaExceededError") throw error;
      }
      throw new Error(NO_ROOM);
    },
    read(into, at) {
      if (handle.read(into, { at }) !== into.length) throw new Error("the browser's file was cut short");
    },
    close() {
      openHandles.delete(handle);
      handle.close();
      removeIt();
    },
  };
}

/** For a dedicated worker, the only place where a file can be read without waiting. */
export function browserDisk(): Disk {
  let folder: Promise<FileSystemDirectoryHandle> | undefined;
  return {
    async open() {
      if (!isSecureContext) throw new Error("browsers give storage only to pages on HTTPS or localhost");
      try {
        folder ??= ownFolder();
        const [parent, name] = [await folder, crypto.randomUUID()];
        const handle = await (await parent.getFileHandle(name, { create: true })).createSyncAccessHandle();
        return fileOf(handle, () => void remove(parent, name));
      } catch (error) {
        // The user may have cleared the site's data, and the folder with it.
        folder = undefined;
        const isFull = (error as Error).name === "QuotaExceededError";
        throw new Error(isFull ? NO_ROOM : `the browser gives this page no storage (${messageOf(error)})`);
      }
    },
  };
}
