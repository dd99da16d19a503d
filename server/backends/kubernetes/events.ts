import { setMaxListeners } from "node:events";
import * as z from "zod";
import { eventText } from "../../../src-worker/model/container-events.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import type { StreamInfo } from "../../../src-worker/model/feed.ts";
import { parseIsoTime } from "../../../src-worker/model/time.ts";
import { Doorbell, sleep } from "../../../src-worker/model/waiting.ts";
import { type ContainerEvent, type EventReading, type EventSource, GONE_MS } from "../containers/container.ts";
import { readJsonLines } from "../containers/http.ts";
import { hasStatus } from "../lines/line-kind.ts";
import type { Cluster } from "./cluster.ts";
import { infoOf } from "./container.ts";
import { containersOf, type Pod } from "./pod.ts";
import { POLL_MS, type PodList, RETRY_MS, type Targets, WATCH_SECONDS } from "./targets.ts";

const OF_PODS = { fieldSelector: "involvedObject.kind=Pod" };
/** An exit is known to the second. At that second's end, it follows the run's last lines. */
const END_OF_SECOND = 999_999_999n;

const time = z.string().nullish();
const eventSchema = z.object({
  metadata: z.object({ uid: z.string(), namespace: z.string(), creationTimestamp: time }),
  involvedObject: z.object({
    name: z.string().default(""),
    uid: z.string().optional(),
    fieldPath: z.string().default(""),
  }),
  type: z.string().default("Normal"),
  reason: z.string().default("Unknown"),
  message: z.string().default(""),
  count: z.number().nullish(),
  firstTimestamp: time,
  lastTimestamp: time,
  eventTime: time,
  series: z.object({ count: z.number().nullish(), lastObservedTime: time }).nullish(),
});
type KubeEvent = z.output<typeof eventSchema>;

const change = z.object({ type: z.enum(["ADDED", "MODIFIED", "DELETED"]), object: eventSchema });

/** Where events are listed: a namespace, or a whole cluster. */
interface Place {
  cluster: Cluster;
  path: string;
}

/** The events of the pods that are read, and the exits of their containers, which only a pod's status tells. */
export class PodEvents implements EventSource {
  /** By context, namespace and name. A StatefulSet gives a new pod the name of the old, so there may be several. */
  private readonly pods = new Map<string, Map<string, { cluster: Cluster; pod: Pod; seenMs: number }>>();
  private places = new Map<string, Place>();
  private readonly placesChanged = new Doorbell();

  constructor(private readonly targets: Targets) {}

  note(lists: readonly PodList[]): void {
    const seenMs = performance.now();
    for (const { cluster, pods } of lists) {
      for (const pod of pods.filter((each) => this.targets.includes(each))) {
        const key = `${cluster.name}/${pod.metadata.namespace}/${pod.metadata.name}`;
        this.pods.set(key, (this.pods.get(key) ?? new Map()).set(pod.metadata.uid, { cluster, pod, seenMs }));
      }
    }
    for (const [key, namesakes] of this.pods) {
      for (const [uid, known] of namesakes) if (seenMs - known.seenMs > GONE_MS) namesakes.delete(uid);
      if (namesakes.size === 0) this.pods.delete(key);
    }
    const before = this.places;
    this.places = new Map(
      lists.map(({ cluster, path }) => [`${cluster.name} ${path}`, { cluster, path: path.replace(/pods$/, "events") }]),
    );
    if (before.size > 0 && [...this.places.keys()].some((key) => !before.has(key))) this.placesChanged.ring();
  }

  listed(): ContainerEvent[] {
    return [...this.pods.values()].flatMap((namesakes) =>
      [...namesakes.values()].flatMap(({ cluster, pod }) => this.exitsOf(cluster, pod)),
    );
  }

