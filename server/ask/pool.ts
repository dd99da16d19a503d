import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";
import { countOf } from "../../src-worker/model/count-of.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { runawayError } from "../../src-worker/model/worker-calls.ts";
import type { Reach } from "../backends/backend.ts";
import { Refusal } from "../refusal.ts";
import { type FromWorker, type Job, outOfMemory, QueryFault, type ToWorker, workingMb } from "./questions.ts";
import { type LinkEnd, ThreadLink } from "./thread-link.ts";

export interface QuestionLimits {
  maxQuestions: number;
  maxQuestionSeconds: number;
  maxQuestionMb: number;
}

export interface Asker {
  user: string;
  reach: Reach;
  signal: AbortSignal;
  /** Takes the pieces of a streamed answer, all but the last. The thread waits for it. */
  write?(text: string): Promise<void>;
}

/** What a thread is sent for each question. */
export interface Assignment {
  job: Job;
  port: MessagePort;
  link: LinkEnd;
  rowsMb: number;
}

const MAX_WAITING_PER_USER = 8;
/** Once a streamed answer has begun, its reader sets the pace, so it has this many times the limit. */
const STREAM_PATIENCE = 10;
/** Time for a thread to cancel its statement in a database, before it is ended. */
const GRACE_MS = 500;
const IDLE_MS = 60_000;
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Answers questions in worker threads, one to a thread, so that ending one costs the others nothing. */
export class QuestionPool {
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  /** The user of each question under way. */
  private readonly running: string[] = [];
  private readonly waiting: { user: string; start(): void }[] = [];
  private isStopped = false;

  constructor(private readonly limits: QuestionLimits) {}

  /** Gives the reply as JSON text, or the last line of a streamed one. */
  async answer(job: Job, asker: Asker): Promise<string> {
    await this.takeTurn(asker.user, asker.signal);
    try {
      if (this.isStopped) throw new Refusal(503, "The gateway is stopping.");
      asker.signal.throwIfAborted();
      return await this.run(job, asker);
    } finally {
      this.endTurn(asker.user);
    }
  }

  /** Questions under way end with their askers' connections. */
  stop(): void {
    this.isStopped = true;
    for (const worker of this.idle.keys()) this.retire(worker);
  }

  private get limitMs(): number {
    return Math.min(MAX_TIMER_MS / STREAM_PATIENCE, this.limits.maxQuestionSeconds * 1000);
  }

  private async takeTurn(user: string, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.running.length < this.limits.maxQuestions) {
      this.running.push(user);
      return;
    }
    const busy = (why: string): Refusal =>
      new Refusal(
        429,
        `The gateway works on ${countOf(this.limits.maxQuestions, "question")} at once, and ${why}. Ask again later.`,
      );
    if (this.waiting.filter((other) => other.user === user).length >= MAX_WAITING_PER_USER) {
      throw busy(`${MAX_WAITING_PER_USER} of yours are waiting`);
    }
    await new Promise<void>((resolve, reject) => {
      const leave = (settle: () => void): void => {
        clearTimeout(timer);
        signal.removeEventListener("abort", abort);
        this.waiting.splice(this.waiting.indexOf(waiter), 1);
        settle();
      };
      const abort = (): void => leave(() => reject(signal.reason));
      const timer = setTimeout(() => leave(() => reject(busy("yours got no turn in time"))), this.limitMs);
      const waiter = { user, start: (): void => leave(resolve) };
      signal.addEventListener("abort", abort);
      this.waiting.push(waiter);
    });
  }

  /** The turn goes to whoever has the fewest questions under way, so that one busy agent does not shut others out. */
  private endTurn(user: string): void {
    const load = (one: { user: string }): number => this.running.filter((other) => other === one.user).length;
    const [next] = this.waiting.toSorted((a, b) => load(a) - load(b));
    this.running.splice(this.running.indexOf(user), 1, ...(next ? [next.user] : []));
    next?.start();
  }

  private takeWorker(): Worker {
    for (const [worker, timer] of this.idle) {
      clearTimeout(timer);
      this.idle.delete(worker);
      return worker;
    }
    // The thread watches its own memory in its pauses. V8's limit catches what grows between two, and lies a little
    // higher, since one very large allocation that reaches it can end the whole process.
    const resourceLimits = { maxOldGenerationSizeMb: Math.ceil(1.25 * workingMb(this.limits.maxQuestionMb)) };
    const worker = new Worker(new URL("ask-worker.js", import.meta.url), { resourceLimits });
    worker.on("error", () => this.retire(worker)).unref();
    return worker;
  }

  private retire(worker: Worker): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
    void worker.terminate();
  }

  private async run(job: Job, { reach, signal, write }: Asker): Promise<string> {
    const worker = this.takeWorker();
    const { port1: port, port2 } = new MessageChannel();
    let isOver = false;
    let fate: "kept" | "ended" | "interrupted" = "interrupted";
    let [succeed, fail] = [(_text: string): void => {}, (_error: unknown): void => {}];
    const outcome = new Promise<string>((resolve, reject) => {
      [succeed, fail] = [resolve, reject];
    });

    const allow = (ms: number): NodeJS.Timeout => {
      const limit = `${countOf(Math.round(ms / 1000), "second")} (--max-question-seconds)`;
      return setTimeout(
        () => fail(new UserError(`The question took more than ${limit}. Narrow the range or the scope`)),
        ms,
      );
    };
    let deadline = allow(this.limitMs);
    let isStreaming = false;
    const link = new ThreadLink(reach, {
      runaway: (pattern) => fail(new QueryFault(runawayError([pattern]).message)),
      defect: fail,
    });
    const send = (message: ToWorker): void => port.postMessage(message);
    const onAbort = (): void => fail(signal.reason);
    const onError = (error: NodeJS.ErrnoException): void =>
      fail(error.code === "ERR_WORKER_OUT_OF_MEMORY" ? outOfMemory(this.limits.maxQuestionMb) : error);

    const hear = async (message: FromWorker): Promise<void> => {
      if (isOver) return;
      if (message.type === "piece") {
        if (!isStreaming) {
          clearTimeout(deadline);
          [isStreaming, deadline] = [true, allow(STREAM_PATIENCE * this.limitMs)];
        }
        await write?.(message.text);
        send({ type: "written" });
      } else if (message.type === "answer") {
        fate = message.isSpent ? "ended" : "kept";
        succeed(message.text);
      } else {
        fate = message.isSpent ? "interrupted" : "kept";
        fail(new { query: QueryFault, user: UserError, defect: Error }[message.cause](message.message));
      }
    };

    signal.addEventListener("abort", onAbort);
    worker.on("error", onError);
    port.on("message", (message: FromWorker) => void hear(message).catch(fail));
    const assignment: Assignment = { job, port: port2, link: link.end, rowsMb: this.limits.maxQuestionMb };
    worker.postMessage(assignment, [port2, link.end.port]);
    try {
      return await outcome;
    } finally {
      clearTimeout(deadline);
      signal.removeEventListener("abort", onAbort);
      worker.off("error", onError);
      isOver = true;
      link.close();
      send({ type: "abort" });
      port.close();
      this.release(worker, fate);
    }
  }

  private release(worker: Worker, fate: "kept" | "ended" | "interrupted"): void {
    if (fate === "ended" || this.isStopped) this.retire(worker);
    else if (fate === "interrupted") setTimeout(() => this.retire(worker), GRACE_MS).unref();
    else this.idle.set(worker, setTimeout(() => this.retire(worker), IDLE_MS).unref());
  }
}
