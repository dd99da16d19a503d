import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { eventually, NEVER, sourceOf } from "../../server/backends/testing/recording.ts";
import { OWN_REACH, openAmong, openSources } from "../../server/query/open-sources.ts";
import { type Client as ApiClient, clientOf, PASSWORD, SNAPSHOT } from "../../server/testing/test-gateway.ts";
import { trace } from "../../src-worker/engine/answers/traces.ts";
import { MANY_ROWS } from "../../src-worker/engine/load/narrowing.ts";
import { filterOf, type Session } from "../../src-worker/engine/session.ts";
import { viewOf } from "../../src-worker/engine/testing/open-engine.ts";
import { ALL_TIME, joinNanos } from "../../src-worker/model/time.ts";
import { skipClickHouse, startClickHouse, type TestClickHouse } from "../support/clickhouse.ts";
import { COMMAND, type GatewayProcess, startGateway } from "../support/gateway-process.ts";
import { lokiStandIn } from "../support/store-stand-ins.ts";
import { lokiShelf } from "../support/stores.ts";

const folder = mkdtempSync(join(tmpdir(), "logloupe-merged-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, ...lines: string[]) {
  writeFileSync(join(folder, name), lines.map((line) => `${line}\n`).join(""));
  return join(folder, name);
}
const at = (second: number) => new Date(Date.UTC(2026, 0, 15, 10, 0, second)).toISOString();
const shared = file(
  "shared.log",
  `${at(1)} WARN card 4111 declined`,
  `${at(4)} INFO trace_id=4bf92f3577b34da6 retried`,
);
const SOURCES = {
  open: {
    include: [file("open.log", `${at(2)} ERROR timeout`)],
    operators: [{ type: "add", field: "attributes.team", value: "web" }],
  },
  bank: {
    include: [shared],
    masking: [{ text: "41\\d\\d" }],
    severity_rules: { extract: [{ type: "auto" }], remap: [{ pattern: "WARN", value: "CRITICAL" }] },
  },
  plain: { include: [shared] },
  broken: { kind: "docker", connection: { address: `unix://${join(folder, "none.sock")}` } },
};
const sourceArgs = (sources: object) =>
  Object.entries(sources).flatMap(([slug, source]) => ["--source", file(`${slug}.yaml`, JSON.stringify(source))]);

async function open(sources: object, more = {}) {
  const all = Object.entries(sources).map(([slug, source]) => sourceOf({ ...source, slug }));
  const whole = await openAmong(all, Object.keys(sources).join("+"));
  const reading = { range: ALL_TIME, scope: {}, follow: false, timeZone: "UTC", memoryBudgetBytes: 1e9, ...more };
  const session = await openSources({ ...reading, sources: [whole] }, OWN_REACH, NEVER);
  onTestFinished(() => session.stop());
  if (reading.follow) await eventually(() => session.phase).toBe("following");
  else await session.finished;
  return session;
}
const rowsOf = (session: Session, query = "") =>
  session.select(filterOf(session, viewOf(query))).rows("oldest", 0, 1000, NEVER);
const linesOf = async (session: Session, query = "") =>
  (await rowsOf(session, query)).map(
    ({ columns, severity, text }) => `${columns.source} ${severity} ${text.replace(/^\S+Z \w+ /, "")}`,
  );

describe("a merged timeline", () => {
  test("reads each part by its own rules, and names the one that fails", async () => {
    const session = await open(SOURCES);
    expect(await linesOf(session, "not retried")).toEqual([
      "bank CRITICAL card *** declined",
      "plain WARN card 4111 declined",
      "open ERROR timeout",
    ]);
    expect(await linesOf(session, "team = web")).toEqual(["open ERROR timeout"]);
    expect(session.status()).toMatchObject({
      phase: "ready",
      problems: [{ stream: "broken", message: expect.stringMatching(/^broken: Cannot reach the Docker engine/) }],
    });
    expect(session.dataset.columns).toContain("container_name");
    expect(
      (await open({ broken: SOURCES.broken, lost: { include: [join(folder, "lost.log")] } })).status(),
    ).toMatchObject({
      phase: "failed",
      error: expect.stringMatching(/^broken: .*\nlost: /),
    });
  });

  test("tells apart the rows of one file that two parts read", async () => {
    const session = await open({ bank: SOURCES.bank, plain: SOURCES.plain });
    for (const { ref, columns } of await rowsOf(session)) {
      const around = await session.dataset.context({ ref, before: 5, after: 5, sameStream: true }, NEVER);
      expect(around.map((row) => row.columns.source)).toEqual([columns.source, columns.source]);
    }
  });

  test("takes up a part that was down when its tail began", async () => {
    const socket = join(folder, "later.sock");
    const session = await open(
      { later: { kind: "docker", connection: { address: socket } }, plain: SOURCES.plain },
      { follow: true },
    );
    expect(session.problems).toMatchObject([{ stream: "later", failure: true }]);
    const engine = createServer((request, response) =>
      request.url?.startsWith("/events") ? response.flushHeaders() : response.end("[]"),
    );
    onTestFinished(() => void engine.close().closeAllConnections());
    engine.listen(socket);
    await eventually(() => session.problems).toMatchObject([
      { failure: false, message: expect.stringContaining("No container") },
    ]);
  });

  test("is narrowed to some parts, and within one", async () => {
    const both = { include: [shared, join(folder, "open.log")] };
    const scope = { source: ["a", "b"], "a.file": [join(folder, "open.log")] };
    const session = await open({ a: both, b: both, broken: SOURCES.broken }, { scope });
    expect((await rowsOf(session)).map(({ columns }) => columns.source).sort()).toEqual(["a", "b", "b", "b"]);
    expect(session.problems).toEqual([]);
  });
});

describe.skipIf(skipClickHouse())("a table among the parts", () => {
  let server: TestClickHouse;
  const insert = (table: string, time: string, line: string) =>
    server.sql(
      `INSERT INTO ${table} FORMAT JSONEachRow ${JSON.stringify({ at: time.slice(0, -1), line, host: line[0], source: "own" })}`,
    );
  async function table(name: string, more = {}) {
    await server.sql(
      `CREATE TABLE ${name} (at DateTime64(3, 'UTC'), line String, host String, source String) ENGINE = MergeTree ORDER BY at`,
    );
    const place = { connection: server.reader, database: server.database, table: name };
    return { kind: "clickhouse", ...place, time_column: "at", body_column: "line", stream_fields: "host", ...more };
  }
  beforeAll(async () => {
    server = await startClickHouse();
  });
  afterAll(() => server?.stop());

  test("keeps its masking, levels, columns and places, and joins a trace", async () => {
    const remap = [
      { pattern: "ERROR", value: "WARN" },
      { pattern: "WARN", value: "DEBUG" },
    ];
    const db = await table("kept", {
      masking: [{ text: "hunter\\d" }],
      severity_rules: { extract: [{ type: "auto" }], remap },
    });
    await insert("kept", at(0), "ERROR password hunter2");
    await insert("kept", at(3), "INFO trace_id=4bf92f3577b34da6 stored");
    await insert("kept", at(5), "ERROR again");
    const session = await open({ db, plain: SOURCES.plain });
    expect(await linesOf(session)).toEqual([
      "db WARN ERROR password ***",
      "plain WARN card 4111 declined",
      "db INFO INFO trace_id=4bf92f3577b34da6 stored",
      "plain INFO trace_id=4bf92f3577b34da6 retried",
      "db WARN ERROR again",
    ]);
    const [first, ...others] = await rowsOf(session, "own_source = own and host = E");
    expect(JSON.stringify(first.columns)).not.toContain("hunter");
    const around = await session.dataset.context({ ref: first.ref, before: 5, after: 5, sameStream: true }, NEVER);
    expect(around.map(({ ref }) => ref)).toEqual([first, ...others].map(({ ref }) => ref));
    expect((await trace(session, viewOf(), { id: "4bf92f3577b34da6" }, NEVER))?.lines).toHaveLength(2);
  });

  test("lends its table of spans to a trace whose lines are in another part", async () => {
    await server.sql(`CREATE TABLE spans (Timestamp DateTime64(9, 'UTC'), TraceId String, SpanId String, ParentSpanId String,
      ServiceName String, SpanName String, Duration UInt64, StatusCode String) ENGINE = Memory`);
    const id = "4bf92f3577b34da6";
    await server.sql(
      `INSERT INTO spans VALUES ('2026-01-15 10:00:03', '${id}', 'a1', '', 'web', 'POST /pay', 2000000000, 'Ok')`,
    );
    const session = await open({ db: await table("traced", { traces_table: "spans" }), plain: SOURCES.plain });
    const found = await trace(session, viewOf(), { id }, NEVER);
    expect(found).toMatchObject({ name: "POST /pay", durationMs: 2000, remarks: [], lines: [{ atMs: 1000 }] });
  });

  test("is read for the query alone when it is large, and says so", async () => {
    const db = await table("large");
    await server.sql(
      `INSERT INTO large SELECT toDateTime64('2026-01-15 10:00:00', 3, 'UTC') + number / 1000, if(number = 7, 'INFO needle', 'INFO hay'), '', '' FROM numbers(200001)`,
    );
    const session = await open(
      { db, plain: SOURCES.plain },
      { query: "(needle or card) and source != other | head 5" },
    );
    expect(await linesOf(session, "needle or card or hay")).toEqual([
      "db INFO INFO needle",
      "plain WARN card 4111 declined",
    ]);
    expect(session.problems).toMatchObject([
      { failure: false, message: expect.stringContaining("read only for the query") },
    ]);
    const covers = (query: string) => session.covers({ ...session.reading, query });
    expect(["(needle or card) and more", "source = plain", "hay", ""].map(covers)).toEqual([true, true, false, false]);
    expect((await open({ db, plain: SOURCES.plain }, { query: "source = plain" })).status()).toMatchObject({
      rows: 2,
      problems: [],
    });
  });

  test("is followed beside a file, with late rows and twins once each", async () => {
    const ago = (seconds: number) => new Date(Date.now() - seconds * 1000).toISOString();
    const [db, log, twinTime] = [await table("followed"), file("followed.log"), ago(5)];
    await insert("followed", twinTime, "INFO twin");
    const session = await open({ db, app: { include: [log] }, broken: SOURCES.broken }, { follow: true });
    await insert("followed", ago(1), "INFO new");
    await eventually(() => linesOf(session)).toHaveLength(2);
    await insert("followed", ago(60), "INFO late");
    await insert("followed", twinTime, "INFO twin");
    appendFileSync(log, `${ago(0)} INFO last\n`);
    const ofTable = ["late", "twin", "twin", "new"].map((word) => `db INFO INFO ${word}`);
    await eventually(() => linesOf(session)).toEqual([...ofTable, "app INFO last"]);
  });
});

test("a log store among the parts is read whole while it is small, and else for the query", async () => {
  const server = await lokiStandIn();
  onTestFinished(server.stop);
  const { source, add } = await lokiShelf(server.url);
  const line = (text: string, second: number) => ({ time: joinNanos(Date.parse(at(second))), text, app: "cart" });
  await add([line("INFO needle", 2), line("INFO hay", 3)]);
  const range = { from: joinNanos(Date.parse(at(0))), to: joinNanos(Date.parse(at(60))) };
  const read = () => open({ loki: source, plain: SOURCES.plain }, { range, query: "needle" });
  expect(await linesOf(await read(), "app = cart")).toEqual(["loki INFO INFO needle", "loki INFO INFO hay"]);
  await add(Array.from({ length: MANY_ROWS }, (_, n) => line("INFO hay", 4 + n / 10_000)));
  const session = await read();
  expect(await linesOf(session, "app = cart")).toEqual(["loki INFO INFO needle"]);
  expect(session.problems).toMatchObject([{ stream: "loki", failure: false }]);
});

describe("the command", () => {
  const run = (...args: string[]) => spawnSync(process.execPath, [COMMAND, "query", ...args], { encoding: "utf8" });
  const all = { kind: "merged", sources: ["open", "inner"] };
  const nested = { all, inner: { kind: "merged", sources: ["bank", "open"] }, open: SOURCES.open, bank: SOURCES.bank };

  test("reads a merged source from the files of its parts, each of which counts once", () => {
    const { stdout, status } = run(...sourceArgs(nested), "-q", "| stats count() by source", "--format", "csv");
    expect([status, stdout.trim().split(/\r?\n/)]).toEqual([0, ["source,count", "bank,2", "open,1"]]);
  });

  test("narrows one part with --scope", () => {
    const { stdout } = run(...sourceArgs(nested), "--scope", "bank.file=none", "--fields", "source");
    expect(stdout).toBe("open\n");
  });

  test.each([
    [{ all, open: SOURCES.open }, 'No source has the slug "inner"'],
    [{ ...nested, inner: { kind: "merged", sources: ["all"] } }, "cannot be a part of itself: all → inner → all"],
    [{ all: { ...all, masking: [{ text: "x" }] } }, "masking: each part of a merged source keeps its own rules"],
    [
      { all: { ...all, sources: Array.from({ length: 17 }, (_, n) => `s${n}`) } },
      "16 parts at most, and this one has 17",
    ],
  ])("refuses a merge that cannot be read: %#", (sources, message) => {
    expect(run(...sourceArgs(sources))).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test("serves it over MCP", async () => {
    const client = new Client({ name: "test", version: "1" });
    await client.connect(
      new StdioClientTransport({ command: process.execPath, args: [COMMAND, "mcp", ...sourceArgs(nested)] }),
    );
    onTestFinished(() => client.close());
    for (const source of ["all", "bank+open"]) {
      const reply = await client.callTool({
        name: "ask",
        arguments: { source, ask: "card or timeout", fields: "source" },
      });
      expect(reply.structuredContent).toMatchObject({ rows: [{ source: "bank" }, { source: "open" }] });
    }
  });
});

describe("at a team's gateway", () => {
  let gateway: GatewayProcess;
  let admin: ApiClient;
  /** May read `all` and `open`. */
  let guest: ApiClient & { id: string };

  const create = (slug: string, source: object) => admin("POST", "sources", { source: { ...source, slug } });
  const merge = (slug: string, ...sources: string[]) => create(slug, { kind: "merged", sources });
  const grant = (slug: string, role = "user") =>
    admin.ok("POST", `sources/${slug}/grants`, { subject: { type: "user", id: guest.id }, role });
  const countsFor = async (client: ApiClient, slug: string) =>
    client.ok("POST", `sources/${slug}/ask`, { ask: "| stats count() by source" });

  beforeAll(async () => {
    const declared = sourceArgs({ bank: SOURCES.bank, broken: SOURCES.broken });
    gateway = await startGateway({ args: ["--accounts", "--allow-folder", folder, ...declared] });
    const visitor = clientOf(gateway.url);
    const setup = { token: /setup#(\S+)/.exec(gateway.output())![1], username: "admin", password: PASSWORD };
    admin = clientOf(gateway.url, { cookie: (await visitor("POST", "auth/setup", setup)).cookie });
    const login = { username: "guest", password: PASSWORD };
    const { id } = await admin.ok("POST", "users", login);
    guest = Object.assign(clientOf(gateway.url, { cookie: (await visitor("POST", "auth/sign-in", login)).cookie }), {
      id,
    });
    await create("open", SOURCES.open);
    await merge("all", "open", "bank", "broken");
    await grant("all");
    await grant("open");
  });
  afterAll(() => gateway?.stop());

  test("a user gets only the parts that they may read, and not the names of the others", async () => {
    expect(await countsFor(admin, "all")).toMatchObject({
      rows: [
        { source: "bank", count: 2 },
        { source: "open", count: 1 },
      ],
      truncated: true,
      remarks: [expect.stringMatching(/^broken: Cannot reach/)],
    });
    const theirs = await countsFor(guest, "all");
    expect(theirs).toMatchObject({ rows: [{ source: "open" }], remarks: ["You may not read 2 parts of this source"] });
    const browsed = await guest.ok("POST", "sources/all/browse", { what: "sources", scope: {} });
    expect(JSON.stringify([theirs, browsed, await guest.ok("GET", "sources")])).not.toMatch(/bank|broken/);
    expect((await countsFor(guest, "bank+open")).rows).toEqual([{ source: "open", count: 1 }]);
    expect((await guest("POST", "sources/bank+broken/ask", {})).status).toBe(404);
    const masked = await admin.ok("POST", "sources/bank+open/ask", { ask: "card" });
    expect(masked.rows).toMatchObject([{ body: expect.stringContaining("card *** declined") }]);
  });

  test("an editor can neither add a source that they cannot see, nor read one that is there", async () => {
    await merge("theirs", "open", "bank");
    await grant("theirs", "owner");
    const put = (...sources: string[]) =>
      guest("PUT", "sources/theirs", { source: { kind: "merged", sources }, revision: 1 });
    expect((await put("open", "broken")).json.error).toBe('sources: there is no source "broken".');
    const draft = { source: { kind: "merged", sources: ["bank", "open"] }, editing: "theirs" };
    expect((await guest.ok("POST", "drafts/sample", draft)).lines).toEqual([`${at(2)} ERROR timeout`]);
    expect(await guest.ok("POST", "drafts/test", draft)).toMatchObject({
      ok: false,
      message: "1 of 2 parts can be read",
    });
    expect((await put("bank", "open")).status).toBe(200);
    expect((await countsFor(guest, "theirs")).rows).toEqual([{ source: "open", count: 1 }]);
  });

  test("a snapshot or a view opens only for those who may read all that went into it", async () => {
    const statusFor = async (maker: ApiClient, slug: string, parts = "") => {
      const { id } = await maker.ok("POST", `sources/${slug}/snapshots?name=s&parts=${parts}`, SNAPSHOT);
      return (await guest("GET", `snapshots/${id}/file`)).status;
    };
    await merge("harmless", "open");
    await grant("harmless");
    expect([
      await statusFor(admin, "all"),
      await statusFor(admin, "bank+open"),
      await statusFor(admin, "harmless", "bank"),
    ]).toEqual([404, 404, 404]);
    expect([
      await statusFor(guest, "all"),
      await statusFor(guest, "bank+open"),
      await statusFor(admin, "harmless"),
    ]).toEqual([200, 200, 200]);
    const view = { name: "v", description: "", scope: "shared", state: "v=2&query=card" };
    await admin.ok("POST", "sources/bank+open/views", view);
    expect(await admin.ok("GET", "sources/bank+open/views")).toHaveLength(1);
    expect(await guest.ok("GET", "sources/bank+open/views")).toEqual([]);
    expect((await guest("POST", "sources/bank+open/views", view)).status).toBe(403);
  });

  test("a deleted part is named, and a new source of its slug inherits nothing", async () => {
    await create("brief", SOURCES.plain);
    await merge("outlasting", "brief", "open");
    await grant("outlasting");
    const { id } = await admin.ok("POST", "sources/outlasting/snapshots?name=s", SNAPSHOT);
    await admin.ok("POST", "sources/brief+open/views", { name: "v", description: "", scope: "shared", state: "v=2" });
    await admin.ok("DELETE", "sources/brief");
    expect(await countsFor(guest, "outlasting")).toMatchObject({
      rows: [{ source: "open" }],
      remarks: [expect.stringContaining('There is no source "brief"')],
    });
    await create("brief", SOURCES.open);
    await grant("brief");
    expect([(await guest("GET", `snapshots/${id}`)).status, (await admin("GET", `snapshots/${id}`)).status]).toEqual([
      404, 200,
    ]);
    expect(await guest.ok("GET", "sources/brief+open/views")).toEqual([]);
  });

  test("a part lists the snapshots that hold its rows, and takes them along when asked", async () => {
    await create("leaky", SOURCES.plain);
    const { id } = await admin.ok("POST", "sources/leaky+open/snapshots?name=s", SNAPSHOT);
    expect(await admin.ok("GET", "sources/leaky/snapshots")).toMatchObject([{ id }]);
    await admin.ok("DELETE", "sources/leaky?snapshots=delete");
    expect((await admin("GET", `snapshots/${id}`)).status).toBe(404);
  });

  test("an alert counts the parts that its owner may read", async () => {
    const now = new Date(Date.now() - 20_000).toISOString();
    for (const slug of ["mine", "yours"]) await create(slug, { include: [file(`${slug}.log`, `${now} ERROR boom`)] });
    await merge("watched", "mine", "yours");
    await Promise.all([grant("watched"), grant("yours")]);
    const rule = {
      name: "a",
      query: "boom",
      condition: { type: "threshold", threshold: 0 },
      windowSeconds: 300,
      waitSeconds: 5,
    };
    const [wide, narrow] = await Promise.all(
      [admin, guest].map((owner) => owner.ok("POST", "sources/watched/alerts", rule)),
    );
    await eventually(() => admin.ok("GET", `alerts/${wide.id}`)).toMatchObject({
      state: "firing",
      latest: { value: 2 },
    });
    await eventually(() => guest.ok("GET", `alerts/${narrow.id}`)).toMatchObject({
      state: "firing",
      latest: { value: 1 },
    });
    expect((await guest("GET", `alerts/${wide.id}`)).status).toBe(404);
  });

  test("a circle is refused when it would be saved", async () => {
    await merge("inner", "open");
    await merge("outer", "inner");
    const { json } = await admin("PUT", "sources/inner", {
      source: { kind: "merged", sources: ["outer"] },
      revision: 1,
    });
    expect(json.error).toBe("A merged source cannot be a part of itself: inner → outer → inner");
    expect((await merge("self", "self")).json.error).toContain("self → self");
  });
});
