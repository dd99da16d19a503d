import { type BigIntStats, constants, fstatSync, readSync } from "node:fs";
import { type FileHandle, open, readdir, realpath, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { PIECE_BYTES } from "../../../src-worker/model/feed.ts";
import type { Reach } from "../backend.ts";
import { checkAllowed } from "./access.ts";
import type { Disk, FileStats, OpenFile, OpenFileStats } from "./disk.ts";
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

function openStatsOf(stats: BigIntStats): OpenFileStats {
  return { ...statsOf(stats), version: `${stats.size} ${stats.ctimeNs}` };
}

function fileOf(handle: FileHandle): OpenFile {
  return {
    async read(offset, length) {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafeSlow(length), 0, length, offset);
      return buffer.subarray(0, bytesRead);
    },
    stat: async () => openStatsOf(await handle.stat({ bigint: true })),
    isDeleted: async () => (await handle.stat()).nlink === 0,
    close: () => handle.close(),
  };
}

/** One piece is in use, one is on offer and one is being read. */
const PIECE_BUFFERS = 3;

/**
 * For a reader that nobody else waits for. The checks between two pieces block rather than queue for a thread, and the
 * next piece is read meanwhile, into a buffer that an earlier one has left.
 */
function eagerFileOf(handle: FileHandle): OpenFile {
  const buffers: Buffer[] = [];
  let ahead: { offset: number; bytes: Promise<Buffer | undefined> } | undefined;
  const wholePiece = async (offset: number): Promise<Buffer | undefined> => {
    const buffer = (buffers.length === PIECE_BUFFERS && buffers.shift()) || Buffer.allocUnsafeSlow(PIECE_BYTES);
    buffers.push(buffer);
    // The plain read that follows a failure reports it.
    const read = await handle.read(buffer, 0, PIECE_BYTES, offset).catch(() => undefined);
    return read?.bytesRead === PIECE_BYTES ? buffer : undefined;
  };
  return {
    async read(offset, length) {
      if (length === PIECE_BYTES) {
        const bytes = ahead?.offset === offset ? await ahead.bytes : undefined;
        ahead = { offset: offset + length, bytes: wholePiece(offset + length) };
        if (bytes) return bytes;
      }
      const buffer = Buffer.allocUnsafeSlow(length);
      return buffer.subarray(0, readSync(handle.fd, buffer, 0, length, offset));
    },
    stat: async () => openStatsOf(fstatSync(handle.fd, { bigint: true })),
    isDeleted: async () => (await handle.stat()).nlink === 0,
    close: () => handle.close(),
  };
}

/** The files of the gateway's own machine. */
export function localDisk({
  trusted,
  allowedFolders,
  isAlone,
}: Pick<Reach, "trusted" | "allowedFolders" | "isAlone">): Disk {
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
    open: async (path) => (isAlone ? eagerFileOf : fileOf)(await openAllowed(path, disk)),
    isPipe: async (path) => trusted && isPipe(path),
  };
  return disk;
}
