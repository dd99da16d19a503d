import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { parseSource } from "../../src-worker/model/source/source.ts";
import { listBindings, revokeRole } from "../catalog/bindings.ts";
import { CATALOG_FILE, type Catalog, openCatalog } from "../catalog/catalog.ts";
import { listConnections } from "../catalog/connections.ts";
import { createSource, findSource, listSources } from "../catalog/sources.ts";
import { createUser, findByIdentity, linkIdentity, listUsers } from "../catalog/users.ts";
import { findView, listViews } from "../catalog/views.ts";
import { WHOLE_GATEWAY } from "../contract/roles.ts";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { importInstallation, runImport } from "./import-command.ts";
import { readInstallation } from "./installation.ts";
import { type Tables, writeDatabase } from "./testing/database.ts";

const view = { source_id: 1, user_id: 2, scope: "personal", shared: false, description: "" };
const INSTALLATION: Tables = {
  django_migrations: [
    { app: "telescope", name: "0016_rename_fields_to_columns", applied: "2026-02-10 08:00:00.000001" },
    { app: "telescope", name: "0023_split_source_modifiers", applied: "2026-05-20 08:00:00.000001" },
  ],
  auth_user: [
    { username: "admin", password: "pbkdf2_sha256$1$salt$hash", is_superuser: true, is_active: true },
    { username: "viewer", password: "!unusable", email: "Viewer@example.com", is_active: true },
    { username: "retired", password: "", email: "viewer@example.com", is_active: false },
  ],
  socialaccount_socialaccount: [
    { user_id: 2, provider: "github", uid: "4242" },
    { user_id: 2, provider: "okta", uid: "viewer@example.com", extra_data: { sub: "00u1a2b3" } },
    { user_id: 3, provider: "okta", uid: "retired@example.com", extra_data: {} },
    { user_id: 3, provider: "gitlab", uid: "7" },
  ],
  auth_group: [{ name: "on-call" }],
  auth_user_groups: [{ user_id: 2, group_id: 1 }],
  telescope_apitoken: [{ user_id: 1, token: "0".repeat(40) }],
  telescope_connection: [
    {
      kind: "clickhouse",
      name: "prod",
      data: {
        host: "ch.test",
        port: 8443,
        ssl: true,
        user: "logs",
        password: "s3cret-word",
        ca_cert: "",
        tls_mode: "strict",
      },
    },
    {
      kind: "kubernetes",
      name: "prod",
      data: { kubeconfig: "/etc/kube.yaml", kubeconfig_is_local: true, context_filter: "name=eu" },
    },
    { kind: "starrocks", name: "rocks", data: {} },
  ],
  telescope_source: [
    {
      kind: "clickhouse",
      slug: "web",
      name: "Web",
      conn_id: 1,
      data: { database: "d", table: "t" },
      time_column: "ts",
      transformers: "[]",
      execute_query_on_open: false,
      uniq_column: "id",
    },
    { kind: "kubernetes", slug: "pods", name: "Pods", conn_id: 2, data: {}, default_chosen_columns: ["pod", "body"] },
    { kind: "starrocks", slug: "rocks", name: "Rocks", conn_id: 3 },
    { kind: "clickhouse", slug: "torn", name: "Torn", conn_id: 1, data: "{not json" },
  ],
  telescope_savedview: [
    {
      ...view,
      slug: "old-0a1b2c",
      name: "Old",
      updated_at: "2025-10-01 09:00:00",
      data: { query: "m:k=~a", columns: "m:k" },
    },
    {
      ...view,
      slug: "mid-0a1b2c",
      name: "Mid",
      updated_at: "2026-03-01 09:00:00",
      shared: true,
      data: { query: "a=x* or b=1 and c=2", to: 1000 },
    },
    {
      ...view,
      slug: "new-0a1b2c",
      name: "New",
      updated_at: "2026-06-01 09:00:00",
      scope: "source",
      data: { query: "a=x* or b=1 and c=2" },
    },
    {
      ...view,
      slug: "pods-0a1b2c",
      name: "Shop",
      source_id: 2,
      updated_at: "2026-06-01 09:00:00",
      data: {
        from: "now-1h",
        limit: 50,
        show_graph: false,
        context_columns: { namespaces: ["a", "b"], pods_label_selector: "" },
      },
    },
    { ...view, slug: "lost-0a1b2c", name: "Lost", source_id: 3, data: {} },
  ],
  telescope_sourcerolebinding: [
    { source_id: 1, group_id: 1, role: "raw_query_user" },
    { source_id: 1, user_id: 2, role: "auditor" },
    { source_id: 3, user_id: 2, role: "owner" },
  ],
  telescope_connectionrolebinding: [{ connection_id: 2, user_id: 2, role: "user" }],
  telescope_globalrolebinding: [{ group_id: 1, role: "source_manager" }],
};