  async read({ request, take, caughtUp }: EventReading, signal: AbortSignal): Promise<void> {
    const remarks: string[] = [];
    const list = async (place: Place): Promise<(Place & { version?: string }) | undefined> => {
      const { cluster, path } = place;
      try {
        const { items, version } = await this.targets.limit(() => cluster.list(eventSchema, path, OF_PODS, signal));
        take(items.flatMap((event) => this.occurrencesOf(cluster, event)));
        return { ...place, version };
      } catch (error) {
        signal.throwIfAborted();
        const where = [/namespaces\/(.+)\//.exec(path)?.[1], `context ${cluster.name}`].filter(Boolean).join(" of ");
        const why = hasStatus(error, 403) ? "The account needs list and watch on events" : messageOf(error);
        remarks.push(`In ${where}, exits are shown but no other events. ${why}`);
        return undefined;
      }
    };
    const lists = await Promise.all([...this.places.values()].map(list));
    await caughtUp(remarks.sort());
    if (!request.follow) return;

    const stop = new AbortController();
    const over = AbortSignal.any([signal, stop.signal]);
    setMaxListeners(0, over);
    const watch = async ({ cluster, path, version }: Place & { version?: string }): Promise<void> => {
      const parameters = { ...OF_PODS, watch: true, resourceVersion: version, timeoutSeconds: WATCH_SECONDS };
      for await (const documents of readJsonLines(await cluster.stream(path, parameters, over), over)) {
        for (const document of documents) {
          const { type, object } = change.safeParse(document).data ?? {};
          if (!object) return;
          if (type !== "DELETED") take(this.occurrencesOf(cluster, object));
        }
      }
    };
    const watches = lists.map((each) =>
      each
        ? watch(each).catch((error: unknown) => (hasStatus(error, 403) ? sleep(POLL_MS, over) : undefined))
        : sleep(RETRY_MS, over),
    );
    await Promise.race([...watches, this.placesChanged.wait(over, (WATCH_SECONDS + 30) * 1000)]).finally(() =>
      stop.abort(),
    );
  }

  /** One object stands for all repeats of an event, of which it has the times of the first and the last. */
  private occurrencesOf(cluster: Cluster, event: KubeEvent): ContainerEvent[] {
    const { metadata, series, reason, type } = event;
    const first = event.firstTimestamp ?? event.eventTime ?? event.lastTimestamp ?? metadata.creationTimestamp;
    const last = series?.lastObservedTime ?? event.lastTimestamp ?? first;
    const total = Math.max(1, series?.count ?? event.count ?? 1);
    const times = new Map([[total, last]]);
    if (total > 1 && first !== last) times.set(1, first);
    return [...times].flatMap(([count, written]) => {
      const at = parseIsoTime(written ?? "", "UTC");
      if (at === undefined) return [];
      return {
        id: `${metadata.uid} ${count} ${at}`,
        time: at,
        text: eventText("Kubernetes", reason, `${event.message.trim()} ${count > 1 ? `(${count} times)` : ""}`.trim()),
        level: type === "Normal" ? "INFO" : "WARN",
        attributes: { reason, count },
        place: () => this.placeOf(cluster, event),
      };
    });
  }

  /** An event of the pod as a whole goes to its container, if only one is read. */
  private placeOf(cluster: Cluster, { metadata, involvedObject }: KubeEvent): StreamInfo["columns"] | undefined {
    const { name, uid, fieldPath } = involvedObject;
    const namesakes = [...(this.pods.get(`${cluster.name}/${metadata.namespace}/${name}`)?.values() ?? [])];
    const pod = namesakes.findLast((known) => !uid || known.pod.metadata.uid === uid)?.pod;
    if (!pod) return undefined;
    const named = /^spec\.\w+\{(.+)\}$/.exec(fieldPath)?.[1];
    const meant = containersOf(pod).filter(
      (each) => this.targets.includesContainer(each.name) && (named === undefined || each.name === named),
    );
    const main = meant.filter(({ role }) => role === undefined);
    const [container, ...others] = main.length > 0 ? main : meant;
    if (!container) return undefined;
    const { columns } = infoOf({ cluster, pod, container });
    return others.length > 0 ? { ...columns, container: "" } : columns;
  }

  private exitsOf(cluster: Cluster, pod: Pod): ContainerEvent[] {
    return containersOf(pod)
      .filter(({ name }) => this.targets.includesContainer(name))
      .flatMap((container) =>
        [container.status?.lastState, container.status?.state].flatMap((state): ContainerEvent[] => {
          const { finishedAt, exitCode = 0, reason = exitCode ? "Error" : "Completed" } = state?.terminated ?? {};
          const at = parseIsoTime(finishedAt ?? "", "UTC");
          if (at === undefined) return [];
          const event: ContainerEvent = {
            id: `${pod.metadata.uid} ${container.name} ${at}`,
            time: at + END_OF_SECOND,
            text: eventText("Kubernetes", reason, `container ${container.name} exited with code ${exitCode}`),
            level: exitCode === 0 && reason !== "OOMKilled" ? "INFO" : "ERROR",
            attributes: { reason, exit_code: exitCode },
            place: () => infoOf({ cluster, pod, container }).columns,
          };
          return [event];
        }),
      );
  }
}
