import { proxy, type Remote, wrap } from "comlink";
import {
  RUNAWAY_MS,
  runawayError,
  SIGNAL_ARGUMENT,
  type WorkerCalls,
  type WorkerNotice,
} from "../../src-worker/model/worker-calls.ts";

interface Listeners {
  onStatus?(status: unknown): void;
  /** The worker was ended because of these patterns. The next call starts a new one, which refuses them. */
  onRunaway?(patterns: string[]): void;
}

function sendable(arg: unknown): unknown {
  if (arg instanceof AbortSignal) return SIGNAL_ARGUMENT;
  return typeof arg === "function" ? proxy(arg) : arg;
}

class GuardedWorker {
  private current: { worker: Worker; remote: Remote<WorkerCalls> } | undefined;
  private nextId = 0;
  private watchdog: number | undefined;
  private readonly banned: string[] = [];
  private readonly rejecters = new Set<(error: unknown) => void>();

  constructor(
    private readonly create: () => Worker,
    private readonly listeners: Listeners,
  ) {
    addEventListener("pagehide", ({ persisted }) => {
      if (!persisted) void this.current?.remote.leave();
    });
  }

  call(method: string, args: unknown[]): Promise<unknown> {
    const signal = args.find((arg) => arg instanceof AbortSignal);
    if (signal?.aborted) return Promise.reject(signal.reason);
    const remote = this.start();
    const id = this.nextId++;
    return new Promise((resolve, reject) => {
      const abort = (): void => {
        void remote.abort(id);
        reject(signal?.reason);
      };
      signal?.addEventListener("abort", abort);
      this.rejecters.add(reject);
      remote
        .call(id, method, ...args.map(sendable))
        .then(resolve, reject)
        .finally(() => {
          signal?.removeEventListener("abort", abort);
          this.rejecters.delete(reject);
        });
    });
  }

  start(): Remote<WorkerCalls> {
    if (this.current) return this.current.remote;
    const worker = this.create();
    const remote = wrap<WorkerCalls>(worker);
    worker.addEventListener("message", ({ data }: MessageEvent<WorkerNotice>) => {
      if (data.notice === "status") this.listeners.onStatus?.(data.status);
      if (data.notice === "patterns") this.watch(data.running);
    });
    worker.addEventListener("error", (event) => {
      // A plain event, with no message, means that the worker's script did not load.
      if (!event.message) this.stop(new Error("The page's engine could not be loaded. Reload the page"));
    });
    void remote.ban(this.banned);
    this.current = { worker, remote };
    return remote;
  }

  private watch(patterns: string[]): void {
    clearTimeout(this.watchdog);
    if (patterns.length === 0) return;
    this.watchdog = window.setTimeout(() => {
      this.banned.push(...patterns);
      this.stop(runawayError(patterns));
      this.listeners.onRunaway?.(patterns);
    }, RUNAWAY_MS);
  }

  private stop(reason: Error): void {
    this.current?.worker.terminate();
    this.current = undefined;
    for (const reject of this.rejecters) reject(reason);
    this.rejecters.clear();
  }
}

/**
 * A proxy for the API that a worker passed to `exposeGuarded`. The worker starts with the first call, or with `start`,
 * and is replaced when a pattern runs away in it.
 */
export function guardedWorker<Api extends object>(
  create: () => Worker,
  listeners: Listeners = {},
): { api: Api; start(): void } {
  const guarded = new GuardedWorker(create, listeners);
  const api = new Proxy({} as Api, {
    get:
      (_, method: string) =>
      (...args: unknown[]) =>
        guarded.call(method, args),
  });
  return { api, start: () => void guarded.start() };
}
