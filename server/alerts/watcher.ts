import { Worker } from "node:worker_threads";
import type { Findings, Watched } from "../../src-worker/engine/alerts/monitor.ts";
import type { Progress } from "../../src-worker/engine/alerts/rule-run.ts";
import { runawayError } from "../../src-worker/model/worker-calls.ts";
import type { QuestionLimits } from "../ask/pool.ts";
import { workingMb } from "../ask/questions.ts";
import { type LinkEnd, ThreadLink } from "../ask/thread-link.ts";
import type { Reach } from "../backends/backend.ts";

/** What the thread starts with. `working` holds the serial of the rule whose query runs, or -1. */
export interface Commission {
  watched: Watched;
  link: LinkEnd;
  working: Int32Array;
  limitMs: number;
  limitMb: number;
}

export type FromWatcher = Findings | "out of memory";

/** How a lookaround or a backreference begins. */
const UNBOUNDED_SYNTAX = /\(\?|\\[1-9k]/;

export interface WatcherEvents {
  found(findings: Findings): void;
  /** The thread is gone. `culprit` is the rule that it was stuck in. */
  failed(message: string, culprit: number | undefined, defect?: unknown): void;
}

/** A thread that reads one source for its rules, under the limits that a question has. */
export class Watcher {
  private readonly worker: Worker;
  private readonly link: ThreadLink;
  private readonly pulse: NodeJS.Timeout;
  private rules: Progress[] = [];
  private isStopped = false;

  constructor(watched: Watched, reach: Reach, limits: QuestionLimits, on: WatcherEvents) {
    const working = new Int32Array(new SharedArrayBuffer(4)).fill(-1);
    const limitMb = workingMb(limits.maxQuestionMb);
    const fail = (message: string, culprit?: number, defect?: unknown): void => {
      if (this.isStopped) return;
      this.stop();
      on.failed(message, culprit, defect);
    };
    const outOfMemory = (): void =>
      fail(`The rules on this source needed more than ${limitMb} MB (set by --max-question-mb)`);
    const defect = (error: unknown): void =>
      fail("Judging the rules failed. The gateway's log has the cause", undefined, error);
    const runaway = (pattern: string): void => {
      const rule = this.rules.find(({ serial }) => serial === Atomics.load(working, 0));
      // Reading goes on between a rule's steps, so the pattern may be the source's own.
      fail(runawayError([pattern]).message, rule && UNBOUNDED_SYNTAX.test(rule.rule.query) ? rule.serial : undefined);
    };
    this.link = new ThreadLink(reach, { runaway, defect });

    // Seconds are counted rather than read from the clock, which also runs while the machine sleeps.
    let silentSeconds = 0;
    this.pulse = setInterval(() => {
      silentSeconds = Atomics.load(working, 0) < 0 ? 0 : silentSeconds + 1;
      if (silentSeconds <= 2 * limits.maxQuestionSeconds) return;
      fail("The query is too slow for this source. Narrow it, or simplify it", Atomics.load(working, 0));
    }, 1000);

    const limitMs = Math.min(2 ** 31 - 1, limits.maxQuestionSeconds * 1000);
    this.worker = new Worker(new URL("alert-worker.js", import.meta.url), {
      workerData: { watched, link: this.link.end, working, limitMs, limitMb } satisfies Commission,
      transferList: [this.link.end.port],
      resourceLimits: { maxOldGenerationSizeMb: Math.ceil(1.25 * limitMb) },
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

  setRules(rules: Progress[]): void {
    this.rules = rules;
    this.worker.postMessage(rules);
  }

  stop(): void {
    this.isStopped = true;
    clearInterval(this.pulse);
    this.link.close();
    void this.worker.terminate();
  }
}
