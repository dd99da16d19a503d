import type { StreamInfo } from "../../../src-worker/model/feed.ts";
import type { Container, ContainerState, LogDecoder, LogRun } from "../containers/container.ts";
import { lineSplitter } from "../containers/line-splitter.ts";
import type { LineWriter } from "../containers/line-writer.ts";
import { StampReader } from "../containers/stamp.ts";
import { UpstreamError } from "../lines/line-kind.ts";
import type { Cluster } from "./cluster.ts";
import { containerStateOf, containersOf, type Pod, type PodContainer, podSchema } from "./pod.ts";
import { allOf, podsPath, type Targets } from "./targets.ts";

/** One container of one pod, as it was at some moment. */
interface Sighting {
  cluster: Cluster;
  pod: Pod;
  container: PodContainer;
  /** Whether some of its lines may have been sent. */
  again?: boolean;
}

function logDecoder(writer: LineWriter): LogDecoder {
  const stamp = new StampReader();
  let [isFirst, isOver] = [true, false];
  const lines = lineSplitter((bytes, start, end) => {
    if (start === end) return;
    const textStart = stamp.read(bytes, start, end);
    // Only a line's first piece gets a time. If that was before `sinceTime`, the reply opens with the rest of the line.
    const isRest = isFirst && (!isOver || Number.isFinite(writer.since));
    isFirst = false;
    if (textStart >= 0) writer.write(stamp, bytes, start, textStart, end);
    // A kubelet that fails after it has begun its reply writes why into the log, with no time and no line end.
    else if (!isRest)
      throw new UpstreamError(`The kubelet says: ${bytes.toString("utf8", start, end)}`, undefined, 500);
  });
  return {
    push: lines.push,
    flush() {
      isOver = true;
      lines.flush();
    },
  };
}

export function infoOf(seen: Sighting): StreamInfo {
  const { metadata, spec, status } = seen.pod;
  const { name: pod, namespace, uid, labels, annotations } = metadata;
  const [context, container] = [seen.cluster.name, seen.container.name];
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

/** The same container now, if it still exists. A list, unlike a get, also tells whether the selectors still allow it. */
async function lookAgain(
  targets: Targets,
  { cluster, pod, container }: Sighting,
  signal: AbortSignal,
): Promise<Sighting | undefined> {
  const { name, namespace, uid } = pod.metadata;
  const fieldSelector = allOf(`metadata.name=${name}`, targets.selectors.fieldSelector);
  const { items } = await targets.limit(() =>
    cluster.list(podSchema, podsPath(namespace), { ...targets.selectors, fieldSelector }, signal),
  );
  const now = items.find(({ metadata }) => metadata.uid === uid);
  const current = now && containersOf(now).find((each) => each.name === container.name);
  return current && { cluster, pod: now, container: current, again: true };
}

function runOf(targets: Targets, seen: Sighting, previous: boolean): LogRun {
  const { cluster, pod, container } = seen;
  const path = `${podsPath(pod.metadata.namespace)}/${encodeURIComponent(pod.metadata.name)}/log`;
  const { running, terminated } = (previous ? container.status?.lastState : container.status?.state) ?? {};
  return {
    live: !previous && running !== undefined,
    startSeconds: Date.parse((running ?? terminated)?.startedAt ?? "") / 1000 || undefined,
    // CRI-O stores any unfinished write as a piece.
    smallestPieceBytes: 1,
    decoder: logDecoder,
    async open({ since, tail: tailLines, follow }, signal) {
      const sinceTime = since === undefined ? undefined : new Date(since * 1000).toISOString().replace(".000", "");
      const parameters = { container: container.name, timestamps: true, previous, follow, sinceTime, tailLines };
      const response = await cluster.stream(path, parameters, signal);
      if (!follow && !seen.again) return response;
      // The API cannot name a run. Were this a later one, its lines would move the position past the end of ours.
      try {
        const now = await lookAgain(targets, seen, signal);
        if (!now || now.container.status?.restartCount === container.status?.restartCount) return response;
        throw new UpstreamError("it keeps restarting");
      } catch (error) {
        response.destroy();
        throw error;
      }
    },
  };
}

export function stateOf(targets: Targets, seen: Sighting, withPrevious: boolean): ContainerState {
  const { status } = seen.container;
  const info = infoOf(seen);
  const current = runOf(targets, seen, false);
  const ranBefore = status?.lastState.terminated !== undefined;
  if (status?.state.running || status?.state.terminated) {
    return { info, runs: withPrevious && ranBefore ? [runOf(targets, seen, true), current] : [current] };
  }
  // While a container waits to be restarted, its current log is that of its last run.
  return {
    info,
    runs: ranBefore ? [current] : [],
    remark: `${info.label} is waiting: ${containerStateOf(seen.container)}`,
  };
}

/** All runs of a container make one stream. `withPrevious` asks for the run before the one that is current now. */
export function toContainer(targets: Targets, seen: Sighting, withPrevious: boolean): Container {
  const { pod, container } = seen;
  return {
    info: infoOf(seen),
    revision: `${pod.status.phase} ${containerStateOf(container)} ${container.status?.restartCount}`,
    async look(again, signal) {
      const now = again ? await lookAgain(targets, seen, signal) : seen;
      // It may have restarted unseen, and then the lines after our position begin in the previous run.
      return now ? stateOf(targets, now, withPrevious || again) : null;
    },
  };
}
