import { setMaxListeners } from "node:events";
import * as z from "zod";
import { showsEvents } from "../../../src-worker/model/container-events.ts";
import type { ScopeChoice } from "../../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { Doorbell, sleep } from "../../../src-worker/model/waiting.ts";
import type { Reach } from "../backend.ts";
import type { Fleet, Listing } from "../containers/container.ts";
import { readJsonLines } from "../containers/http.ts";
import { hasStatus } from "../lines/line-kind.ts";
import type { Problem } from "../lines/outlet.ts";
import { toContainer } from "./container.ts";
import { PodEvents } from "./events.ts";
import { containersOf, podSchema } from "./pod.ts";
import { POLL_MS, type PodList, RETRY_MS, Targets, WATCH_SECONDS } from "./targets.ts";

const podEvent = z.object({ type: z.enum(["ADDED", "MODIFIED", "DELETED"]), object: podSchema });

/** Keeps a list current until the server ends the watch, as it does after a while or when the version is too old. */
async function keepCurrent(targets: Targets, list: PodList, changed: Doorbell, signal: AbortSignal): Promise<void> {
  const pods = new Map(list.pods.map((pod) => [pod.metadata.uid, pod]));
  const parameters = {
    ...targets.selectors,
    watch: true,
    resourceVersion: list.version,
    timeoutSeconds: WATCH_SECONDS,
  };
  for await (const documents of readJsonLines(await list.cluster.stream(list.path, parameters, signal), signal)) {
    for (const document of documents) {
      const event = podEvent.safeParse(document).data;
      if (!event) return;
      if (event.type === "DELETED") pods.delete(event.object.metadata.uid);
      else pods.set(event.object.metadata.uid, event.object);
    }
    list.pods = [...pods.values()];
    changed.ring();
  }
}

export async function kubernetesFleet(source: ConnectedSource, choice: ScopeChoice, reach: Reach): Promise<Fleet> {
  const targets = await Targets.of(source, choice, reach);
  const previous = choice.previous?.includes("true") ?? false;
  const events = showsEvents(source, choice) ? new PodEvents(targets) : undefined;
  let firstPods: Set<string> | undefined;

  function listingOf(lists: PodList[], problems: Problem[]): Listing {
    const first = firstPods ?? new Set(lists.flatMap(({ pods }) => pods.map(({ metadata }) => metadata.uid)));
    firstPods = first;
    events?.note(lists);
    const containers = lists.flatMap(({ cluster, pods }) =>
      pods
        .filter((pod) => targets.includes(pod))
        .flatMap((pod) =>
          containersOf(pod)
            .filter(({ name }) => targets.includesContainer(name))
            // A pod that joins may have crashed once before it was seen.
            .map((container) =>
              toContainer(targets, { cluster, pod, container }, previous || !first.has(pod.metadata.uid)),
            ),
        ),
    );
    const none: Problem = {
      key: "none",
      message: "No pod is within the source's scope and your choice",
      kind: "remark",
    };
    return { containers, problems: containers.length + problems.length === 0 ? [none] : problems };
  }

  return {
    concurrency: targets.concurrency,
    events,

    async list(signal) {
      const problems: Problem[] = [];
      return listingOf(await targets.podLists(problems, signal), problems);
    },

    async watch(onListing, signal) {
      const problems: Problem[] = [];
      const lists = await targets.podLists(problems, signal);
      const changed = new Doorbell();
      const stop = new AbortController();
      setMaxListeners(0, stop.signal);
      const unsettled = targets.listsNamespaces || lists.length === 0 || problems.some(({ kind }) => !kind);
      const watches = lists.map((list) =>
        keepCurrent(targets, list, changed, stop.signal).catch((error: unknown) =>
          hasStatus(error, 403) ? sleep(POLL_MS, stop.signal) : undefined,
        ),
      );
      const finish = (): void => {
        stop.abort();
        changed.ring();
      };
      Promise.race([...watches, sleep(unsettled ? RETRY_MS : (WATCH_SECONDS + 30) * 1000, stop.signal)]).then(
        finish,
        finish,
      );
      try {
        while (!stop.signal.aborted) {
          await onListing(listingOf(lists, problems));
          await sleep(100, signal);
          await changed.wait(signal);
        }
      } finally {
        stop.abort();
      }
    },
  };
}
