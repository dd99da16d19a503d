import { Worker } from "node:worker_threads";
import { watchRiskyPatterns } from "../../src-worker/language/regex/watch.ts";

/** What the main thread shares with the watchdog: the number of the match under way (0 for none), and its pattern's. */
export const MATCH = 0;
export const PATTERN = 1;

/** A native match blocks its thread, so a second thread watches. It starts with the first pattern that needs it. */
export function guardAgainstRunaways(): void {
  const state = new Int32Array(new SharedArrayBuffer(8));
  const patterns = new Map<string, number>();
  let watchdog: Worker | undefined;
  let matches = 0;
  watchRiskyPatterns((source, match) => {
    if (!patterns.has(source)) {
      watchdog ??= new Worker(new URL("runaway-watchdog.js", import.meta.url), {
        workerData: state,
        trackUnmanagedFds: false,
      });
      watchdog.unref();
      watchdog.postMessage(source);
      patterns.set(source, patterns.size);
    }
    Atomics.store(state, PATTERN, patterns.get(source) ?? 0);
    Atomics.store(state, MATCH, ++matches);
    try {
      return match();
    } finally {
      Atomics.store(state, MATCH, 0);
    }
  });
}
