import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { parse, stringify } from "yaml";
import { lineBackends } from "../../server/backends/line-backends.ts";
import {
  eventually,
  NEVER,
  numbered,
  Recording,
  sourceOf,
  TRUSTED,
  UNTRUSTED,
} from "../../server/backends/testing/recording.ts";
import { parseIsoTime } from "../../src-worker/model/time.ts";
import { ADMIN_TOKEN, type Kubernetes, startKubernetes } from "../support/kubernetes.ts";
import { findProgram, mustSkip } from "../support/programs.ts";

const backend = lineBackends.kubernetes;
let api: Kubernetes;

beforeEach(async () => {
  api = await startKubernetes();
});
afterEach(async () => {
  vi.unstubAllEnvs();
  await api.stop();
});

const source = (more = {}) => sourceOf({ kind: "kubernetes", connection: { kubeconfig: api.kubeconfig }, ...more });
const pasted = (text) => ({ connection: { kubeconfig_text: text } });
const read = (request = {}, more = {}) => new Recording(backend.feed(source(more), TRUSTED), request).done;
const follow = (request = {}, more = {}) =>
  new Recording(backend.feed(source(more), TRUSTED), { follow: true, ...request });
const browse = (what, scope = {}, more = {}) => backend.browse(source(more), { what, scope }, TRUSTED, NEVER);
const valuesOf = async (what, scope = {}, more = {}) =>
  (await browse(what, scope, more)).items.map(({ value }) => value);
const tryOut = (more = {}, reach = TRUSTED) => backend.test(source(more), reach, NEVER);
const followed = () => [...api.open.values()].filter((url) => url.searchParams.has("follow")).length;

/** Each pod logs its own name. */
function addShop() {
  const deployed = { owner: "ReplicaSet/web-5d9c", labels: { app: "web", "pod-template-hash": "5d9c" } };
  const pods = {
    "web-a": { namespace: "shop", ...deployed },
    "web-b": { namespace: "shop", ...deployed, node: "node-2" },
    "db-0": { namespace: "shop", owner: "StatefulSet/db", labels: { app: "db" } },
    report: { namespace: "jobs", owner: "Job/nightly-29000000" },
    vault: { namespace: "secret", labels: { app: "web" } },
  };
  for (const [name, options] of Object.entries(pods)) api.cluster.addPod(name, options).container().log(name);
}

test.skipIf(mustSkip("kubectl", findProgram("kubectl") !== undefined))(
  "kubectl reads the stand-in as we do",
  async () => {
    addShop();
    api.behaviour.pageSize = 2;
    const app = api.cluster.addPod("api").container();
    app.log("first run");
    app.start();
    app.log("second run");
    const names = (await api.kubectl("get", "pods", "--all-namespaces", "--output=name")).match(/(?<=pod\/).+/g);
    expect(names?.sort()).toEqual((await valuesOf("pods")).sort());
    expect(await api.kubectl("get", "pods", "--namespace=shop", "--selector=app in (db)")).toMatch(
      /^NAME.*\ndb-0 .*\n$/,
    );
    const ours = await read({ scope: { pods: ["api"], previous: ["true"] } });
    const theirs =
      (await api.kubectl("logs", "api", "--timestamps", "--previous")) +
      (await api.kubectl("logs", "api", "--timestamps"));
    expect(theirs).toMatch(/first run\n.*second run\n$/);
    expect(ours.text([...ours.streams.keys()][0])).toBe(theirs);
  },
);

