import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { Agent, request } from "undici";
import { freePort } from "../../../server/testing/ports.ts";
import { sleep } from "../../../src-worker/model/waiting.ts";
import type { Certificates } from "../certificates.ts";
import { findProgram } from "../programs.ts";

/** Where `.ci/run` installs conda-forge's builds. */
const INSTALLED = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "logloupe/conda/kubernetes/bin");
export const ADMIN_TOKEN = "token-of-the-admin";
/** Another user than the admin, so that the audit log tells a test's own requests from those that it examines. */
const SETUP_TOKEN = "token-for-setting-up";
const AUDIT_POLICY = {
  apiVersion: "audit.k8s.io/v1",
  kind: "Policy",
  omitStages: ["ResponseStarted", "ResponseComplete"],
  rules: [{ level: "Metadata", users: ["admin"] }],
};

export function findKubernetesProgram(name: string): string | undefined {
  return existsSync(join(INSTALLED, name)) ? join(INSTALLED, name) : findProgram(name);
}

/** A real `kube-apiserver` with RBAC on its own etcd. Nothing schedules pods or runs controllers. */
export interface ApiServer {
  url: string;
  /** A request with all rights. A `PATCH` merges. */
  call<T = unknown>(
    method: "GET" | "POST" | "PATCH" | "DELETE",
    path: string,
    body?: object,
    headers?: object,
  ): Promise<T>;
  /** What the admin has asked for so far, by the server's audit log. */
  audited(): string[];
  stop(): Promise<void>;
}

export async function startApiServer(folder: string, { ca, server }: Certificates): Promise<ApiServer> {
  const file = (name: string, text: string): string => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const children: ChildProcess[] = [];
  // Their data is thrown away, and an orderly stop would wait a minute for open watches.
  const kill = (): void => {
    for (const child of children) child.kill("SIGKILL");
  };
  const logFile = join(folder, "servers.log");
  function launch(program: string, flags: Record<string, string | number | boolean>): void {
    const log = openSync(logFile, "a");
    const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
    children.push(spawn(findKubernetesProgram(program) ?? program, args, { env: {}, stdio: ["ignore", log, log] }));
    closeSync(log);
  }
  process.once("exit", kill);

  const [store, peer, url] = [
    `http://127.0.0.1:${await freePort()}`,
    `http://127.0.0.1:${await freePort()}`,
    `https://127.0.0.1:${await freePort()}`,
  ];
  const [cert, key, auditFile] = [
    file("server.crt", server.cert),
    file("server.key", server.key),
    file("audit.log", ""),
  ];
  launch("etcd", {
    "data-dir": join(folder, "etcd"),
    "listen-client-urls": store,
    "advertise-client-urls": store,
    "listen-peer-urls": peer,
    "initial-advertise-peer-urls": peer,
    "initial-cluster": `default=${peer}`,
    "unsafe-no-fsync": true,
  });
  launch("kube-apiserver", {
    "etcd-servers": store,
    "bind-address": "127.0.0.1",
    "advertise-address": "127.0.0.1",
    "secure-port": new URL(url).port,
    "endpoint-reconciler-type": "none",
    "service-cluster-ip-range": "10.96.0.0/24",
    "cert-dir": folder,
    "tls-cert-file": cert,
    "tls-private-key-file": key,
    "client-ca-file": file("clients.crt", ca),
    "token-auth-file": file(
      "tokens.csv",
      `${ADMIN_TOKEN},admin,1,system:masters\n${SETUP_TOKEN},setup,2,system:masters\n`,
    ),
    "authorization-mode": "RBAC",
    "kubelet-preferred-address-types": "InternalIP",
    "service-account-issuer": url,
    "service-account-key-file": cert,
    "service-account-signing-key-file": key,
    "disable-admission-plugins": "ServiceAccount",
    "audit-policy-file": file("audit-policy.json", JSON.stringify(AUDIT_POLICY)),
    "audit-log-path": auditFile,
  });

  const dispatcher = new Agent({ connect: { ca }, connections: 8 });
  async function call<T>(method: string, path: string, body?: object, more?: object): Promise<T> {
    const type = method === "PATCH" ? "application/merge-patch+json" : "application/json";
    const headers = { Authorization: `Bearer ${SETUP_TOKEN}`, "content-type": type, ...more };
    const reply = await request(url + path, { method, headers, body: body && JSON.stringify(body), dispatcher });
    const text = await reply.body.text();
    if (reply.statusCode >= 300) throw new Error(`${method} ${path} got ${reply.statusCode}: ${text}`);
    return (text.startsWith("{") ? JSON.parse(text) : text) as T;
  }
  const isRunning = (child: ChildProcess): boolean => child.exitCode === null && child.signalCode === null;
  async function stop(): Promise<void> {
    process.off("exit", kill);
    const exits = children.filter(isRunning).map((child) => once(child, "exit"));
    kill();
    await Promise.all([...exits, dispatcher.destroy()]);
  }
  const audited = (): string[] =>
    (readFileSync(auditFile, "utf8").match(/.+\n/g) ?? []).map((line) => JSON.parse(line).requestURI);

  for (const deadline = Date.now() + 170_000; children.every(isRunning) && Date.now() < deadline; await sleep(200)) {
    const ready = call("GET", "/readyz").then(() => call("GET", "/api/v1/namespaces/default"));
    if (await ready.catch(() => false)) return { url, call, audited, stop };
  }
  await stop();
  throw new Error(`The Kubernetes API server did not start:\n${readFileSync(logFile, "utf8").slice(-2000)}`);
}
