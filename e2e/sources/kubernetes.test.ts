import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, test as always, beforeAll, beforeEach, describe, expect, vi } from "vitest";
import { parse, parseAllDocuments, stringify } from "yaml";
import { BACKENDS } from "../../server/backends/backends.ts";
import { Cluster } from "../../server/backends/kubernetes/cluster.ts";
import { Credentials } from "../../server/backends/kubernetes/credentials.ts";
import { loadContexts } from "../../server/backends/kubernetes/kubeconfig.ts";
import { podSchema } from "../../server/backends/kubernetes/pod.ts";
import {
  eventually,
  NEVER,
  numbered,
  Recording,
  sourceOf,
  TRUSTED,
  UNTRUSTED,
} from "../../server/backends/testing/recording.ts";
import { startCuttingProxy } from "../../server/streams/testing/cutting-proxy.ts";
import { parseIsoTime } from "../../src-worker/model/time.ts";
import { sleep } from "../../src-worker/model/waiting.ts";
import { ADMIN_TOKEN } from "../support/kubernetes/api-server.ts";
import { Kubernetes, mustSkipKubernetes } from "../support/kubernetes.ts";

const backend = BACKENDS.kubernetes;
let api: Kubernetes;

const test = mustSkipKubernetes() ? always.skip : always;
/** How many of the audited requests were made by earlier tests. */
let auditedBefore = 0;

beforeAll(async () => {
  api = await Kubernetes.start();
});
afterEach(async () => {
  vi.unstubAllEnvs();
  await api.reset();
  auditedBefore = api.server.audited().length;
});
afterAll(() => api?.stop());

const requests = () => api.server.audited().slice(auditedBefore);
const source = (more = {}) => sourceOf({ kind: "kubernetes", connection: { kubeconfig: api.kubeconfig }, ...more });
const pasted = (text) => ({ connection: { kubeconfig_text: text } });
const read = (request = {}, more = {}) => new Recording(backend.feed(source(more), TRUSTED), request).done;
const follow = (request = {}, more = {}) =>
  new Recording(backend.feed(source(more), TRUSTED), { follow: true, ...request });
const browse = (what, scope = {}, more = {}) => backend.browse(source(more), { what, scope }, TRUSTED, NEVER);
const valuesOf = async (what, scope = {}, more = {}) =>
  (await browse(what, scope, more)).items.map(({ value }) => value);
const tryOut = (more = {}, reach = TRUSTED) => backend.test(source(more), reach, NEVER);
const followed = () => [...api.kubelet.open.values()].filter((url) => url.searchParams.has("follow")).length;

/** A tail whose connections to the API server can be cut. */
async function followThroughProxy() {
  const proxy = await startCuttingProxy({ host: "127.0.0.1", port: Number(new URL(api.server.url).port) });
  const text = api.kubeconfigText(undefined, {}, { server: `https://127.0.0.1:${proxy.port}` });
  return { proxy, tail: await follow({}, pasted(text)).caughtUp() };
}

/** Each pod logs its own name. */
async function addShop() {
  const deployed = { owner: "ReplicaSet/web-5d9c", labels: { app: "web", "pod-template-hash": "5d9c" } };
  const pods = {
    "web-a": { namespace: "shop", ...deployed },
    "web-b": { namespace: "shop", ...deployed, node: "node-2" },
    "db-0": { namespace: "shop", owner: "StatefulSet/db", labels: { app: "db" } },
    report: { namespace: "jobs", owner: "Job/nightly-29000000" },
    vault: { namespace: "secret", labels: { app: "web" } },
  };
  for (const [name, options] of Object.entries(pods)) (await api.addApp(name, options)).log(name);
}

test("kubectl reads the same lines", async () => {
  const app = await api.addApp("api");
  app.log("first run");
  await app.start();
  app.log("second run");
  const ours = await read({ scope: { previous: ["true"] } });
  const theirs =
    (await api.kubectl("logs", "api", "--timestamps", "--previous")) +
    (await api.kubectl("logs", "api", "--timestamps"));
  expect(theirs).toMatch(/first run\n.*second run\n$/);
  expect(ours.text([...ours.streams.keys()][0])).toBe(theirs);
});

