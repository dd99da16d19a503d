import * as z from "zod";
import { EVENTS_KEY } from "../../../src-worker/model/container-events.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { ENDED, type FeedRequest, type StreamInfo } from "../../../src-worker/model/feed.ts";
import { hashText } from "../../../src-worker/model/hash.ts";
import { floorToMs } from "../../../src-worker/model/time.ts";
import { Backoff, Doorbell, sleep } from "../../../src-worker/model/waiting.ts";
import { recordLine } from "../../../src-worker/read/wrappers/records.ts";
import { parseCursor } from "../lines/cursor.ts";
import type { Outlet, Problem } from "../lines/outlet.ts";
import { type ContainerEvent, type EventSource, STEADY_MS } from "./container.ts";

const STREAM: StreamInfo = { key: EVENTS_KEY, label: "events", framing: "records", columns: {}, skipsOperators: true };
/** An event may come before the listing that has its container, and waits this long for it. */
const PLACE_WAIT_MS = 60_000;
/** How many of the newest events a cursor names, and how many the gateway tells apart. */
const [IN_CURSOR, REMEMBERED] = [500, 50_000];

/** Events come late and share their times, so a position is the set of those that were sent from some time on. */
const eventCursor = z.object({ fromMs: z.number(), sent: z.array(z.string()) });

/** Short, and it starts with the event's millisecond. */
const markOf = ({ id, time }: ContainerEvent): string => `${floorToMs(time)} ${hashText(id).toString(36)}`;
const msOf = (mark: string): number => Number.parseInt(mark, 10);

/** Sends a fleet's events as one stream, each of them once. Nothing that goes wrong with them fails the logs. */
export class EventStream {
  private readonly changed = new Doorbell();
  private readonly waiting = new Map<string, { event: ContainerEvent; sinceMs: number }>();
  /** Whatever is older than `fromMs` counts as sent too. */
  private sent: Set<string>;
  private fromMs: number;
  private sending: Promise<void> = Promise.resolve();
  private isCaughtUp = false;

  private constructor(
    private readonly source: EventSource,
    private readonly request: FeedRequest,
    private readonly out: Outlet,
  ) {
    const cursor = request.resume?.[STREAM.key];
    const at = cursor ? parseCursor(eventCursor, cursor) : { fromMs: 0, sent: [] };
    this.fromMs = Math.max(at.fromMs, floorToMs(request.range.from ?? 0n));
    this.sent = new Set(at.sent);
  }

  static of(source: EventSource | undefined, request: FeedRequest, out: Outlet): EventStream | undefined {
    return source && request.resume?.[STREAM.key] !== ENDED ? new EventStream(source, request, out) : undefined;
  }

  /** Call after the first listing. */
  async start(): Promise<void> {
    await this.out.send({ type: "stream", stream: STREAM });
    this.out.spawn(() => this.run());
    if (!this.request.follow) return;
    this.out.spawn(async () => {
      for (;;) {
        await this.changed.wait(this.out.signal);
        if (this.isCaughtUp) await this.send();
      }
    });
  }

  noteListing(): void {
    this.take(this.source.listed?.() ?? []);
  }

  private readonly take = (events: ContainerEvent[]): void => {
    const { range, follow } = this.request;
    for (const event of events) {
      const isLate = !follow && range.to !== null && event.time > range.to;
      if (isLate || floorToMs(event.time) < this.fromMs || this.sent.has(markOf(event))) continue;
      if (!this.waiting.has(event.id)) this.waiting.set(event.id, { event, sinceMs: performance.now() });
    }
    this.changed.ring();
  };

  private readonly caughtUp = async (remarks: string[]): Promise<void> => {
    const problems = remarks.map((message): Problem => ({ key: message, message, kind: "remark" }));
    await this.out.reportAll(STREAM.key, problems);
    await this.send();
    if (this.isCaughtUp) return;
    this.isCaughtUp = true;
    await this.out.send({ type: this.request.follow ? "caught-up" : "end", key: STREAM.key });
  };

  private async run(): Promise<void> {
    const { request, take, caughtUp } = this;
    const { signal } = this.out;
    for (const backoff = new Backoff(500, 30_000); ; await sleep(backoff.nextMs(), signal)) {
      const sinceMs = performance.now();
      try {
        await this.source.read({ request, take, caughtUp }, signal);
      } catch (error) {
        signal.throwIfAborted();
        await caughtUp([`Events are not shown. ${messageOf(error)}`]);
      }
      if (!request.follow) return;
      if (performance.now() - sinceMs > STEADY_MS) backoff.reset();
    }
  }

  /** One at a time, so that cursors arrive in order. */
  private send(): Promise<void> {
    this.sending = this.sending.then(async () => {
      const lines = this.takePlaced();
      if (lines === "") return;
      await this.out.send({ type: "data", key: STREAM.key, bytes: Buffer.from(lines), cursor: this.cursor() });
    });
    return this.sending;
  }

  private takePlaced(): string {
    let lines = "";
    for (const { event, sinceMs } of [...this.waiting.values()].sort((a, b) => Number(a.event.time - b.event.time))) {
      const place = event.place();
      if (place || performance.now() - sinceMs > PLACE_WAIT_MS) this.waiting.delete(event.id);
      if (!place) continue;
      this.sent.add(markOf(event));
      lines += recordLine({ ...event, columns: { ...place, stream: "event" } });
    }
    return lines;
  }

  private cursor(): string {
    const newestFirst = [...this.sent].sort((a, b) => msOf(b) - msOf(a));
    const newest = (count: number): z.output<typeof eventCursor> => {
      const oldest = newestFirst[count];
      const fromMs = oldest === undefined ? this.fromMs : msOf(oldest);
      return { fromMs, sent: newestFirst.filter((mark) => msOf(mark) >= fromMs) };
    };
    const remembered = newest(REMEMBERED);
    [this.fromMs, this.sent] = [remembered.fromMs, new Set(remembered.sent)];
    return JSON.stringify(newest(IN_CURSOR));
  }
}
