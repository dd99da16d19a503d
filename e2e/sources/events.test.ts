import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { lineBackend } from "../../server/backends/backends.ts";
import { eventually, NEVER, Recording, sourceOf, TRUSTED } from "../../server/backends/testing/recording.ts";
import { servedFeed } from "../../server/streams/socket.ts";
import { explain } from "../../src-worker/engine/answers/explain.ts";
import { openSession } from "../../src-worker/engine/open.ts";
import { filterOf, type Session } from "../../src-worker/engine/session.ts";
import { viewOf } from "../../src-worker/engine/testing/open-engine.ts";
import { ALL_TIME, joinNanos } from "../../src-worker/model/time.ts";
import { type DockerEngine, mustSkipDocker, mustSkipPodman, startDocker } from "../support/docker.ts";
import { Kubernetes, mustSkipKubernetes } from "../support/kubernetes.ts";

async function open(document: object, more = {}) {
  const source = sourceOf(document);
  const reading = { range: ALL_TIME, scope: {}, follow: false, timeZone: "UTC", memoryBudgetBytes: 1e9, ...more };
  const supplyOf = async () => ({ type: "lines" as const, feed: servedFeed(source, TRUSTED) });
  const session = await openSession(
    { ...reading, sources: [source] },
    { supplyOf, previews: false, changed() {} },
    NEVER,
  );
  onTestFinished(() => session.stop());
  if (reading.follow) await eventually(() => session.phase).toBe("following");
  else await session.finished;
  return session;
}

const rowsOf = (session: Session, query = "") =>
  session.select(filterOf(session, viewOf(query))).rows("oldest", 0, 1000, NEVER);
const textsOf = async (session: Session, query = "") => (await rowsOf(session, query)).map(({ text }) => text);
const messagesOf = (session: Session) => session.status().problems.map(({ message }) => message);

describe.skipIf(mustSkipDocker())("Docker's events", () => {
  let engine: DockerEngine;
  const source = (name: string, more = {}) => ({
    kind: "docker",
    connection: { address: engine.address },
    scope: { labels: [engine.label], containers: [name] },
    ...more,
  });
  const crash = ["last words", "Docker event die: exited with code 3"];

  beforeAll(async () => {
    engine = await startDocker();
    // The engine stamps a line as it reads it, which can be after the exit of a container that did not wait.
    await Promise.all([engine.run("crash", "echo last words; sleep 1; exit 3"), engine.run("other", "exit 4")]);
  });
  afterAll(() => engine?.stop());

  test("stand among the lines only when they are turned on, and only for containers in scope", async () => {
    const [on, off] = [{ scope: { events: ["true"] } }, { scope: { events: ["false"] } }];
    expect(await textsOf(await open(source("crash")))).toEqual(["last words"]);
    expect(await textsOf(await open(source("crash"), on))).toEqual(crash);
    expect(await textsOf(await open(source("crash", { events: true }), off))).toEqual(["last words"]);
    expect(await textsOf(await open(source("crash", { events: false }), on))).toEqual(["last words"]);
  });

  test("keep their level, pass no operator, are masked, and are in a line's context", async () => {
    const session = await open(
      source("crash", {
        events: true,
        masking: [{ text: "exited" }],
        operators: [{ type: "add", field: "body", value: "replaced" }],
        severity_rules: { extract: [] },
      }),
    );
    const [line] = await rowsOf(session, "stream = stdout");
    const around = await session.dataset.context({ ref: line.ref, before: 1, after: 1, sameStream: true }, NEVER);
    expect(around.map(({ severity, text }) => [severity, text])).toEqual([
      ["UNKNOWN", "replaced"],
      ["ERROR", "Docker event die: *** with code 3"],
    ]);
    expect(await rowsOf(session, "stream = event and reason = die and exit_code = 3")).toHaveLength(1);
  });

  test("come in a live tail, once each, also over a new connection", async () => {
    const document = source("live", { events: true });
    const session = await open(document, { follow: true });
    await engine.run("live", "echo up; sleep 600", { detach: true });
    await eventually(() => textsOf(session)).toEqual(["up"]);
    await engine.docker("restart", "live");
    const restart = ["Docker event die: exited with code 137 (SIGKILL)", "Docker event restart: was restarted"];
    await eventually(() => textsOf(session, "stream = event")).toEqual(restart);

    const feed = lineBackend(sourceOf(document)).feed(sourceOf(document), TRUSTED);
    const first = await (await new Recording(feed, { follow: true }).caughtUp(2)).stop();
    await engine.docker("kill", "live");
    await engine.docker("wait", "live");
    const second = await new Recording(feed, { follow: true, resume: first.cursors }).caughtUp(2);
    await eventually(() => [first, second].map((each) => each.lines("events").length)).toEqual([2, 1]);
    expect(second.messages).toEqual([]);
  });

  test("tell of a container that ran out of memory", async ({ skip }) => {
    if ((await engine.docker("info", "--format={{.MemoryLimit}}")).trim() !== "true") skip("no memory limits here");
    const args = ["--memory=16m", "--memory-swap=16m"];
    await engine.run("greedy", `exec awk 'BEGIN { text = "x"; while (length(text) < 134217728) text = text text }'`, {
      args,
    });
    expect(await textsOf(await open(source("greedy", { events: true })), "severity = error")).toEqual([
      "Docker event oom: ran out of memory",
      "Docker event die: exited with code 137 (SIGKILL)",
    ]);
  });

  test("include the last exit that a restarted engine has forgotten", async ({ skip }) => {
    if (!engine.restart) skip("the engine was given");
    await engine.restart();
    await eventually(async () => textsOf(await open(source("crash", { events: true })))).toEqual(crash);
  });
});

