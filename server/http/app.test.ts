import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer, type IncomingMessage, request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { clientOf, teamGateway, testGateway } from "../testing/test-gateway.ts";
import { listen } from "./listen.ts";

beforeEach(() => {
  const folder = scratchFolder({ "outside.txt": "not for the page" });
  mkdirSync(join(folder, "page", "assets"), { recursive: true });
  writeFileSync(join(folder, "page", "index.html"), '<head><base href="./"></head>');
  for (const name of ["app-1.js", "worker-1.js"])
    writeFileSync(join(folder, "page", "assets", name), "run();".repeat(500));
  vi.stubEnv("LOGLOUPE_PAGE_DIR", join(folder, "page"));
});
afterEach(() => vi.unstubAllEnvs());

/** `fetch` would tidy the path and overwrite the Host. */
async function raw(url: string, path: string, headers: Record<string, string> = {}) {
  const [response] = (await once(request(url, { path, headers }).end(), "response")) as [IncomingMessage];
  return { status: response.statusCode, text: await text(response) };
}

describe("hosts and origins", () => {
  test.each([
    [{ host: "localhost:1" }, 200],
    [{ host: "[::1]:1" }, 200],
    [{ host: "localhost:1", origin: "http://localhost:1" }, 200],
    [{ host: "other.test" }, 403],
    [{ host: "127.0.0.1.other.test" }, 403],
    [{ host: "192.0.2.1" }, 403],
    [{ origin: "http://other.test" }, 403],
    [{ origin: "null" }, 403],
    [{ host: "localhost:1", origin: "http://localhost:2" }, 403],
  ])("without accounts, %j gets %i", async (headers, status) => {
    const { url } = await testGateway();
    for (const path of ["/", "/api/v1/sources"]) expect((await raw(url, path, headers)).status).toBe(status);
    expect(await raw(url, "/liveness", headers)).toEqual({ status: 200, text: "ok" });
  });

  test("with accounts, the public URL, the allowed names and any address are the gateway's own", async () => {
    const { url } = await teamGateway({ publicUrl: "https://logs.test", allowHost: ["logloupe.internal"] });
    const status = async (headers: Record<string, string>) => (await raw(url, "/api/v1/info", headers)).status;
    for (const host of ["logs.test", "Logloupe.internal:7514", "192.0.2.1:7514"])
      expect(await status({ host })).toBe(200);
    expect(await status({ origin: "https://logs.test" })).toBe(200);
    expect(await status({ host: "logs.test", origin: "http://logs.test" })).toBe(403);
    expect(await status({ host: "other.test" })).toBe(403);
    expect(await status({ host: "logs.test", origin: "https://other.logs.test" })).toBe(403);
  });

  test.each([{ host: "0.0.0.0" }, { host: "::" }, { publicUrl: "https://logs.test" }, { allowHost: ["logs.test"] }])(
    "%j is refused without accounts",
    (flags) => expect(testGateway(flags)).rejects.toThrow("without accounts"),
  );

  test("X-Forwarded-For counts only as far as proxies are trusted", async () => {
    const { admin, url } = await teamGateway({ trustedProxies: 1 });
    await clientOf(url, { ...admin.headers, "x-forwarded-for": "192.0.2.66, 192.0.2.7" }).ok("POST", "groups", {
      name: "a",
    });
    expect(await admin.ok("GET", "audit")).toMatchObject([{ address: "192.0.2.7" }]);
  });
});

