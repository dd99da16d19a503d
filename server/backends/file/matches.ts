import { basename, join, resolve } from "node:path";
import picomatch from "picomatch";
import { UserError } from "../../../src-worker/model/errors.ts";
import { MAX_BUNDLE_FILES, TOO_MANY_FILES } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { parseDurationMs } from "../../../src-worker/model/time.ts";
import { createLimiter } from "../containers/limiter.ts";
import { checkAllowed, explainFileError, isAllowed } from "./access.ts";
import type { Disk, FileStats } from "./disk.ts";

export interface FileMatch {
  /** As the source wrote it, which is what the `file` column shows. */
  path: string;
  /** The place of its entry in `include`. */
  entry: number;
  identity: string;
  size: number;
  modifiedMs: number;
  createdMs: number;
  /** Its entry names a folder that it is in. */
  isFromFolder?: boolean;
}

export interface Matches {
  files: FileMatch[];
  pipes: { path: string; entry: number }[];
  /** What is wrong with an entry of `include`. `named` is set for a file name, as against a pattern. */
  faults: { key: string; message: string; named: boolean }[];
}

const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** On another machine, each look at a file waits for the network. */
export const LOOKS_AT_ONCE = 32;

export function toMatch(path: string, entry: number, { identity, size, modifiedMs, createdMs }: FileStats): FileMatch {
  return { path, entry, identity, size, modifiedMs, createdMs };
}

/** A source that the operator did not write has no working directory: its relative paths start in an allowed folder. */
function anchored(pattern: string, disk: Disk): string {
  return disk.allowedFolders ? resolve(disk.allowedFolders[0] ?? "/", pattern) : pattern;
}

/** A pattern without a slash applies to a file's name, in any folder. */
export function exclusionOf(source: Source, disk: Disk): (path: string) => boolean {
  const tests = (source.exclude ?? []).filter(Boolean).map((pattern) => {
    const byName = !pattern.includes("/");
    const matches = picomatch(byName ? pattern : disk.absolute(anchored(pattern, disk)), { dot: true });
    return (path: string): boolean => matches(byName ? basename(path) : disk.absolute(path));
  });
  return (path) => tests.some((test) => test(path));
}

async function expand(pattern: string, entry: number, disk: Disk, found: Matches, isFromFolder = false): Promise<void> {
  const { base, glob: rest } = isFromFolder
    ? { base: pattern, glob: "**" }
    : picomatch.scan(pattern, { unescape: true });
  await checkAllowed(base, disk, pattern);
  if (disk.allowedFolders && /(?<!\d)\.\.|[{,(|]\//.test(rest)) {
    throw new UserError(`Cannot read ${pattern}: a pattern may not lead out of the folder that it starts in`);
  }
  const { glob } = await import("tinyglobby");
  const names = await glob(rest, { cwd: disk.absolute(base), expandDirectories: false, fs: disk.walker });
  if (isFromFolder && names.length > MAX_BUNDLE_FILES) throw new UserError(`Cannot read ${pattern}: ${TOO_MANY_FILES}`);
  let outside = 0;
  const limit = createLimiter(LOOKS_AT_ONCE);
  const look = async (name: string): Promise<FileMatch[]> => {
    const path = name.startsWith("/") ? name : join(base, name);
    if (!(await isAllowed(path, disk))) {
      outside++;
      return [];
    }
    const stats = await disk.stat(path).catch(() => undefined);
    return stats?.type === "file" ? [{ ...toMatch(path, entry, stats), isFromFolder }] : [];
  };
  const looks = names.sort(inNaturalOrder).map((name) => limit(() => look(name)));
  found.files = [...found.files, ...(await Promise.all(looks)).flat()];
  const fault = (message: string): number => found.faults.push({ key: pattern, message, named: false });
  if (outside > 0) fault(`${pattern} matches links that lead outside the allowed folders, which are not read`);
  else if (names.length === 0)
    fault(isFromFolder ? `The folder ${pattern} holds no file` : `No file matches ${pattern}`);
}

async function matchEntry(path: string, entry: number, disk: Disk, found: Matches): Promise<void> {
  if (await disk.isPipe(path)) {
    found.pipes.push({ path, entry });
    return;
  }
  const { isGlob } = picomatch.scan(path);
  if (!isGlob) await checkAllowed(path, disk);
  let message: string;
  try {
    await checkAllowed(path, disk);
    const stats = await disk.stat(path);
    if (stats.type === "file") {
      found.files.push(toMatch(path, entry, stats));
      return;
    }
    if (stats.type === "folder") return expand(path, entry, disk, found, true);
    message = `Cannot read ${path}: it is not a regular file`;
  } catch (error) {
    if (isGlob) return expand(path, entry, disk, found);
    message = explainFileError(path, error);
  }
  found.faults.push({ key: path, message, named: true });
}

function newestOf(
  files: FileMatch[],
  { top_n, max_time }: NonNullable<Source["ordering_criteria"]>,
  nowMs: number,
): FileMatch[] {
  const oldestMs = nowMs - (parseDurationMs(max_time ?? "") ?? Number.POSITIVE_INFINITY);
  const recent = files.filter((file) => file.modifiedMs >= oldestMs);
  const kept = new Set(recent.toSorted((a, b) => b.modifiedMs - a.modifiedMs).slice(0, top_n));
  return recent.filter((file) => kept.has(file));
}

/** What a source names at this moment, in the order of `include`, each file once. Throws for a path out of reach. */
export async function findMatches(source: Source, disk: Disk): Promise<Matches> {
  const include = [...new Set(source.include)].filter(Boolean);
  if (include.length === 0) throw new UserError("The source names no file. Add a path or a pattern to include");
  const found: Matches = { files: [], pipes: [], faults: [] };
  for (const [entry, pattern] of include.entries()) await matchEntry(anchored(pattern, disk), entry, disk, found);

  const isExcluded = exclusionOf(source, disk);
  const distinct = new Map<string, FileMatch>();
  for (const file of found.files) {
    if (!isExcluded(file.path) && !distinct.has(file.identity)) distinct.set(file.identity, file);
  }
  const files = newestOf([...distinct.values()], source.ordering_criteria ?? {}, disk.nowMs());
  if (files.length === 0 && found.files.length > 0) {
    const rule = distinct.size === 0 ? "exclude" : "ordering_criteria.max_time";
    const message = `${rule} leaves out every file that matches ${include.join(", ")}`;
    found.faults.push({ key: rule, message, named: false });
  }
  return { ...found, files };
}
