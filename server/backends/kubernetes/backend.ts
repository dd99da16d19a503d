import { countOf } from "../../../src-worker/model/count-of.ts";
import { fleetFeed, recentOf } from "../containers/fleet-feed.ts";
import { hasStatus, type LineKind } from "../lines/line-kind.ts";
import type { Problem } from "../lines/outlet.ts";
import { browse } from "./browse.ts";
import { stateOf } from "./container.ts";
import { kubernetesFleet } from "./fleet.ts";
import { containersOf } from "./pod.ts";
import { type PodList, Targets } from "./targets.ts";

/** An account may list pods and yet not read their logs. */
async function checkLogAccess(targets: Targets, { cluster, pods }: PodList, signal: AbortSignal): Promise<void> {
  for (const pod of pods) {
    const started = containersOf(pod).find(({ status }) => status?.state.running ?? status?.state.terminated);
    if (!started) continue;
    const { runs } = stateOf(targets, { cluster, pod, container: started }, false);
    try {
      (await runs[0]?.open({ tail: 1 }, signal))?.destroy();
    } catch (error) {
      if (hasStatus(error, 403)) throw error;
    }
    return;
  }
}

export const lineKind: LineKind = {
  feed: (source, reach) => fleetFeed(({ scope }) => kubernetesFleet(source, scope, reach)),
  recent: (source, reach, signal) => recentOf(() => kubernetesFleet(source, {}, reach), signal),
  browse,

  async describe(source, reach, signal) {
    const targets = await Targets.of(source, {}, reach);
    const problems: Problem[] = [];
    const lists = await targets.podLists(problems, signal);
    const filled = lists.find(({ pods }) => pods.length > 0);
    if (filled) await checkLogAccess(targets, filled, signal);
    const pods = lists.reduce((sum, list) => sum + list.pods.length, 0);
    const contexts = new Set(lists.map(({ cluster }) => cluster.name)).size;
    const hint = problems
      .slice(0, 3)
      .map(({ message }) => message)
      .join(". ");
    return { message: `Found ${countOf(pods, "pod")} in ${countOf(contexts, "context")}`, hint: hint || undefined };
  },
};
