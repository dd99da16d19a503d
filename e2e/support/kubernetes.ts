import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { createServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TLSSocket } from "node:tls";
import { promisify } from "node:util";
import { stringify } from "yaml";
import { listenOnLoopback } from "../../server/testing/ports.ts";
import { type Certificates, makeCertificates } from "./certificates.ts";
import { type Account, answer, sendJson } from "./kubernetes/api.ts";
import { StandInCluster } from "./kubernetes/cluster.ts";
import { Refused } from "./kubernetes/selectors.ts";

export const ADMIN_TOKEN = "token-of-the-admin";

/** A stand-in for an API server, over TLS: lists, watches and logs of pods, as far as `kubectl` needs them too. */
export interface Kubernetes {
  url: string;
  certificates: Certificates;
  /** Removed with the server, for a test's own files. */
  folder: string;
  cluster: StandInCluster;
  /** By bearer token, or by a client certificate's common name. */
  accounts: Map<string, Account>;
  /** The path of the admin's kubeconfig, whose one context is `test`. */
  kubeconfig: string;
  /** A kubeconfig with these settings for its user. */
  kubeconfigText(user?: object, context?: { namespace?: string }): string;
  /** Every request so far, and the replies that are still open. */
  requests: URL[];
  open: Map<ServerResponse, URL>;
  /** The most items in a page of a list, and how long each reply takes to begin. */
  behaviour: { pageSize: number; delayMs: number };
  /** Cuts every connection in the middle of whatever it carries. */
  dropConnections(): void;
  /** Runs the real `kubectl` as the admin, and returns what it printed. */
  kubectl(...args: string[]): Promise<string>;
  stop(): Promise<void>;
}

let sharedCertificates: Promise<Certificates> | undefined;

export async function startKubernetes(): Promise<Kubernetes> {
  sharedCertificates ??= makeCertificates();
  const certificates = await sharedCertificates;
  const cluster = new StandInCluster().setMaxListeners(0);
  const accounts = new Map<string, Account>([[ADMIN_TOKEN, {}]]);
  const [requests, open] = [[] as URL[], new Map<ServerResponse, URL>()];
  const behaviour = { pageSize: 500, delayMs: 0 };

  function handle(request: IncomingMessage, url: URL, response: ServerResponse): void {
    const socket = request.socket as TLSSocket;
    const holder = socket.authorized ? socket.getPeerCertificate()?.subject?.CN : undefined;
    const name = holder ?? request.headers.authorization?.replace("Bearer ", "");
    try {
      const account = accounts.get(String(name));
      if (!account) throw new Refused(401, "Unauthorized");
      if (request.method !== "GET") throw new Refused(405, "the stand-in is read-only");
      answer({ cluster, account, url, response, pageSize: behaviour.pageSize });
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      sendJson(response, error.code, {
        kind: "Status",
        apiVersion: "v1",
        status: "Failure",
        message: error.message,
        code: error.code,
      });
    }
  }

  const tls = { ...certificates.server, ca: certificates.ca, requestCert: true, rejectUnauthorized: false };
  const server = createServer(tls, (request, response) => {
    const url = new URL(request.url ?? "/", "https://stand-in");
    requests.push(url);
    open.set(response, url);
    response.on("close", () => open.delete(response));
    setTimeout(() => open.has(response) && handle(request, url, response), behaviour.delayMs);
  });
  const port = await listenOnLoopback(server);
  const url = `https://127.0.0.1:${port}`;

  const kubeconfigText = (user: object = { token: ADMIN_TOKEN }, context = {}): string =>
    stringify({
      apiVersion: "v1",
      kind: "Config",
      "current-context": "test",
      clusters: [{ name: "stand-in", cluster: { server: url, "certificate-authority-data": btoa(certificates.ca) } }],
      users: [{ name: "reader", user }],
      contexts: [{ name: "test", context: { cluster: "stand-in", user: "reader", ...context } }],
    });
  const folder = await mkdtemp(join(tmpdir(), "logloupe-kubernetes-"));
  const kubeconfig = join(folder, "kubeconfig");
  await writeFile(kubeconfig, kubeconfigText());

  return {
    ...{ url, certificates, folder, cluster, accounts, kubeconfig, kubeconfigText, requests, open, behaviour },
    dropConnections: () => server.closeAllConnections(),
    async kubectl(...args) {
      const env = { PATH: process.env.PATH, HOME: folder, KUBECONFIG: kubeconfig };
      return (await promisify(execFile)("kubectl", [`--kubeconfig=${kubeconfig}`, ...args], { env })).stdout;
    },
    async stop() {
      server.close().closeAllConnections();
      await rm(folder, { recursive: true, force: true });
    },
  };
}
