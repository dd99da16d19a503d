import type { StreamInfo } from "../../../src-worker/model/feed.ts";
import type { Container, ContainerState, LogDecoder, LogRun } from "../containers/container.ts";
import { lineSplitter } from "../containers/line-splitter.ts";
import type { LineWriter } from "../containers/line-writer.ts";
import { StampReader } from "../containers/stamp.ts";
import { UpstreamError } from "../lines/line-kind.ts";
import type { Cluster } from "./cluster.ts";
import { containerStateOf, containersOf, type Pod, type PodContainer, podSchema } from "./pod.ts";
import { allOf, podsPath, type Targets } from "./targets.ts";

function logDecoder(writer: LineWriter): LogDecoder {
  const stamp = new StampReader();
  return lineSplitter((bytes, start, end) => {
    if (start === end) return;
    const textStart = stamp.read(bytes, start, end);
    // A kubelet that fails after it has begun its reply writes why into the log, with no time.
    if (textStart < 0)
      throw new UpstreamError(`The kubelet says: ${bytes.toString("utf8", start, end)}`, undefined, 500);
    writer.write(stamp, bytes, start, textStart, end);
  });
}

function infoOf(cluster: Cluster, { metadata, spec, status }: Pod, container: string): StreamInfo {
  const { name: pod, namespace, uid, labels, annotations } = metadata;
  const context = cluster.name;
  return {
    // A StatefulSet gives a new pod the name of the old.
    key: [context, namespace, pod, container, uid.slice(0, 8)].join("/"),
    label: `${namespace}/${pod}/${container}`,
    framing: "timestamped",
    columns: {
      context,
      namespace,
      pod,
      container,
      node: spec.nodeName ?? "",
      status: status.phase,
      labels,
      annotations,
    },
  };
}

function stateOf(cluster: Cluster, pod: Pod, container: PodContainer, withPrevious: boolean): ContainerState {
  const { name, status } = container;
  const path = `${podsPath(pod.metadata.namespace)}/${encodeURIComponent(pod.metadata.name)}/log`;
  const run = (previous: boolean): LogRun => ({
    live: !previous && status?.state.running !== undefined,
    decoder: logDecoder,
    open({ since, tail: tailLines, follow }, signal) {
      const sinceTime = since === undefined ? undefined : new Date(since * 1000).toISOString().replace(".000", "");
      return cluster.stream(
        path,
        { container: name, timestamps: true, previous, follow, sinceTime, tailLines },
        signal,
      );
    },
  });
  const info = infoOf(cluster, pod, name);
  const ranBefore = status?.lastState.terminated !== undefined;
  if (status?.state.running || status?.state.terminated) {
    return { info, runs: withPrevious && ranBefore ? [run(true), run(false)] : [run(false)] };
  }
  // While a container waits to be restarted, its current log is that of its last run.
  return {
    info,
    runs: ranBefore ? [run(false)] : [],
    remark: `${info.label} is waiting: ${containerStateOf(container)}`,
  };
}

/** All runs of a container make one stream. `withPrevious` asks for the run before the one that is current now. */
export function toContainer(
  targets: Targets,
  cluster: Cluster,
  pod: Pod,
  container: PodContainer,
  withPrevious: boolean,
): Container {
  const { name, namespace, uid } = pod.metadata;
  return {
    info: infoOf(cluster, pod, container.name),
    revision: `${pod.status.phase} ${containerStateOf(container)} ${container.status?.restartCount}`,
    async look(again, signal) {
      if (!again) return stateOf(cluster, pod, container, withPrevious);
      // A list, unlike a get, also tells whether the selectors still allow the pod.
      const fieldSelector = allOf(`metadata.name=${name}`, targets.selectors.fieldSelector);
      const { items } = await cluster.list(
        podSchema,
        podsPath(namespace),
        { ...targets.selectors, fieldSelector },
        signal,
      );
      const now = items.find(({ metadata }) => metadata.uid === uid);
      const current = now && containersOf(now).find((each) => each.name === container.name);
      // It may have restarted unseen, and then the lines after our position begin in the previous run.
      return current ? stateOf(cluster, now, current, true) : null;
    },
  };
}
