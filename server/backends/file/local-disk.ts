import { type BigIntStats, constants } from "node:fs";
import { type FileHandle, open, readdir, realpath, stat } from "node:fs/promises";
import { resolve } from "node:path";
import type { Reach } from "../backend.ts";
import { checkAllowed } from "./access.ts";
import type { Disk, FileStats, OpenFile } from "./disk.ts";
import { isPipe } from "./pipes.ts";

function statsOf(stats: BigIntStats): FileStats {
  return {
    type: stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other",
    // Some network file systems number no inodes.
    identity: `${stats.dev}:${stats.ino || stats.birthtimeNs}`,
    size: Number(stats.size),
    modifiedMs: Number(stats.mtimeMs),
    createdMs: Number(stats.birthtimeMs),
  };
}

async function openAllowed(path: string, disk: Disk): Promise<FileHandle> {
  // Without O_NONBLOCK, a pipe put in the file's place would hold a thread until something wrote to it.
  const flags = constants.O_RDONLY | constants.O_NONBLOCK;
  if (!disk.allowedFolders) return open(path, flags);
  const real = await realpath(path);
  await checkAllowed(real, disk, path);
  const handle = await open(real, flags | constants.O_NOFOLLOW);
  try {
    // Linux tells what was really opened, even if a folder on the way was swapped for a link meanwhile.
    await checkAllowed(await realpath(`/proc/self/fd/${handle.fd}`).catch(() => real), disk, path);
    return handle;
  } catch (error) {
    await handle.close();
    throw error;
  }
}

function fileOf(handle: FileHandle): OpenFile {
  return {
    async read(offset, length) {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafeSlow(length), 0, length, offset);
      return buffer.subarray(0, bytesRead);
    },
    async stat() {
      const stats = await handle.stat({ bigint: true });
      return { ...statsOf(stats), version: `${stats.size} ${stats.ctimeNs}`, isDeleted: stats.nlink === 0n };
    },
    close: () => handle.close(),
  };
}

/** The files of the gateway's own machine. */
export function localDisk({ trusted, allowedFolders }: Pick<Reach, "trusted" | "allowedFolders">): Disk {
  const disk: Disk = {
    allowedFolders: trusted ? undefined : allowedFolders,
    keepsIdentities: true,
    nowMs: () => Date.now(),
    absolute: (path) => resolve(path),
    realPath: (path) => realpath(path),
    stat: async (path) => statsOf(await stat(path, { bigint: true })),
    list: async (folder) =>
      (await readdir(folder, { withFileTypes: true })).map((each) => ({
        name: each.name,
        isFolder: each.isDirectory(),
      })),
    open: async (path) => fileOf(await openAllowed(path, disk)),
    isPipe: async (path) => trusted && isPipe(path),
  };
  return disk;
}
