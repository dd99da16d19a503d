import { heldStreamOf } from "../model/blob-stream.ts";
import { isAbort, UserError } from "../model/errors.ts";
import { type Feed, type FeedEvent, PIECE_BYTES, unusedKey } from "../model/feed.ts";

interface PieceReader {
  read(): Promise<Uint8Array | undefined>;
  cancel(): Promise<void>;
}

/** Fresh memory for each piece would cost more than all the parsing, so one buffer is reused where the browser can. */
function pieceReader(stream: ReadableStream<Uint8Array>): PieceReader {
  try {
    const reader = stream.getReader({ mode: "byob" });
    let buffer = new ArrayBuffer(PIECE_BYTES);
    const read = async (): Promise<Uint8Array | undefined> => {
      const { done, value } = await reader.read(new Uint8Array(buffer));
      if (done) return undefined;
      buffer = value.buffer;
      return value;
    };
    return { read, cancel: () => reader.cancel() };
  } catch {
    const reader = stream.getReader();
    return { read: async () => (await reader.read()).value, cancel: () => reader.cancel() };
  }
}

/** As a stream, which the browser reads ahead on another thread. */
async function* readFile(key: string, file: File, signal: AbortSignal): AsyncGenerator<FeedEvent> {
  const { stream, release } = heldStreamOf(file);
  const reader = pieceReader(stream);
  try {
    for (let bytes = await reader.read(); bytes; bytes = await reader.read()) {
      signal.throwIfAborted();
      yield { type: "data", key, bytes };
    }
  } finally {
    release();
    await reader.cancel().catch(() => undefined);
  }
}

/**
 * Files dropped or picked in the page; one from a folder has its path as its name. A browser shows a file as it was
 * when picked, so they cannot be followed.
 */
export function localFilesFeed(files: File[]): Feed {
  const byKey = new Map<string, File>();
  for (const file of files) byKey.set(unusedKey(file.name, byKey), file);

  return async function* (_request, signal) {
    for (const [rank, [key, { size, lastModified: modifiedMs }]] of [...byKey].entries()) {
      const stream = { key, label: key, framing: "file", columns: { file: key }, rank, size, modifiedMs } as const;
      yield { type: "stream", stream: { ...stream, isFromFolder: key.includes("/") } };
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
