import { availableParallelism } from "node:os";
import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";
import { answerPiece } from "../../src-worker/engine/load/answer-piece.ts";
import type { HelperHost, HelperReply } from "../../src-worker/engine/load/helpers.ts";
import { messageOf, UserError } from "../../src-worker/model/errors.ts";

/** More would take the command past the memory that it promises to stay under. */
const USUAL_MAX_THREADS = 2;
const MAX_THREADS = 64;

function threadCount(): number {
  const text = process.env.LOGLOUPE_THREADS ?? "";
  if (text === "") return Math.min(USUAL_MAX_THREADS, availableParallelism());
  if (text === "all") return Math.min(MAX_THREADS, availableParallelism());
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_THREADS) return Number(text);
  throw new UserError(`LOGLOUPE_THREADS must be "all" or a number from 1 to ${MAX_THREADS}, not "${text}"`);
}

/** V8 would let the young generation grow to 32 MB, which saves no time here. Each new thread resets the flag. */
function keepYoungGenerationSmall(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
}

const start: HelperHost["start"] = (heard, died) => {
  const worker = new Worker(new URL("helper-thread.js", import.meta.url), {
    resourceLimits: { maxYoungGenerationSizeMb: 6 },
  });
  // Only a thread that owes an answer keeps the process alive.
  let owed = 0;
  worker.on("online", keepYoungGenerationSmall);
  worker.on("message", (reply: HelperReply) => {
    if (reply !== "ready" && --owed === 0) worker.unref();
    heard(reply);
  });
  worker.on("error", (error) => died(messageOf(error)));
  worker.unref();
  return {
    post(job, transfer) {
      worker.postMessage(job, transfer);
      if (owed++ === 0) worker.ref();
    },
    close: () => void worker.terminate(),
  };
};

export function commandHelpers(): HelperHost {
  keepYoungGenerationSmall();
  return { count: threadCount() - 1, worthBytes: 32 << 20, work: answerPiece, start };
}
