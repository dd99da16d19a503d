import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { boundaryChanges } from "../../src-worker/model/source/boundary.ts";
import { parseSource } from "../../src-worker/model/source/source.ts";
import { findConnection } from "../catalog/connections.ts";
import { findSource } from "../catalog/sources.ts";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { startListener, teamGateway } from "../testing/test-gateway.ts";

const SECRET = "stored-secret-4711";

async function listener() {
  const started = await startListener();
  onTestFinished(started.stop);
  return started;
}

describe("what counts as the boundary", () => {
  const plain = { kind: "docker", connection: "engine", scope: { containers: ["web"] } };
  const masked = { ...plain, masking: [{ text: "\\d{16}" }] };
  const changes = (before: object, change: object) =>
    boundaryChanges(parseSource(before), parseSource({ ...before, ...change }));

  test.each([
    { scope: { containers: ["*"] } },
    { scope: undefined },
    { connection: "other" },
    { kind: "kubernetes" },
    { include: ["/var/log/*"] },
    { table: "users" },
    { database: "system" },
    { raw_sql: true },
    { order_by: "secret" },
    { settings: { max_threads: 1 } },
    { masking: [] },
    { encoding: "utf-16le" },
    { multiline: "off" },
    { operators: [{ type: "noop" }] },
  ])("on a masked source: %j", (change) => {
    expect(changes(masked, change)).toEqual(Object.keys(change));
  });

  test.each([
    { name: "New", description: "New", defaults: { query: "x" }, columns: { body: { suggest: false } } },
    { severity_rules: { extract: [] }, timezone: "Europe/Berlin" },
    { operators: [{ type: "noop" }], multiline: "off" },
    { scope: { containers: ["web"], projects: [], label_selector: "" }, include: [] },
  ])("not on a plain source: %j", (change) => {
    expect(changes(plain, change)).toEqual([]);
  });
});

test("an editor widens a scope only with the right to use the connection, in a draft too", async () => {
  const { admin, addUser } = await teamGateway();
  const engine = await listener();
  await admin.ok("POST", "connections", { name: "engine", kind: "docker", settings: { address: engine.url } });
  const source = { slug: "shop", kind: "docker", connection: "engine", scope: { containers: ["web"] } };
  await admin.ok("POST", "sources", { source });
  const owner = await addUser("owner", ["source", "shop", "owner"]);
  const wide = { ...source, scope: {} };

  const refused = await owner("PUT", "sources/shop", { source: wide, revision: 1 });
  expect(refused).toMatchObject({
    status: 403,
    json: { error: 'Changing scope needs the right to use the connection "engine".' },
  });
  for (const path of ["drafts/test", "drafts/sample", "drafts/browse"]) {
    expect((await owner("POST", path, { source: wide, editing: "shop", what: "containers" })).status).toBe(403);
  }
  const ownAddress = { ...source, connection: { address: engine.url } };
  expect((await owner("PUT", "sources/shop", { source: ownAddress, revision: 1 })).status).toBe(403);
  expect((await owner("PUT", "sources/shop", { source: { slug: "shop", include: ["x"] }, revision: 1 })).status).toBe(
    403,
  );
  expect(engine.heard).toEqual([]);

  await admin.ok("POST", "connections/engine/grants", { subject: { type: "user", id: owner.id }, role: "user" });
  expect((await owner.ok("PUT", "sources/shop", { source: wide, revision: 1 })).revision).toBe(2);
});

test("only a connection manager makes the gateway contact an address", async () => {
  const { admin, addUser } = await teamGateway();
  const [first, second] = [await listener(), await listener()];
  await admin.ok("POST", "connections", { name: "engine", kind: "docker", settings: { address: first.url } });
  const builder = await addUser("builder", ["gateway", "", "source_manager"], ["connection", "engine", "owner"]);
  const settings = { address: second.url };
  const source = { slug: "mine", kind: "docker", connection: settings };

  expect((await builder("POST", "sources", { source })).status).toBe(403);
  expect((await builder("POST", "drafts/test", { source })).status).toBe(403);
  expect((await builder("POST", "drafts/test", { source, editingConnection: "engine" })).status).toBe(403);
  expect((await builder("PUT", "connections/engine", { settings, revision: 1 })).status).toBe(403);
  expect(second.heard).toEqual([]);

  await (await addUser("manager", ["gateway", "", "connection_manager"])).ok("POST", "drafts/test", { source });
  expect(second.heard).not.toEqual([]);
});

