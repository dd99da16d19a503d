import type { HelperHost, HelperReply } from "./load/helpers.ts";
import { entriesOfPiece } from "./load/pieces.ts";

/** With more, the engine cannot store rows as fast as they come. */
const MAX_HELPERS = 7;

const count = Math.min(MAX_HELPERS, navigator.hardwareConcurrency - 1);

export const TAB_HELPERS: HelperHost = {
  count,
  // Each thread's code is optimised anew, and in the first seconds that and the drawing keep a second core busy.
  worthBytes: count > 1 ? 32 << 20 : count === 1 ? 256 << 20 : Number.POSITIVE_INFINITY,
  work: entriesOfPiece,
  idleMs: 1000,
  start(heard, died) {
    const worker = new Worker(new URL("./helper-worker.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<HelperReply>) => heard(data);
    worker.onerror = (event) => {
      // It would otherwise count as a fault of the engine's worker.
      event.preventDefault();
      died(event.message);
    };
    return { post: (job, transfer) => worker.postMessage(job, transfer), close: () => worker.terminate() };
  },
};