describe("reading", () => {
  test("a stream has the pod's columns, without the copy of its spec", async () => {
    const annotations = { team: "red", "kubectl.kubernetes.io/last-applied-configuration": "hush" };
    await api.addPod("api", { labels: { app: "api" }, annotations });
    expect([...(await read()).streams.values()][0].columns).toEqual({
      ...{ context: "test", namespace: "default", pod: "api", container: "app", node: "node-1", status: "Running" },
      labels: { app: "api" },
      annotations: { team: "red" },
    });
  });

  test("a last line without a line end is kept", async () => {
    const app = await api.addApp("api");
    app.write("bye");
    await app.exit();
    expect((await read()).lines()).toEqual(["bye"]);
  });

  test("a pod in Init:Error shows its init container's log, and the main one as waiting", async () => {
    const pod = await api.addPod("api", { initContainers: ["migrate"], ephemeralContainers: ["debugger"] });
    await pod.container().wait("PodInitializing");
    pod.container("migrate").log("no such table");
    await pod.container("migrate").exit(1);
    pod.container("debugger").log("looking");
    const result = await read();
    expect(result.lines()).toEqual(["no such table", "looking"]);
    expect(result.messages).toEqual(["default/api/app is waiting: PodInitializing"]);
    expect((await browse("pods")).items).toMatchObject([{ value: "api", state: "Init:Error" }]);
    expect((await browse("containers")).items).toMatchObject([
      { value: "app", state: "PodInitializing" },
      { value: "debugger", group: "ephemeral" },
      { value: "migrate", group: "init", state: "Error" },
    ]);
  });

  test("the previous run comes on request, and a crash loop shows its last run once", async () => {
    const app = await api.addApp("api");
    app.log("one");
    await app.start();
    app.log("two");
    expect((await read()).lines()).toEqual(["two"]);
    expect((await read({ scope: { previous: ["true"] } })).lines()).toEqual(["one", "two"]);
    await app.wait("CrashLoopBackOff");
    expect((await read({ scope: { previous: ["true"] } })).lines()).toEqual(["two"]);
  });

  test("one container's failure is reported, and the others show", async () => {
    await addShop();
    (await api.addApp("lost")).failure = { message: "dial tcp: no route to the node", status: 500 };
    const result = await read();
    expect(result.lines()).toHaveLength(5);
    expect(result.messages).toEqual([expect.stringMatching(/default\/lost\/app.*no route to the node/)]);
  });

  test("a reason that the kubelet writes into its reply is reported, and is no row", async () => {
    (await api.addApp("api")).failure = { message: "unable to retrieve container logs", status: 200 };
    const result = await read({ range: { from: 10n ** 18n, to: null } });
    expect([result.lines(), result.messages]).toEqual([
      [],
      [expect.stringMatching("kubelet says: unable to retrieve")],
    ]);
  });

  test("a reply that opens with the untimed rest of an earlier line gives the lines after it", async () => {
    const app = await api.addApp("api");
    app.write("migrating... ", "2026-01-15T00:00:01Z");
    app.log("done", "2026-01-15T00:00:09Z");
    for (const line of numbered(1500)) app.log(line, "2026-01-15T00:00:10Z");
    const result = await read({ range: { from: parseIsoTime("2026-01-15T00:00:05Z", "UTC"), to: null } });
    expect([result.lines(), result.messages]).toEqual([numbered(1500), []]);
    expect((await read()).lines()).toEqual(["migrating... done", ...numbered(1500)]);
  });

  test("a tail of 1,000 small pieces is not taken for the whole log", async () => {
    const app = await api.addApp("api");
    for (const line of numbered(400)) for (const piece of [line.slice(0, 2), line.slice(2), "\n"]) app.write(piece);
    expect((await read()).lines()).toEqual(numbered(400));
  });

  test("a long log comes as a preview and then in full, within the range", async () => {
    const app = await api.addApp("api");
    const startMs = Date.parse("2026-01-15T00:00:00Z");
    for (const [index, line] of numbered(3000, 0).entries())
      app.log(line, new Date(startMs + index * 1000).toISOString());
    const result = await read({
      preview: true,
      range: { from: parseIsoTime("2026-01-15T00:10:00Z", "UTC"), to: null },
    });
    const first = result.events.find((event) => event.type === "data");
    expect(result.streams.get(first.key).previewOf).toBeDefined();
    expect(result.text(first.key)).toMatch(/line 2999\n$/);
    expect(result.lines()).toEqual(numbered(2400, 600));
  });

  test("requests are bounded", async () => {
    const names = numbered(12);
    for (const name of names) (await api.addApp(name.replace(" ", "-"))).log(name);
    api.kubelet.delayMs = 30;
    const result = await read({}, { connection: { kubeconfig: api.kubeconfig, max_concurrent_requests: 3 } });
    expect(result.lines().sort()).toEqual(names.sort());
    expect(api.kubelet.mostOpen).toBeLessThanOrEqual(3);
  });

  test("a long list is read in pages", async () => {
    await addShop();
    const [context] = await loadContexts({ kubeconfig: api.kubeconfig }, TRUSTED);
    const { items } = await new Cluster(context).list(podSchema, "/api/v1/pods", { limit: 2 }, NEVER);
    expect(items.map(({ metadata }) => metadata.name)).toEqual(["report", "vault", "db-0", "web-a", "web-b"]);
    expect(requests().filter((path) => path.includes("continue="))).toHaveLength(2);
  });

  test("several contexts merge, and one that fails is reported", async () => {
    (await api.addApp("api")).log("hello");
    const config = parse(api.kubeconfigText());
    config.users.push({ name: "stranger", user: { token: "wrong" } });
    config.contexts.push(
      { ...config.contexts[0], name: "twin" },
      { name: "locked", context: { cluster: "private", user: "stranger" } },
    );
    const result = await read({}, pasted(stringify(config)));
    expect([...result.streams.values()].map(({ columns }) => columns.context)).toEqual(["test", "twin"]);
    expect(result.messages).toEqual([expect.stringMatching(/locked.*Unauthorized/)]);
    const scoped = { ...pasted(stringify(config)), scope: { contexts: ["t*"] } };
    expect(await valuesOf("contexts", {}, scoped)).toEqual(["test", "twin"]);
    await expect(read({ scope: { contexts: ["locked"] } }, scoped)).rejects.toThrow("no context named locked");
  });
});

