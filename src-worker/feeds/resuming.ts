import { ENDED, type Feed, type FeedEvent, type FeedRequest } from "../model/feed.ts";
import { Doorbell } from "../model/waiting.ts";

/** What the consumer has been given, which is where a new connection must go on from. */
export class Delivered {
  private readonly cursors: Map<string, string>;
  private readonly problems = new Set<string>();
  /** The streams that have not ended, and whether the present connection has announced each. */
  private readonly streams = new Map<string, boolean>();

  constructor(resume: Record<string, string> = {}) {
    this.cursors = new Map(Object.entries(resume));
  }

  note(event: FeedEvent): void {
    if (event.type === "stream") this.streams.set(event.stream.key, true);
    else if (event.type === "data" && event.cursor !== undefined) this.cursors.set(event.key, event.cursor);
    else if (event.type === "problem" && event.message !== null && event.kind !== "loss") this.problems.add(event.key);
    else if (event.type === "problem") this.problems.delete(event.key);
    else if (event.type === "end") {
      this.cursors.set(event.key, ENDED);
      this.streams.delete(event.key);
    }
  }

  restOf(request: FeedRequest): FeedRequest {
    return { ...request, preview: false, resume: Object.fromEntries(this.cursors) };
  }

  /** A new connection reports again whatever is still wrong, except with the streams that have ended. */
  *reconnected(): Generator<FeedEvent> {
    yield { type: "link", down: null };
    for (const key of this.problems) if (this.cursors.get(key) !== ENDED) yield { type: "problem", key, message: null };
    this.problems.clear();
    for (const key of this.streams.keys()) this.streams.set(key, false);
  }

  /** No one should wait for the history of a stream that the gateway no longer lists. It may still come back. */
  *releaseUnlisted(): Generator<FeedEvent> {
    for (const [key, announced] of this.streams) if (!announced) yield { type: "caught-up", key };
  }
}

/** Shuts followed feeds off, so that they hold nothing open, and later lets them go on from where they were. */
export class Valve {
  /** False once a feed has sent lines with no cursor, which it would send again. */
  canReopen = true;
  /** A consumer that may fall behind sets this, and a feed is read no further until it resolves. */
  hasRoom: (() => Promise<void>) | undefined;
  private flow = new AbortController();
  private readonly bells: Doorbell[] = [];

  get isShut(): boolean {
    return this.flow.signal.aborted;
  }

  shut(): void {
    this.flow.abort();
  }

  open(): void {
    if (!this.isShut) return;
    this.flow = new AbortController();
    for (const bell of this.bells) bell.ring();
  }

  /** While the valve is shut, the feed that this gives is merely quiet. */
  fitTo(feed: Feed): Feed {
    return (request, signal) => (request.follow ? this.pass(feed, request, signal) : feed(request, signal));
  }

  private async *pass(feed: Feed, request: FeedRequest, signal: AbortSignal): AsyncGenerator<FeedEvent> {
    const delivered = new Delivered(request.resume);
    const previews = new Set<string>();
    const bell = new Doorbell();
    this.bells.push(bell);
    for (let attempt = request; ; attempt = delivered.restOf(request)) {
      const shut = this.flow.signal;
      try {
        for await (const event of feed(attempt, AbortSignal.any([signal, shut]))) {
          if (event.type === "stream" && event.stream.previewOf !== undefined) previews.add(event.stream.key);
          if (event.type === "data" && event.cursor === undefined && !previews.has(event.key)) this.canReopen = false;
          delivered.note(event);
          yield event;
          await this.hasRoom?.();
        }
      } catch (error) {
        if (!shut.aborted) throw error;
      }
      if (!shut.aborted) return;
      while (this.isShut) await bell.wait(signal);
      yield* delivered.reconnected();
    }
  }
}
