import * as z from "zod";
import { EVENTS_KEY, eventText } from "../../../src-worker/model/container-events.ts";
import type { StreamInfo } from "../../../src-worker/model/feed.ts";
import { floorToMs, formatNanos, joinNanos, type Nanos, parseIsoTime } from "../../../src-worker/model/time.ts";
import { type ContainerEvent, type EventReading, type EventSource, GONE_MS } from "../containers/container.ts";
import { readJsonLines } from "../containers/http.ts";
import { createLimiter, type Limiter } from "../containers/limiter.ts";
import { hasStatus } from "../lines/line-kind.ts";
import type { DockerClient } from "./client.ts";

/** The engine keeps this many events of all kinds, in memory. Health checks alone push the others out. */
const REMEMBERED = 256;
/** A container's `FinishedAt` and the `die` that reports it are at most this far apart. */
const SAME_EXIT_MS = 5000;
const STOPPED = ["exited", "stopped", "dead", "restarting"];
const SIGNALS: Readonly<Record<number, string>> = { 134: "SIGABRT", 137: "SIGKILL", 139: "SIGSEGV", 143: "SIGTERM" };
/** Podman's filter knows `die` as `died`. */
const FILTERS = JSON.stringify({ type: ["container"], event: ["die", "died", "oom", "restart"] });

const engineEvent = z.object({
  Type: z.string(),
  Action: z.string(),
  Actor: z.object({ ID: z.string(), Attributes: z.record(z.string(), z.string()).nullish() }),
  timeNano: z.number(),
});

const lastExit = z.object({
  State: z.object({ FinishedAt: z.string(), ExitCode: z.number(), OOMKilled: z.boolean().optional() }),
});

interface Happening {
  container: string;
  action: string;
  time: Nanos;
  exitCode?: number;
}

function happeningsIn(documents: unknown[]): Happening[] {
  return documents.flatMap((document) => {
    const { Type, Action = "", Actor, timeNano = 0 } = engineEvent.safeParse(document).data ?? {};
    if (!Actor) return [];
    const code = Actor.Attributes?.exitCode ?? Actor.Attributes?.containerExitCode;
    return {
      container: Actor.ID,
      action: Type === "container" ? (Action === "died" ? "die" : Action) : "",
      // As a JSON number it has lost its last digits.
      time: BigInt(Math.round(timeNano / 1000)) * 1000n,
      exitCode: code === undefined ? undefined : Number(code),
    };
  });
}

function wordsOf({ action, exitCode }: Happening): Pick<ContainerEvent, "text" | "level"> | undefined {
  const text = (message: string): string => eventText("Docker", action, message);
  if (action === "oom") return { text: text("ran out of memory"), level: "ERROR" };
  if (action === "restart") return { text: text("was restarted"), level: "WARN" };
  if (action !== "die") return undefined;
  if (exitCode === undefined) return { text: text("exited"), level: "WARN" };
  const signal = SIGNALS[exitCode];
  const level = exitCode === 0 ? "INFO" : signal === "SIGTERM" ? "WARN" : "ERROR";
  return { text: text(`exited with code ${exitCode}${signal ? ` (${signal})` : ""}`), level };
}

const secondsText = (ms: number): string => (Math.max(0, ms) / 1000).toFixed(3);

/** Docker's `die`, `oom` and `restart` for the containers that are read. */
export class DockerEvents implements EventSource {
  private readonly known = new Map<string, { columns: StreamInfo["columns"]; seenMs: number }>();
  /** When each container was last heard to die, so that its state does not tell of that a second time. */
  private readonly diedMs = new Map<string, number>();
  private readonly limit: Limiter;

  constructor(
    private readonly client: DockerClient,
    concurrency: number,
  ) {
    this.limit = createLimiter(concurrency);
  }

  note(listed: readonly StreamInfo[]): void {
    const seenMs = performance.now();
    for (const { key, columns } of listed) this.known.set(key, { columns, seenMs });
    for (const [id, known] of this.known) if (seenMs - known.seenMs > GONE_MS) this.known.delete(id);
    for (const id of this.diedMs.keys()) if (!this.known.has(id)) this.diedMs.delete(id);
  }

  private eventsOf(happenings: Happening[]): ContainerEvent[] {
    return happenings.flatMap((happening) => {
      const { container, action, time, exitCode } = happening;
      const words = wordsOf(happening);
      if (!words) return [];
      if (action === "die") this.diedMs.set(container, floorToMs(time));
      const attributes = { reason: action, ...(action === "die" && exitCode !== undefined && { exit_code: exitCode }) };
      const place = (): StreamInfo["columns"] | undefined => this.known.get(container)?.columns;
      return { id: `${container} ${action} ${time}`, time, ...words, attributes, place };
    });
  }

  /** A reply with an end in the engine's future would wait for it, so our clock counts only where the two agree. */
  private async engineNowMs(signal: AbortSignal): Promise<number> {
    const response = await this.client.stream("/version", {}, signal, false);
    response.destroy();
    const [second, nowMs] = [Date.parse(response.headers.date ?? ""), Date.now() + 1];
    return nowMs < second || nowMs > second + 2000 ? second + 1000 : nowMs;
  }

  /** A stopped container's state outlasts the engine's memory of events. */
  private async forgottenExit(container: string, signal: AbortSignal): Promise<Happening[]> {
    const found = await this.client
      .json(lastExit, `/containers/${container}/json`, {}, signal)
      .catch((error: unknown) => {
        if (!hasStatus(error, 404)) throw error;
      });
    const time = parseIsoTime(found?.State.FinishedAt ?? "", "UTC");
    if (!found || !time || time < 0n || floorToMs(time) < (this.diedMs.get(container) ?? 0) + SAME_EXIT_MS) return [];
    const died = { container, action: "die", time, exitCode: found.State.ExitCode };
    return found.State.OOMKilled ? [{ container, action: "oom", time }, died] : [died];
  }

  async read({ request, take, caughtUp }: EventReading, signal: AbortSignal): Promise<void> {
    const nowMs = await this.engineNowMs(signal);
    const since = secondsText(Math.max(1000, floorToMs(request.range.from ?? 0n)));
    // Unfiltered, since only their number tells whether the engine has forgotten any.
    const history = await this.client.stream("/events", { since, until: secondsText(nowMs) }, signal, false);
    let [count, oldest] = [0, joinNanos(nowMs)];
    for await (const documents of readJsonLines(history, signal)) {
      const happenings = happeningsIn(documents);
      if (count === 0) oldest = happenings[0]?.time ?? oldest;
      count += happenings.length;
      take(this.eventsOf(happenings));
    }
    // A stream that goes on cannot tell whether it sent an exit as an event, under another time.
    const stopped = request.resume?.[EVENTS_KEY]
      ? []
      : [...this.known].filter(([, { columns }]) => STOPPED.includes(String(columns.status)));
    const exits = await Promise.all(stopped.map(([id]) => this.limit(() => this.forgottenExit(id, signal))));
    take(this.eventsOf(exits.flat().filter(({ time }) => floorToMs(time) < nowMs - SAME_EXIT_MS)));
    const forgot = `Docker keeps only its last ${REMEMBERED} events. Before ${formatNanos(oldest).slice(0, 19)}Z, only each stopped container's last exit is shown`;
    await caughtUp(count >= REMEMBERED && !this.client.podmanVersion ? [forgot] : []);
    if (!request.follow) return;
    const live = await this.client.stream("/events", { since: secondsText(nowMs - 1000), filters: FILTERS }, signal);
    for await (const documents of readJsonLines(live, signal)) take(this.eventsOf(happeningsIn(documents)));
  }
}
