import type { BrowseItem, BrowseRequest, BrowseResult } from "../../../src-worker/model/browse.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import type { Reach } from "../backend.ts";
import type { Problem } from "../lines/outlet.ts";
import { containerStateOf, containersOf, type Pod, podStateOf, workloadOf } from "./pod.ts";
import { Targets } from "./targets.ts";

interface Picker {
  /** The choices that do not narrow this list: its own, and those of the pickers after it. */
  ignores: string[];
  list(targets: Targets, problems: Problem[], signal: AbortSignal): Promise<BrowseItem[]>;
}

async function podsOf(targets: Targets, problems: Problem[], signal: AbortSignal): Promise<Pod[]> {
  return (await targets.podLists(problems, signal)).flatMap(({ pods }) => pods.filter((pod) => targets.includes(pod)));
}

function workloadItems(pods: Pod[]): BrowseItem[] {
  const counts = new Map<string, number>();
  for (const workload of pods.map(workloadOf)) counts.set(workload, (counts.get(workload) ?? 0) + 1);
  return [...counts].map(([value, count]) => ({ value, group: value.split("/")[0], detail: countOf(count, "pod") }));
}

function podItem(pod: Pod): BrowseItem {
  const restarts = containersOf(pod).reduce((sum, { status }) => sum + (status?.restartCount ?? 0), 0);
  const detail = [pod.spec.nodeName, restarts > 0 && countOf(restarts, "restart")].filter(Boolean).join(", ");
  const { name, namespace, labels } = pod.metadata;
  return { value: name, group: namespace, state: podStateOf(pod), detail, labels };
}

const PICKERS: Readonly<Record<string, Picker>> = {
  contexts: {
    ignores: ["contexts"],
    list: async (targets) =>
      (await targets.clusters()).map(({ context }) => ({ value: context.name, detail: context.cluster.name })),
  },
  namespaces: {
    ignores: ["namespaces"],
    async list(targets, problems, signal) {
      const names = await targets.each(await targets.clusters(), problems, (cluster) =>
        targets.namespaces(cluster, problems, signal),
      );
      return names.map((value) => ({ value }));
    },
  },
  workloads: { ignores: ["workloads", "pods"], list: async (...args) => workloadItems(await podsOf(...args)) },
  pods: { ignores: ["pods"], list: async (...args) => (await podsOf(...args)).map(podItem) },
  containers: {
    ignores: ["container"],
    list: async (targets, problems, signal) =>
      (await podsOf(targets, problems, signal))
        .flatMap(containersOf)
        .filter(({ name }) => targets.includesContainer(name))
        .map((container) => ({
          value: container.name,
          group: container.role,
          state: containerStateOf(container),
          detail: container.image,
        })),
  },
};

export async function browse(
  source: ConnectedSource,
  { what, scope }: BrowseRequest,
  reach: Reach,
  signal: AbortSignal,
): Promise<BrowseResult> {
  const picker = Object.hasOwn(PICKERS, what) ? PICKERS[what] : undefined;
  if (!picker) throw new UserError(`A Kubernetes source lists ${Object.keys(PICKERS).join(", ")}, not ${what}`);
  const choice = Object.fromEntries(Object.entries(scope).filter(([key]) => !picker.ignores.includes(key)));
  const problems: Problem[] = [];
  const items = await picker.list(await Targets.of(source, choice, reach), problems, signal);
  // A name that several contexts, namespaces or pods share is one choice.
  const distinct = [...new Map(items.map((item) => [item.value, item])).values()];
  distinct.sort(
    (a, b) => (a.group ?? "").localeCompare(b.group ?? "") || a.value.localeCompare(b.value, "en", { numeric: true }),
  );
  return { items: distinct, notes: problems.map(({ message }) => message) };
}
