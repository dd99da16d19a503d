import { parentPort } from "node:worker_threads";
import { answerPiece } from "../../src-worker/engine/load/answer-piece.ts";
import { serveJobs } from "../../src-worker/engine/load/helpers.ts";
import "../../src-worker/kernels/install.ts";
import { guardAgainstRunaways } from "./runaway-guard.ts";

guardAgainstRunaways();
parentPort?.on(
  "message",
  serveJobs(answerPiece, (reply, transfer) => parentPort?.postMessage(reply, transfer)),
);
