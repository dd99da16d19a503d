import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { onTestFinished } from "vitest";
import { SNAPSHOT_MAGIC } from "../../src-worker/snapshot/format.ts";
import { hashPassword } from "../accounts/credentials.ts";
import { grantRole } from "../catalog/bindings.ts";
import { openCatalog } from "../catalog/catalog.ts";
import { createToken } from "../catalog/tokens.ts";
import { createUser, setPasswordHash } from "../catalog/users.ts";
import type { Target } from "../contract/roles.ts";
import { startGateway } from "../gateway/start.ts";
import { loadSettings } from "../settings/load.ts";
import type { Flags } from "../settings/options.ts";
import { listenOnLoopback } from "./ports.ts";

export const PASSWORD = "a long test password";
export const SNAPSHOT = gzipSync(`${SNAPSHOT_MAGIC},"version":1}\n`);
let passwordHash: Promise<string> | undefined;

export function clientOf(url: string, headers: Record<string, string> = {}) {
  async function call(method: string, path: string, body?: unknown) {
    const response = await fetch(path.startsWith("/") ? url + path.slice(1) : `${url}api/v1/${path}`, {
      method,
      headers,
      redirect: "manual",
      body: body instanceof Buffer ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const json = text && response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : undefined;
    const cookie = response.headers
      .getSetCookie()
      .map((line) => line.split(";")[0])
      .join("; ");
    return { status: response.status, headers: response.headers, text, json, cookie };
  }
  /** The JSON of a reply that has to be a success. */
  async function ok(method: string, path: string, body?: unknown) {
    const { status, text, json } = await call(method, path, body);
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${text}`);
    return json;
  }
  return Object.assign(call, { ok, url, headers });
}

export type Client = ReturnType<typeof clientOf>;
export type Roles = [Target["type"], id: string, role: string][];

/** A gateway in this process, with a second handle on its catalog. */
export async function openTestGateway(flags: Flags = {}, files: string[] = [], env: NodeJS.ProcessEnv = {}) {
  const dataDir = (flags.dataDir as string | undefined) ?? mkdtempSync(join(tmpdir(), "logloupe-data-"));
  const remove = () => flags.dataDir ?? rmSync(dataDir, { recursive: true, force: true });
  const settings = await loadSettings({ port: 0, logLevel: "error", ...flags, dataDir }, env);
  const warnings: string[] = [];
  const running = await startGateway(settings, files, (warning) => warnings.push(warning)).catch((error) => {
    remove();
    throw error;
  });
  const catalog = await openCatalog(settings);
  const visitor = clientOf(running.url);
  return {
    ...running,
    catalog,
    warnings,
    /** Without accounts, this is the one person. */
    visitor,
    /** A client that shows an API token of the new user's. */
    async addUser(username: string, ...roles: Roles) {
      passwordHash ??= hashPassword(PASSWORD);
      const hash = await passwordHash;
      return catalog.write(async (store) => {
        const { id } = await createUser(store, { username });
        await setPasswordHash(store, id, hash);
        for (const [type, target, role] of roles)
          await grantRole(store, { type, id: target }, { type: "user", id }, role);
        const { id: tokenId, token } = await createToken(store, id, "test", 1);
        return Object.assign(clientOf(running.url, { authorization: `Bearer ${token}` }), { id, tokenId });
      });
    },
    async signIn(username: string, password = PASSWORD) {
      const { status, text, cookie } = await visitor("POST", "auth/sign-in", { username, password });
      if (status !== 204) throw new Error(text);
      return clientOf(running.url, { cookie });
    },
    async stop() {
      await running.stop();
      catalog.close();
      remove();
    },
  };
}

export type TestGateway = Awaited<ReturnType<typeof openTestGateway>>;

/** Like `openTestGateway`, and stopped when the test ends. */
export async function testGateway(...args: Parameters<typeof openTestGateway>) {
  const gateway = await openTestGateway(...args);
  onTestFinished(gateway.stop);
  return gateway;
}

export async function teamGateway(flags: Flags = {}, files: string[] = []) {
  const gateway = await testGateway({ accounts: true, ...flags }, files);
  return { ...gateway, admin: await gateway.addUser("admin", ["gateway", "", "admin"]) };
}

/** Stands for a back end that has nothing, and keeps all that it is sent. */
export async function startListener() {
  const heard: string[] = [];
  const server = createServer((request, response) => {
    const basic = Buffer.from(request.headers.authorization?.replace("Basic ", "") ?? "", "base64");
    heard.push(`${request.url} ${request.rawHeaders.join(" ")} ${basic}`);
    response.setHeader("Content-Type", "application/json").end("[]");
  });
  const port = await listenOnLoopback(server);
  const stop = () => void server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${port}`, heard, stop };
}
