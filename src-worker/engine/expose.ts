import { expose } from "comlink";
import { watchRiskyPatterns } from "../language/regex/watch.ts";
import { runawayError, SIGNAL_ARGUMENT, type WorkerCalls, type WorkerNotice } from "../model/worker-calls.ts";

export function notify(notice: WorkerNotice): void {
  postMessage(notice);
}

/**
 * Nothing inside a worker can stop a native match, so the worker says which patterns it is about to run, and says so
 * again when it next gets to breathe. The page ends a worker that stays silent in between.
 */
function reportRiskyPatterns(banned: ReadonlySet<string>): void {
  const running = new Set<string>();
  const breathe = (): void => {
    running.clear();
    notify({ notice: "patterns", running: [] });
  };
  watchRiskyPatterns((source, match) => {
    if (banned.has(source)) throw runawayError([source]);
    if (!running.has(source)) {
      if (running.size === 0) setTimeout(breathe);
      notify({ notice: "patterns", running: [...running.add(source)] });
    }
    return match();
  });
}

/** Serves `api` to the page's `guardedWorker`. Its methods may take an `AbortSignal` and callbacks. */
export function exposeGuarded(api: object, leave = (): void => {}): void {
  const methods = api as Record<string, (...args: unknown[]) => unknown>;
  const running = new Map<number, AbortController>();
  const banned = new Set<string>();
  reportRiskyPatterns(banned);
  const calls: WorkerCalls = {
    async call(id, method, ...args) {
      const controller = new AbortController();
      running.set(id, controller);
      try {
        return await methods[method]!(...args.map((arg) => (arg === SIGNAL_ARGUMENT ? controller.signal : arg)));
      } finally {
        running.delete(id);
      }
    },
    leave,
    abort: (id) => running.get(id)?.abort(),
    ban(patterns) {
      for (const pattern of patterns) banned.add(pattern);
    },
  };
  expose(calls);
}
