import { createHash } from "node:crypto";
import { basename, dirname, extname, join } from "node:path";
import { sleep } from "../../../src-worker/model/waiting.ts";
import { COMPRESSED, type Content, testContent } from "./content.ts";
import type { Disk } from "./disk.ts";
import { type FileMatch, toMatch } from "./matches.ts";

/** Where rotation puts a file, and which of the files there a live tail has not seen. */

/** logrotate's `olddir` is looked for among this many folders beside the log. */
const MOST_SUBFOLDERS = 100;
/** A compressor may round the time that it copies down to the second. */
const TIME_ROUNDING_MS = 1000;
const [LISTING_ATTEMPTS, LISTING_PAUSE_MS] = [20, 20];

export interface FileRules {
  disk: Disk;
  fingerprintBytes: number;
  isExcluded(path: string): boolean;
}

/** A file that is being read, as far as rotation matters. */
export interface Generation {
  readonly at: { identity: string; modifiedMs: number; elders?: string[] };
  isCopiedIn(content: Content): Promise<boolean>;
}

/** `app.log.1`, `app.log-20260115.gz`, `app.log.old` and `app-2026-01-15.log` are what rotation makes of `app.log`. */
export function isRotatedName(original: string, other: string): boolean {
  const [name, candidate] = [basename(original), basename(other)];
  const stem = basename(name, extname(name));
  const suffix = candidate.slice(candidate.startsWith(name) ? name.length : stem.length);
  return candidate.startsWith(stem) && /^[._-](?:\d|old|bak)/.test(suffix);
}

/** What a name shares with those that rotation makes of it. */
export function familyOf(path: string): string {
  return basename(path)
    .replace(/[._-](?:\d|old|bak).*/s, "")
    .replace(/\.log$/, "");
}

/** Whether nothing more is to be expected of a file, since it is compressed or is `NAME.1` of one of `paths`. */
export function isArchiveAmong(paths: ReadonlySet<string>, path: string): boolean {
  const original = path.replace(/[.-]\d[\d_-]*$/, "");
  return COMPRESSED.test(path) || (original !== path && paths.has(original));
}

async function rotatedPaths(original: string, rules: FileRules): Promise<string[]> {
  const folder = dirname(original);
  const entries = await rules.disk.list(folder).catch(() => []);
  const paths = entries.map(({ name }) => join(folder, name));
  const within = async ({ name }: { name: string }): Promise<string[]> =>
    (await rules.disk.list(join(folder, name)).catch(() => [])).map((entry) => join(folder, name, entry.name));
  const inner = await Promise.all(
    entries
      .filter(({ isFolder }) => isFolder)
      .slice(0, MOST_SUBFOLDERS)
      .map(within),
  );
  return [...paths, ...inner.flat()].filter((path) => isRotatedName(original, path) && !rules.isExcluded(path));
}

async function listRotated(original: string, sinceMs: number, rules: FileRules): Promise<FileMatch[]> {
  const look = async (path: string): Promise<FileMatch[]> => {
    const stats = await rules.disk.stat(path).catch(() => undefined);
    return stats?.type === "file" && stats.modifiedMs >= sinceMs - TIME_ROUNDING_MS ? [toMatch(path, 0, stats)] : [];
  };
  const files = (await Promise.all((await rotatedPaths(original, rules)).map(look))).flat();
  const isPacked = ({ path }: FileMatch): number => Number(COMPRESSED.test(path));
  // Among files of one instant, logrotate's higher number is the older.
  return files.sort(
    (a, b) =>
      a.modifiedMs - b.modifiedMs || isPacked(a) - isPacked(b) || b.path.localeCompare(a.path, "en", { numeric: true }),
  );
}

/**
 * Runs `search` over the files with a rotated name of `original` that changed since `sinceMs`, oldest first. A rotation
 * that is under way renames and removes them meanwhile, so unless they stayed as they were, the search is repeated until
 * its result `isSure`.
 */
export async function searchRotated<T>(
  original: string,
  sinceMs: number,
  rules: FileRules,
  search: (files: FileMatch[]) => Promise<T>,
  isSure: (result: T) => boolean = () => false,
): Promise<T> {
  const describe = (files: FileMatch[]): string => files.map(({ path, identity }) => `${path} ${identity}`).join();
  for (let attempt = 1; ; attempt++) {
    const files = await listRotated(original, sinceMs, rules);
    const result = await search(files);
    if (isSure(result)) return result;
    const isSteady = describe(await listRotated(original, sinceMs, rules)) === describe(files);
    if (isSteady || attempt === LISTING_ATTEMPTS) return result;
    await sleep(LISTING_PAUSE_MS);
  }
}