describe("choices and scope", () => {
  beforeEach(addShop);

  test.each([
    [{ namespaces: ["jobs,secret"] }, ["report", "vault"]],
    [{ workloads: ["Deployment/web", "CronJob/nightly"] }, ["report", "web-a", "web-b"]],
    [{ pods: ["db-0"] }, ["db-0"]],
    [{ container: ["sidecar"] }, []],
    [{ pods_label_selector: ["app in (db, other)"] }, ["db-0"]],
    [{ pods_field_selector: ["spec.nodeName=node-2"] }, ["web-b"]],
    [{ pods_flyql_filter: ['spec.node_name = "node-2" or metadata.labels.app = db'] }, ["db-0", "web-b"]],
    [{ pods_flyql_filter: ['spec.containers.0.env.0.value = "hush"'] }, []],
  ])("%j narrows to %j", async (scope, expected) => {
    expect((await read({ scope })).lines()).toEqual(expected);
  });

  test("a bad selector or filter is named", async () => {
    await expect(read({ scope: { pods_label_selector: ["a b c"] } })).rejects.toThrow("unable to parse requirement");
    await expect(read({ scope: { pods_flyql_filter: ['metadata.name ~ "(?=a)"'] } })).rejects.toThrow(
      /pod filter.*look/i,
    );
  });

  test("pickers follow the choices before them", async () => {
    expect(await valuesOf("namespaces", { namespaces: ["shop"] })).toEqual(
      expect.arrayContaining(["default", "jobs", "secret", "shop"]),
    );
    expect(await valuesOf("workloads", { namespaces: ["shop"] })).toEqual(["Deployment/web", "StatefulSet/db"]);
    expect(await valuesOf("pods", { workloads: ["Deployment/web"], pods: ["web-a"] })).toEqual(["web-a", "web-b"]);
  });

  test.each([{ namespaces: ["shop"] }, { namespaces: ["sh*"] }, { namespace_label_selector: "open" }])(
    "no choice reaches beyond the scope %j",
    async (limit) => {
      await api.server.call("PATCH", "/api/v1/namespaces/shop", { metadata: { labels: { open: "yes" } } });
      const more = { scope: { ...limit, label_selector: "app=web" } };
      expect((await read({}, more)).lines()).toEqual(["web-a", "web-b"]);
      for (const scope of [
        { namespaces: ["secret"] },
        { namespaces: ["shop/../secret"] },
        { pods: ["vault", "db-0"] },
        { pods_label_selector: ["app=db"] },
      ]) {
        expect((await read({ scope }, more)).lines()).toEqual([]);
        expect(await valuesOf("containers", scope, more)).toEqual([]);
      }
      expect(await valuesOf("namespaces", {}, more)).toEqual(["shop"]);
      const places = new Set(requests().map((path) => /^\/api\/v1\/(\w+\/[^/?]+|pods)/.exec(path)?.[1]));
      expect([...places].filter(Boolean)).toEqual(["namespaces/shop"]);
    },
  );

  test("an account that cannot list namespaces reads its own, and those that are typed", async () => {
    const token = await api.addAccount({ namespaces: ["shop", "jobs"] });
    const more = pasted(api.kubeconfigText({ token }, { namespace: "jobs" }));
    expect((await read({}, more)).lines()).toEqual(["report"]);
    expect(await browse("namespaces", {}, more)).toEqual({
      items: [{ value: "jobs" }],
      notes: [expect.stringMatching("cannot list")],
    });
    const typed = await read({ scope: { namespaces: ["shop", "secret"] } }, more);
    expect(typed.lines()).toEqual(["db-0", "web-a", "web-b"]);
    expect(typed.messages).toEqual([expect.stringMatching(/forbidden.*"secret"/)]);
    await expect(read({}, { ...more, scope: { namespace_label_selector: "open" } })).rejects.toThrow("forbidden");
  });
});

