import { readFile } from "node:fs/promises";
import type { RequestOptions } from "node:https";
import { KubeConfig } from "@kubernetes/client-node";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { readSmallFile } from "../../read-small-file.ts";
import { UpstreamError } from "../lines/line-kind.ts";
import type { KubeContext } from "./kubeconfig.ts";

/** The library reruns a plugin whose token has no expiry for every request, and for each of several at once. */
const REUSE_MS = 1000;
const PLUGIN_TIMEOUT_MS = 60_000;
const MOST_REMEMBERED = 100;
const MAX_FILE_BYTES = 4 * 2 ** 20;

const remembered = new Map<string, Credentials>();

/** The library reads these whole, and holds up the gateway while it does. */
async function refuseLargeFiles({ cluster, user }: KubeContext): Promise<void> {
  for (const path of [cluster.caFile, user.certFile, user.keyFile, user.authProvider?.config?.tokenFile]) {
    if (typeof path !== "string") continue;
    await readSmallFile(path, MAX_FILE_BYTES).catch((error: unknown) => {
      throw new Error(`${path}: ${messageOf(error)}`);
    });
  }
}

/** The library's form of a context, with what the library does not tell an exec plugin. */
async function configOf({ cluster, user, name, clusterInfo }: KubeContext): Promise<KubeConfig> {
  let { exec } = user;
  if (exec) {
    const authority = cluster.caData ?? (clusterInfo && cluster.caFile && (await readFile(cluster.caFile, "base64")));
    const spec = {
      interactive: false,
      cluster: clusterInfo && { ...clusterInfo, "certificate-authority-data": authority },
    };
    const value = JSON.stringify({ apiVersion: exec.apiVersion, kind: "ExecCredential", spec });
    exec = { ...exec, env: [...exec.env, { name: "KUBERNETES_EXEC_INFO", value }] };
  }
  const config = new KubeConfig();
  const contexts = [{ name, cluster: cluster.name, user: user.name }];
  config.loadFromOptions({ clusters: [cluster], users: [{ ...user, exec }], contexts, currentContext: name });
  return config;
}

/** The TLS settings and headers of one context. They outlive a request, so that a plugin runs only when it must. */
export class Credentials {
  private config: KubeConfig | undefined;
  private latest: { options: Promise<RequestOptions>; untilMs: number } | undefined;

  private constructor(private readonly context: KubeContext) {}

  static of(context: KubeContext): Credentials {
    const key = JSON.stringify(context);
    const credentials = remembered.get(key) ?? new Credentials(context);
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    remembered.set(key, credentials);
    return credentials;
  }

  /** Given the options that the server has just rejected, it gets new ones whatever their stated expiry. */
  options(rejected?: Promise<RequestOptions>): Promise<RequestOptions> {
    if (rejected && rejected === this.latest?.options) [this.config, this.latest] = [undefined, undefined];
    if (!this.latest || Date.now() >= this.latest.untilMs) {
      const latest = { options: this.obtain(), untilMs: Number.POSITIVE_INFINITY };
      const settle = (): void => {
        latest.untilMs = Date.now() + REUSE_MS;
      };
      latest.options.then(settle, settle);
      this.latest = latest;
    }
    return this.latest.options;
  }

  private async obtain(): Promise<RequestOptions> {
    const { user, name, impersonation } = this.context;
    const options: RequestOptions & { headers: Record<string, string> } = { headers: {} };
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error("it did not answer within a minute")), PLUGIN_TIMEOUT_MS);
    });
    try {
      if (!this.config) await refuseLargeFiles(this.context);
      this.config ??= await configOf(this.context);
      await Promise.race([this.config.applyToHTTPSOptions(options), timeout]);
    } catch (error) {
      this.config = undefined;
      // A JSON error quotes what the plugin printed, which may be a token.
      const unusable = error instanceof SyntaxError || error instanceof TypeError;
      const reason = unusable
        ? "its output is no credential"
        : messageOf(error).trim().slice(0, 500) || "it gave no reason";
      const subject = user.exec ? `The credential plugin ${user.exec.command}` : "Loading the credentials";
      throw new UpstreamError(`${subject} of context ${name} failed: ${reason}`);
    } finally {
      clearTimeout(timer);
    }
    // A token file may end in a line break, which no header may hold.
    options.headers.Authorization &&= options.headers.Authorization.trim();
    return { ...options, headers: { ...options.headers, ...impersonation } };
  }
}