describe("the page", () => {
  test("has the run-time base on every route, whether or not a proxy strips the sub-path", async () => {
    const { url } = await testGateway({ basePath: "tools/logs" });
    expect(url).toMatch(/\/tools\/logs\/$/);
    for (const path of [
      "/tools/logs/",
      "/tools/logs/sources/a.b/explore?v=1",
      `/sources/shop/explore?query=${"%22".repeat(65_536)}`,
    ]) {
      expect(await raw(url, path)).toEqual({ status: 200, text: '<head><base href="/tools/logs/"></head>' });
    }
    const moved = await fetch(url.slice(0, -1), { redirect: "manual" });
    expect(moved.headers.get("location")).toBe("/tools/logs/");
    for (const path of ["/tools/logs/readiness", "/readiness"]) expect((await raw(url, path)).text).toBe("ok");
  });

  test("never stands in for a missing asset or route, and serves nothing from outside its folder", async () => {
    const { url, visitor } = await testGateway();
    for (const path of ["/assets/gone.js", "nothing", "/metrics"])
      expect((await visitor("GET", path)).status).toBe(404);
    for (const path of ["/../outside.txt", "/%2e%2e/outside.txt", "/assets/..%2f..%2foutside.txt", "/%00", "/%zz"]) {
      const reply = await raw(url, path);
      expect([reply.status! < 500, reply.text.includes("not for the page")]).toEqual([true, false]);
    }
  });

  test("has compressed assets that are cached for good", async () => {
    const { headers, text } = await (await testGateway()).visitor("GET", "/assets/app-1.js");
    expect(text).toHaveLength(3000);
    expect(headers.get("content-encoding")).toBe("gzip");
    expect(headers.get("cache-control")).toContain("immutable");
  });

  test("and its workers may reach the gateway and the direct connections only", async () => {
    const { admin, visitor, addUser, url } = await teamGateway();
    const user = await addUser("user");
    const policy = async (client: typeof visitor, path: string) =>
      (await client("GET", path)).headers.get("content-security-policy")!;
    const reach = async (client: typeof visitor, path: string) => (await policy(client, path)).split("connect-src ")[1];
    expect(await policy(user, "/")).toMatch(
      /^default-src 'none'; frame-ancestors 'none'; script-src 'self' 'wasm-unsafe-eval';/,
    );
    const etag = (await user("GET", "/assets/worker-1.js")).headers.get("etag")!;
    const revalidate = async () =>
      (await clientOf(url, { ...user.headers, "if-none-match": etag })("GET", "/assets/worker-1.js")).status;
    expect(await revalidate()).toBe(304);

    const connect = (name: string, settings: object) =>
      admin.ok("POST", "connections", { name, kind: "clickhouse", settings });
    await connect("direct", { url: "https://direct.test:8443/path", direct: true });
    await connect("stored", { url: "https://stored.test" });
    await connect("odd", { url: "https://a;script-src*", direct: true });
    for (const path of ["/", "/assets/worker-1.js"])
      expect(await reach(user, path)).toBe("'self' https://direct.test:8443");
    expect(await revalidate()).toBe(200);
    expect(await reach(visitor, "/")).toBe("'self'");

    const trying = "?connect=https://new.test";
    expect(await reach(admin, `/assets/worker-1.js${trying}`)).toContain("https://new.test");
    expect(await reach(user, `/assets/worker-1.js${trying}`)).not.toContain("new.test");
    expect(await reach(admin, `/${trying}`)).not.toContain("new.test");
  });
});

test("a body that is too large, is not JSON or has the wrong shape is refused with the cause", async () => {
  const { visitor } = await testGateway({ maxRequestMb: 1 });
  const refusal = async (body: unknown) => {
    const { status, json } = await visitor("POST", "sources", body);
    return `${status} ${json.error}`;
  };
  expect(await refusal({ source: { description: "x".repeat(2 ** 20) } })).toMatch(/^413 .*--max-request-mb/);
  expect(await refusal(Buffer.from('{"password": hunter2}'))).toMatch(/^400 The request's body is not JSON[^h]*$/);
  expect(await refusal({ source: { kind: "kafka" } })).toMatch(/^400 source\.kind/);
  expect(
    await refusal(
      Buffer.from(`{"source":{"slug":"a","operators":[{"type":"noop","id":${"[".repeat(1e5)}${"]".repeat(1e5)}}]}}`),
    ),
  ).toMatch(/^400 /);
});

test("stopping finishes a request that is under way", async () => {
  const gateway = await testGateway();
  const sending = request(`${gateway.url}api/v1/sources`, { method: "POST", headers: { expect: "100-continue" } });
  await once(sending, "continue");
  const stopped = gateway.stop();
  const [response] = await once(sending.end(JSON.stringify({ source: { slug: "late" } })), "response");
  expect(response.resume().statusCode).toBe(201);
  await stopped;
  await expect(fetch(gateway.url)).rejects.toThrow();
});

test("a busy default port gives way to another, and a chosen one is an error", async () => {
  const servers = [createServer(), createServer(), createServer()] as const;
  onTestFinished(() => {
    for (const server of servers) server.close();
  });
  const host = "127.0.0.1";
  const busy = Number(new URL(await listen(servers[0], { host, port: 0 })).port);
  expect(Number(new URL(await listen(servers[1], { host }, busy)).port)).toBeGreaterThan(busy);
  await expect(listen(servers[2], { host, port: busy })).rejects.toThrow(`Port ${busy} is already in use`);
});
