import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";

export interface LogLine {
  /** RFC 3339 with nine digits. */
  time: string;
  /** With its line end, if it has one. */
  text: string;
}

type State =
  { running: object } | { waiting: { reason: string } } | { terminated: { reason: string; exitCode: number } };
type Role = "initContainers" | "containers" | "ephemeralContainers";

interface PodOptions extends Partial<Record<Role, string[]>> {
  namespace?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  node?: string;
  /** `Kind/name`. */
  owner?: string;
}

const terminated = (exitCode: number): State => ({
  terminated: { reason: exitCode ? "Error" : "Completed", exitCode },
});

let lastNanos = 0n;

function now(): string {
  const clock = BigInt(Date.now()) * 1_000_000n;
  lastNanos = clock > lastNanos ? clock : lastNanos + 1n;
  const fraction = String(lastNanos % 1_000_000_000n).padStart(9, "0");
  return `${new Date(Number(lastNanos / 1_000_000n)).toISOString().slice(0, 20)}${fraction}Z`;
}

/** A container as its kubelet keeps it: the log of the current run and of the one before. */
class StandInContainer extends EventEmitter<{ change: [] }> {
  state: State = { running: {} };
  lastState: State | undefined;
  restartCount = 0;
  lines: LogLine[] = [];
  previousLines: LogLine[] = [];
  /** Makes reading its log fail with this message. */
  failure: string | undefined;

  constructor(
    readonly name: string,
    readonly role: Role,
    private readonly pod: StandInPod,
  ) {
    super();
    this.setMaxListeners(0);
  }

  log(text: string, time = now()): void {
    this.write(`${text}\n`, time);
  }

  write(text: string, time = now()): void {
    this.lines.push({ time, text });
    this.emit("change");
  }

  exit(exitCode = 0): void {
    this.become(terminated(exitCode));
  }

  /** With `CrashLoopBackOff` the run that there was becomes the previous one; with any other reason there was none. */
  wait(reason: string): void {
    if (reason === "CrashLoopBackOff")
      [this.lastState, this.previousLines, this.lines] = [terminated(1), this.lines, []];
    this.become({ waiting: { reason } });
  }

  /** Starts a waiting container, and restarts any other. */
  start(): void {
    if (!("waiting" in this.state)) [this.lastState, this.previousLines, this.lines] = [terminated(1), this.lines, []];
    if (this.lastState) this.restartCount++;
    this.become({ running: {} });
  }

  private become(state: State): void {
    this.state = state;
    this.emit("change");
    this.pod.cluster.record("MODIFIED", this.pod);
  }
}

export class StandInPod {
  readonly uid = randomUUID();
  readonly namespace: string;
  readonly containers: StandInContainer[];

  constructor(
    readonly cluster: StandInCluster,
    readonly name: string,
    private readonly options: PodOptions,
  ) {
    this.namespace = options.namespace ?? "default";
    const { initContainers = [], containers = ["app"], ephemeralContainers = [] } = options;
    this.containers = Object.entries({ initContainers, containers, ephemeralContainers }).flatMap(([role, names]) =>
      names.map((container) => new StandInContainer(container, role as Role, this)),
    );
  }

  container(name = "app"): StandInContainer {
    return this.containers.find((container) => container.name === name)!;
  }

  delete(): void {
    this.cluster.pods.delete(this);
    for (const container of this.containers) container.emit("change");
    this.cluster.record("DELETED", this);
  }

  toJSON() {
    const { name, namespace, uid } = this;
    const { labels, annotations, node = "node-1", owner } = this.options;
    const [kind, ownerName] = owner?.split("/") ?? [];
    const inRole = (role: Role): StandInContainer[] => this.containers.filter((container) => container.role === role);
    const specs = (role: Role) =>
      inRole(role).map((each) => ({ name: each.name, image: `${each.name}:1`, env: [{ name: "KEY", value: "hush" }] }));
    const statuses = (role: Role) =>
      inRole(role).map(({ name, state, lastState = {}, restartCount }) => ({
        name,
        state,
        lastState,
        restartCount,
        ready: "running" in state,
      }));
    const started = inRole("containers").some(({ state, lastState }) => !("waiting" in state) || lastState);
    const ownerReferences = owner
      ? [{ apiVersion: "apps/v1", kind, name: ownerName, uid, controller: true }]
      : undefined;
    return {
      apiVersion: "v1",
      kind: "Pod",
      metadata: {
        name,
        namespace,
        uid,
        labels,
        annotations,
        ownerReferences,
        creationTimestamp: "2026-01-15T00:00:00Z",
      },
      spec: {
        nodeName: node,
        initContainers: specs("initContainers"),
        containers: specs("containers"),
        ephemeralContainers: specs("ephemeralContainers"),
      },
      status: {
        phase: started ? "Running" : "Pending",
        initContainerStatuses: statuses("initContainers"),
        containerStatuses: statuses("containers"),
        ephemeralContainerStatuses: statuses("ephemeralContainers"),
      },
    };
  }
}

export interface PodEvent {
  type: "ADDED" | "MODIFIED" | "DELETED";
  object: ReturnType<StandInPod["toJSON"]>;
}

/** The objects behind the stand-in API server. A resource version is an index into `history`. */
export class StandInCluster extends EventEmitter<{ pod: [PodEvent] }> {
  readonly pods = new Set<StandInPod>();
  /** Each with its labels. */
  readonly namespaces = new Map<string, Record<string, string>>([["default", {}]]);
  readonly history: PodEvent[] = [];

  /** Its containers are running; unless named, there is one, `app`. */
  addPod(name: string, options: PodOptions = {}): StandInPod {
    const pod = new StandInPod(this, name, options);
    if (!this.namespaces.has(pod.namespace)) this.namespaces.set(pod.namespace, {});
    this.pods.add(pod);
    this.record("ADDED", pod);
    return pod;
  }

  record(type: PodEvent["type"], pod: StandInPod): void {
    const event = { type, object: pod.toJSON() };
    this.history.push(event);
    this.emit("pod", event);
  }
}