describe("a stored secret", () => {
  async function setUp() {
    const gateway = await teamGateway();
    const [home, elsewhere] = [await listener(), await listener()];
    const settings = { url: home.url, user: "reader" };
    const source = { slug: "table", kind: "clickhouse", connection: settings };
    const withSecret = { ...settings, password: SECRET };
    const replies = [
      await gateway.admin("POST", "connections", { name: "db", kind: "clickhouse", settings: withSecret }),
      await gateway.admin("POST", "sources", { source: { ...source, connection: withSecret } }),
    ];
    return { ...gateway, home, elsewhere, settings, source, replies };
  }

  test("is in no reply and no file", async () => {
    const { admin, catalog, replies } = await setUp();
    for (const path of ["connections", "connections/db", "sources", "sources/table", "audit"])
      replies.push(await admin("GET", path));
    for (const { status, text } of replies) expect([status < 300, text.includes(SECRET)]).toEqual([true, false]);
    expect(replies[0]!.json.secrets).toEqual(["password"]);
    const files = readdirSync(catalog.dataDir)
      .map((name) => readFileSync(join(catalog.dataDir, name), "latin1"))
      .join();
    expect(files).toContain("reader");
    expect(files).not.toContain(SECRET);
  });

  test("is lent to a draft for the same address only", async () => {
    const { admin, home, elsewhere, settings, source } = await setUp();
    for (const editing of [{ editing: "table" }, { editingConnection: "db" }]) {
      home.heard.length = 0;
      await admin("POST", "drafts/test", { source, ...editing });
      expect(home.heard.join()).toContain(SECRET);
      await admin("POST", "drafts/test", {
        source: { ...source, connection: { ...settings, url: elsewhere.url } },
        ...editing,
      });
    }
    expect(elsewhere.heard.join()).toContain("reader");
    expect(elsewhere.heard.join()).not.toContain(SECRET);
  });

  test.each([
    [{}, SECRET],
    [{ user: "other", verify: true }, SECRET],
    [{ password: "new" }, "new"],
    [{ password: "" }, undefined],
    [{ url: "http://127.0.0.1:1" }, undefined],
    [{ verify: false }, undefined],
    [{ ca_cert: "another authority" }, undefined],
    [{ server_name: "other.test" }, undefined],
    [{ direct: true, password: "typed" }, undefined],
  ])("after saving %j is %s", async (change, expected) => {
    const { admin, catalog, settings, source } = await setUp();
    const next = { ...settings, ...change };
    await admin.ok("PUT", "connections/db", { settings: next, revision: 1 });
    await admin.ok("PUT", "sources/table", { source: { ...source, connection: next }, revision: 1 });
    expect((await findConnection(catalog, "db"))!.settings.reveal().password).toBe(expected);
    expect((await findSource(catalog, "table"))!.inline.reveal().password).toBe(expected);
  });

  test("survives an editor who only renames the source", async () => {
    const { addUser, catalog } = await setUp();
    const editor = await addUser("editor", ["source", "table", "editor"]);
    const { source } = await editor.ok("GET", "sources/table");
    await editor.ok("PUT", "sources/table", { source: { ...source, name: "Renamed" }, revision: 1 });
    expect((await findSource(catalog, "table"))!.inline.reveal().password).toBe(SECRET);
  });

  test("cannot be put in an address, where it would be shown", async () => {
    const { admin } = await teamGateway();
    const reply = await admin("POST", "connections", {
      name: "db",
      kind: "clickhouse",
      settings: { url: `http://u:${SECRET}@db.test` },
    });
    expect(reply.status).toBe(400);
    expect(reply.text).not.toContain(SECRET);
  });
});

