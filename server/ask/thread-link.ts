import { MessageChannel, type MessagePort } from "node:worker_threads";
import { UserError } from "../../src-worker/model/errors.ts";
import type { FeedEvent, FeedRequest } from "../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import { RUNAWAY_MS } from "../../src-worker/model/worker-calls.ts";
import { type Reach, reachOfPart } from "../backends/backend.ts";
import { lineBackend } from "../backends/backends.ts";

const CHECK_EVERY_MS = 100;

/** The thread's end of a link. `match` holds the number of the unbounded regex match under way, or 0. */
export interface LinkEnd {
  port: MessagePort;
  match: Int32Array;
}

/** Each feed has a port of its own. Any message on it asks for the next `Pulled`, and closing it ends the feed. */
export type LinkMessage =
  | { type: "open"; source: ConnectedSource; request: FeedRequest; port: MessagePort }
  | { type: "pattern"; source: string };

export interface Pulled {
  event?: FeedEvent;
  failure?: string;
}

/** A view into a larger buffer would be sent with all of it, and a feed may reuse its buffer. */
function send(port: MessagePort, pulled: Pulled): void {
  if (pulled.event?.type !== "data") {
    port.postMessage(pulled);
    return;
  }
  const bytes = new Uint8Array(pulled.event.bytes);
  port.postMessage({ event: { ...pulled.event, bytes } }, [bytes.buffer]);
}

/**
 * What the gateway does for a thread that runs sessions. It fetches the lines, as it does for a tail, since only this
 * thread has the pipes' contents. And it watches the thread's native matches, which block it.
 */
export class ThreadLink {
  readonly end: LinkEnd;
  private readonly port: MessagePort;
  private readonly closed = new AbortController();
  private readonly watch: NodeJS.Timeout;
  private pattern = "";

  constructor(
    private readonly reach: Reach,
    private readonly on: { runaway(pattern: string): void; defect(error: unknown): void },
  ) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    this.end = { port: port2, match: new Int32Array(new SharedArrayBuffer(4)) };
    port1.on("message", (message: LinkMessage) => {
      if (message.type === "pattern") this.pattern = message.source;
      else this.serve(message);
    });
    let [last, stuckMs] = [0, 0];
    this.watch = setInterval(() => {
      const current = Atomics.load(this.end.match, 0);
      stuckMs = current !== 0 && current === last ? stuckMs + CHECK_EVERY_MS : 0;
      last = current;
      if (stuckMs >= RUNAWAY_MS) on.runaway(this.pattern);
    }, CHECK_EVERY_MS);
  }

  close(): void {
    clearInterval(this.watch);
    this.closed.abort();
    this.port.close();
  }

  private serve({ source, request, port }: Extract<LinkMessage, { type: "open" }>): void {
    const reading = new AbortController();
    let events: AsyncIterator<FeedEvent> | undefined;
    const stop = (): void => {
      this.closed.signal.removeEventListener("abort", stop);
      reading.abort();
      events?.return?.().catch(() => {});
      port.close();
    };
    const pull = async (): Promise<void> => {
      try {
        events ??= lineBackend(source)
          .feed(source, reachOfPart(this.reach, source))(request, reading.signal)
          [Symbol.asyncIterator]();
        send(port, { event: (await events.next()).value });
      } catch (error) {
        // The thread masks the message.
        if (error instanceof UserError) send(port, { failure: error.message });
        else if (!reading.signal.aborted) this.on.defect(error);
      }
    };
    port.on("close", stop).on("message", () => void (reading.signal.aborted || pull()));
    this.closed.signal.addEventListener("abort", stop);
    if (this.closed.signal.aborted) stop();
  }
}
