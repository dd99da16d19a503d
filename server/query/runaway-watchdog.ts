import { closeSync, writeSync } from "node:fs";
import { Session } from "node:inspector";
import { parentPort, workerData } from "node:worker_threads";
import { withoutControls } from "../../src-worker/format/export.ts";
import { RUNAWAY_MS, runawayError } from "../../src-worker/model/worker-calls.ts";
import { MATCH, PATTERN } from "./runaway-guard.ts";

const CHECK_EVERY_MS = 100;
const STANDARD_ERROR = 2;

const state = workerData as Int32Array;
const patterns: string[] = [];
parentPort?.on("message", (source: string) => patterns.push(source));

let lastMatch = 0;
let stuckMs = 0;
const timer = setInterval(() => {
  const match = Atomics.load(state, MATCH);
  stuckMs = match !== 0 && match === lastMatch ? stuckMs + CHECK_EVERY_MS : 0;
  lastMatch = match;
  if (stuckMs < RUNAWAY_MS) return;
  clearInterval(timer);
  const { message } = runawayError([patterns[Atomics.load(state, PATTERN)] ?? ""]);
  writeSync(STANDARD_ERROR, `logloupe: ${withoutControls(message)}\n`);
  // With an inspector connected, Node announces its exit there: "Waiting for the debugger to disconnect...".
  closeSync(STANDARD_ERROR);
  // Only the inspector can interrupt the main thread in the middle of a match, and only that thread can set the status.
  const inspector = new Session();
  inspector.connectToMainThread();
  inspector.post("Runtime.evaluate", { expression: "process.exit(2)" });
}, CHECK_EVERY_MS);
