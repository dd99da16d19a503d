import { finished, type Readable } from "node:stream";
import { PIECE_BYTES } from "../../../src-worker/model/feed.ts";
import { Doorbell } from "../../../src-worker/model/waiting.ts";

const GATHER_MS = 20;

/**
 * A stream's bytes in few, large pieces: writers flush line by line, and a piece per line would cost more than the
 * lines do. It reads at most one piece ahead, gives all that came before a failure, and destroys the stream when left.
 */
export async function* gather(input: Readable, signal: AbortSignal, pieceBytes = PIECE_BYTES): AsyncGenerator<Buffer> {
  const bell = new Doorbell();
  const chunks: Buffer[] = [];
  let size = 0;
  let timer: NodeJS.Timeout | undefined;
  let outcome: { error?: Error | null } | undefined;
  input.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    timer ??= setTimeout(() => bell.ring(), GATHER_MS);
    if (size < pieceBytes) return;
    input.pause();
    bell.ring();
  });
  finished(input, { writable: false }, (error) => {
    outcome = { error };
    bell.ring();
  });
  try {
    while (!outcome || size > 0) {
      await bell.wait(signal);
      clearTimeout(timer);
      timer = undefined;
      if (size === 0) continue;
      const piece = Buffer.concat(chunks.splice(0), size);
      size = 0;
      input.resume();
      yield piece;
    }
    if (outcome.error) throw outcome.error;
  } finally {
    clearTimeout(timer);
    input.destroy();
  }
}
