import { isAbort, UserError } from "../model/errors.ts";
import { type Feed, type FeedEvent, unusedKey } from "../model/feed.ts";

/** As a stream, which Chromium reads ahead on another thread at a third of the cost of reading slices. */
async function* readFile(key: string, file: File, signal: AbortSignal): AsyncGenerator<FeedEvent> {
  const reader = file.stream().getReader();
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      signal.throwIfAborted();
      yield { type: "data", key, bytes: piece.value };
    }
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}

/** Files dropped or picked in the page. A browser shows a file as it was when picked, so they cannot be followed. */
export function localFilesFeed(files: File[]): Feed {
  const byKey = new Map<string, File>();
  for (const file of files) byKey.set(unusedKey(file.webkitRelativePath || file.name, byKey), file);

  return async function* (_request, signal) {
    for (const [rank, [key, { size, lastModified: modifiedMs }]] of [...byKey].entries()) {
      const stream = { key, label: key, framing: "file", columns: { file: key }, rank, size, modifiedMs } as const;
      yield { type: "stream", stream };
    }
    yield { type: "listed" };
    for (const [key, file] of byKey) {
      try {
        yield* readFile(key, file, signal);
      } catch (error) {
        if (signal.aborted || isAbort(error)) throw error;
        const message = `The browser cannot read ${key}: it is a folder, or has changed since it was picked. Pick it again`;
        if (byKey.size === 1) throw new UserError(message);
        yield { type: "problem", key, message };
      }
      yield { type: "end", key };
    }
  };
}