describe("reading", () => {
  test("a stream has the pod's columns, without the copy of its spec", async () => {
    const annotations = { team: "red", "kubectl.kubernetes.io/last-applied-configuration": "hush" };
    api.cluster.addPod("api", { labels: { app: "api" }, annotations });
    expect([...(await read()).streams.values()][0].columns).toEqual({
      ...{ context: "test", namespace: "default", pod: "api", container: "app", node: "node-1", status: "Running" },
      labels: { app: "api" },
      annotations: { team: "red" },
    });
  });

  test("a last line without a line end is kept", async () => {
    const app = api.cluster.addPod("api").container();
    app.write("bye");
    app.exit();
    expect((await read()).lines()).toEqual(["bye"]);
  });

  test("a pod in Init:Error shows its init container's log, and the main one as waiting", async () => {
    const pod = api.cluster.addPod("api", { initContainers: ["migrate"], ephemeralContainers: ["debugger"] });
    pod.container().wait("PodInitializing");
    pod.container("migrate").log("no such table");
    pod.container("migrate").exit(1);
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
    const app = api.cluster.addPod("api").container();
    app.log("one");
    app.start();
    app.log("two");
    expect((await read()).lines()).toEqual(["two"]);
    expect((await read({ scope: { previous: ["true"] } })).lines()).toEqual(["one", "two"]);
    app.wait("CrashLoopBackOff");
    expect((await read({ scope: { previous: ["true"] } })).lines()).toEqual(["two"]);
  });

  test("one container's failure is reported, and the others show", async () => {
    addShop();
    api.cluster.addPod("lost").container().failure = "dial tcp: no route to the node";
    const result = await read();
    expect(result.lines()).toHaveLength(5);
    expect(result.messages).toEqual([expect.stringMatching(/default\/lost\/app.*no route to the node/)]);
  });

  test("a long log comes as a preview and then in full, within the range", async () => {
    const app = api.cluster.addPod("api").container();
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

  test("lists are paged and requests are bounded", async () => {
    for (const name of numbered(12)) api.cluster.addPod(name.replace(" ", "-")).container().log(name);
    Object.assign(api.behaviour, { pageSize: 5, delayMs: 30 });
    let most = 0;
    const timer = setInterval(() => {
      most = Math.max(most, api.open.size);
    }, 2);
    const result = await read({}, { connection: { kubeconfig: api.kubeconfig, max_concurrent_requests: 3 } });
    clearInterval(timer);
    expect(result.lines()).toEqual(numbered(12));
    expect(api.requests.filter((url) => url.searchParams.has("continue"))).toHaveLength(2);
    expect(most).toBeLessThanOrEqual(3);
  });

  test("several contexts merge, and one that fails is reported", async () => {
    api.cluster.addPod("api").container().log("hello");
    const config = parse(api.kubeconfigText());
    config.users.push({ name: "stranger", user: { token: "wrong" } });
    config.contexts.push(
      { ...config.contexts[0], name: "twin" },
      { name: "locked", context: { cluster: "stand-in", user: "stranger" } },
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
    [{ workloads: ["Deployment/web", "CronJob/nightly"] }, ["web-a", "web-b", "report"]],
    [{ pods: ["db-0"] }, ["db-0"]],
    [{ container: ["sidecar"] }, []],
    [{ pods_label_selector: ["app in (db, other)"] }, ["db-0"]],
    [{ pods_field_selector: ["spec.nodeName=node-2"] }, ["web-b"]],
    [{ pods_flyql_filter: ['spec.node_name = "node-2" or metadata.labels.app = db'] }, ["web-b", "db-0"]],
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
    expect(await valuesOf("namespaces", { namespaces: ["shop"] })).toEqual(["default", "jobs", "secret", "shop"]);
    expect(await valuesOf("workloads", { namespaces: ["shop"] })).toEqual(["Deployment/web", "StatefulSet/db"]);
    expect(await valuesOf("pods", { workloads: ["Deployment/web"], pods: ["web-a"] })).toEqual(["web-a", "web-b"]);
  });

  test.each([{ namespaces: ["shop"] }, { namespaces: ["sh*"] }, { namespace_label_selector: "open" }])(
    "no choice reaches beyond the scope %j",
    async (limit) => {
      api.cluster.namespaces.set("shop", { open: "yes" });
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
      expect(api.requests.filter(({ pathname }) => /secret|v1\/pods/.test(pathname))).toEqual([]);
    },
  );

  test("an account that cannot list namespaces reads its own, and those that are typed", async () => {
    api.accounts.set("limited", { namespaces: ["shop", "jobs"] });
    const more = pasted(api.kubeconfigText({ token: "limited" }, { namespace: "jobs" }));
    expect((await read({}, more)).lines()).toEqual(["report"]);
    expect(await browse("namespaces", {}, more)).toEqual({
      items: [{ value: "jobs" }],
      notes: [expect.stringMatching("cannot list")],
    });
    const typed = await read({ scope: { namespaces: ["shop", "secret"] } }, more);
    expect(typed.lines()).toEqual(["web-a", "web-b", "db-0"]);
    expect(typed.messages).toEqual([expect.stringMatching(/forbidden.*"secret"/)]);
    await expect(read({}, { ...more, scope: { namespace_label_selector: "open" } })).rejects.toThrow("forbidden");
  });
});

describe("following", () => {
  test("resuming within a second neither loses nor doubles, and identical lines stay", async () => {
    const app = api.cluster.addPod("api").container();
    app.log("early", "2026-01-15T00:00:05.200000000Z");
    app.log("same", "2026-01-15T00:00:05.700000000Z");
    app.log("same", "2026-01-15T00:00:05.700000000Z");
    const tail = await follow().caughtUp();
    await eventually(followed).toBe(1);
    api.dropConnections();
    app.log("same", "2026-01-15T00:00:05.700000000Z");
    app.log("late", "2026-01-15T09:00:05.700000001+09:00");
    await eventually(() => tail.lines()).toEqual(["early", "same", "same", "same", "late"]);
    const resume = (await tail.stop()).cursors;
    app.log("next");
    expect((await read({ resume })).lines()).toEqual(["next"]);
  });

  test("a pod joins after the watch has ended, and a deleted one ends", async () => {
    const old = api.cluster.addPod("old");
    const tail = await follow().caughtUp();
    const watches = () => [...api.open].filter(([, url]) => url.searchParams.has("watch"));
    await eventually(watches).toHaveLength(1);
    watches()[0][0].end();
    api.cluster.addPod("new").container().log("joined");
    await eventually(() => tail.lines()).toEqual(["joined"]);
    old.container().write("leaving\n");
    old.delete();
    await eventually(() => tail.count("end")).toBe(1);
    expect(tail.lines("default/old/app")).toEqual(["leaving"]);
    await tail.stop();
    await eventually(() => api.open.size).toBe(0);
  });

  test("a restart during an outage loses neither run", async () => {
    const app = api.cluster.addPod("api").container();
    app.log("one");
    const tail = await follow().caughtUp();
    api.dropConnections();
    app.write("last words");
    app.start();
    app.log("two");
    await eventually(() => tail.lines()).toEqual(["one", "last words", "two"]);
  });

  test.each([
    ["a rotation is reported", "2026-01-15T00:00:00Z", [expect.stringMatching("default/api/app was rotated")]],
    ["a later run is not taken for one", "2026-01-15T00:00:08Z", []],
  ])("when the last line sent is gone from the log, %s", async (_, startedAt, messages) => {
    const app = api.cluster.addPod("api").container();
    app.log("one", "2026-01-15T00:00:05Z");
    const resume = (await (await follow().caughtUp()).stop()).cursors;
    app.lines = [];
    app.state = { running: { startedAt } };
    app.log("nine", "2026-01-15T00:00:09Z");
    const after = await read({ resume });
    expect([after.lines(), after.messages]).toEqual([["nine"], messages]);
  });

  test("a pod that was deleted during an outage is reported and ended", async () => {
    const pod = api.cluster.addPod("api");
    pod.container().log("one");
    const resume = (await (await follow().caughtUp()).stop()).cursors;
    pod.delete();
    const tail = follow({ resume });
    await eventually(() => tail.count("end")).toBe(1);
    expect(tail.messages).toContainEqual(expect.stringMatching("may be missing"));
  });

  test("an account that may not watch still sees new pods", async () => {
    api.accounts.set("poller", { denied: ["watch"] });
    const tail = follow({}, pasted(api.kubeconfigText({ token: "poller" })));
    await eventually(() => tail.count("listed")).toBe(1);
    api.cluster.addPod("new").container().log("joined");
    await eventually(() => tail.lines()).toEqual(["joined"]);
  });

  test("a waiting container is read once it starts", async () => {
    const app = api.cluster.addPod("api").container();
    app.wait("ContainerCreating");
    const tail = await follow().caughtUp();
    expect(tail.messages).toEqual(["default/api/app is waiting: ContainerCreating"]);
    app.start();
    app.log("up");
    await eventually(() => [tail.lines(), tail.messages]).toEqual([["up"], []]);
  });
});

describe("credentials", () => {
  beforeEach(() => api.cluster.addPod("api").container().log("hello"));

  function withPlugin(script) {
    writeFileSync(join(api.folder, "plugin"), `#!/bin/sh\ncd "${api.folder}"\n${script}`);
    chmodSync(join(api.folder, "plugin"), 0o755);
    writeFileSync(
      api.kubeconfig,
      api.kubeconfigText({ exec: { apiVersion: "client.authentication.k8s.io/v1", command: "./plugin" } }),
    );
  }

  function issue(token, lifeMs) {
    api.accounts.clear();
    api.accounts.set(token, {});
    const status = { token, expirationTimestamp: new Date(Date.now() + lifeMs).toISOString() };
    writeFileSync(join(api.folder, "credential"), JSON.stringify({ kind: "ExecCredential", status }));
  }

  const pluginRuns = () => readFileSync(join(api.folder, "runs"), "utf8").trim().split("\n");

  test("a plugin runs once, again on a 401, and again when its token expires", async () => {
    withPlugin('echo "$KUBERNETES_EXEC_INFO" >> runs; cat credential');
    issue("first", 3_600_000);
    expect((await read()).lines()).toEqual(["hello"]);
    expect(pluginRuns()).toEqual([expect.stringContaining('"interactive":false')]);
    issue("second", 2000);
    expect((await read()).lines()).toEqual(["hello"]);
    issue("third", 3_600_000);
    api.accounts.set("second", {});
    await eventually(() => browse("pods").then(pluginRuns)).toHaveLength(3);
  });

  test.each([
    ["echo 'please log in' >&2; exit 1", /plugin .* failed: please log in/],
    ["echo token-in-plain-text", /plugin .* failed: its output is no credential$/],
  ])("a failing plugin is reported: %s", async (script, message) => {
    withPlugin(script);
    expect(await tryOut()).toMatchObject({ ok: false, message: expect.stringMatching(message) });
  });

  test("a client certificate, a token file and the pod's own account work", async () => {
    const { cert, key } = api.certificates.client;
    api.accounts.set("viewer", {});
    const found = { ok: true, message: "Found 1 pod in 1 context" };
    const user = { "client-certificate-data": btoa(cert), "client-key-data": btoa(key) };
    expect(await tryOut(pasted(api.kubeconfigText(user)), UNTRUSTED)).toMatchObject(found);
    writeFileSync(join(api.folder, "token"), `${ADMIN_TOKEN}\n`);
    writeFileSync(api.kubeconfig, api.kubeconfigText({ tokenFile: "token" }));
    expect(await tryOut()).toMatchObject(found);
    writeFileSync(join(api.folder, "ca.crt"), api.certificates.ca);
    vi.stubEnv("KUBERNETES_SERVICE_HOST", "127.0.0.1");
    vi.stubEnv("KUBERNETES_SERVICE_PORT", new URL(api.url).port);
    vi.stubEnv("LOGLOUPE_SERVICE_ACCOUNT_DIR", api.folder);
    expect(await tryOut({ connection: { in_cluster: true } })).toMatchObject(found);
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
    expect([existsSync(mark), api.requests]).toEqual([false, []]);
  });

  test("only the operator names a kubeconfig on the server", async () => {
    expect((await tryOut({}, UNTRUSTED)).message).toMatch("has not allowed");
    expect((await tryOut({}, { ...UNTRUSTED, allowedKubeconfigs: [api.kubeconfig] })).ok).toBe(true);
  });

  test("Test explains what is wrong, and quotes no credential", async () => {
    api.accounts.set("lister", { denied: ["log"] });
    const explain = async (text) => Object.values(await tryOut(pasted(text))).join(" ");
    expect(await explain(api.kubeconfigText({ token: "wrong" }))).toMatch(/^false.*Unauthorized.*expired/);
    expect(await explain(api.kubeconfigText({ token: "lister" }))).toMatch(/^false.*forbidden.*pods\/log/);
    expect(await explain(api.kubeconfigText().replace(/certificate-authority-data:.*/, ""))).toMatch(
      "certificate is not trusted",
    );
    expect(await explain("users:\n- token: [hush\n")).toMatch(/^false The pasted text is not valid YAML, at line \d$/);
  });
});