test.skipIf(mustSkipPodman())("Podman's exits are shown, in history and in a live tail", async () => {
  const engine = await startDocker("podman");
  onTestFinished(() => engine.stop());
  await engine.run("before", "exit 3");
  const session = await open(
    { kind: "docker", connection: { address: engine.address }, events: true },
    { follow: true },
  );
  await engine.run("after", "exit 4");
  await eventually(() => textsOf(session)).toEqual([3, 4].map((code) => `Docker event die: exited with code ${code}`));
});

describe.skipIf(mustSkipKubernetes())("Kubernetes events", () => {
  let api: Kubernetes;
  let serial = 0;
  const at = (second: number) => new Date(Date.UTC(2026, 0, 15, 9, 0, second)).toISOString().replace(".000", "");
  const source = (namespace: string, more = {}, scope = {}) => ({
    kind: "kubernetes",
    connection: { kubeconfig: api.kubeconfig },
    scope: { namespaces: [namespace], ...scope },
    events: true,
    ...more,
  });
  async function tell(namespace: string, pod: string, reason: string, second: number, more = {}, involved = {}) {
    const [path, name] = [`/api/v1/namespaces/${namespace}/events`, `event-${++serial}`];
    const involvedObject = { kind: "Pod", namespace, name: pod, ...involved };
    const times = { firstTimestamp: at(second), lastTimestamp: at(second), count: 1 };
    await api.server.call("POST", path, {
      metadata: { name },
      involvedObject,
      reason,
      type: "Warning",
      ...times,
      ...more,
    });
    return `${path}/${name}`;
  }
  const killed = (second: number) => ({ terminated: { reason: "OOMKilled", exitCode: 137, finishedAt: at(second) } });
  const OOM = "Kubernetes event OOMKilled: container app exited with code 137";

  beforeAll(async () => {
    api = await Kubernetes.start();
  });
  afterAll(() => api?.stop());

  test("stand among a pod's lines, within the source's scope and the range", async () => {
    const namespace = "history";
    const pod = await api.addPod("web", { namespace, labels: { team: "a" }, containers: ["app", "hidden"] });
    await api.addPod("theirs", { namespace, labels: { team: "b" } });
    pod.container().log("last words", at(10).replace("Z", ".500000000Z"));
    await pod.container().become(killed(10));
    await tell(namespace, "web", "Scheduled", 1, { type: "Normal" });
    await tell(namespace, "web", "BackOff", 20, { lastTimestamp: at(40), count: 4, message: "waiting" });
    await tell(namespace, "web", "OfHiddenContainer", 2, {}, { fieldPath: "spec.containers{hidden}" });
    await tell(namespace, "web", "OfEarlierNamesake", 2, {}, { uid: "gone" });
    await tell(namespace, "web", "OfService", 2, {}, { kind: "Service" });
    await tell(namespace, "theirs", "OutOfScope", 2);
    await api.server.call("POST", `/apis/events.k8s.io/v1/namespaces/${namespace}/events`, {
      metadata: { name: "newer-api" },
      regarding: { kind: "Pod", namespace, name: "web" },
      eventTime: at(50).replace("Z", ".000001Z"),
      ...{ type: "Normal", reason: "Preempted", note: "by another", action: "Preempting" },
      ...{ reportingController: "default-scheduler", reportingInstance: "one" },
    });
    const scope = { label_selector: "team=a", containers: ["app"] };
    const rows = await rowsOf(await open(source(namespace, {}, scope)));
    expect(rows.map(({ severity, text, columns }) => `${severity} ${columns.container} ${text}`)).toEqual([
      "INFO app Kubernetes event Scheduled",
      "UNKNOWN app last words",
      `ERROR app ${OOM}`,
      "WARN app Kubernetes event BackOff: waiting",
      "WARN app Kubernetes event BackOff: waiting (4 times)",
      "INFO app Kubernetes event Preempted: by another",
    ]);
    const range = { from: joinNanos(Date.parse(at(15))), to: joinNanos(Date.parse(at(30))) };
    expect(await textsOf(await open(source(namespace, {}, scope), { range }), "stream = event")).toHaveLength(1);
    expect(await textsOf(await open(source(namespace, { events: undefined }, scope)))).toEqual(["last words"]);
  });

  test("come in a live tail, also before their pod and after its end", async () => {
    const namespace = "live";
    await api.addPod("first", { namespace });
    const session = await open(source(namespace), { follow: true });
    await tell(namespace, "second", "Early", 1);
    const pod = await api.addPod("second", { namespace });
    const repeated = await tell(namespace, "second", "Unhealthy", 2);
    await api.server.call("PATCH", repeated, { count: 2, lastTimestamp: at(3) });
    await pod.container().become(killed(4));
    await eventually(() => textsOf(session, "reason = OOMKilled")).toEqual([OOM]);
    await pod.delete();
    await tell(namespace, "second", "Killing", 6);
    const told = ["Early", "Unhealthy", "Unhealthy: (2 times)"].map((text) => `Kubernetes event ${text}`);
    await eventually(() => textsOf(session)).toEqual([...told, OOM, "Kubernetes event Killing"]);
  });

  test("are a notice for an account that may not read them, which still sees exits", async () => {
    const app = await api.addApp("web", { namespace: "denied" });
    app.log("hello", at(1));
    await app.become(killed(2));
    await tell("denied", "web", "BackOff", 3);
    const kubeconfig_text = api.kubeconfigText({ token: await api.addAccount({ namespaces: ["denied"] }) });
    for (const follow of [false, true]) {
      const session = await open(source("denied", { connection: { kubeconfig_text } }), { follow });
      await eventually(() => textsOf(session)).toEqual(["hello", OOM]);
      expect(messagesOf(session)).toEqual([expect.stringMatching(/^In denied .* needs list and watch on events$/)]);
      expect(session.problems.filter(({ failure }) => failure)).toEqual([]);
    }
  });

  test("give a suspect its reason", async () => {
    const namespace = "suspects";
    const [cart, web] = await Promise.all(["cart", "web"].map((name) => api.addApp(name, { namespace })));
    for (let second = 0; second < 200; second++) {
      for (const app of second >= 150 && second < 155 ? [web] : [web, cart]) app.log("handled a request", at(second));
    }
    cart.lastState = killed(149);
    await cart.become({ running: {} });
    const request = { incident: { from: joinNanos(Date.parse(at(120))), to: null }, baseline: { type: "before" } };
    const suspectsOf = async (session: Session) =>
      (await explain(session, filterOf(session, viewOf()), request, NEVER)).suspects;
    expect(await suspectsOf(await open(source(namespace, { events: false })))).toEqual([]);
    expect(await suspectsOf(await open(source(namespace)))).toMatchObject([
      { service: "cart", reasons: [{ kind: "restarted", text: `It went down: “${OOM}”.` }] },
    ]);
  });
});
