import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { createUser } from "../catalog/users.ts";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { clientOf, PASSWORD, teamGateway, testGateway } from "../testing/test-gateway.ts";

afterEach(() => vi.useRealTimers());

function skipAhead(ms: number) {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + ms });
}

describe("the first admin", () => {
  test("needs the printed token, which works once", async () => {
    const { visitor, setupToken: token, url } = await testGateway({ accounts: true });
    const setUp = (given: unknown, username: string) =>
      visitor("POST", "auth/setup", { token: given, username, password: PASSWORD });
    expect((await visitor.ok("GET", "auth/options")).needsSetup).toBe(true);
    expect((await setUp("", "visitor")).status).toBe(403);
    expect((await setUp("guess", "visitor")).status).toBe(403);

    const replies = await Promise.all([setUp(token, "first"), setUp(token, "second")]);
    expect(replies.map(({ status }) => status).sort()).toEqual([204, 403]);
    const admin = clientOf(url, { cookie: replies.find(({ status }) => status === 204)!.cookie });
    expect(await admin.ok("GET", "users")).toMatchObject([{ roles: ["admin"] }]);
    expect((await visitor.ok("GET", "auth/options")).needsSetup).toBe(false);
  });

  test("cannot be removed in any way", async () => {
    const { admin, addUser } = await teamGateway();
    const [grant] = await admin.ok("GET", "grants");
    expect((await admin("DELETE", `grants/${grant.id}`)).status).toBe(409);
    expect((await admin("PATCH", `users/${admin.id}`, { disabled: true })).status).toBe(409);
    expect((await admin("DELETE", `users/${admin.id}`)).status).toBe(409);

    const heir = await addUser("heir");
    const group = await admin.ok("POST", "groups", { name: "admins" });
    await admin.ok("PUT", `groups/${group.id}/members/${heir.id}`);
    await admin.ok("POST", "grants", { subject: { type: "group", id: group.id }, role: "admin" });
    await heir.ok("DELETE", `users/${admin.id}`);
    expect((await heir("DELETE", `groups/${group.id}/members/${heir.id}`)).status).toBe(409);
    expect((await heir("DELETE", `groups/${group.id}`)).status).toBe(409);
  });
});

test("accounts stay in force without the flag, but imported users alone do not bring them in", async () => {
  const dataDir = scratchFolder();
  const mode = async (flags = {}) => (await (await testGateway({ dataDir, ...flags })).visitor.ok("GET", "info")).mode;
  const first = await testGateway({ dataDir });
  await first.catalog.write((store) => createUser(store, { username: "imported" }));
  expect((await first.visitor("GET", "users")).status).toBe(404);
  expect(await mode()).toBe("single");
  await first.addUser("admin");
  expect(await mode()).toBe("team");
  expect(await mode({ accounts: false })).toBe("single");
});

