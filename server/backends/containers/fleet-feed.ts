import { EVENTS_KEY } from "../../../src-worker/model/container-events.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { ENDED, type Feed, type FeedEvent, type FeedRequest } from "../../../src-worker/model/feed.ts";
import { ALL_TIME } from "../../../src-worker/model/time.ts";
import { Backoff, sleep } from "../../../src-worker/model/waiting.ts";
import { UpstreamError } from "../lines/line-kind.ts";
import { Outlet } from "../lines/outlet.ts";
import { type Fleet, type Listing, STEADY_MS } from "./container.ts";
import { ContainerTask, type TaskContext } from "./container-task.ts";
import { EventStream } from "./event-stream.ts";
import { createLimiter } from "./limiter.ts";
import { LogReader } from "./log-reader.ts";

/** Each followed container holds a connection to its back end. */
const MOST_FOLLOWED = 500;
const MOST_SAMPLED = 20;
const CONNECTION = "connection";

async function sendFleet(fleet: Fleet, request: FeedRequest, out: Outlet): Promise<void> {
  const context: TaskContext = { request, out, limit: createLimiter(fleet.concurrency), down: false };
  const tasks = new Map<string, ContainerTask>();
  const resume = new Map(Object.entries(request.resume ?? {}));
  const ended = new Set([...resume.keys()].filter((key) => resume.get(key) === ENDED));
  const events = EventStream.of(fleet.events, request, out);
  const backoff = new Backoff();
  let listed = false;

  async function endVanished(): Promise<void> {
    for (const key of resume.keys()) {
      if (tasks.has(key) || ended.has(key) || key === EVENTS_KEY) continue;
      ended.add(key);
      await out.report(
        key,
        "The container was removed while the connection was down. Its last lines may be missing",
        "loss",
      );
      await out.send({ type: "end", key });
    }
  }

  async function take({ containers, problems }: Listing): Promise<void> {
    const byKey = new Map(containers.map((container) => [container.info.key, container]));
    for (const [key, task] of tasks) task.update(byKey.get(key));
    const fresh = [...byKey].filter(([key]) => !tasks.has(key) && !ended.has(key));
    const surplus = request.follow ? fresh.splice(MOST_FOLLOWED - tasks.size).length : 0;
    const started = fresh.map(([key, container]) => [key, new ContainerTask(container, context)] as const);
    for (const [key, task] of started) {
      tasks.set(key, task);
      await task.announce();
    }
    const message = `Live tail follows ${MOST_FOLLOWED} containers at most, and leaves out ${surplus}. Choose fewer`;
    await out.reportAll("list", surplus > 0 ? [...problems, { key: "limit", message }] : problems);
    context.down = false;
    await out.report(CONNECTION, null);
    if (!listed && problems.every(({ kind }) => kind === "remark")) await endVanished();
    events?.noteListing();
    if (!listed) await events?.start();
    if (!listed) await out.send({ type: "listed" });
    listed = true;
    for (const [key, task] of started) {
      out.spawn(async () => {
        await task.run();
        tasks.delete(key);
        ended.add(key);
      });
    }
  }

  if (!request.follow) return take(await fleet.list(out.signal));
  for (;;) {
    const sinceMs = performance.now();
    try {
      await fleet.watch(take, out.signal);
    } catch (error) {
      out.signal.throwIfAborted();
      // A source that has worked is waited for. One that never has is a fault for its user to mend.
      if (!listed && !(request.resume && error instanceof UpstreamError)) throw error;
      context.down = true;
      await out.report(CONNECTION, `${messageOf(error)}. Trying again`);
    }
    if (performance.now() - sinceMs > STEADY_MS) backoff.reset();
    await sleep(backoff.nextMs(), out.signal);
  }
}

/** The logs of all a fleet's containers, as one feed. */
export function fleetFeed(open: (request: FeedRequest) => Promise<Fleet>): Feed {
  return (request, signal) => Outlet.run(signal, async (out) => sendFleet(await open(request), request, out));
}

/** The last lines of a few containers, spread over the whole list. */
export function recentOf(open: () => Promise<Fleet>, signal: AbortSignal): AsyncIterable<FeedEvent> {
  const request: FeedRequest = { range: ALL_TIME, scope: {}, follow: false, preview: true, timeZone: "UTC" };
  return Outlet.run(signal, async (out) => {
    const fleet = await open();
    const limit = createLimiter(fleet.concurrency);
    const { containers } = await fleet.list(out.signal);
    const step = Math.ceil(containers.length / MOST_SAMPLED);
    for (const container of containers.filter((_, index) => index % step === 0)) {
      const { info } = container;
      const sendTail = async (): Promise<void> => {
        const run = (await container.look(false, out.signal))?.runs.at(-1);
        await out.send({ type: "stream", stream: info });
        // Without an end, the reader keeps back the entry that the sample cuts.
        if (run && !(await new LogReader(info, request, out).readSample(run, info))) return;
        await out.send({ type: "end", key: info.key });
      };
      out.spawn(() => limit(sendTail).catch((error: unknown) => out.report(info.key, messageOf(error))));
    }
  });
}
