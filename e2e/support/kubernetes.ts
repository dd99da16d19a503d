import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { stringify } from "yaml";
import { sleep } from "../../src-worker/model/waiting.ts";
import { type Certificates, makeCertificates } from "./certificates.ts";
import { ADMIN_TOKEN, type ApiServer, findKubernetesProgram, startApiServer } from "./kubernetes/api-server.ts";
import { type Kubelet, startKubelet } from "./kubernetes/kubelet.ts";
import { type PodOptions, TestPod } from "./kubernetes/pod.ts";
import { mustSkip } from "./programs.ts";

const RBAC = "/apis/rbac.authorization.k8s.io/v1";

/** What a subject may do with pods. */
interface Rights {
  /** It may read pods in these only. It may never list namespaces. */
  namespaces?: string[];
  denied?: "watch" | "log";
}

/** For `describe.skipIf` and `test.skip`. */
export function mustSkipKubernetes(): boolean {
  return mustSkip(
    "kube-apiserver, etcd and kubectl",
    ["kube-apiserver", "etcd", "kubectl"].every(findKubernetesProgram),
  );
}

/** A real API server with two nodes, whose kubelet is a stand-in. */
export class Kubernetes {
  /** The path of the admin's kubeconfig, whose one context is `test`. */
  readonly kubeconfig: string;
  private readonly namespaces = new Map<string, Promise<unknown>>([["default", Promise.resolve()]]);
  private names = 0;

  private constructor(
    readonly server: ApiServer,
    readonly kubelet: Kubelet,
    readonly certificates: Certificates,
    /** Removed with the server, for a test's own files. */
    readonly folder: string,
  ) {
    this.kubeconfig = join(folder, "kubeconfig");
  }

  static async start(): Promise<Kubernetes> {
    const certificates = await makeCertificates();
    const folder = await mkdtemp(join(tmpdir(), "logloupe-kubernetes-"));
    const server = await startApiServer(folder, certificates);
    const cluster = new Kubernetes(server, await startKubelet(certificates.server), certificates, folder);
    const status = {
      addresses: [{ type: "InternalIP", address: "127.0.0.1" }],
      daemonEndpoints: { kubeletEndpoint: { Port: cluster.kubelet.port } },
    };
    for (const name of ["node-1", "node-2"]) await server.call("POST", "/api/v1/nodes", { metadata: { name }, status });
    await cluster.reset();
    return cluster;
  }

  /** A kubeconfig with these settings for its user, its context and its cluster. */
  kubeconfigText(user: object = { token: ADMIN_TOKEN }, context: object = {}, cluster: object = {}): string {
    const usual = { server: this.server.url, "certificate-authority-data": btoa(this.certificates.ca) };
    return stringify({
      apiVersion: "v1",
      kind: "Config",
      "current-context": "test",
      clusters: [{ name: "private", cluster: { ...usual, ...cluster } }],
      users: [{ name: "reader", user }],
      contexts: [{ name: "test", context: { cluster: "private", user: "reader", ...context } }],
    });
  }

  /** Its containers are running; unless named, there is one, `app`. */
  async addPod(name: string, options: PodOptions = {}): Promise<TestPod> {
    const { namespace = "default" } = options;
    await this.addNamespace(namespace);
    const pod = new TestPod(this.server, name, namespace, options);
    await pod.create(this.kubelet);
    return pod;
  }

  /** The container of a new pod that has one. */
  async addApp(name: string, options: PodOptions = {}): Promise<ReturnType<TestPod["container"]>> {
    return (await this.addPod(name, options)).container();
  }

  /** The token of a new service account. */
  async addAccount(rights: Rights = {}): Promise<string> {
    const [path, name] = ["/api/v1/namespaces/default/serviceaccounts", `account-${++this.names}`];
    await this.server.call("POST", path, { metadata: { name } });
    await this.grant("User", `system:serviceaccount:default:${name}`, rights);
    return (await this.server.call<{ status: { token: string } }>("POST", `${path}/${name}/token`, {})).status.token;
  }

  async grant(kind: "User" | "Group", subject: string, { namespaces, denied }: Rights = {}): Promise<void> {
    const metadata = { name: `role-${++this.names}` };
    const rules = [
      { apiGroups: [""], resources: ["pods"], verbs: denied === "watch" ? ["list"] : ["list", "watch"] },
      ...(denied === "log" ? [] : [{ apiGroups: [""], resources: ["pods/log"], verbs: ["get"] }]),
    ];
    await this.server.call("POST", `${RBAC}/clusterroles`, { metadata, rules });
    const binding = { metadata, roleRef: { kind: "ClusterRole", ...metadata }, subjects: [{ kind, name: subject }] };
    for (const namespace of namespaces ?? [undefined]) {
      if (namespace) await this.addNamespace(namespace);
      const path = namespace ? `${RBAC}/namespaces/${namespace}/rolebindings` : `${RBAC}/clusterrolebindings`;
      await this.server.call("POST", path, binding);
      await this.untilMayList(kind === "User" ? { user: subject } : { groups: [subject] }, namespace);
    }
  }

  /** A new right takes a moment to reach the server's cache. */
  async untilMayList(subject: { user?: string; groups?: string[] }, namespace?: string): Promise<void> {
    const review = { spec: { ...subject, resourceAttributes: { namespace, verb: "list", resource: "pods" } } };
    const path = "/apis/authorization.k8s.io/v1/subjectaccessreviews";
    while (!(await this.server.call<{ status: { allowed: boolean } }>("POST", path, review)).status.allowed)
      await sleep(20);
  }

  /** Runs the real `kubectl` with the kubeconfig, and returns what it printed. */
  async kubectl(...args: string[]): Promise<string> {
    const env = { PATH: process.env.PATH, HOME: this.folder, KUBECONFIG: this.kubeconfig };
    return (await promisify(execFile)(findKubernetesProgram("kubectl")!, args, { env })).stdout;
  }

  /** Removes every pod. Namespaces stay, since only a controller could finish deleting one. */
  async reset(): Promise<void> {
    for (const name of this.namespaces.keys())
      await this.server.call("DELETE", `/api/v1/namespaces/${name}/pods`, { gracePeriodSeconds: 0 });
    this.kubelet.containers.clear();
    Object.assign(this.kubelet, { mostOpen: 0, delayMs: 0 });
    await writeFile(this.kubeconfig, this.kubeconfigText());
  }

  async stop(): Promise<void> {
    await this.server.stop();
    this.kubelet.stop();
    await rm(this.folder, { recursive: true, force: true });
  }

  private async addNamespace(name: string): Promise<void> {
    if (!this.namespaces.has(name))
      this.namespaces.set(name, this.server.call("POST", "/api/v1/namespaces", { metadata: { name } }));
    await this.namespaces.get(name);
  }
}