/** Whether `path` holds nothing but the start of the file at `original`, as a copy that is being made of it does. */
export async function isCopyInProgress(path: string, original: string, disk: Disk): Promise<boolean> {
  const isStart = async (copy: Content): Promise<boolean> =>
    (await testContent(original, original, disk, (live) => copy.isStartOf(live))) ?? false;
  return (await testContent(path, original, disk, isStart)) ?? false;
}

export const hashOf = (bytes: Buffer): string => createHash("sha256").update(bytes).digest("base64url").slice(0, 22);

/** What neither renaming nor compressing changes. */
async function markOf({ path, modifiedMs }: FileMatch, original: string, rules: FileRules): Promise<string> {
  const head = await testContent(path, original, rules.disk, (content) => content.read(0, rules.fingerprintBytes));
  return `${modifiedMs} ${head && hashOf(head)}`;
}

/** The files that were rotated so shortly before `sinceMs` that, without a time of birth, they would seem to be later. */
export async function eldersOf(file: FileMatch, sinceMs: number, rules: FileRules): Promise<string[] | undefined> {
  if (file.createdMs !== 0 || file.modifiedMs < sinceMs - TIME_ROUNDING_MS) return undefined;
  const rotated = await listRotated(file.path, sinceMs, rules);
  return Promise.all(rotated.map((elder) => markOf(elder, file.path, rules)));
}

const unpackedName = (path: string): string => path.replace(COMPRESSED, "");
const shapeOf = (path: string): string => unpackedName(path).replace(/\d+/g, "0");

export interface Passage {
  /** The files that hold what was written under the name and never seen there, oldest first, with their first bytes. */
  missed: (FileMatch & { head?: Buffer })[];
  /** Whether anything was rotated at all, be it an empty file. */
  happened: boolean;
}

/** What has passed through the name `original` since `sinceMs`, apart from the generations that are `known`. */
export async function passageThrough(
  original: string,
  sinceMs: number,
  known: readonly Generation[],
  rules: FileRules,
): Promise<Passage> {
  const earliestMs = Math.min(sinceMs, ...known.map(({ at }) => at.modifiedMs));
  const elders = known.flatMap(({ at }) => at.elders ?? []);
  /** By inode, size and time, which a rename leaves alone, so that a repeated search is quick. */
  const copies = new Map<string, boolean | undefined>();

  /** Undefined if the name has passed to another file since it was listed. */
  const test = <T>({ path, identity }: FileMatch, ask: (content: Content) => Promise<T>): Promise<T | undefined> =>
    testContent(path, original, rules.disk, async (content) =>
      (await content.handle.stat()).identity === identity ? ask(content) : undefined,
    );

  async function isKnown(candidate: FileMatch, files: FileMatch[]): Promise<boolean> {
    const { identity, size, modifiedMs } = candidate;
    if (known.some(({ at }) => at.identity === identity)) return true;
    // A generation that is here in person has no copy, and another may begin as it does.
    const copied = known.filter(({ at }) => !files.some((file) => file.identity === at.identity));
    const isCopy = async (content: Content): Promise<boolean> => {
      for (const generation of copied) if (await generation.isCopiedIn(content)) return true;
      return false;
    };
    const key = `${identity} ${size} ${modifiedMs}`;
    copies.set(key, copies.get(key) ?? (await test(candidate, isCopy)));
    return copies.get(key) ?? false;
  }

  return searchRotated(original, earliestMs, rules, async (files) => {
    const isAnyKnown = async (namedAlike: (path: string) => string, path: string): Promise<boolean> => {
      for (const file of files)
        if (namedAlike(file.path) === namedAlike(path) && (await isKnown(file, files))) return true;
      return false;
    };
    const passage: Passage = { missed: [], happened: false };
    for (const file of files) {
      const { path, modifiedMs, createdMs } = file;
      if (modifiedMs <= sinceMs || (createdMs !== 0 && createdMs <= sinceMs)) continue;
      // A compressor's output stands beside its input until it is complete.
      if (COMPRESSED.test(path) && files.some((other) => other.path === unpackedName(path))) continue;
      if (await isAnyKnown(unpackedName, path)) continue;
      // `worker-2.log` or `old/app.log.1` may be another program's, unless a known generation went to such a name.
      if (!path.startsWith(join(original)) && !(await isAnyKnown(shapeOf, path))) continue;
      if (elders.length > 0 && elders.includes(await markOf(file, original, rules))) continue;
      passage.happened = true;
      if (file.size === 0 || (await isCopyInProgress(path, original, rules.disk))) continue;
      const head = await test(file, (content) => content.read(0, rules.fingerprintBytes));
      passage.missed.push({ ...file, head: head && Buffer.from(head) });
    }
    return passage;
  });
}
