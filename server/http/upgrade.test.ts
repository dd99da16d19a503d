import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { followSource } from "../testing/stream-client.ts";
import { teamGateway } from "../testing/test-gateway.ts";

const PATIENT = { timeout: 10_000 };

async function setUp(flags = {}) {
  const folder = scratchFolder({ "app.log": "first\n" });
  const gateway = await teamGateway({ allowFolder: [folder], ...flags });
  const path = join(folder, "app.log");
  await gateway.admin.ok("POST", "sources", { source: { slug: "shop", include: [path] } });
  const user = await gateway.addUser("user");
  const group = await gateway.admin.ok("POST", "groups", { name: "team" });
  await gateway.admin.ok("PUT", `groups/${group.id}/members/${user.id}`);
  await gateway.admin.ok("POST", "sources/shop/grants", { subject: { type: "group", id: group.id }, role: "user" });
  return { ...gateway, user, group, path };
}

async function outcome(client: Parameters<typeof followSource>[0]) {
  const stream = followSource(client, "shop");
  onTestFinished(stream.close);
  await expect.poll(() => stream.ended ?? stream.text, PATIENT).not.toBe("");
  return stream;
}

test("a stream is for those who may read the logs, from the gateway's own pages", async () => {
  const { user, visitor, addUser, url } = await setUp();
  expect((await outcome(user)).text).toBe("first\n");
  expect((await outcome(visitor)).ended).toContain("401");
  expect((await outcome(await addUser("outsider"))).ended).toContain("no access");
  for (const role of ["viewer", "editor"]) {
    expect((await outcome(await addUser(role, ["source", "shop", role]))).ended).toContain("may not read the logs");
  }
  for (const foreign of [{ origin: "http://other.test" }, { origin: "http://127.0.0.1:1" }, { host: "other.test" }]) {
    expect((await outcome({ url, headers: { ...user.headers, ...foreign } })).ended).toContain("403");
  }
});

type World = Awaited<ReturnType<typeof setUp>>;

test.each<[string, (world: World) => Promise<unknown>]>([
  ["leaving the group", ({ admin, group, user }) => admin.ok("DELETE", `groups/${group.id}/members/${user.id}`)],
  [
    "revoking the role",
    async ({ admin }) =>
      admin.ok("DELETE", `sources/shop/grants/${(await admin.ok("GET", "sources/shop/grants"))[0].id}`),
  ],
  ["revoking the token", ({ admin, user }) => admin.ok("DELETE", `tokens/${user.tokenId}`)],
  ["disabling the user", ({ admin, user }) => admin.ok("PATCH", `users/${user.id}`, { disabled: true })],
  ["deleting the source", ({ admin }) => admin.ok("DELETE", "sources/shop")],
  [
    "adding masking",
    ({ admin, path }) =>
      admin.ok("PUT", "sources/shop", { source: { include: [path], masking: [{ text: "x" }] }, revision: 1 }),
  ],
])("%s ends an open stream", async (_, revoke) => {
  const world = await setUp();
  const stream = await outcome(world.user);
  await revoke(world);
  appendFileSync(world.path, "second\n");
  await expect.poll(() => stream.ended, PATIENT).toBeDefined();
  expect(stream.text).toBe("first\n");
});

test("signing out ends that session's streams and no others", async () => {
  const { signIn, user, path } = await setUp();
  const session = await signIn("user");
  const [ending, staying] = [await outcome(session), await outcome(user)];
  await session.ok("POST", "auth/sign-out");
  appendFileSync(path, "second\n");
  await expect.poll(() => staying.text, PATIENT).toBe("first\nsecond\n");
  expect(ending).toMatchObject({ text: "first\n", ended: expect.stringContaining("Sign in") });
});

test("each user has a limit of their own, and the metrics count streams, bytes, requests and failures", async () => {
  const { user, admin } = await setUp({ maxStreamsPerUser: 1, metrics: true });
  const first = await outcome(user);
  expect((await outcome(user)).ended).toContain("limit");
  expect((await outcome(admin)).text).toBe("first\n");
  await admin("POST", "drafts/browse", {
    what: "containers",
    source: { kind: "docker", connection: { address: "not an address" } },
  });

  const metrics = async () => (await admin("GET", "/metrics")).text;
  const text = await metrics();
  expect(text).toMatch(/^logloupe_open_streams 2$/m);
  expect(text).toMatch(/^logloupe_stream_bytes_total [1-9]/m);
  expect(text).toMatch(/^logloupe_upstream_errors_total 1$/m);
  expect(text).toMatch(/^logloupe_dropped_lines_total 0$/m);
  expect(text).toContain('logloupe_requests_total{route="/api/v1/sources/:slug/grants",method="POST",status="204"} 1');
  expect(text).not.toContain("shop");
  first.close();
  await expect.poll(metrics, PATIENT).toMatch(/^logloupe_open_streams 1$/m);
});
