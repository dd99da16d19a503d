import type { BrowseRequest, BrowseResult, TestResult } from "../../../src-worker/model/browse.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { createLimiter } from "../containers/limiter.ts";
import type { LineKind } from "../lines/line-kind.ts";
import { explainFileError } from "./access.ts";
import type { Disk } from "./disk.ts";
import { fileFeed } from "./feed.ts";
import { localDisk } from "./local-disk.ts";
import { type FileMatch, findMatches, LOOKS_AT_ONCE } from "./matches.ts";
import { pipeLabel } from "./pipes.ts";
import { recentOfFiles } from "./recent.ts";

function formatSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${["B", "kB", "MB", "GB"][power]}`;
}

export async function describeFiles(source: Source, disk: Disk): Promise<Omit<TestResult, "ok">> {
  const { files, pipes, faults } = await findMatches(source, disk);
  const notes = faults.map(({ message }) => message);
  let [count, bytes] = [pipes.length, 0];
  const limit = createLimiter(LOOKS_AT_ONCE);
  const tryOut = async ({ path, size }: FileMatch): Promise<void> => {
    try {
      await (await disk.open(path)).close();
      [count, bytes] = [count + 1, bytes + size];
    } catch (error) {
      notes.push(explainFileError(path, error));
    }
  };
  await Promise.all(files.map((file) => limit(() => tryOut(file))));
  const trouble = notes.slice(0, 3).join(". ");
  if (count === 0) throw new UserError(trouble);
  return { message: `Found ${countOf(count, "file")}, ${formatSize(bytes)}`, hint: trouble || undefined };
}

export async function browseFiles(source: Source, { what }: BrowseRequest, disk: Disk): Promise<BrowseResult> {
  if (what !== "files") throw new UserError(`A file source lists files, not ${what}`);
  const { files, pipes, faults } = await findMatches(source, disk);
  const items = [
    ...pipes.map(({ path }) => ({ value: pipeLabel(path), detail: "pipe" })),
    ...files.map(({ path, size }) => ({ value: path, detail: formatSize(size) })),
  ];
  return { items, notes: faults.map(({ message }) => message) };
}

export const lineKind: LineKind = {
  feed: (source, reach) => fileFeed(source, localDisk(reach)),
  recent: (source, reach) => recentOfFiles(source, localDisk(reach)),
  describe: (source, reach) => describeFiles(source, localDisk(reach)),
  browse: (source, request, reach) => browseFiles(source, request, localDisk(reach)),
};
