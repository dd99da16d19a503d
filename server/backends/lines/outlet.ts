import { setMaxListeners } from "node:events";
import type { FeedEvent } from "../../../src-worker/model/feed.ts";
import { Doorbell } from "../../../src-worker/model/waiting.ts";

export interface Problem {
  key: string;
  message: string;
  kind?: "remark" | "loss";
}

interface Offer {
  event: FeedEvent;
  taken(): void;
  refused(reason: unknown): void;
}

/** Where any number of tasks put the events of one feed. Each waits until its event is taken, which bounds memory. */
export class Outlet {
  private readonly stop = new AbortController();
  private readonly bell = new Doorbell();
  private readonly offers: Offer[] = [];
  private readonly problems = new Map<string, string>();
  private tasks = 0;
  /** Aborts when the consumer has gone or a task has failed. */
  readonly signal: AbortSignal = this.stop.signal;

  /** The events of `main` and of the tasks that it spawns, until all have finished or one throws. */
  static async *run(signal: AbortSignal, main: (outlet: Outlet) => Promise<void>): AsyncGenerator<FeedEvent> {
    signal.throwIfAborted();
    const outlet = new Outlet();
    const abort = (): void => outlet.close(signal.reason);
    signal.addEventListener("abort", abort);
    setMaxListeners(0, outlet.signal);
    outlet.spawn(() => main(outlet));
    try {
      while (outlet.tasks > 0) {
        await outlet.bell.wait(outlet.signal);
        for (let offer = outlet.offers.shift(); offer; offer = outlet.offers.shift()) {
          offer.taken();
          yield offer.event;
        }
      }
      outlet.signal.throwIfAborted();
    } finally {
      signal.removeEventListener("abort", abort);
      outlet.close();
    }
  }

  spawn(task: () => Promise<void>): void {
    this.tasks++;
    task()
      .catch((error: unknown) => this.close(error))
      .finally(() => {
        this.tasks--;
        this.bell.ring();
      });
  }

  send(event: FeedEvent): Promise<void> {
    return new Promise((taken, refused) => {
      this.signal.throwIfAborted();
      this.offers.push({ event, taken, refused });
      this.bell.ring();
    });
  }

  /** Sends a problem, or its end, unless that is what was last said under this key. */
  async report(key: string, message: string | null, kind?: Problem["kind"]): Promise<void> {
    if ((this.problems.get(key) ?? null) === message) return;
    if (message === null) this.problems.delete(key);
    else this.problems.set(key, message);
    await this.send({ type: "problem", key, message, kind });
  }

  /** Reports the problems that `topic` has now, and withdraws its others. */
  async reportAll(topic: string, problems: readonly Problem[]): Promise<void> {
    const current = new Map(problems.map((problem) => [`${topic}: ${problem.key}`, problem]));
    for (const key of [...this.problems.keys()]) {
      if (key.startsWith(`${topic}: `) && !current.has(key)) await this.report(key, null);
    }
    for (const [key, { message, kind }] of current) await this.report(key, message, kind);
  }

  private close(reason?: unknown): void {
    this.stop.abort(reason);
    for (const offer of this.offers.splice(0)) offer.refused(this.signal.reason);
  }
}