describe("signing in", () => {
  test("sets a cookie that scripts cannot read, for the sub-path and https only", async () => {
    const { visitor } = await teamGateway({ publicUrl: "https://logs.test/tools/logs/" });
    const { headers } = await visitor("POST", "auth/sign-in", { username: "ADMIN", password: PASSWORD });
    expect(headers.getSetCookie()[0]!.split("; ")).toEqual(
      expect.arrayContaining(["HttpOnly", "Secure", "SameSite=Lax", "Path=/tools/logs/"]),
    );
  });

  test("reaches a user who had roles before they had a password", async () => {
    const { admin, visitor, signIn } = await teamGateway();
    const { id } = await admin.ok("POST", "users", { username: "imported", email: "imported@logs.test" });
    await admin.ok("POST", "grants", { subject: { type: "user", id }, role: "source_manager" });
    expect((await visitor("POST", "auth/sign-in", { username: "imported", password: "" })).status).toBe(401);
    await admin.ok("PATCH", `users/${id}`, { password: PASSWORD });
    expect((await (await signIn("Imported@logs.test")).ok("GET", "info")).canCreateSources).toBe(true);
  });

  test("is limited for each user and address, even at once and with a forged forwarding header", async () => {
    const { url, signIn, addUser, admin } = await teamGateway();
    await addUser("other");
    const guess = (index: number) =>
      clientOf(url, { "x-forwarded-for": `192.0.2.${index}` })("POST", "auth/sign-in", {
        username: "admin",
        password: `guess ${index}`,
      });
    const replies = await Promise.all([1, 2, 3, 4, 5, 6, 7].map(guess));
    expect(replies.map(({ status }) => status).sort()).toEqual([401, 401, 401, 401, 401, 429, 429]);
    await expect(signIn("admin")).rejects.toThrow("Try again in 5 minutes");
    await signIn("other");
    expect(await admin.ok("GET", "audit?containing=locked")).toMatchObject([{ target: "admin" }]);
    skipAhead(5 * 60_000);
    await signIn("admin");
  });

  test("lasts until sign-out, a new password, disabling, or seven days", async () => {
    const { admin, addUser, signIn, url } = await teamGateway();
    const user = await addUser("user");
    const alive = async (client: typeof admin | Awaited<ReturnType<typeof signIn>>) =>
      (await client("GET", "account")).status === 200;
    const [leaving, changing, other] = [await signIn("user"), await signIn("user"), await signIn("user")];
    await leaving.ok("POST", "auth/sign-out");
    expect([await alive(leaving), await alive(other)]).toEqual([false, true]);

    expect((await changing("PUT", "account/password", { current: "wrong", password: "another password" })).status).toBe(
      400,
    );
    const { cookie } = await changing("PUT", "account/password", { current: PASSWORD, password: "another password" });
    const renewed = clientOf(url, { cookie });
    expect([await alive(renewed), await alive(other)]).toEqual([true, false]);

    await admin.ok("PATCH", `users/${user.id}`, { disabled: true });
    expect([await alive(renewed), await alive(user)]).toEqual([false, false]);
    await expect(signIn("user", "another password")).rejects.toThrow("wrong");
    await admin.ok("PATCH", `users/${user.id}`, { disabled: false, password: PASSWORD });
    expect([await alive(await signIn("user")), await alive(user)]).toEqual([true, false]);
    expect(await admin.ok("GET", "audit?containing=wrong current")).toMatchObject([{ actor: "user", via: "page" }]);

    const session = await signIn("admin");
    skipAhead(7 * 86_400_000 + 1000);
    expect(await alive(session)).toBe(false);
  });
});

test("no two users answer to one name or address, and a full name can be cleared", async () => {
  const { admin } = await teamGateway();
  await admin.ok("POST", "users", { username: "ops@logs.test" });
  const { id } = await admin.ok("POST", "users", { username: "first", name: "On call", email: "first@logs.test" });
  for (const [method, path, body] of [
    ["POST", "users", { username: "second", email: "FIRST@logs.test" }],
    ["POST", "users", { username: "first@logs.test" }],
    ["PATCH", `users/${admin.id}`, { email: "first@logs.test" }],
    ["PATCH", `users/${id}`, { email: "ops@logs.test" }],
  ] as const) {
    expect(await admin(method, path, body)).toMatchObject({
      status: 409,
      text: expect.stringContaining("signs in as"),
    });
  }
  expect(await admin.ok("PATCH", `users/${id}`, { name: " ", email: "First@logs.test" })).toMatchObject({
    name: "first",
  });
});

test("an API token is stored hashed, cannot make another, expires and can be revoked", async () => {
  const { signIn, url, catalog } = await teamGateway();
  const session = await signIn("admin");
  const create = async (days: number) => {
    const made = await session.ok("POST", "account/tokens", { name: "script", days });
    return { ...made, call: clientOf(url, { authorization: `Bearer ${made.token}` }) };
  };
  const [short, long] = [await create(1), await create(3)];
  expect((await short.call.ok("GET", "account")).username).toBe("admin");
  expect((await short.call("POST", "account/tokens", { name: "more", days: 1 })).status).toBe(403);
  const stored = readdirSync(catalog.dataDir)
    .map((name) => readFileSync(join(catalog.dataDir, name), "latin1"))
    .join();
  expect(stored + (await session("GET", "tokens")).text).not.toContain(short.token.slice(4));
  expect(stored).not.toContain(PASSWORD);

  skipAhead(2 * 86_400_000);
  expect([(await short.call("GET", "account")).status, (await long.call("GET", "account")).status]).toEqual([401, 200]);
  await session.ok("DELETE", `tokens/${long.id}`);
  expect((await long.call("GET", "account")).status).toBe(401);
});
