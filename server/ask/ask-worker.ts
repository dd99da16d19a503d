import { tmpdir } from "node:os";
import { parentPort } from "node:worker_threads";
import { openSession, type Ports } from "../../src-worker/engine/open.ts";
import type { Disk } from "../../src-worker/model/disk.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { openNameless } from "../query/scratch-file.ts";
import { answerJob } from "./answers.ts";
import { showMatchesTo, supplyIn, usedMb } from "./in-thread.ts";
import type { Assignment } from "./pool.ts";
import { type FromWorker, outOfMemory, QueryFault, type ToWorker, workingMb } from "./questions.ts";

/** A thread of the pool. It answers one question at a time, and keeps no rows between them. */

const CHECK_EVERY_MS = 50;
/** Ending a thread gives its memory back at once, and keeps its garbage from counting against the next question. */
const MAX_KEPT_MB = 96;

/** Rows that outgrow a question's memory may take this many times as much of a temporary file. */
const DISK_SHARE = 8;

function diskOf(maxMb: number): Disk {
  return {
    async open() {
      const file = openNameless(tmpdir());
      return {
        ...file,
        write(bytes, position) {
          if (position + bytes.length > maxMb * 2 ** 20) throw new UserError(`A question may spill ${maxMb} MB`);
          file.write(bytes, position);
        },
      };
    },
  };
}

async function work({ job, port, link, rowsMb }: Assignment): Promise<void> {
  const controller = new AbortController();
  const { signal } = controller;
  const tell = (message: FromWorker): void => port.postMessage(message);
  let hear: (message: ToWorker) => void = () => {};
  const request = (message: FromWorker): Promise<ToWorker> =>
    new Promise((resolve) => {
      hear = resolve;
      tell(message);
    });
  port.on("message", (message: ToWorker) => {
    if (message.type === "abort") controller.abort();
    hear(message);
  });

  showMatchesTo(link);

  const watch = setInterval(() => {
    if (usedMb() <= workingMb(rowsMb)) return;
    tell({ type: "failed", cause: "user", message: outOfMemory(rowsMb).message, isSpent: true });
    controller.abort();
  }, CHECK_EVERY_MS);
  try {
    const text = await answerJob(job, {
      signal,
      async open(reading) {
        const ports: Ports = {
          supplyOf: (source) => supplyIn(link, source),
          previews: false,
          changed() {},
          disk: diskOf(DISK_SHARE * rowsMb),
        };
        const session = await openSession({ ...reading, memoryBudgetBytes: rowsMb * 2 ** 20 }, ports, signal);
        signal.addEventListener("abort", () => (session.close ? session.close() : session.stop()));
        return session;
      },
      async write(piece) {
        await request({ type: "piece", text: piece });
        signal.throwIfAborted();
      },
    });
    tell({ type: "answer", text, isSpent: usedMb() > MAX_KEPT_MB });
  } catch (error) {
    const cause = error instanceof QueryFault ? "query" : error instanceof UserError ? "user" : "defect";
    const message = error instanceof UserError ? error.message : String((error as Error).stack ?? error);
    tell({ type: "failed", cause, message, isSpent: cause === "defect" || usedMb() > MAX_KEPT_MB });
  } finally {
    clearInterval(watch);
  }
}

parentPort?.on("message", (assignment: Assignment) => void work(assignment));
