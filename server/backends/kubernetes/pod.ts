import * as z from "zod";

const names = z.record(z.string(), z.string()).default({});
/** It repeats the whole spec, with any secret in `env`. */
const LAST_APPLIED = "kubectl.kubernetes.io/last-applied-configuration";

const containerState = z
  .object({
    running: z.object({ startedAt: z.string().nullish() }).optional(),
    waiting: z.object({ reason: z.string().optional() }).optional(),
    terminated: z
      .object({
        reason: z.string().optional(),
        exitCode: z.number().optional(),
        startedAt: z.string().nullish(),
        finishedAt: z.string().nullish(),
      })
      .optional(),
  })
  .default({});
const containerStatus = z.object({
  name: z.string(),
  ready: z.boolean().optional(),
  restartCount: z.number().default(0),
  state: containerState,
  lastState: containerState,
});
const specs = z.array(z.object({ name: z.string(), image: z.string().optional() })).default([]);
const statuses = z.array(containerStatus).default([]);

/** All that is kept of a pod. A viewer's filter sees no more, so it cannot probe a pod's environment or arguments. */
export const podSchema = z.object({
  metadata: z.object({
    name: z.string(),
    namespace: z.string(),
    uid: z.string().default(""),
    creationTimestamp: z.string().nullish(),
    deletionTimestamp: z.string().nullish(),
    labels: names,
    annotations: names.transform(({ [LAST_APPLIED]: _, ...rest }) => rest),
    ownerReferences: z
      .array(z.object({ kind: z.string(), name: z.string(), controller: z.boolean().optional() }))
      .default([]),
  }),
  spec: z.object({
    nodeName: z.string().optional(),
    serviceAccountName: z.string().optional(),
    initContainers: specs,
    containers: specs,
    ephemeralContainers: specs,
  }),
  status: z
    .object({
      phase: z.string().default("Pending"),
      reason: z.string().optional(),
      initContainerStatuses: statuses,
      containerStatuses: statuses,
      ephemeralContainerStatuses: statuses,
    })
    .prefault({}),
});
export type Pod = z.output<typeof podSchema>;

export interface PodContainer {
  name: string;
  image: string | undefined;
  role: "init" | "ephemeral" | undefined;
  status: z.output<typeof containerStatus> | undefined;
}

export function containersOf({ spec, status }: Pod): PodContainer[] {
  const groups = [
    ["init", spec.initContainers, status.initContainerStatuses],
    [undefined, spec.containers, status.containerStatuses],
    ["ephemeral", spec.ephemeralContainers, status.ephemeralContainerStatuses],
  ] as const;
  return groups.flatMap(([role, containers, known]) =>
    containers.map(({ name, image }) => ({ name, image, role, status: known.find((each) => each.name === name) })),
  );
}

/** `Running`, `Completed`, `CrashLoopBackOff`. */
export function containerStateOf({ status }: PodContainer): string {
  if (status?.state.running) return "Running";
  return (
    status?.state.terminated?.reason ??
    status?.state.waiting?.reason ??
    (status?.state.terminated ? "Terminated" : "Pending")
  );
}

/** Much as `kubectl get pods` puts it: the trouble of a container if there is any, else the phase. */
export function podStateOf(pod: Pod): string {
  if (pod.metadata.deletionTimestamp) return "Terminating";
  const troubled = containersOf(pod).find(
    ({ status, role }) =>
      role !== "ephemeral" &&
      (status?.state.terminated?.exitCode ||
        (status?.state.waiting && status.state.waiting.reason !== "PodInitializing")),
  );
  if (!troubled) return pod.status.reason ?? pod.status.phase;
  return `${troubled.role === "init" ? "Init:" : ""}${containerStateOf(troubled)}`;
}

/** `Kind/name`, from the names that controllers give what they make, so that no right beyond pods is needed. */
export function workloadOf({ metadata }: Pod): string {
  const owner = metadata.ownerReferences.find(({ controller }) => controller) ?? metadata.ownerReferences[0];
  if (!owner || owner.kind === "Node") return `Pod/${metadata.name}`;
  const hash = `-${metadata.labels["pod-template-hash"]}`;
  if (owner.kind === "ReplicaSet" && owner.name.endsWith(hash))
    return `Deployment/${owner.name.slice(0, -hash.length)}`;
  // A scheduled job's name ends in its minute since the epoch.
  const schedule = owner.kind === "Job" ? /-\d{8}$/.exec(owner.name) : null;
  return schedule ? `CronJob/${owner.name.slice(0, schedule.index)}` : `${owner.kind}/${owner.name}`;
}
