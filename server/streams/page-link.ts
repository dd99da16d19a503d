import type { RawData, WebSocket } from "ws";
import * as z from "zod";
import {
  encodeFrame,
  type GatewayMessage,
  HEARTBEAT_MS,
  type PageMessage,
  SILENT_BEATS,
  WINDOW_BYTES,
  WIRE_VERSION,
} from "../../src-worker/feeds/wire.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { FeedRequest } from "../../src-worker/model/feed.ts";
import { describeIssues } from "../../src-worker/model/issues.ts";
import { parseJson } from "../../src-worker/model/json.ts";
import { MAX_CLOCK_RULES } from "../../src-worker/model/source/clocks.ts";
import { clockRulesSchema } from "../../src-worker/model/source/reading.ts";
import { isTimeZone } from "../../src-worker/model/time.ts";
import { Doorbell } from "../../src-worker/model/waiting.ts";
import { storeRequestSchema } from "../backends/stores/request-schema.ts";

const nanos = z
  .string()
  .regex(/^-?\d{1,22}$/, "not a time")
  .nullable();

const pageMessage: z.ZodType<PageMessage> = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("open"),
    version: z.literal(WIRE_VERSION, "the gateway has been upgraded, so reload the page"),
    from: nanos,
    to: nanos,
    scope: z.record(z.string().max(100), z.array(z.string().max(4096)).max(5000)),
    follow: z.boolean(),
    preview: z.boolean(),
    timeZone: z.string().max(100).refine(isTimeZone, "not a time zone"),
    // The source's rules, then the viewer's.
    clocks: z
      .array(clockRulesSchema.element)
      .max(2 * MAX_CLOCK_RULES)
      .optional(),
    resume: z.record(z.string(), z.string()).optional(),
    store: storeRequestSchema.optional(),
  }),
  z.object({ type: z.literal("ack"), bytes: z.int().positive() }),
]);

/** The gateway's end of one page's WebSocket: it checks what comes in, and sends no faster than the page reads. */
export class PageLink {
  private readonly stop = new AbortController();
  private readonly bell = new Doorbell();
  private request: FeedRequest | undefined;
  private unacknowledged = 0;
  /** Heartbeats since the page last showed a sign of life. */
  private silences = 0;
  /** Aborts once the link is closed, by either end. */
  readonly signal: AbortSignal = this.stop.signal;

  constructor(private readonly socket: WebSocket) {
    const heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS);
    socket.on("message", (data) => this.receive(data));
    socket.on("pong", () => {
      if (this.request) this.silences = 0;
    });
    socket.on("error", () => this.stop.abort());
    socket.on("close", () => {
      clearInterval(heartbeat);
      this.stop.abort();
    });
  }

  async opening(): Promise<FeedRequest> {
    while (!this.request) await this.bell.wait(this.signal);
    return this.request;
  }

  /** Resolves with the frame's size once it is written, so a page that acknowledges without reading gains nothing. */
  async send(message: GatewayMessage): Promise<number> {
    while (this.unacknowledged >= WINDOW_BYTES) await this.bell.wait(this.signal);
    this.signal.throwIfAborted();
    return this.write(message);
  }

  /** Without a last message, the page reconnects. */
  close(code: number, last?: GatewayMessage): void {
    if (this.signal.aborted) return;
    this.stop.abort();
    if (last) void this.write(last);
    this.socket.close(code);
  }

  refuse(error: UserError, busy?: boolean): void {
    this.close(1008, { type: "failed", message: error.message, busy });
  }

  private write(message: GatewayMessage): Promise<number> {
    const parts = encodeFrame(message);
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    this.unacknowledged += size;
    return new Promise((resolve) => {
      for (const [index, part] of parts.entries()) {
        const fin = index === parts.length - 1;
        this.socket.send(part, { binary: true, fin }, fin ? () => resolve(size) : undefined);
      }
    });
  }

  private beat(): void {
    if (++this.silences > SILENT_BEATS) {
      this.socket.terminate();
    } else if (!this.signal.aborted) {
      // A ping finds a page that has gone; the page cannot see pings, so a frame tells it that we have not.
      this.socket.ping();
      if (this.unacknowledged < WINDOW_BYTES) void this.write({ type: "heartbeat" });
    }
  }

  private receive(data: RawData): void {
    const { data: message, error } = pageMessage.safeParse(parseJson(data.toString()));
    if (!message) {
      this.refuse(new UserError(`The gateway cannot take this request: ${describeIssues(error).slice(0, 500)}`));
    } else if (message.type === "ack" && message.bytes <= this.unacknowledged) {
      this.unacknowledged -= message.bytes;
      this.silences = 0;
    } else if (message.type === "open" && !this.request) {
      const { from, to, scope, follow, preview, timeZone, clocks, resume, store } = message;
      const range = { from: from === null ? null : BigInt(from), to: to === null ? null : BigInt(to) };
      this.request = { range, scope, follow, preview, timeZone, clocks, resume, store };
    } else {
      this.refuse(new UserError(`The gateway did not expect this "${message.type}" message`));
    }
    this.bell.ring();
  }
}
