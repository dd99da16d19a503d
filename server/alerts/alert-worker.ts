import { parentPort, workerData } from "node:worker_threads";
import { Monitor } from "../../src-worker/engine/alerts/monitor.ts";
import type { Progress } from "../../src-worker/engine/alerts/rule-run.ts";
import { showMatchesTo, supplyIn, usedMb } from "../ask/in-thread.ts";
import type { Commission, FromWatcher } from "./watcher.ts";

/** The thread of a `Watcher`. It runs until it is ended. */

const CHECK_EVERY_MS = 500;

const { watched, link, working, limitMs, limitMb } = workerData as Commission;
const tell = (message: FromWatcher): void => parentPort?.postMessage(message);

showMatchesTo(link);
setInterval(() => usedMb() > limitMb && tell("out of memory"), CHECK_EVERY_MS);

const monitor = new Monitor(watched, {
  supplyOf: (source, wrap) => supplyIn(link, source, wrap),
  report: tell,
  working: (serial) => Atomics.store(working, 0, serial),
  limitMs,
});
parentPort?.on("message", (rules: Progress[]) => monitor.setRules(rules));
void monitor.run(new AbortController().signal);
