import { randomUUID } from "node:crypto";
import type { ApiServer } from "./api-server.ts";
import { ContainerLogs, type Kubelet } from "./kubelet.ts";

type State =
  | { running: object }
  | { waiting: { reason: string } }
  | { terminated: { reason: string; exitCode: number; finishedAt?: string } };
type Role = "initContainers" | "containers" | "ephemeralContainers";

export interface PodOptions extends Partial<Record<Role, string[]>> {
  namespace?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  node?: "node-1" | "node-2";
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

/** What a test does in a container's stead. A change of state resolves once the API server has it. */
class TestContainer extends ContainerLogs {
  state: State = { running: {} };
  lastState: State | undefined;
  restartCount = 0;

  constructor(
    readonly name: string,
    readonly role: Role,
    private readonly pod: TestPod,
  ) {
    super();
    this.setMaxListeners(0);
  }

  log(text: string, time = now()): void {
    this.write(`${text}\n`, time);
  }

  write(text: string, time = now()): void {
    this.current?.push({ time, text });
    this.emit("change");
  }

  exit(exitCode = 0): Promise<unknown> {
    return this.become(terminated(exitCode));
  }

  /** With `CrashLoopBackOff` the run that there was becomes the previous one; with any other reason there was none. */
  wait(reason: string): Promise<unknown> {
    if (reason === "CrashLoopBackOff") [this.lastState, this.previous] = [terminated(1), this.current];
    this.current = undefined;
    return this.become({ waiting: { reason } });
  }

  /** Starts a waiting container, and restarts any other. */
  start(): Promise<unknown> {
    if (this.current) [this.lastState, this.previous] = [terminated(1), this.current];
    if (this.lastState) this.restartCount++;
    this.current = [];
    return this.become({ running: {} });
  }

  become(state: State): Promise<unknown> {
    [this.state, this.running] = [state, "running" in state];
    this.published = this.pod.publishStatus();
    this.emit("change");
    return this.published;
  }
}

/** A pod in the API server, whose status is reported as a kubelet would. */
export class TestPod {
  private readonly path: string;
  private readonly containers: TestContainer[];

  constructor(
    private readonly api: ApiServer,
    private readonly name: string,
    private readonly namespace: string,
    private readonly options: PodOptions,
  ) {
    this.path = `/api/v1/namespaces/${namespace}/pods/${name}`;
    const { initContainers = [], containers = ["app"], ephemeralContainers = [] } = options;
    this.containers = Object.entries({ initContainers, containers, ephemeralContainers }).flatMap(([role, names]) =>
      names.map((container) => new TestContainer(container, role as Role, this)),
    );
  }

  container(name = "app"): TestContainer {
    return this.containers.find((container) => container.name === name)!;
  }

  async create(kubelet: Kubelet): Promise<void> {
    const { name, namespace, api } = this;
    const { labels, annotations, node: nodeName = "node-1", owner } = this.options;
    const [kind, ownerName] = owner?.split("/") ?? [];
    const owners = owner ? [{ apiVersion: "apps/v1", kind, name: ownerName, uid: randomUUID(), controller: true }] : [];
    const specs = (role: Role): object[] =>
      this.inRole(role).map((each) => ({ name: each.name, image: "app:1", env: [{ name: "KEY", value: "hush" }] }));
    for (const each of this.containers) kubelet.containers.set(`${namespace}/${name}/${each.name}`, each);
    await api.call("POST", `/api/v1/namespaces/${namespace}/pods`, {
      metadata: { name, labels, annotations, ownerReferences: owners },
      spec: { nodeName, initContainers: specs("initContainers"), containers: specs("containers") },
    });
    const ephemeralContainers = specs("ephemeralContainers");
    if (ephemeralContainers.length > 0)
      await api.call("PATCH", `${this.path}/ephemeralcontainers`, { spec: { ephemeralContainers } });
    await this.publishStatus();
  }

  async delete(): Promise<void> {
    for (const container of this.containers) {
      container.running = false;
      container.emit("change");
    }
    await this.api.call("DELETE", `${this.path}?gracePeriodSeconds=0`);
  }

  publishStatus(): Promise<unknown> {
    const statuses = (role: Role): object[] =>
      this.inRole(role).map(({ name, state, lastState, restartCount, running }) => ({
        name,
        state,
        lastState,
        restartCount,
        ready: running,
      }));
    const started = this.inRole("containers").some(({ current, previous }) => current ?? previous);
    const status = {
      phase: started ? "Running" : "Pending",
      initContainerStatuses: statuses("initContainers"),
      containerStatuses: statuses("containers"),
      ephemeralContainerStatuses: statuses("ephemeralContainers"),
    };
    return this.api.call("PATCH", `${this.path}/status`, { status });
  }

  private inRole(role: Role): TestContainer[] {
    return this.containers.filter((container) => container.role === role);
  }
}
