import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { LineKind } from "../lines/line-kind.ts";
import { explainFileError, openAllowed } from "./access.ts";
import { fileFeed } from "./feed.ts";
import { findMatches } from "./matches.ts";
import { pipeLabel } from "./pipes.ts";
import { recentOfFiles } from "./recent.ts";

function formatSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${["B", "kB", "MB", "GB"][power]}`;
}

export const lineKind: LineKind = {
  feed: fileFeed,
  recent: recentOfFiles,

  async describe(source, reach) {
    const { files, pipes, faults } = await findMatches(source, reach);
    const notes = faults.map(({ message }) => message);
    let [count, bytes] = [pipes.length, 0];
    for (const { path, size } of files) {
      try {
        await (await openAllowed(path, reach)).close();
        [count, bytes] = [count + 1, bytes + size];
      } catch (error) {
        notes.push(explainFileError(path, error));
      }
    }
    const trouble = notes.slice(0, 3).join(". ");
    if (count === 0) throw new UserError(trouble);
    return {
      message: `Found ${countOf(count, "file")}, ${formatSize(bytes)}`,
      hint: trouble || undefined,
    };
  },

  async browse(source, { what }, reach) {
    if (what !== "files") throw new UserError(`A file source lists files, not ${what}`);
    const { files, pipes, faults } = await findMatches(source, reach);
    const items = [
      ...pipes.map(({ path }) => ({ value: pipeLabel(path), detail: "pipe" })),
      ...files.map(({ path, size }) => ({ value: path, detail: formatSize(size) })),
    ];
    return { items, notes: faults.map(({ message }) => message) };
  },
};