describe("following", () => {
  test("resuming within a second neither loses nor doubles, and identical lines stay", async () => {
    const app = await api.addApp("api");
    app.log("early", "2026-01-15T00:00:05.200000000Z");
    app.log("same", "2026-01-15T00:00:05.700000000Z");
    app.log("same", "2026-01-15T00:00:05.700000000Z");
    const { proxy, tail } = await followThroughProxy();
    await eventually(followed).toBe(1);
    proxy.cutAll();
    app.log("same", "2026-01-15T00:00:05.700000000Z");
    app.log("late", "2026-01-15T09:00:05.700000001+09:00");
    await eventually(() => tail.lines()).toEqual(["early", "same", "same", "same", "late"]);
    const resume = (await tail.stop()).cursors;
    app.log("next");
    expect((await read({ resume })).lines()).toEqual(["next"]);
  });

  test("a pod joins after the watch has ended, and a deleted one ends", async () => {
    const old = await api.addPod("old");
    const { proxy, tail } = await followThroughProxy();
    await eventually(requests).toContainEqual(expect.stringMatching("watch=true"));
    proxy.cutAll();
    (await api.addApp("new")).log("joined");
    await eventually(() => tail.lines()).toEqual(["joined"]);
    await eventually(followed).toBe(2);
    old.container().write("leaving\n");
    await old.delete();
    await eventually(() => tail.count("end")).toBe(1);
    expect(tail.lines("default/old/app")).toEqual(["leaving"]);
    await tail.stop();
    await eventually(() => api.kubelet.open.size + proxy.clients.size).toBe(0);
  });

  test("a restart during an outage loses neither run", async () => {
    const app = await api.addApp("api");
    app.log("one");
    const { proxy, tail } = await followThroughProxy();
    proxy.cutAll();
    app.write("last words");
    await app.start();
    app.log("two");
    await eventually(() => tail.lines()).toEqual(["one", "last words", "two"]);
  });

  test.each([
    ["a rotation is reported", "2026-01-15T00:00:00Z", [expect.stringMatching("default/api/app was rotated")]],
    ["a later run is not taken for one", "2026-01-15T00:00:08Z", []],
  ])("when the last line sent is gone from the log, %s", async (_, startedAt, messages) => {
    const app = await api.addApp("api");
    app.log("one", "2026-01-15T00:00:05Z");
    const resume = (await (await follow().caughtUp()).stop()).cursors;
    app.current = [];
    await app.become({ running: { startedAt } });
    app.log("nine", "2026-01-15T00:00:09Z");
    const after = await read({ resume });
    expect([after.lines(), after.messages]).toEqual([["nine"], messages]);
  });

  test("a pod that was deleted during an outage is reported and ended", async () => {
    const pod = await api.addPod("api");
    pod.container().log("one");
    const resume = (await (await follow().caughtUp()).stop()).cursors;
    await pod.delete();
    const tail = follow({ resume });
    await eventually(() => tail.count("end")).toBe(1);
    expect(tail.messages).toContainEqual(expect.stringMatching("may be missing"));
  });

  test("an account that may not watch still sees new pods", async () => {
    const token = await api.addAccount({ denied: "watch" });
    const tail = follow({}, pasted(api.kubeconfigText({ token })));
    await eventually(() => tail.count("listed")).toBe(1);
    (await api.addApp("new")).log("joined");
    await eventually(() => tail.lines()).toEqual(["joined"]);
  });

  test("a waiting container is read once it starts", async () => {
    const app = await api.addApp("api");
    await app.wait("ContainerCreating");
    const tail = await follow().caughtUp();
    expect(tail.messages).toEqual(["default/api/app is waiting: ContainerCreating"]);
    await app.start();
    app.log("up");
    await eventually(() => [tail.lines(), tail.messages]).toEqual([["up"], []]);
  });
});