let folder: string;
let file: string;
let catalog: Catalog;
const run = async (dryRun = false) =>
  (await importInstallation(catalog, await readInstallation(file), dryRun)).report("Done:");
const rolesOn = async (type: "source" | "connection", id: string) =>
  (await listBindings(catalog, { type, id })).map(({ subject, role }) => `${subject.name} ${role}`);

beforeEach(async () => {
  folder = scratchFolder();
  file = join(folder, "db #1.sqlite3");
  await writeDatabase(file, INSTALLATION);
  catalog = await openCatalog({ dataDir: join(folder, "data") });
});
afterEach(() => {
  catalog.close();
  vi.restoreAllMocks();
});

test("an installation comes over, and what does not is listed", async () => {
  const before = readFileSync(file);
  expect(await run()).toEqual([
    "Done:",
    ...["2 connections", "2 sources", "4 saved views", "3 users", "1 group", "4 roles"].map((count) => `  ${count}`),
    "Not brought:",
    expect.stringMatching(/^ {2}tls_mode of connection "prod": /),
    '  connection "rocks": Logloupe does not read starrocks',
    '  source "rocks": Logloupe does not read starrocks sources',
    expect.stringMatching(/^ {2}source "torn": .*data/),
    '  the email address of "retired": the user "viewer" has it too',
    expect.stringMatching(/^ {2}the okta identity of "retired": it holds no id/),
    '  the gitlab identity of "retired": Logloupe has no such provider',
    expect.stringMatching(/^ {2}the passwords of admin: /),
    expect.stringMatching(/^ {2}API tokens \(1\)/),
    expect.stringMatching(/^ {2}Telescope's configuration file, .*default_group/),
    expect.stringMatching(/^ {2}role auditor of user "viewer" on source "web"/),
    '  role owner of "viewer": its source is not brought',
    '  saved view "Lost": its source is not brought',
    "  the row limit of 1 saved view: every match can be scrolled to",
    "To check:",
    '  connection "prod": start the gateway with --allow-kubeconfig /etc/kube.yaml',
    '  connection "prod": it is named "prod (2)" here',
    expect.stringMatching(/^ {2}source "web": execute_query_on_open is left out/),
    '  source "web": uniq_column is left out',
    expect.stringMatching(/^ {2}source "web": its users see every column/),
  ]);
  expect((await listConnections(catalog)).map(({ settings }) => settings.reveal())).toEqual([
    { url: "https://ch.test:8443", user: "logs", password: "s3cret-word" },
    { kubeconfig: "/etc/kube.yaml" },
  ]);
  expect((await findSource(catalog, "pods"))?.source).toMatchObject({
    connection: "prod (2)",
    scope: { contexts: ["eu"] },
  });
  expect(await listUsers(catalog)).toMatchObject([
    { username: "admin", roles: ["admin"], signIn: [] },
    { username: "retired", disabled: true },
    { username: "viewer", email: "viewer@example.com", groups: ["on-call"], roles: ["source_manager"] },
  ]);
  expect((await findByIdentity(catalog, "github", "4242"))?.username).toBe("viewer");
  expect((await findByIdentity(catalog, "oidc", "00u1a2b3"))?.username).toBe("viewer");
  expect([await rolesOn("source", "web"), await rolesOn("connection", "prod (2)")]).toEqual([
    ["on-call raw_query_user"],
    ["viewer user"],
  ]);
  expect(readFileSync(file).equals(before)).toBe(true);
});

test("each view keeps its slug, and is read in the dialect of the day it was saved", async () => {
  await run();
  const views = await Promise.all(["old", "mid", "new", "pods"].map((name) => findView(catalog, `${name}-0a1b2c`)));
  expect(views.map((found) => [found?.scope, found?.owner, ...new URLSearchParams(found?.state)].join("|"))).toEqual([
    'personal|viewer|v,1|columns,m:k|query,m.k ~ "a"',
    'shared|viewer|v,1|query,(a like "x%" or b = 1) and c = 2|to,1001',
    "source|viewer|v,1|query,a=x* or b=1 and c=2",
    "personal|viewer|v,1|from,now-1h|show_graph,false|ctx_namespaces,a|ctx_namespaces,b",
  ]);
});

test("a second run adds nothing, and does not give back a role that was revoked", async () => {
  await run();
  const [grant] = await listBindings(catalog, { type: "source", id: "web" });
  await revokeRole(catalog, grant!.id);
  const report = await run();
  expect(report.slice(1, 7).map((line) => line.replace(/^ {2}0 \D+/, ""))).toEqual(
    [2, 2, 4, 3, 1, 3].map((count) => `${count} already here)`),
  );
  expect(report).toContainEqual(expect.stringMatching(/role raw_query_user of group "on-call" .*grant it yourself/));
  expect(await rolesOn("source", "web")).toEqual([]);
});

test("a second run mends an Okta identity that was linked by its user name", async () => {
  const { id } = await createUser(catalog, { username: "viewer" });
  await linkIdentity(catalog, id, "oidc", "viewer@example.com");
  await run();
  const holders = ["00u1a2b3", "viewer@example.com"].map((sub) => findByIdentity(catalog, "oidc", sub));
  expect(await Promise.all(holders)).toMatchObject([{ id }, undefined]);
});

test("views and roles never attach to another source that has the slug", async () => {
  await createSource(catalog, { ...parseSource({}), slug: "web", name: "Ours" });
  expect(await run()).toContain('  source "web": another source here has that slug');
  expect([await listViews(catalog, "web"), await rolesOn("source", "web")]).toEqual([[], []]);
});

test("a dry run reports the same and changes nothing", async () => {
  const planned = await run(true);
  expect([await listSources(catalog), await listUsers(catalog), await listBindings(catalog, WHOLE_GATEWAY)]).toEqual([
    [],
    [],
    [],
  ]);
  expect(await run()).toEqual(planned);

  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await runImport(file, { dataDir: join(folder, "unused"), dryRun: true });
  expect(log.mock.calls.join()).toMatch(/^A dry run.*2 sources/s);
  expect(existsSync(join(folder, "unused", CATALOG_FILE))).toBe(false);
});

test("an early database, with a connection inside each source, comes over too", async () => {
  file = join(folder, "early.sqlite3");
  const connection = { host: "::1", port: 9000, user: "default", database: "d", table: "t" };
  await writeDatabase(file, {
    telescope_source: [{ kind: "clickhouse", slug: "web", connection, time_field: "ts", fields: {} }],
  });
  await run();
  expect((await findSource(catalog, "web"))?.source).toMatchObject({
    table: "t",
    time_column: "ts",
    dialect: "telescope-1",
  });
  expect((await listConnections(catalog))[0]?.settings.visible.url).toBe("http://[::1]:8123");
});

test("a file that is not Telescope's database is refused by name", async () => {
  writeFileSync(join(folder, "notes.txt"), "not a database, but long enough to have a header");
  for (const other of ["missing.db", "notes.txt", join("data", CATALOG_FILE)]) {
    await expect(readInstallation(join(folder, other))).rejects.toThrow(`${other} cannot be read as Telescope's`);
  }
  expect(existsSync(join(folder, "missing.db"))).toBe(false);
});
