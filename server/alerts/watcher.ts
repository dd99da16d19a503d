import { Worker } from "node:worker_threads";
import type { Watched } from "../../src-worker/engine/alerts/monitor.ts";
import type { Finding, Progress } from "../../src-worker/engine/alerts/rule-run.ts";
import { runawayError } from "../../src-worker/model/worker-calls.ts";
import type { QuestionLimits } from "../ask/pool.ts";
import { workingMb } from "../ask/questions.ts";
import { type LinkEnd, ThreadLink } from "../ask/thread-link.ts";
import type { Reach } from "../backends/backend.ts";

/** What the thread starts with. `working` holds the index of the rule whose query runs, or -1. */
export interface Commission {
  watched: Watched;
  rules: Progress[];
  link: LinkEnd;
  working: Int32Array;
  limitMs: number;
  limitMb: number;
}

/** The thread is sent the ids of rules to drop. */
export type FromWatcher = Finding[] | "out of memory";

export interface WatcherEvents {
  found(findings: Finding[]): void;
  /** The thread is gone. `culprit` is the rule that it was stuck in. */
  failed(message: string, culprit: string | undefined, defect?: unknown): void;
}

/** A thread that reads one source for its rules, under the limits that a question has. */
export class Watcher {
  private readonly worker: Worker;
  private readonly link: ThreadLink;
  private readonly pulse: NodeJS.Timeout;
  private isStopped = false;

  constructor(watched: Watched, reach: Reach, rules: Progress[], limits: QuestionLimits, on: WatcherEvents) {
    const working = new Int32Array(new SharedArrayBuffer(4)).fill(-1);
    const limitMb = workingMb(limits.maxQuestionMb);
    const fail = (message: string, blames: boolean, defect?: unknown): void => {
      if (this.isStopped) return;
      this.stop();
      on.failed(message, blames ? rules[Atomics.load(working, 0)]?.id : undefined, defect);
    };
    const outOfMemory = (): void =>
      fail(`The rules on this source needed more than ${limitMb} MB (set by --max-question-mb)`, false);
    const defect = (error: unknown): void =>
      fail("Judging the rules failed. The gateway's log has the cause", false, error);
    this.link = new ThreadLink(reach, { runaway: (pattern) => fail(runawayError([pattern]).message, true), defect });

    // Seconds are counted rather than read from the clock, which also runs while the machine sleeps.
    let silentSeconds = 0;
    this.pulse = setInterval(() => {
      silentSeconds = Atomics.load(working, 0) < 0 ? 0 : silentSeconds + 1;
      if (silentSeconds <= 2 * limits.maxQuestionSeconds) return;
      fail("The query is too slow for this source. Narrow it, or simplify it", true);
    }, 1000);

    const limitMs = Math.min(2 ** 31 - 1, limits.maxQuestionSeconds * 1000);
    this.worker = new Worker(new URL("alert-worker.js", import.meta.url), {
      workerData: { watched, rules, link: this.link.end, working, limitMs, limitMb } satisfies Commission,
      transferList: [this.link.end.port],
      resourceLimits: { maxOldGenerationSizeMb: 2 * limitMb },
    });
    this.worker.on("message", (message: FromWatcher) => {
      silentSeconds = 0;
      if (message === "out of memory") outOfMemory();
      else if (!this.isStopped) on.found(message);
    });
    this.worker.on("error", (error: NodeJS.ErrnoException) =>
      error.code === "ERR_WORKER_OUT_OF_MEMORY" ? outOfMemory() : defect(error),
    );
  }

  drop(ids: string[]): void {
    this.worker.postMessage(ids);
  }

  stop(): void {
    this.isStopped = true;
    clearInterval(this.pulse);
    this.link.close();
    void this.worker.terminate();
  }
}