test("masking cannot be sidestepped by a direct connection or by reading its patterns", async () => {
  const { admin, addUser } = await teamGateway();
  const { url } = await listener();
  await admin.ok("POST", "connections", { name: "db", kind: "clickhouse", settings: { url } });
  await admin.ok("POST", "connections", { name: "open", kind: "clickhouse", settings: { url, direct: true } });
  const source = { slug: "table", kind: "clickhouse", connection: "db", masking: [{ text: SECRET }] };
  await admin.ok("POST", "sources", { source });

  expect((await admin("PUT", "connections/db", { settings: { url, direct: true }, revision: 1 })).status).toBe(400);
  expect((await admin("PUT", "sources/table", { source: { ...source, connection: "open" }, revision: 1 })).status).toBe(
    400,
  );
  expect((await admin("PUT", "sources/table", { source: { ...source, raw_sql: true }, revision: 1 })).status).toBe(400);
  const seen = await (await addUser("user", ["source", "table", "user"]))("GET", "sources/table");
  expect(seen.json.source.masking).toHaveLength(1);
  expect(seen.text).not.toContain(SECRET);
});

test("a source made in the page reads files under the allowed folders only", async () => {
  const [allowed, other] = [scratchFolder({ "a.log": "inside\n" }), scratchFolder({ "b.log": "outside\n" })];
  const { admin } = await teamGateway({ allowFolder: [allowed] });
  const sample = (path: string) => admin("POST", "drafts/sample", { source: { include: [path] } });
  expect((await sample(join(allowed, "a.log"))).json).toEqual({ lines: ["inside"] });
  expect(await sample(join(other, "b.log"))).toMatchObject({
    status: 400,
    text: expect.stringContaining("allowed folders"),
  });
});

test("a team's data folder cannot lie where a file source could read it", async () => {
  const folder = scratchFolder();
  await expect(teamGateway({ allowFolder: [folder], dataDir: join(folder, "data") })).rejects.toThrow("allowed folder");
});

test("not even an admin's draft gets past the boundary of a declared source", async () => {
  const database = await listener();
  const logs = join(scratchFolder({ "a.log": `token ${SECRET}\n` }), "a.log");
  const file = { slug: "file", include: [logs], masking: [{ text: "stored-\\S+" }] };
  const table = { slug: "table", kind: "clickhouse", table: "logs", connection: { url: database.url } };
  const folder = scratchFolder({
    "file.json": JSON.stringify(file),
    "table.json": JSON.stringify({ ...table, connection: { url: database.url, password: SECRET } }),
  });
  const { admin } = await teamGateway({ source: [join(folder, "file.json"), join(folder, "table.json")] });

  expect(await admin.ok("POST", "drafts/sample", { source: file, editing: "file" })).toEqual({ lines: ["token ***"] });
  expect((await admin("POST", "drafts/sample", { source: { ...file, masking: [] }, editing: "file" })).status).toBe(
    400,
  );
  await admin("POST", "drafts/test", { source: { ...table, table: "users" }, editing: "table" });
  expect(database.heard.join()).toMatch(/./);
  expect(database.heard.join()).not.toContain(SECRET);
  await admin("POST", "drafts/test", { source: table, editing: "table" });
  expect(database.heard.join()).toContain(SECRET);
});

test("a raw SQL condition needs its own role, and a reader can list no other table", async () => {
  const { admin, addUser } = await teamGateway();
  const database = await listener();
  const source = { slug: "table", kind: "clickhouse", connection: { url: database.url }, table: "logs", raw_sql: true };
  await admin.ok("POST", "sources", { source });
  const filter = { query: "", range: { from: null, to: null }, clock: { nowMs: 0, timeZone: "UTC" }, rawSql: "1" };
  const user = await addUser("user", ["source", "table", "user"]);

  expect((await user("POST", "sources/table/table", { ask: "summary", filter })).status).toBe(403);
  expect((await user.ok("POST", "sources/table/browse", { what: "tables" })).items).toEqual([{ value: "logs" }]);
  expect(database.heard).toEqual([]);
  await (await addUser("analyst", ["source", "table", "raw_query_user"]))("POST", "sources/table/table", {
    ask: "summary",
    filter,
  });
  expect(database.heard).not.toEqual([]);
});
