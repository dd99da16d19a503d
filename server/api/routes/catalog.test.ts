import { readdirSync } from "node:fs";
import { join } from "node:path";
import { eq } from "drizzle-orm";
import { describe, expect, test } from "vitest";
import { audit } from "../../catalog/schema.ts";
import { scratchFolder } from "../../testing/scratch-folder.ts";
import { SNAPSHOT, teamGateway, testGateway } from "../../testing/test-gateway.ts";

const VIEW = { name: "Slow checkouts", scope: "personal", state: "v=1&query=slow" };

describe("sources", () => {
  test("survive a restart", async () => {
    const dataDir = scratchFolder();
    const first = await testGateway({ dataDir });
    const created = await first.visitor.ok("POST", "sources", { source: { slug: "shop", timezone: "Europe/Berlin" } });
    await first.stop();
    expect(await (await testGateway({ dataDir })).visitor.ok("GET", "sources/shop")).toEqual(created);
  });

  test.each([
    [{ slug: "demo" }, 409, "reserved"],
    [{ slug: "dropped" }, 409, "reserved"],
    [{ slug: "files" }, 409, "reserved"],
    [{ slug: "new" }, 409, "reserved"],
    [{}, 400, "source.slug"],
    [{ slug: "a/b" }, 400, "source.slug"],
    [{ slug: "a", version: 3 }, 400, "up to version 2"],
    [{ slug: "a", severity_rules: { extract: [{ type: "regex", pattern: "(open" }] } }, 400, "(open"],
    [{ slug: "a", operators: [{ type: "no_such" }] }, 400, "no_such"],
    [{ slug: "a", kind: "docker", connection: "absent" }, 404, "absent"],
  ])("%j is refused", async (source, status, words) => {
    const { visitor } = await testGateway();
    expect(await visitor("POST", "sources", { source })).toMatchObject({
      status,
      text: expect.stringContaining(words),
    });
  });

  test("of two saves at once, one wins and the other is told", async () => {
    const { visitor } = await testGateway();
    await visitor.ok("POST", "sources", { source: { slug: "shop" } });
    const replies = await Promise.all(
      ["A", "B"].map((name) => visitor("PUT", "sources/shop", { source: { name }, revision: 1 })),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect(await visitor.ok("GET", "sources/shop")).toEqual(replies.find(({ status }) => status === 200)!.json);
    expect((await visitor("POST", "sources", { source: { slug: "shop" } })).status).toBe(409);
  });

  test("a new source inherits nothing from a deleted one of its slug", async () => {
    const { admin, addUser } = await teamGateway();
    await admin.ok("POST", "sources", { source: { slug: "shop" } });
    const user = await addUser("user", ["source", "shop", "user"]);
    const { id } = await user.ok("POST", "sources/shop/snapshots?name=evidence", SNAPSHOT);
    await user.ok("POST", "sources/shop/views", { ...VIEW, scope: "shared" });
    await admin.ok("DELETE", "sources/shop");

    const manager = await addUser("manager", ["gateway", "", "source_manager"]);
    expect((await manager.ok("POST", "sources", { source: { slug: "shop" } })).permissions).toContain("grant");
    expect(await manager.ok("GET", "sources/shop/views")).toEqual([]);
    expect(await manager.ok("GET", "sources/shop/snapshots")).toEqual([]);
    expect((await manager("GET", `snapshots/${id}/file`)).status).toBe(404);
    expect((await user("GET", "sources/shop")).status).toBe(404);
    expect((await user("GET", `snapshots/${id}/file`)).status).toBe(200);
  });

  test("the slug of a source that is no longer declared cannot be claimed for its snapshots", async () => {
    const dataDir = scratchFolder();
    const first = await teamGateway({ dataDir, source: [join(scratchFolder({ "s.yaml": "slug: shop" }), "s.yaml")] });
    await first.admin.ok("POST", "sources/shop/snapshots?name=evidence", SNAPSHOT);
    await first.stop();
    const manager = await (await testGateway({ dataDir })).addUser("manager", ["gateway", "", "source_manager"]);
    expect((await manager("POST", "sources", { source: { slug: "shop" } })).status).toBe(409);
    expect((await manager("GET", "sources/shop")).status).toBe(404);
  });
});

test("a connection in use cannot be deleted, and one of another kind cannot be used", async () => {
  const { visitor } = await testGateway();
  const path = `connections/${encodeURIComponent("Prod (EU) 100%")}`;
  await visitor.ok("POST", "connections", { name: "Prod (EU) 100%", kind: "docker", settings: {} });
  const source = { slug: "shop", kind: "docker", connection: "Prod (EU) 100%" };
  expect((await visitor("POST", "sources", { source: { ...source, kind: "kubernetes" } })).status).toBe(400);
  await visitor.ok("POST", "sources", { source });
  expect((await visitor.ok("GET", path)).usedBy).toEqual(["shop"]);
  expect((await visitor("DELETE", path)).status).toBe(409);
  await visitor.ok("DELETE", "sources/shop");
  expect((await visitor("DELETE", path)).status).toBe(204);
});

describe("views", () => {
  test("keep their slug through a rename, and a stale save conflicts", async () => {
    const { visitor } = await testGateway();
    const { slug } = await visitor.ok("POST", "sources/demo/views", { ...VIEW, scope: "shared" });
    expect(slug).toMatch(/^slow-checkouts-[0-9a-f]{8}$/);
    expect(await visitor.ok("PUT", `views/${slug}`, { ...VIEW, name: "New", revision: 1 })).toMatchObject({
      slug,
      revision: 2,
    });
    expect((await visitor("PUT", `views/${slug}`, { ...VIEW, state: "lost", revision: 1 })).status).toBe(409);
    expect(await visitor.ok("GET", `views/${slug}`)).toMatchObject({ name: "New", state: VIEW.state });
  });

  test("that are personal show their name neither in a link nor in the audit log", async () => {
    const { admin, addUser } = await teamGateway();
    const author = await addUser("author");
    const { slug } = await author.ok("POST", "sources/demo/views", VIEW);
    await author.ok("PUT", `views/${slug}`, { ...VIEW, revision: 1 });
    await author.ok("DELETE", `views/${slug}`);
    const events = await admin("GET", "audit?containing=view.");
    expect(events.json).toHaveLength(3);
    expect(slug + events.text).not.toMatch(/slow|checkouts/i);
  });

  test("are seen and changed according to their scope", async () => {
    const { admin, addUser } = await teamGateway();
    await admin.ok("POST", "sources", { source: { slug: "shop" } });
    const author = await addUser("author", ["source", "shop", "user"]);
    const colleague = await addUser("colleague", ["source", "shop", "user"]);
    const editor = await addUser("editor", ["source", "shop", "editor"]);
    const personal = await author.ok("POST", "sources/shop/views", { ...VIEW, name: "personal" });
    await author.ok("POST", "sources/shop/views", { ...VIEW, name: "shared", scope: "shared" });
    await admin.ok("POST", "sources/shop/views", { ...VIEW, name: "source", scope: "source" });
    const rights = async (client: typeof author) =>
      Object.fromEntries(
        (await client.ok("GET", "sources/shop/views")).map((view: typeof personal) => [view.name, view.editable]),
      );

    expect(await rights(author)).toEqual({ personal: true, shared: true, source: false });
    expect(await rights(colleague)).toEqual({ shared: false, source: false });
    expect(await rights(editor)).toEqual({ shared: false, source: true });
    expect(await rights(admin)).toEqual({ shared: true, source: true });
    expect((await colleague("GET", `views/${personal.slug}`)).status).toBe(404);
    expect((await author("PUT", `views/${personal.slug}`, { ...VIEW, scope: "source", revision: 1 })).status).toBe(403);

    await admin.ok("DELETE", `users/${author.id}`);
    expect(await rights(admin)).toEqual({ shared: true, source: true });
  });
});

describe("snapshots", () => {
  test("come back byte for byte, and go with their file", async () => {
    const { visitor, url, catalog } = await testGateway();
    const record = await visitor.ok("POST", "sources/demo/snapshots?name=The%20outage", SNAPSHOT);
    expect(record).toMatchObject({ name: "The outage", bytes: SNAPSHOT.length, source: "demo" });
    expect(Buffer.from(await (await fetch(`${url}api/v1/snapshots/${record.id}/file`)).arrayBuffer())).toEqual(
      SNAPSHOT,
    );
    await visitor.ok("DELETE", `snapshots/${record.id}`);
    expect(readdirSync(join(catalog.dataDir, "snapshots"))).toEqual([]);
  });

  test("that are too large or are something else leave nothing behind", async () => {
    const { visitor, url, catalog } = await testGateway({ maxSnapshotMb: 1 });
    expect((await visitor("POST", "sources/demo/snapshots?name=x", Buffer.from("plain text"))).status).toBe(400);
    const body = new Blob([SNAPSHOT, Buffer.alloc(2 ** 20)]).stream();
    const reply = await fetch(`${url}api/v1/sources/demo/snapshots?name=x`, {
      method: "POST",
      body,
      duplex: "half",
    } as RequestInit);
    expect([reply.status, await reply.text()]).toEqual([413, expect.stringContaining("--max-snapshot-mb")]);
    expect(readdirSync(join(catalog.dataDir, "snapshots"))).toEqual([]);
  });

  test("of a deleted source go with it, or stay listed for admins and the makers who could still read it", async () => {
    const { admin, addUser, catalog } = await teamGateway();
    for (const slug of ["shop", "bank"]) await admin.ok("POST", "sources", { source: { slug } });
    const maker = await addUser("maker", ["source", "shop", "user"], ["source", "bank", "user"]);
    const former = await addUser("former", ["source", "shop", "user"]);
    const editor = await addUser("editor", ["source", "bank", "editor"]);
    const kept = await maker.ok("POST", "sources/shop/snapshots?name=kept", SNAPSHOT);
    const lost = await former.ok("POST", "sources/shop/snapshots?name=lost", SNAPSHOT);
    await maker.ok("POST", "sources/bank/snapshots?name=purged", SNAPSHOT);
    expect(await former.ok("GET", `snapshots/${kept.id}`)).toMatchObject({ deletable: false, sourceGone: false });
    const grants: { id: string; subject: { id: string } }[] = await admin.ok("GET", "sources/shop/grants");
    await admin.ok("DELETE", `sources/shop/grants/${grants.find(({ subject }) => subject.id === former.id)!.id}`);

    await admin.ok("DELETE", "sources/shop");
    expect((await editor("DELETE", "sources/bank?snapshots=delete")).status).toBe(403);
    await admin.ok("DELETE", "sources/bank?snapshots=delete");
    expect(await maker.ok("GET", "snapshots")).toMatchObject([{ name: "kept", deletable: true, sourceGone: true }]);
    expect((await former("GET", `snapshots/${lost.id}/file`)).status).toBe(404);
    expect(await admin.ok("GET", "snapshots")).toHaveLength(2);
    expect(readdirSync(join(catalog.dataDir, "snapshots")).sort()).toEqual([kept.id, lost.id].sort());
  });

  test("of dropped files open by their link, but are listed for their maker alone", async () => {
    const { addUser } = await teamGateway();
    const [maker, other] = [await addUser("maker"), await addUser("other")];
    const { id } = await maker.ok("POST", "sources/dropped/snapshots?name=mine", SNAPSHOT);
    expect(await maker.ok("GET", "sources/dropped/snapshots")).toHaveLength(1);
    expect(await other.ok("GET", "sources/dropped/snapshots")).toEqual([]);
    expect((await other("GET", `snapshots/${id}/file`)).status).toBe(200);
    expect((await other("DELETE", `snapshots/${id}`)).status).toBe(403);
  });
});

test("the audit log has sign-ins, changes and exports, and nothing for a change that failed", async () => {
  const { admin, signIn, visitor } = await teamGateway();
  await visitor("POST", "auth/sign-in", { username: "my-password-by-mistake", password: "x" });
  const session = await signIn("admin");
  await session.ok("POST", "sources", { source: { slug: "shop" } });
  await session.ok("PUT", "sources/shop", { source: { name: "Shop" }, revision: 1 });
  await session("POST", "sources", { source: { slug: "shop" } });
  await session.ok("POST", "sources/shop/exports", { format: "csv", rows: 12, query: "timeout" });

  const events = await admin.ok("GET", "audit");
  expect(
    events.map((event: Record<string, string>) => [event.actor, event.action, event.target, event.detail]),
  ).toEqual([
    ["admin", "export", "shop", "12 rows as csv: timeout"],
    ["admin", "source.update", "shop", "name"],
    ["admin", "source.create", "shop", "file"],
    ["admin", "sign-in", "admin", "password"],
    ["", "sign-in.failed", "", "unknown user"],
  ]);
  expect(events[0].address).toBe("127.0.0.1");
  expect(await admin.ok("GET", `audit?containing=SOURCE.&before=${events[1].id}`)).toEqual([events[2]]);
});

test("the audit log tells a token from the page, and forgets what is older than audit_days", async () => {
  const dataDir = scratchFolder();
  const { admin, signIn, catalog } = await teamGateway({ dataDir });
  await admin.ok("POST", "groups", { name: "by token" });
  await (await signIn("admin")).ok("POST", "groups", { name: "by page" });
  const groupEvents = () => admin.ok("GET", "audit?containing=group.");
  expect(await groupEvents()).toMatchObject([{ via: "page" }, { via: "token test" }]);

  const at = new Date(Date.now() - 31 * 86_400_000).toISOString();
  await catalog.db.update(audit).set({ at }).where(eq(audit.target, "by token"));
  await testGateway({ dataDir, auditDays: 32 });
  expect(await groupEvents()).toHaveLength(2);
  await testGateway({ dataDir, auditDays: 30 });
  expect(await groupEvents()).toMatchObject([{ target: "by page" }]);
});
