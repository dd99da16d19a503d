import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { BACKENDS } from "../../server/backends/backends.ts";
import { eventually, NEVER, numbered, Recording, sourceOf, TRUSTED } from "../../server/backends/testing/recording.ts";
import { startCuttingProxy } from "../../server/streams/testing/cutting-proxy.ts";
import { listenOnLoopback } from "../../server/testing/ports.ts";
import { scratchFolder } from "../../server/testing/scratch-folder.ts";
import { parseIsoTime } from "../../src-worker/model/time.ts";
import { makeCertificates } from "../support/certificates.ts";
import { type DockerEngine, mustSkipDocker, mustSkipPodman, startDocker } from "../support/docker.ts";

const backend = BACKENDS.docker;

async function portOf(server) {
  const port = await listenOnLoopback(server);
  onTestFinished(() => void server.close());
  return port;
}

const explain = async (connection) =>
  Object.values(await backend.test(sourceOf({ kind: "docker", connection }), TRUSTED, NEVER)).join(" ");

test("Test explains an address that leads to no engine", async () => {
  const web = createHttpServer((_request, response) => response.end("<html>"));
  const address = `tcp://127.0.0.1:${await portOf(web)}`;
  expect(await explain({})).toMatch(/^false.*no address/);
  expect(await explain({ address: "docker.sock" })).toMatch(/^false.*not the address.*unix:\/\//);
  expect(await explain({ address: `unix://${join(scratchFolder(), "none.sock")}` })).toMatch(/^false.*no such socket/);
  expect(await explain({ address })).toMatch(/^false.*not Docker's/);
  expect(await explain({ address: address.replace("tcp", "https") })).toMatch(/^false.*TLS/);
  await once(web.close(), "close");
  expect(await explain({ address })).toMatch(/^false.*refused/);
  const feed = backend.feed(sourceOf({ kind: "docker", connection: { address } }), TRUSTED);
  await expect(new Recording(feed, { follow: true }).done).rejects.toThrow("Cannot reach the Docker engine");
});

describe.skipIf(mustSkipDocker())("on a real engine", () => {
  let engine: DockerEngine;
  const repeat = (count, char) => `head -c ${count} /dev/zero | tr '\\0' ${char}`;
  const source = (more = {}) =>
    sourceOf({
      kind: "docker",
      connection: { address: engine.address },
      ...more,
      scope: { labels: [engine.label], ...more.scope },
    });
  const record = (names, request = {}, more = {}) =>
    new Recording(backend.feed(source(more), TRUSTED), { scope: { container: [names] }, ...request });
  const read = (names, request = {}, more = {}) => record(names, request, more).done;

  beforeAll(async () => {
    engine = await startDocker();
    const long = `printf '{"pad":"'; ${repeat(40_000, "x")}; echo '"}'`;
    const split = `${repeat(16_383, "a")}; echo é`;
    const shop = { "com.docker.compose.project": "shop" };
    await Promise.all([
      engine.run("api", `echo 123456789; sleep 0.1; echo oops >&2; sleep 0.1; ${long}; printf bye`, { labels: shop }),
      engine.run("api-2", "echo second", { labels: shop }),
      engine.run("terminal", `echo hello world; ${repeat(20_000, "x")}; echo; printf bye`, { tty: true }),
      engine.run("split-json", split),
      engine.run("split-local", split, { args: ["--log-driver=local"] }),
      engine.run("silent", "echo unheard", { args: ["--log-driver=none"] }),
      engine.run(
        "long",
        "seq 1 1500 | awk '{print \"line \" $1}'; sleep 4; seq 1501 3000 | awk '{print \"line \" $1}'",
      ),
    ]);
  });
  afterAll(() => engine?.stop());

  test("a stopped container's lines come whole and in order, the last without a line end too", async () => {
    const result = await read("api");
    expect(result.lines()).toEqual(["123456789", "oops", JSON.stringify({ pad: "x".repeat(40_000) }), "bye"]);
    const [{ key, columns }] = result.streams.values();
    expect(result.text(key).match(/std\w+/g)).toEqual(["stdout", "stderr", "stdout", "stdout"]);
    expect(columns).toMatchObject({
      container_name: "api",
      container_id: key,
      container_short_id: key.slice(0, 12),
      status: "exited",
    });
  });

  test("a terminal's output keeps its first bytes, and loses its carriage returns and inner times", async () => {
    expect((await read("terminal")).lines()).toEqual(["hello world", "x".repeat(20_000), "bye"]);
  });

  test("a character that a piece's end splits is whole, unless the log driver itself has replaced it", async () => {
    expect((await read("split-local")).lines()).toEqual([`${"a".repeat(16_383)}é`]);
    expect((await read("split-json")).lines()).toEqual([expect.stringMatching(/^a{16383}(é|\ufffd{2})$/)]);
  });

  test("a container that keeps no logs is a remark, and the others show", async () => {
    const result = await read("silent,api-2");
    expect([result.lines(), result.messages]).toEqual([["second"], ["silent keeps no logs: its log driver is none"]]);
    expect(result.events).toContainEqual(
      expect.objectContaining({ type: "problem", kind: "remark", message: result.messages[0] }),
    );
  });

  test("the newest lines come ahead of a long log, and a range in the past is not lost to `tail`", async () => {
    const whole = await read("long", { preview: true });
    const [preview, ...rest] = whole.events.filter(({ type }) => type === "data");
    expect(whole.streams.get(preview.key).previewOf).toBe(rest[0].key);
    expect(whole.text(preview.key)).toMatch(/^\S+ stdout F line 2002\n.*line 3000\n$/s);
    expect(whole.lines()).toEqual(numbered(3000));

    const timeOf = (line) =>
      parseIsoTime(new RegExp(`(\\S+) stdout F ${line}\n`).exec(whole.text(rest[0].key))[1], "UTC");
    const early = await read("long", { preview: true, range: { from: null, to: timeOf("line 1500") } });
    expect([early.lines(), early.streams.size]).toEqual([numbered(1500), 1]);
    expect((await read("long", { range: { from: timeOf("line 1501"), to: null } })).lines()).toEqual(
      numbered(1500, 1501),
    );
  });

  test("the picker shows state, project and labels, and no choice reaches beyond the scope", async () => {
    const shop = { scope: { projects: ["shop"] } };
    const { items } = await backend.browse(
      source(shop),
      { what: "containers", scope: { container: ["terminal"] } },
      TRUSTED,
      NEVER,
    );
    const common = { group: "shop", state: "exited", labels: { "com.docker.compose.project": "shop" } };
    expect(items).toMatchObject([
      { value: "api", ...common },
      { value: "api-2", ...common },
    ]);
    const [outsider] = (await read("terminal")).streams.keys();
    for (const name of ["terminal", outsider, "../terminal"]) expect((await read(name, {}, shop)).labels).toEqual([]);
    expect((await read("*", {}, { scope: { containers: ["*-2", "term*al"] } })).labels).toEqual(["api-2", "terminal"]);
  });

  test("names and projects add up, and labels narrow both", async () => {
    const scope = { containers: ["terminal"], projects: ["shop"] };
    expect((await read("*", {}, { scope })).labels).toEqual(["api", "api-2", "terminal"]);
    const labels = [engine.label, "com.docker.compose.project"];
    expect((await read("*", {}, { scope: { ...scope, labels } })).labels).toEqual(["api", "api-2"]);
  });

  test("a sample is masked and spread over the containers", async () => {
    const masked = source({ masking: [{ text: "sec\\w+" }], scope: { containers: ["api-2", "long", "silent"] } });
    expect((await backend.sample(masked, 3, TRUSTED, NEVER)).lines.sort()).toEqual(["***", "line 2999", "line 3000"]);
  });

  test("over TCP only GET is sent", async () => {
    const proxy = await startCuttingProxy(engine.socket);
    const tail = record("api-2", { follow: true }, { connection: { address: `tcp://127.0.0.1:${proxy.port}` } });
    await eventually(() => tail.lines()).toEqual(["second"]);
    await tail.stop();
    await eventually(() => proxy.clients.size).toBe(0);
    const methods = proxy.requests.flatMap(
      (pieces) =>
        Buffer.concat(pieces)
          .toString()
          .match(/^\w+(?= \/)/gm) ?? [],
    );
    expect(new Set(methods)).toEqual(new Set(["GET"]));
  });

  test("over TLS both sides prove who they are", async () => {
    const { ca, server, client } = await makeCertificates();
    const front = createTlsServer({ ...server, ca, requestCert: true }, (socket) => {
      socket
        .on("error", () => {})
        .pipe(connect(engine.socket))
        .pipe(socket);
    });
    const address = `tcp://127.0.0.1:${await portOf(front)}`;
    const connection = { address, ca_cert: ca, client_cert: client.cert, client_key: client.key };
    expect((await read("api-2", {}, { connection })).lines()).toEqual(["second"]);
    expect(await explain({ ...connection, server_name: "logs.test" })).toMatch(/^true Docker \d/);
    expect(await explain({ ...connection, server_name: "other.test" })).toMatch("another name");
    expect(await explain({ ...connection, ca_cert: undefined })).toMatch("not trusted");
    expect(await explain({ ...connection, client_key: server.key })).toMatch("belong together");
    expect(await explain({ address, ca_cert: ca })).toMatch(/^false.*(client certificate|requires TLS)/);
  });

  test.each([false, true])("new and restarted containers join a tail (terminal: %s)", async (tty) => {
    const name = `joiner-${tty}`;
    const tail = record(name, { follow: true });
    await eventually(() => tail.messages).toEqual([expect.stringMatching("no container named")]);
    await engine.run(name, "echo same; echo same; printf bye", { tty });
    await eventually(() => tail.lines()).toEqual(["same", "same", "bye"]);
    await engine.docker("start", name);
    await eventually(() => tail.lines()).toEqual(["same", "same", "bye", "same", "same", "bye"]);
    await engine.docker("rm", "--force", name);
    await eventually(() => tail.count("end")).toBe(1);
    expect(tail.lines()).toHaveLength(6);
  });

  test("lines that were rotated away during an outage are reported, and a whole log is not", async () => {
    const script = "echo first; until [ -e /go ]; do sleep 0.1; done; seq 1 2000 | awk '{print \"line \" $1}'";
    const resumeAfterBurst = async (name, args) => {
      await engine.run(name, script, { detach: true, args });
      const before = record(name, { follow: true });
      await eventually(() => before.lines()).toEqual(["first"]);
      await before.stop();
      await engine.touch(name, "/go").catch(() => {});
      await engine.docker("wait", name);
      return read(name, { resume: before.cursors });
    };
    const [rotated, whole] = await Promise.all([
      resumeAfterBurst("rotated", ["--log-opt=max-size=16k", "--log-opt=max-file=2"]),
      resumeAfterBurst("whole", []),
    ]);
    expect([whole.lines(), whole.messages]).toEqual([numbered(2000), []]);
    expect(rotated.lines().at(-1)).toBe("line 2000");
    expect(rotated.messages).toEqual([expect.stringMatching("log of rotated was rotated.*may be missing")]);
  });

  test("a restarted engine is reported and reconnected", async ({ skip }) => {
    if (!engine.restart) return skip("the engine is not ours to restart");
    await engine.run("survivor", "seq 1 1200 | awk '{print \"line \" $1}'; sleep 600", {
      detach: true,
      args: ["--restart=always"],
    });
    const tail = record("survivor", { follow: true });
    await eventually(() => tail.lines()).toHaveLength(1200);
    await engine.restart(() => eventually(() => tail.problems.get("connection")).toMatch("Trying again"));
    await eventually(() => [tail.lines(), tail.messages]).toEqual([[...numbered(1200), ...numbered(1200)], []]);
  });
});

describe.skipIf(mustSkipPodman())("on a real Podman", () => {
  let engine: DockerEngine;
  const source = (more = {}) => sourceOf({ kind: "docker", connection: { address: engine.address }, ...more });
  const record = (name, request = {}) =>
    new Recording(backend.feed(source(), TRUSTED), { scope: { container: [name] }, ...request });

  beforeAll(async () => {
    engine = await startDocker("podman");
  });
  afterAll(() => engine?.stop());

  test.each([false, true])("pieces of any size make whole lines (terminal: %s)", async (tty) => {
    const long = "head -c 8191 /dev/zero | tr '\\0' x; printf é; head -c 20000 /dev/zero | tr '\\0' y; echo";
    await engine.run(`pieces-${tty}`, `echo one; printf 'pin 12'; sleep 0.2; echo 34; ${long}; printf bye`, { tty });
    const result = await record(`pieces-${tty}`, { preview: true }).done;
    const lines = ["one", "pin 1234", `${"x".repeat(8191)}é${"y".repeat(20_000)}`, "bye"];
    expect([result.lines(), result.messages]).toEqual([lines, []]);
    const masked = source({ masking: [{ text: "\\d{4}" }], scope: { containers: [`pieces-${tty}`] } });
    expect((await backend.sample(masked, 9, TRUSTED, NEVER)).lines).toContain("pin ***");
  });

  test("a tail follows a new container through a restart to its removal", async () => {
    const tail = record("joiner", { follow: true });
    await eventually(() => tail.messages).toEqual([expect.stringMatching("no container named")]);
    await engine.run("joiner", "echo same; echo same; printf bye");
    await eventually(() => tail.lines()).toEqual(["same", "same", "bye"]);
    await engine.docker("start", "joiner");
    await eventually(() => tail.lines()).toEqual(["same", "same", "bye", "same", "same", "bye"]);
    await engine.docker("rm", "--force", "joiner");
    await eventually(() => tail.count("end")).toBe(1);
    expect([tail.lines().length, tail.messages]).toEqual([6, [expect.stringMatching("no container named")]]);
  });

  test("a tail that resumes within a line and a second neither loses nor doubles", async () => {
    const rest = "until [ -e /go ]; do sleep 0.05; done; echo ' and end'; seq 1 1500 | awk '{print \"line \" $1}'";
    await engine.run("busy", `printf start; sleep 0.1; echo oops >&2; ${rest}; sleep 600`, { detach: true });
    const before = record("busy", { follow: true });
    await eventually(() => before.lines()).toEqual(["oops"]);
    await before.stop();
    await engine.touch("busy", "/go");
    const after = record("busy", { follow: true, resume: before.cursors });
    await eventually(() => [after.lines(), after.messages]).toEqual([["start and end", ...numbered(1500)], []]);
    const last = await record("busy", { resume: (await after.stop()).cursors }).done;
    expect([last.lines(), last.messages]).toEqual([[], []]);
  });

  test("Test names it, and a container that keeps no logs is a remark", async () => {
    await engine.run("silent", "echo unheard", { args: ["--log-driver=none"] });
    expect(await explain({ address: engine.address })).toMatch(/^true Podman \d/);
    expect((await record("silent").done).messages).toEqual(["silent keeps no logs: its log driver is none"]);
  });
});
