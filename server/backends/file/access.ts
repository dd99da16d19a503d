import { dirname, isAbsolute, relative, sep } from "node:path";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import { packingOf } from "../../../src-worker/read/archives/packings.ts";
import type { Disk } from "./disk.ts";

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
async function nearestRealPath(path: string, disk: Disk): Promise<string> {
  return disk.realPath(path).catch(() => (dirname(path) === path ? path : nearestRealPath(dirname(path), disk)));
}

/** Whether a source may touch `path`, wherever its links lead. The answer does not tell whether the path exists. */
export async function isAllowed(path: string, disk: Disk): Promise<boolean> {
  if (!disk.allowedFolders) return true;
  const [real, ...folders] = await Promise.all([
    nearestRealPath(disk.absolute(path), disk),
    ...disk.allowedFolders.map((folder) => disk.realPath(folder).catch(() => undefined)),
  ]);
  return folders.some((folder) => folder !== undefined && isWithin(folder, real));
}

export async function checkAllowed(path: string, disk: Disk, shownAs = path): Promise<void> {
  if (await isAllowed(path, disk)) return;
  throw new UserError(
    disk.allowedFolders?.length
      ? `Cannot read ${shownAs}: it is outside the allowed folders (${disk.allowedFolders.join(", ")})`
      : `Cannot read ${shownAs}: the operator has allowed no folder on this server`,
  );
}

/** Whether a file that begins so has lines that end in a single byte, as archives and UTF-16 have not. */
export function isPlainText(head: Buffer): boolean {
  const [first = 0] = head;
  return !packingOf(head) && first < 0xfe && !head.subarray(0, 64).includes(0);
}