describe("credentials", () => {
  beforeEach(async () => (await api.addApp("api")).log("hello"));

  function withPlugin(script, exec = {}, cluster = {}) {
    rmSync(join(api.folder, "runs"), { force: true });
    writeFileSync(join(api.folder, "plugin"), `#!/bin/sh\ncd "${api.folder}"\n${script}`);
    chmodSync(join(api.folder, "plugin"), 0o755);
    // Credentials are remembered by their settings, so each test's differ.
    const args = [expect.getState().currentTestName];
    const user = { exec: { apiVersion: "client.authentication.k8s.io/v1", command: "./plugin", args, ...exec } };
    writeFileSync(api.kubeconfig, api.kubeconfigText(user, {}, cluster));
  }

  function issue(run, token, lifeMs) {
    const status = { token, expirationTimestamp: new Date(Date.now() + lifeMs).toISOString() };
    const credential = { apiVersion: "client.authentication.k8s.io/v1", kind: "ExecCredential", status };
    writeFileSync(join(api.folder, `credential-${run}`), JSON.stringify(credential));
  }

  const RECORDING_PLUGIN = `printf '%s\\n' "$(printenv KUBERNETES_EXEC_INFO)" >> runs; cat credential-$(wc -l < runs)`;
  const pluginRuns = () =>
    readFileSync(join(api.folder, "runs"), "utf8")
      .trim()
      .split("\n")
      .map((run) => JSON.parse(run));

  test("a plugin runs again on a 401 and when its token expires, and not otherwise", async () => {
    withPlugin(RECORDING_PLUGIN);
    issue(1, "revoked", 3_600_000);
    issue(2, ADMIN_TOKEN, 1500);
    issue(3, ADMIN_TOKEN, 3_600_000);
    expect((await read()).lines()).toEqual(["hello"]);
    await eventually(() => browse("pods").then(pluginRuns)).toHaveLength(3);
    await sleep(1100);
    expect((await read()).lines()).toEqual(["hello"]);
    expect(pluginRuns().map(({ spec }) => spec)).toEqual(Array(3).fill({ interactive: false }));
  });

  test("with provideClusterInfo a plugin is told what kubectl tells it", async () => {
    const extensions = [{ name: "client.authentication.k8s.io/exec", extension: { audience: "logs" } }];
    writeFileSync(join(api.folder, "authority"), api.certificates.ca);
    const cluster = {
      "certificate-authority-data": undefined,
      "certificate-authority": "authority",
      "tls-server-name": "logs.test",
      extensions,
    };
    withPlugin(RECORDING_PLUGIN, { provideClusterInfo: true, interactiveMode: "Never" }, cluster);
    for (const run of [1, 2]) issue(run, ADMIN_TOKEN, 3_600_000);
    expect((await read()).lines()).toEqual(["hello"]);
    await api.kubectl("get", "--raw=/version");
    const [ours, theirs] = pluginRuns();
    expect(ours.spec.cluster.config).toEqual({ audience: "logs" });
    expect(ours).toEqual(theirs);
  });

  test("a user acts as another, with that one's groups, id and extras, as under kubectl", async () => {
    await api.grant("Group", "läsare");
    const as = { token: ADMIN_TOKEN, as: "guest" };
    await expect(read({}, pasted(api.kubeconfigText(as)))).rejects.toThrow('User "guest" cannot list');
    const user = {
      ...as,
      "as-groups": ["staff", "läsare"],
      "as-uid": "42",
      "as-user-extra": { "example.com/scope s": ["a", "b"] },
    };
    writeFileSync(api.kubeconfig, api.kubeconfigText(user));
    expect((await read()).lines()).toEqual(["hello"]);
    const [context] = await loadContexts({ kubeconfig: api.kubeconfig }, TRUSTED);
    const { headers } = await Credentials.of(context).options();
    const review = "/apis/authentication.k8s.io/v1/selfsubjectreviews";
    const { status } = await api.server.call("POST", review, {}, headers);
    expect(status.userInfo).toMatchObject({ uid: "42", extra: user["as-user-extra"] });
    expect(status).toEqual(JSON.parse(await api.kubectl("auth", "whoami", "--output=json")).status);
  });

  test.each([
    ["echo 'please log in' >&2; exit 1", /plugin .* failed: please log in/],
    ["echo token-in-plain-text", /plugin .* failed: its output is no credential$/],
  ])("a failing plugin is reported: %s", async (script, message) => {
    withPlugin(script);
    expect(await tryOut()).toMatchObject({ ok: false, message: expect.stringMatching(message) });
  });

  test("a client certificate and a token file work", async () => {
    const { cert, key } = api.certificates.client;
    await api.grant("User", "viewer");
    const found = { ok: true, message: "Found 1 pod in 1 context" };
    const user = { "client-certificate-data": btoa(cert), "client-key-data": btoa(key) };
    expect(await tryOut(pasted(api.kubeconfigText(user)), UNTRUSTED)).toMatchObject(found);
    writeFileSync(join(api.folder, "token"), `${ADMIN_TOKEN}\n`);
    writeFileSync(api.kubeconfig, api.kubeconfigText({ tokenFile: "token" }));
    expect(await tryOut()).toMatchObject(found);
  });

  test("deploy/kubernetes.yaml applies, and its account reads its source and nothing more", async () => {
    const path = new URL("../../deploy/kubernetes.yaml", import.meta.url).pathname;
    await api.kubectl("apply", "--validate=strict", "--warnings-as-errors", `--filename=${path}`);
    const manifest = (kind) =>
      parseAllDocuments(readFileSync(path, "utf8"))
        .find((each) => each.get("kind") === kind)
        .toJS();
    const { spec } = manifest("Deployment").spec.template;
    const labels = { "pod-security.kubernetes.io/enforce": "restricted" };
    await api.server.call("PATCH", "/api/v1/namespaces/logloupe", { metadata: { labels } });
    await api.server.call("POST", "/api/v1/namespaces/logloupe/pods?dryRun=All", { metadata: { name: "trial" }, spec });

    await api.untilMayList({ user: `system:serviceaccount:logloupe:${spec.serviceAccountName}` }, "default");
    const token = await api.kubectl("create", "token", spec.serviceAccountName, "--namespace=logloupe");
    writeFileSync(join(api.folder, "token"), token);
    writeFileSync(join(api.folder, "ca.crt"), api.certificates.ca);
    vi.stubEnv("KUBERNETES_SERVICE_HOST", "127.0.0.1");
    vi.stubEnv("KUBERNETES_SERVICE_PORT", new URL(api.server.url).port);
    vi.stubEnv("LOGLOUPE_SERVICE_ACCOUNT_DIR", api.folder);
    const declared = parse(manifest("ConfigMap").data["cluster.yaml"]);
    const tail = await follow({}, declared).caughtUp();
    (await api.addApp("new")).log("joined");
    await eventually(() => [tail.lines(), tail.messages]).toEqual([["hello", "joined"], []]);
    await expect(read({}, { ...declared, scope: { namespaces: ["kube-system"] } })).rejects.toThrow("forbidden");
  });

  test("a pasted kubeconfig neither runs a command nor reads a file", async () => {
    const [mark, file] = [join(api.folder, "ran"), join(api.folder, "token")];
    writeFileSync(file, ADMIN_TOKEN);
    const users = [
      { exec: { command: "touch", args: [mark] } },
      { "auth-provider": { name: "gcp", config: { "cmd-path": "touch", "cmd-args": mark } } },
      ...["token-file", "tokenFile", "client-certificate", "client-key"].map((key) => ({ [key]: file })),
    ];
    for (const user of users) {
      const { ok, message } = await tryOut(pasted(api.kubeconfigText(user)));
      expect([ok, message]).toEqual([false, expect.stringMatching(`may not .* "${Object.keys(user)[0]}"`)]);
    }
    const merged = api.kubeconfigText({ token: "x" }).replace("token: x", `<<: { token-file: ${file} }`);
    expect((await tryOut(pasted(merged))).message).toMatch("may not read a file");
    const withCaFile = api.kubeconfigText().replace(/certificate-authority-data:.*/, `certificate-authority: ${file}`);
    expect((await tryOut(pasted(withCaFile))).message).toMatch('"certificate-authority"');
    expect([existsSync(mark), requests()]).toEqual([false, []]);
  });

  test("only the operator names a kubeconfig on the server", async () => {
    expect((await tryOut({}, UNTRUSTED)).message).toMatch("has not allowed");
    expect((await tryOut({}, { ...UNTRUSTED, allowedKubeconfigs: [api.kubeconfig] })).ok).toBe(true);
  });

  test("Test explains what is wrong, and quotes no credential", async () => {
    const token = await api.addAccount({ denied: "log" });
    const explain = async (text) => Object.values(await tryOut(pasted(text))).join(" ");
    expect(await explain(api.kubeconfigText({ token: "wrong" }))).toMatch(/^false.*Unauthorized.*expired/);
    expect(await explain(api.kubeconfigText({ token }))).toMatch(/^false.*forbidden.*pods\/log/);
    expect(await explain(api.kubeconfigText().replace(/certificate-authority-data:.*/, ""))).toMatch(
      "certificate is not trusted",
    );
    expect(await explain("users:\n- token: [hush\n")).toMatch(/^false The pasted text is not valid YAML, at line \d$/);
    expect(await explain(`# ${"x".repeat(2 ** 24)}`)).toMatch(/^false.*16 MB/);
  });
});
