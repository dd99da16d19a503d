import { constants } from "node:fs";
import { type FileHandle, open, realpath } from "node:fs/promises";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import { packingOf } from "../../../src-worker/read/archives/packings.ts";
import type { Reach } from "../backend.ts";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EACCES: "permission denied. The user that runs Logloupe needs read access to it and to its folders",
  EPERM: "permission denied",
  ELOOP: "its symbolic links form a loop",
  EMFILE: "too many files are open. Lower max_concurrent_files",
};

export function explainFileError(path: string, error: unknown): string {
  if (error instanceof UserError) return error.message;
  return `Cannot read ${path}: ${REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error)}`;
}

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The real path of `path` or, where that does not exist, of the nearest folder above it. */
async function nearestRealPath(path: string): Promise<string> {
  return realpath(path).catch(() => (dirname(path) === path ? path : nearestRealPath(dirname(path))));
}

/** Whether a source may touch `path`, wherever its links lead. The answer does not tell whether the path exists. */
export async function isAllowed(path: string, reach: Reach): Promise<boolean> {
  if (reach.trusted) return true;
  const real = await nearestRealPath(resolve(path));
  const folders = await Promise.all(reach.allowedFolders.map((folder) => realpath(folder).catch(() => undefined)));
  return folders.some((folder) => folder !== undefined && isWithin(folder, real));
}

export async function checkAllowed(path: string, reach: Reach, shownAs = path): Promise<void> {
  if (await isAllowed(path, reach)) return;
  throw new UserError(
    reach.allowedFolders.length === 0
      ? `Cannot read ${shownAs}: the operator has allowed no folder on this server`
      : `Cannot read ${shownAs}: it is outside the allowed folders (${reach.allowedFolders.join(", ")})`,
  );
}

/** Checks at every opening, since a link can be pointed elsewhere after it was listed. */
export async function openAllowed(path: string, reach: Reach): Promise<FileHandle> {
  // Without O_NONBLOCK, a pipe put in the file's place would hold a thread until something wrote to it.
  const flags = constants.O_RDONLY | constants.O_NONBLOCK;
  if (reach.trusted) return open(path, flags);
  const real = await realpath(path);
  await checkAllowed(real, reach, path);
  const handle = await open(real, flags | constants.O_NOFOLLOW);
  try {
    // Linux tells what was really opened, even if a folder on the way was swapped for a link meanwhile.
    await checkAllowed(await realpath(`/proc/self/fd/${handle.fd}`).catch(() => real), reach, path);
    return handle;
  } catch (error) {
    await handle.close();
    throw error;
  }
}

export async function readAt(handle: FileHandle, offset: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafeSlow(length), 0, length, offset);
  return buffer.subarray(0, bytesRead);
}

/** Whether a file that begins so has lines that end in a single byte, as archives and UTF-16 have not. */
export function isPlainText(head: Buffer): boolean {
  const [first = 0] = head;
  return !packingOf(head) && first < 0xfe && !head.subarray(0, 64).includes(0);
}
