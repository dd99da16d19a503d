import { parentPort, workerData } from "node:worker_threads";
import { type MonitorPorts, monitor } from "../../src-worker/engine/alerts/monitor.ts";
import { showMatchesTo, supplyIn, usedMb } from "../ask/in-thread.ts";
import type { Commission, FromWatcher } from "./watcher.ts";

/** The thread of a `Watcher`. It runs until it is ended. */

const CHECK_EVERY_MS = 500;

const { watched, rules, link, working, limitMs, limitMb } = workerData as Commission;
const tell = (message: FromWatcher): void => parentPort?.postMessage(message);

parentPort?.on("message", (ids: string[]) => {
  for (const rule of rules) rule.isDropped ||= ids.includes(rule.id);
});
showMatchesTo(link);
setInterval(() => usedMb() > limitMb && tell("out of memory"), CHECK_EVERY_MS);

const ports: MonitorPorts = {
  supplyOf: (source, wrap) => supplyIn(link, source, wrap),
  report: tell,
  working: (index) => Atomics.store(working, 0, index),
  limitMs,
};
void monitor(watched, rules, ports, new AbortController().signal);
