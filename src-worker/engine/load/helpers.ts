import { messageOf } from "../../model/errors.ts";
import type { PieceJob, PieceResult } from "./pieces.ts";

/** A helper says "ready" once, and then answers each job in turn. */
export type HelperReply = "ready" | PieceResult | { failure: string };

export interface HelperThread {
  post(job: PieceJob, transfer: ArrayBuffer[]): void;
  close(): void;
}

/** What differs between the tab and the command. */
export interface HelperHost {
  /** How many threads may work beside the engine's own. */
  count: number;
  /** An input below this size is read sooner by the engine alone. */
  worthBytes: number;
  start(heard: (reply: HelperReply) => void, died: (reason: string) => void): HelperThread;
  /** Does here what a helper would. */
  work(job: PieceJob): PieceResult;
  /** After this long with no job, the threads end and give back their memory. */
  idleMs?: number;
}

interface Helper {
  thread: HelperThread;
  isReady: boolean;
  waiting: { resolve(result: PieceResult): void; reject(error: Error): void }[];
}

/** The engine does a piece itself between two posts, and a helper must not run dry meanwhile. */
const JOBS_EACH = 3;

/** Threads that read pieces of large inputs. One that is slow to start, or cannot, only leaves more to the engine. */
export class Helpers {
  private all: Helper[] | undefined;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly host: HelperHost) {}

  get worthBytes(): number {
    return this.host.worthBytes;
  }

  /** How many pieces may be under way or await their turn. */
  get capacity(): number {
    return (this.host.count + 1) * JOBS_EACH;
  }

  run(job: PieceJob): PieceResult | Promise<PieceResult> {
    const { host } = this;
    this.all ??= Array.from({ length: host.count }, () => this.started()).flat();
    clearTimeout(this.idleTimer);
    if (host.idleMs !== undefined) this.idleTimer = setTimeout(() => this.retire(), host.idleMs);
    const [helper] = this.all.filter(({ isReady }) => isReady).sort((a, b) => a.waiting.length - b.waiting.length);
    if (!helper || helper.waiting.length >= JOBS_EACH) return host.work(job);
    return new Promise((resolve, reject) => {
      helper.thread.post(job, [job.piece.bytes.buffer]);
      helper.waiting.push({ resolve, reject });
    });
  }

  private started(): Helper[] {
    const heard = (reply: HelperReply): void => {
      if (reply === "ready") helper.isReady = true;
      else if ("failure" in reply) helper.waiting.shift()?.reject(new Error(reply.failure));
      else helper.waiting.shift()?.resolve(reply);
    };
    const died = (reason: string): void => {
      helper.isReady = false;
      for (const { reject } of helper.waiting.splice(0)) reject(new Error(`A reading thread stopped: ${reason}`));
    };
    let helper: Helper;
    try {
      helper = { thread: this.host.start(heard, died), isReady: false, waiting: [] };
      return [helper];
    } catch {
      return [];
    }
  }

  private retire(): void {
    if (this.all?.some(({ waiting }) => waiting.length > 0)) {
      this.idleTimer = setTimeout(() => this.retire(), this.host.idleMs);
      return;
    }
    for (const { thread } of this.all ?? []) thread.close();
    this.all = undefined;
  }
}

/** Undefined unless an entry point has installed some. All of a thread's sessions share them. */
export let helpers: Helpers | undefined;

export function installHelpers(host: HelperHost | undefined): void {
  helpers = host && new Helpers(host);
}

/** The helper's side: says that it is ready, and gives the handler of its jobs. */
export function serveJobs(
  work: HelperHost["work"],
  post: (reply: HelperReply, transfer: ArrayBuffer[]) => void,
): (job: PieceJob) => void {
  post("ready", []);
  return (job) => {
    try {
      const result = work(job);
      post(result, [result.buffer]);
    } catch (error) {
      post({ failure: messageOf(error) }, []);
    }
  };
}
