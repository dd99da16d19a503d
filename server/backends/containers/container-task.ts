import { messageOf } from "../../../src-worker/model/errors.ts";
import type { FeedRequest, StreamInfo } from "../../../src-worker/model/feed.ts";
import { Backoff, Doorbell } from "../../../src-worker/model/waiting.ts";
import { UpstreamError } from "../lines/line-kind.ts";
import type { Outlet } from "../lines/outlet.ts";
import { type Container, type ContainerState, STEADY_MS } from "./container.ts";
import type { Limiter } from "./limiter.ts";
import { LogReader } from "./log-reader.ts";

/** For a load that does not follow. */
const ATTEMPTS = 3;
/** A whole run may pass between two listings and leave the same state, so a stopped container is looked at anyway. */
const STOPPED_LOOK_MS = 60_000;

export interface TaskContext {
  request: FeedRequest;
  out: Outlet;
  limit: Limiter;
  /** Whether the back end as a whole is reported to be down, so that no container need say so again. */
  down: boolean;
}

const isRefusal = (error: unknown): boolean => error instanceof UpstreamError && error.status !== undefined;

/** Reads one container for as long as the feed wants it: through failures, stops and restarts. */
export class ContainerTask {
  private readonly reader: LogReader;
  private readonly key: string;
  private readonly changed = new Doorbell();
  private readonly backoff = new Backoff(100);
  private cursorAtPause: string | undefined;
  private announced = "";
  private looked: boolean;
  private caughtUp = false;

  constructor(
    private container: Container,
    private readonly context: TaskContext,
  ) {
    this.key = container.info.key;
    this.reader = new LogReader(container.info, context.request, context.out);
    this.looked = context.request.resume?.[this.key] !== undefined;
  }

  /** Takes the container's entry in a newer listing, or undefined if it has none. */
  update(container: Container | undefined): void {
    if (container?.revision !== this.container.revision) this.changed.ring();
    this.container = container ?? { ...this.container, revision: "unlisted" };
  }

  async announce(info: StreamInfo = this.container.info): Promise<void> {
    const text = JSON.stringify(info);
    if (text === this.announced) return;
    this.announced = text;
    await this.context.out.send({ type: "stream", stream: info });
  }

  async run(): Promise<void> {
    const { out, request } = this.context;
    for (;;) {
      try {
        if (!(await this.round())) break;
      } catch (error) {
        out.signal.throwIfAborted();
        const last = !request.follow && (isRefusal(error) || this.backoff.failures + 1 >= ATTEMPTS);
        // A single dropped connection is mended without a word.
        if (last || isRefusal(error) || (this.backoff.failures > 1 && !this.context.down)) {
          await out.report(this.key, `Cannot read ${this.container.info.label}: ${messageOf(error)}`);
          await this.catchUp();
        }
        if (last) break;
        await this.pause();
      }
    }
    await out.send({ type: "end", key: this.key });
  }

  /** Sends what there is, then follows or waits until the container changes. False when there will be no more. */
  private async round(): Promise<boolean> {
    const { out, request } = this.context;
    const state = await this.sendHistory();
    await out.report(this.key, state?.remark ?? null, "remark");
    if (!state || !request.follow) return false;
    await this.catchUp();
    const run = state.runs.at(-1);
    if (run?.live) {
      const sinceMs = performance.now();
      await this.reader.follow(run).finally(() => {
        if (performance.now() - sinceMs > STEADY_MS) this.backoff.reset();
      });
      await this.pause();
    } else {
      this.backoff.reset();
      await this.changed.wait(out.signal, STOPPED_LOOK_MS);
    }
    return true;
  }

  /** Pauses grow for as long as attempts bring nothing new. */
  private async pause(): Promise<void> {
    if (this.cursorAtPause !== this.reader.cursor) this.backoff.reset();
    this.cursorAtPause = this.reader.cursor;
    await this.changed.wait(this.context.out.signal, this.backoff.nextMs());
  }

  private async sendHistory(): Promise<ContainerState | null> {
    const { out, request, limit } = this.context;
    const first = !this.looked;
    const state = await limit(() => this.container.look(!first, out.signal));
    this.looked = true;
    if (!state) return null;
    await this.announce(state.info);
    for (const run of state.runs) {
      const previewed = first && request.preview && state.runs.length === 1 ? state.info : undefined;
      try {
        // Asking for a second turn lets every container's newest lines go ahead of any long read.
        if (!(await limit(() => this.reader.readTail(run, previewed)))) await limit(() => this.reader.readRange(run));
      } catch (error) {
        // A node soon discards the logs of earlier runs, and that must not cost the current one.
        if (run === state.runs.at(-1) || !isRefusal(error)) throw error;
        if (first) state.remark = `The previous run of ${state.info.label} cannot be read: ${messageOf(error)}`;
      }
    }
    return state;
  }

  private async catchUp(): Promise<void> {
    if (this.caughtUp || !this.context.request.follow) return;
    this.caughtUp = true;
    await this.context.out.send({ type: "caught-up", key: this.key });
  }
}
