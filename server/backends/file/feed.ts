import { UserError } from "../../../src-worker/model/errors.ts";
import type { Feed, FeedRequest } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { sleep } from "../../../src-worker/model/waiting.ts";
import { Outlet } from "../lines/outlet.ts";
import type { Disk } from "./disk.ts";
import { FileSet } from "./file-set.ts";
import { findMatches, type Matches } from "./matches.ts";
import { isRetained, pipeLabel, startPipe } from "./pipes.ts";

async function findChosen(source: Source, disk: Disk, { scope }: FeedRequest): Promise<Matches> {
  const found = await findMatches(source, disk);
  const chosen = new Set(scope.file);
  if (chosen.size === 0) return found;
  const files = found.files.filter(({ path }) => chosen.has(path));
  const pipes = found.pipes.filter(({ path }) => chosen.has(pipeLabel(path)));
  for (const { path } of [...files, ...pipes]) chosen.delete(pipeLabel(path));
  const faults = [...chosen].map((key) => ({ key, message: `The source has no file ${key}`, named: true }));
  return { files, pipes, faults };
}

async function sendFiles(source: Source, disk: Disk, request: FeedRequest, out: Outlet): Promise<void> {
  let found = await findChosen(source, disk, request);
  if (found.files.length + found.pipes.length === 0 && !request.follow && !request.resume) {
    throw new UserError(found.faults.map(({ message }) => message).join(". "));
  }
  const reportFaults = (): Promise<void> =>
    out.reportAll(
      "include",
      found.faults.map(({ key, message, named }) => ({ key, message, kind: named ? undefined : "remark" })),
    );
  const files = new FileSet(source, disk, request, out);
  try {
    await files.resume(found.files);
    for (const { path, entry } of found.pipes) {
      await files.admit(found.files.filter((file) => file.entry < entry));
      await startPipe(path, files.rank++, request, out);
    }
    await files.refresh(found.files);
    await reportFaults();
    await out.send({ type: "listed" });
    // The command's tail of a pipe ends with the pipe, since no file can join it.
    if (found.pipes.filter(({ path }) => !isRetained(path)).length === source.include?.length) return;
    let changed = await files.poll();
    for (let refreshAtMs = 0; request.follow; changed = await files.poll()) {
      await sleep(files.settings.pollMs, out.signal);
      const nowMs = performance.now();
      if (!changed && nowMs < refreshAtMs) continue;
      found = await findChosen(source, disk, request);
      // A pattern over a large tree gets a tenth of the time at most.
      refreshAtMs = nowMs + Math.max(files.settings.refreshMs, 10 * (performance.now() - nowMs));
      await files.refresh(found.files);
      await reportFaults();
    }
  } finally {
    await files.close();
  }
}

export function fileFeed(source: Source, disk: Disk): Feed {
  return (request, signal) => Outlet.run(signal, (out) => sendFiles(source, disk, request, out));
}
