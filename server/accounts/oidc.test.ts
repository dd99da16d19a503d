import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { listenOnLoopback } from "../testing/ports.ts";
import { clientOf, testGateway } from "../testing/test-gateway.ts";
import { groupsIn } from "./oidc.ts";

test.each([
  [{ groups: ["a", "b", 3, ""] }, "groups", ["a", "b"]],
  [{ groups: "only" }, "groups", ["only"]],
  [{}, "groups", []],
  [{ realm_access: { roles: ["a"] } }, "realm_access.roles", ["a"]],
  [{ "https://logs.test/groups": ["a"] }, "https://logs.test/groups", ["a"]],
])("the groups in %j under %s", (claims, name, expected) => {
  expect(groupsIn(claims, name)).toEqual(expected);
});

const SECRET = "the client's secret, which is long enough";
const keys = await generateKeyPair("RS256");

/** A provider with Entra ID's paths, whose `script` a test changes. The browser test runs a real one. */
async function setUp({ hangs = false } = {}) {
  const script = {
    hangs,
    claims: {} as object,
    signedInfo: undefined as string | undefined,
    graph: undefined as string[] | undefined,
  };
  const sign = (claims: object, key: Parameters<SignJWT["sign"]>[0] = keys.privateKey) =>
    new SignJWT({ iss: issuer, aud: "client", sub: "person", ...claims })
      .setProtectedHeader({ alg: key instanceof Uint8Array ? "HS256" : "RS256" })
      .setIssuedAt()
      .setExpirationTime("5m")
      .sign(key);
  const server = createServer(async (request, response) => {
    if (script.hangs) return;
    if (request.url === "/oidc/userinfo" && script.signedInfo) {
      return void response.setHeader("Content-Type", "application/jwt; charset=utf-8").end(script.signedInfo);
    }
    // The code is the nonce.
    const nonce = new URLSearchParams(await text(request)).get("code");
    const reply = {
      "GET /.well-known/openid-configuration": {
        issuer,
        authorization_endpoint: `${issuer}/authorize`,
        token_endpoint: `${issuer}/token`,
        userinfo_endpoint: `${issuer}/oidc/userinfo`,
        jwks_uri: `${issuer}/keys`,
        id_token_signing_alg_values_supported: ["RS256"],
      },
      "GET /keys": { keys: [await exportJWK(keys.publicKey)] },
      "POST /token": {
        access_token: "access",
        token_type: "Bearer",
        id_token: await sign({ ...script.claims, nonce }),
      },
      "GET /oidc/userinfo": { sub: "person" },
      "POST /v1.0/me/getMemberObjects": request.headers.authorization === "Bearer access" &&
        script.graph && { value: script.graph },
    }[`${request.method} ${request.url}`];
    response.writeHead(reply ? 200 : 403, { "Content-Type": "application/json" }).end(JSON.stringify(reply ?? {}));
  });
  const issuer: string = `http://127.0.0.1:${await listenOnLoopback(server)}`;
  onTestFinished(() => void server.close().closeAllConnections());
  const flags = { oidcIssuer: issuer, oidcClientId: "client", publicUrl: "http://logs.test/" };
  const gateway = await testGateway(flags, [], { LOGLOUPE_OIDC_CLIENT_SECRET: SECRET });
  const begin = () => gateway.visitor("POST", "auth/redirect", { provider: "oidc" });
  /** The user, or the code of the error. */
  async function throughProvider() {
    const { json, cookie } = await begin();
    const sent = new URL(json.url).searchParams;
    const back = await clientOf(gateway.url, { cookie })(
      "GET",
      `auth/callback/oidc?code=${sent.get("nonce")}&state=${sent.get("state")}`,
    );
    const error = new URL(back.headers.get("location")!).searchParams.get("error");
    return error ?? clientOf(gateway.url, { cookie: back.cookie }).ok("GET", "account");
  }
  return {
    ...gateway,
    script,
    sign,
    begin,
    throughProvider,
    admin: await gateway.addUser("admin", ["gateway", "", "admin"]),
  };
}

test("a provider that hangs holds up no password or session, and works once it is back", {
  timeout: 30_000,
}, async () => {
  const { signIn, begin, script, throughProvider } = await setUp({ hangs: true });
  const waiting = begin();
  expect(await (await signIn("admin")).ok("GET", "account")).toMatchObject({ username: "admin" });
  expect(await waiting).toMatchObject({ status: 503, text: expect.stringContaining("cannot reach single sign-on") });
  script.hangs = false;
  expect(await throughProvider()).toMatchObject({ username: "person" });
});

test("signed user info is read, if it is the provider's and meant for this client", async () => {
  const { script, sign, throughProvider } = await setUp();
  const withInfo = async (...args: Parameters<typeof sign>) => {
    script.signedInfo = await sign(...args);
    return throughProvider();
  };
  expect(await withInfo({ groups: ["a"] })).toMatchObject({ groups: ["a"] });
  expect(await withInfo({ groups: ["b"], iss: undefined }, Buffer.from(SECRET))).toMatchObject({ groups: ["b"] });
  expect(await withInfo({}, (await generateKeyPair("RS256")).privateKey)).toBe("unable_to_get_user_info");
  expect(await withInfo({ aud: "another client" })).toBe("unable_to_get_user_info");
});

test("groups that the token leaves out are looked up, or else the sign-in is refused and they stay", async () => {
  const { script, throughProvider, admin } = await setUp();
  script.claims = { _claim_names: { groups: "src1" }, _claim_sources: { src1: {} } };
  script.graph = ["a", "b"];
  expect(await throughProvider()).toMatchObject({ groups: ["a", "b"] });
  script.graph = undefined;
  expect(await throughProvider()).toBe("groups_unknown");
  expect(await admin.ok("GET", "users")).toMatchObject([{ username: "admin" }, { groups: ["a", "b"] }]);
  expect(await admin.ok("GET", "audit?containing=failed")).toMatchObject([
    { detail: expect.stringContaining("answered 403") },
  ]);
});

test("a newcomer gets no name or address that signs another user in", async () => {
  const { script, throughProvider, admin } = await setUp();
  script.claims = { email: "shared@logs.test", email_verified: true, sub: "person" };
  await admin.ok("POST", "users", { username: "shared@logs.test" });
  expect(await throughProvider()).toMatchObject({ username: "shared@logs.test-2", email: null });
});
