import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { clientOf, testGateway } from "../testing/test-gateway.ts";
import { CATALOG_FILE, openCatalog } from "./catalog.ts";
import { createConnection, findConnection, listConnections } from "./connections.ts";
import { MIGRATIONS, migrate } from "./migrations.ts";
import { findSource } from "./sources.ts";

const VERSION_1 = readFileSync(new URL("fixtures/version-1.sql", import.meta.url), "utf8");
const FIXTURE_KEY = "the key of the frozen version-1 catalog";
const CONNECTION = { name: "db", kind: "clickhouse", description: "", settings: { password: "secret" } } as const;

function clientIn(dataDir: string) {
  const client = createClient({ url: pathToFileURL(join(dataDir, CATALOG_FILE)).href });
  onTestFinished(() => client.close());
  return client;
}

async function open(dataDir: string, secretKey?: string) {
  const catalog = await openCatalog({ dataDir, secretKey });
  onTestFinished(catalog.close);
  return catalog;
}

test("a version-1 catalog still opens, with its passwords, tokens, roles, secrets and views", async () => {
  const dataDir = scratchFolder();
  await clientIn(dataDir).executeMultiple(VERSION_1);
  const { signIn, url, catalog } = await testGateway({ dataDir }, [], { LOGLOUPE_SECRET_KEY: FIXTURE_KEY });

  const viewer = await signIn("viewer", "a long test password");
  expect(await viewer.ok("GET", "account")).toMatchObject({ groups: ["on-call"], signIn: ["password"] });
  expect(await viewer.ok("GET", "sources")).toContainEqual(
    expect.objectContaining({ slug: "shop", permissions: ["read", "use"] }),
  );
  expect(await viewer.ok("GET", "views/errors-0a1b2c")).toMatchObject({
    state: "v=1&query=severity%3DERROR",
    editable: true,
  });
  expect(await viewer.ok("GET", "sources/shop/snapshots")).toMatchObject([{ name: "The outage", owner: "viewer" }]);

  const admin = clientOf(url, { authorization: "Bearer llp_frozen" });
  expect(await admin.ok("GET", "audit?containing=source.create")).toMatchObject([{ actor: "admin", target: "shop" }]);
  expect((await findConnection(catalog, "warehouse"))!.settings.reveal().password).toBe("shared secret");
  expect((await findSource(catalog, "inline"))!.inline.reveal().password).toBe("inline secret");
});

test("version 2 closes what version 1 left open, and files what `files` had under the next FILEs alone", async () => {
  const dataDir = scratchFolder();
  const viewer = "'dda48cd2262592616139abc0'";
  await clientIn(dataDir).executeMultiple(`${VERSION_1}
    INSERT INTO bindings VALUES ('b1', 'source', 'files', 'user', ${viewer}, 'user');
    INSERT INTO views VALUES ('all-0a1b2c', 'files', 'All', '', 'shared', 'v=1', ${viewer}, 1);
    INSERT INTO audit VALUES (2, '', 'viewer', '', 'view.create', 'shop', 'Errors'), (3, '', 'viewer', '', 'view.create', 'files', 'All');
    INSERT INTO users VALUES ('u3', 'left', '', 'u3@users.invalid', 0, 'viewer@logs.test', NULL, 1, NULL, 0, 0);
    INSERT INTO tokens VALUES ('t2', 'u3', 'leaked', 'hash', 0, 7258118400000, NULL);`);
  const logs = scratchFolder({ "app.log": "", "secret.log": "" });
  const start = (file: string) => testGateway({ dataDir }, [join(logs, file)], { LOGLOUPE_SECRET_KEY: FIXTURE_KEY });

  const first = await start("app.log");
  const admin = clientOf(first.url, { authorization: "Bearer llp_frozen" });
  expect(await admin.ok("GET", "tokens")).toMatchObject([{ name: "script" }]);
  expect(await admin.ok("GET", "audit?containing=view.")).toMatchObject([
    { detail: "All" },
    { detail: "a personal view", via: "" },
  ]);
  expect(first.warnings).toEqual([
    expect.stringContaining("app.log from now on"),
    expect.stringContaining("viewer@logs.test"),
  ]);
  const session = await first.signIn("viewer");
  expect(await session.ok("GET", "sources/files/views")).toMatchObject([{ slug: "all-0a1b2c", source: "files" }]);
  expect((await clientOf((await start("secret.log")).url, session.headers)("GET", "sources/files")).status).toBe(404);
});

test("migrations run once, and a failing one changes nothing", async () => {
  const client = clientIn(scratchFolder());
  const version = async () => (await client.execute("PRAGMA user_version")).rows[0]![0];
  await migrate(client);
  const next = [...MIGRATIONS, "CREATE TABLE later (id)"];
  await expect(migrate(client, [...next, "not SQL"])).rejects.toThrow("syntax");
  expect(await version()).toBe(MIGRATIONS.length);
  await migrate(client, next);
  await migrate(client, next);
  expect(await version()).toBe(next.length);
});

test("a newer catalog, or a file that is none, is refused and left as it is", async () => {
  const newer = scratchFolder();
  await clientIn(newer).execute("PRAGMA user_version = 99");
  await expect(open(newer)).rejects.toThrow(/version 99.*Upgrade Logloupe/);
  const text = "not a database ".repeat(100);
  const damaged = scratchFolder({ [CATALOG_FILE]: text });
  await expect(open(damaged)).rejects.toThrow(`Cannot open the catalog ${join(damaged, CATALOG_FILE)}`);
  expect(readFileSync(join(damaged, CATALOG_FILE), "utf8")).toBe(text);
});

test("writes at once take turns, are synced, and one that throws is undone alone", async () => {
  const catalog = await open(scratchFolder());
  const write = (name: string) =>
    catalog.write(async (store) => {
      await createConnection(store, { ...CONNECTION, name });
      expect(await store.db.values("PRAGMA synchronous")).toMatchObject([{ 0: 2 }]);
      if (name === "b") throw new Error("undo");
    });
  await Promise.allSettled(["a", "b", "c"].map(write));
  expect((await listConnections(catalog)).map(({ name }) => name)).toEqual(["a", "c"]);
});

test("the key file is private and can become the setting; another key asks for the secret again", async () => {
  const dataDir = join(scratchFolder(), "data");
  await (await open(dataDir)).write((store) => createConnection(store, CONNECTION));
  expect([".", "secret.key", CATALOG_FILE].map((name) => statSync(join(dataDir, name)).mode & 0o77)).toEqual([0, 0, 0]);
  const settingsWith = async (key: string) => (await findConnection(await open(dataDir, key), "db"))!.settings;
  expect((await settingsWith(readFileSync(join(dataDir, "secret.key"), "utf8").trim())).reveal()).toEqual(
    CONNECTION.settings,
  );
  expect((await settingsWith("another")).reveal).toThrow("Enter it again");
});
