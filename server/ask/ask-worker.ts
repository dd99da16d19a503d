import { getHeapStatistics } from "node:v8";
import { parentPort } from "node:worker_threads";
import { openSession, type Supply } from "../../src-worker/engine/open.ts";
import "../../src-worker/kernels/install.ts";
import { watchRiskyPatterns } from "../../src-worker/language/regex/watch.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { Feed } from "../../src-worker/model/feed.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import { tableBackend } from "../backends/backends.ts";
import { answerJob } from "./answers.ts";
import type { Assignment } from "./pool.ts";
import { DEMO_SOURCE, type FromWorker, outOfMemory, QueryFault, type ToWorker, workingMb } from "./questions.ts";

/** A thread of the pool. It answers one question at a time, and keeps no rows between them. */

const CHECK_EVERY_MS = 50;
/** Ending a thread gives its memory back at once, and keeps its garbage from counting against the next question. */
const MAX_KEPT_MB = 96;

/** These figures are the thread's own. */
function usedMb(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return (used_heap_size + external_memory) / 2 ** 20;
}

async function work({ job, port, match, rowsMb }: Assignment): Promise<void> {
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

  let [matches, pattern] = [0, ""];
  watchRiskyPatterns((source, run) => {
    if (source !== pattern) tell({ type: "pattern", source });
    pattern = source;
    Atomics.store(match, 0, ++matches);
    try {
      return run();
    } finally {
      Atomics.store(match, 0, 0);
    }
  });

  const relayed = (source: ConnectedSource): Feed =>
    async function* (wanted) {
      tell({ type: "open", source, request: wanted });
      for (let next = request({ type: "pull" }); ; ) {
        const message = await next;
        signal.throwIfAborted();
        if (message.type !== "read") return;
        if (message.failure !== undefined) throw new UserError(message.failure);
        if (!message.event) return;
        // The next piece is fetched while this one is read.
        next = request({ type: "pull" });
        yield message.event;
      }
    };

  async function supplyOf(source: ConnectedSource): Promise<Supply> {
    if (can(source, "isTable")) return { type: "table", open: (opening) => tableBackend(source).open(source, opening) };
    if (source.slug === DEMO_SOURCE.slug) {
      return { type: "lines", feed: (await import("../../src-worker/feeds/demo/demo-feed.ts")).demoFeed };
    }
    if (source.masking.length === 0) return { type: "lines", feed: relayed(source) };
    // The same masking as a page gets, which also covers the streams' own columns and the back end's messages.
    return { type: "lines", feed: (await import("../streams/masked-feed.ts")).maskedFeed(source, relayed) };
  }

  const watch = setInterval(() => {
    if (usedMb() <= workingMb(rowsMb)) return;
    tell({ type: "failed", cause: "user", message: outOfMemory(rowsMb).message, isSpent: true });
    controller.abort();
  }, CHECK_EVERY_MS);
  try {
    const text = await answerJob(job, {
      signal,
      async open(reading) {
        const ports = { supplyOf, previews: false, changed: (): void => {} };
        const session = await openSession({ ...reading, memoryBudgetBytes: rowsMb * 2 ** 20 }, ports, signal);
        signal.addEventListener("abort", () => session.stop());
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
