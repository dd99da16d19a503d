import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { accounts } from "../catalog/schema.ts";
import { linkIdentity } from "../catalog/users.ts";
import { listenOnLoopback } from "../testing/ports.ts";
import { clientOf, testGateway } from "../testing/test-gateway.ts";

const HOME = "http://logs.test/tools/logs/";

interface Person {
  id: number;
  login: string;
  organisations: Record<string, "active" | "pending">;
  email?: string;
  verified?: boolean;
}

/** GitHub's token endpoint and the three REST calls that sign-in makes. A code, and its token, is the person as JSON. */
async function startGitHub() {
  const server = createServer(async (request, response) => {
    const send = (status: number, body: unknown) =>
      void response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
    if (request.url === "/login/oauth/access_token") {
      const form = new URLSearchParams(await text(request));
      const known = form.get("client_id") === "client" && form.get("client_secret") === "shh";
      return send(
        200,
        known ? { access_token: form.get("code"), token_type: "bearer" } : { error: "incorrect_client_credentials" },
      );
    }
    const person: Person = JSON.parse(Buffer.from(request.headers.authorization!.slice(7), "base64url").toString());
    if (request.url === "/api/v3/user") return send(200, { id: person.id, login: person.login, name: null });
    if (request.url === "/api/v3/user/emails") {
      return send(200, person.email ? [{ email: person.email, primary: true, verified: person.verified }] : []);
    }
    const state = person.organisations[request.url!.replace("/api/v3/user/memberships/orgs/", "")];
    return state ? send(200, { state }) : send(404, { message: "Not Found" });
  });
  const port = await listenOnLoopback(server);
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${port}`;
}

async function setUp() {
  const githubUrl = await startGitHub();
  const flags = { githubUrl, githubClientId: "client", githubOrg: ["shop", "ops"], publicUrl: HOME };
  const gateway = await testGateway(flags, [], { LOGLOUPE_GITHUB_CLIENT_SECRET: "shh" });
  async function signIn(person: Person, { next = "/sources/shop/explore?query=a%20b", sameBrowser = true } = {}) {
    const begun = await gateway.visitor("POST", "auth/redirect", { provider: "github", next });
    const authorize = new URL(begun.json.url);
    expect(authorize.origin + authorize.pathname).toBe(`${githubUrl}/login/oauth/authorize`);
    expect(authorize.searchParams.get("redirect_uri")).toBe(`${HOME}api/v1/auth/callback/github`);
    const code = Buffer.from(JSON.stringify(person)).toString("base64url");
    const browser = clientOf(gateway.url, sameBrowser ? { cookie: begun.cookie } : {});
    const back = await browser("GET", `auth/callback/github?code=${code}&state=${authorize.searchParams.get("state")}`);
    const account = await clientOf(gateway.url, { cookie: back.cookie })("GET", "account");
    return { location: back.headers.get("location")!, user: account.status === 200 ? account.json : null };
  }
  return { ...gateway, signIn, admin: await gateway.addUser("admin", ["gateway", "", "admin"]) };
}

const MEMBER: Person = { id: 7, login: "member", organisations: { shop: "active" } };

test("a member gets in with no rights, returns to the link, and their organisations are groups", async () => {
  const { signIn, catalog } = await setUp();
  const first = await signIn(MEMBER);
  expect(first.location).toBe(`${HOME}sources/shop/explore?query=a%20b`);
  expect(first.user).toMatchObject({ username: "member", groups: ["github/shop"], roles: [], signIn: ["github"] });
  const later = await signIn(
    { ...MEMBER, login: "renamed", organisations: { ops: "active" } },
    { next: "//elsewhere.test" },
  );
  expect(later.user).toMatchObject({ id: first.user.id, groups: ["github/ops"] });
  expect(later.location).toBe(`${HOME}elsewhere.test`);
  expect((await catalog.db.select().from(accounts)).map(({ accessToken }) => accessToken)).toEqual([null, null]);
});

test.each([[{}], [{ shop: "pending" }], [{ another: "active" }]] as const)(
  "someone in %j is refused",
  async (organisations) => {
    const { signIn, admin } = await setUp();
    const { location, user } = await signIn({ ...MEMBER, organisations });
    expect([user, new URL(location).searchParams.get("error")]).toEqual([null, "not_a_member"]);
    expect(await admin.ok("GET", "users")).toHaveLength(1);
    expect(await admin.ok("GET", "audit")).toMatchObject([{ action: "sign-in.failed", target: "member" }]);
  },
);

test("a callback in another browser than the one that began signs nobody in", async () => {
  const { signIn } = await setUp();
  expect((await signIn(MEMBER, { sameBrowser: false })).user).toBeNull();
});

test("a disabled user is refused", async () => {
  const { signIn, admin } = await setUp();
  await admin.ok("PATCH", `users/${(await signIn(MEMBER)).user.id}`, { disabled: true });
  expect(await signIn(MEMBER)).toEqual({ user: null, location: expect.stringContaining("error=disabled") });
});

test("an existing user is taken over by a verified address or a linked id, never by name", async () => {
  const { signIn, admin, catalog } = await setUp();
  const byEmail = await admin.ok("POST", "users", { username: "imported", email: "imported@logs.test" });
  const byId = await admin.ok("POST", "users", { username: "linked" });
  await catalog.write((store) => linkIdentity(store, byId.id, "github", "4"));
  const as = async (person: Partial<Person>) => (await signIn({ ...MEMBER, ...person })).user;

  expect(await as({ id: 1, login: "admin" })).toMatchObject({ username: "admin-2", roles: [] });
  expect(await as({ id: 2, email: "imported@logs.test", verified: false })).toMatchObject({
    username: "member",
    email: null,
  });
  expect((await as({ id: 3, email: "Imported@logs.test", verified: true })).id).toBe(byEmail.id);
  expect((await as({ id: 4 })).id).toBe(byId.id);
  expect((await as({ id: 5, email: "imported@logs.test", verified: true })).id).not.toBe(byEmail.id);
});
