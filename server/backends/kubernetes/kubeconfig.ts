import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import type { Cluster, User } from "@kubernetes/client-node";
import * as z from "zod";
import { UserError } from "../../../src-worker/model/errors.ts";
import { describeIssues } from "../../../src-worker/model/issues.ts";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import { readYaml, YamlError } from "../../../src-worker/model/yaml.ts";
import { readSmallFile } from "../../read-small-file.ts";
import type { Reach } from "../backend.ts";
import { explainFileError } from "../file/access.ts";
import { UpstreamError } from "../lines/line-kind.ts";

/** One context with all that it refers to, in the form that the client library takes. */
export interface KubeContext {
  name: string;
  namespace: string | undefined;
  cluster: Cluster;
  user: User;
  /** The headers by which the user acts as another. */
  impersonation?: Record<string, string[]>;
  /** What an exec plugin is told of the cluster, if it asks. The authority's certificate is added when it runs. */
  clusterInfo?: object;
}

const text = z
  .string()
  .nullish()
  .transform((value) => value || undefined);

/** Only these keys reach the library, which would act on more: it reads a `token-file` as soon as it sees one. */
const clusterKeys = z.object({
  server: z.string(),
  "certificate-authority": text,
  "certificate-authority-data": text,
  "insecure-skip-tls-verify": z.boolean().nullish(),
  "tls-server-name": text,
  "proxy-url": text,
  "disable-compression": z.boolean().nullish(),
  extensions: z.array(z.object({ name: z.string(), extension: z.unknown().optional() })).nullish(),
});
const userKeys = z.object({
  token: text,
  tokenFile: text,
  "token-file": text,
  "client-certificate": text,
  "client-certificate-data": text,
  "client-key": text,
  "client-key-data": text,
  username: text,
  password: text,
  as: text,
  "as-uid": text,
  "as-groups": z.array(z.string()).nullish(),
  "as-user-extra": z.record(z.string(), z.array(z.string())).nullish(),
  "auth-provider": z.looseObject({ name: z.string() }).nullish(),
  exec: z
    .object({
      apiVersion: text,
      command: z.string(),
      args: z.array(z.string()).nullish(),
      env: z.array(z.object({ name: z.string(), value: z.string() })).nullish(),
      provideClusterInfo: z.boolean().nullish(),
    })
    .nullish(),
});
const kubeconfigKeys = z.object({
  clusters: z.array(z.object({ name: z.string(), cluster: clusterKeys })).nullish(),
  users: z.array(z.object({ name: z.string(), user: userKeys.nullish() })).nullish(),
  contexts: z
    .array(z.object({ name: z.string(), context: z.object({ cluster: text, user: text, namespace: text }) }))
    .nullish(),
});
type UserKeys = Partial<z.output<typeof userKeys>>;
type Kubeconfig = z.output<typeof kubeconfigKeys>;

const MAX_KUBECONFIG_BYTES = 16 * 2 ** 20;
const COMMAND_KEYS = ["exec", "auth-provider"];
const FILE_KEYS = ["tokenFile", "token-file", "client-certificate", "client-key", "certificate-authority"];

function parseKubeconfig(yaml: string, what: string): Kubeconfig {
  let value: unknown;
  try {
    ({ value } = readYaml(yaml, what, MAX_KUBECONFIG_BYTES));
  } catch (error) {
    if (!(error instanceof YamlError) || / the limit of [\d,]+(?: MB)?$/.test(error.reason)) throw error;
    // The parser's own reason may quote the line, which may hold a credential.
    throw new UserError(`${what} is not valid YAML${error.line ? `, at line ${error.line}` : ""}`);
  }
  const result = kubeconfigKeys.safeParse(value);
  if (!result.success) throw new UserError(`${what} is not a kubeconfig: ${describeIssues(result.error)}`);
  if (!result.data.contexts?.length) throw new UserError(`${what} has no contexts`);
  return result.data;
}

function refuseLocalPowers({ users, clusters }: Kubeconfig): void {
  const entries = [
    ...(users ?? []).map(({ name, user }) => [`user ${name}`, user] as const),
    ...(clusters ?? []).map(({ name, cluster }) => [`cluster ${name}`, cluster] as const),
  ];
  for (const [owner, settings] of entries) {
    for (const [key, value] of Object.entries(settings ?? {})) {
      if (value && COMMAND_KEYS.includes(key)) {
        const hint = "Use a token or a client certificate, or have the operator name this kubeconfig on the server";
        throw new UpstreamError(`A pasted kubeconfig may not run a command, as "${key}" of ${owner} would`, hint);
      }
      if (value && FILE_KEYS.includes(key)) {
        const hint = "Put the content in the kubeconfig itself, as `kubectl config view --flatten --minify` does";
        throw new UpstreamError(`A pasted kubeconfig may not read a file, as "${key}" of ${owner} would`, hint);
      }
    }
  }
}

const tokenFileProvider = (tokenFile: string): User["authProvider"] => ({ name: "tokenFile", config: { tokenFile } });

/** Paths in a kubeconfig start at its own folder. */
function toUser(name: string, user: UserKeys, folder: string): User {
  const inFolder = (path: string | undefined): string | undefined => path && resolve(folder, path);
  const tokenFile = inFolder(user.tokenFile ?? user["token-file"]);
  const { exec } = user;
  return {
    name,
    token: tokenFile ? undefined : user.token,
    username: user.username,
    password: user.password,
    certData: user["client-certificate-data"],
    certFile: inFolder(user["client-certificate"]),
    keyData: user["client-key-data"],
    keyFile: inFolder(user["client-key"]),
    authProvider: tokenFile ? tokenFileProvider(tokenFile) : user["auth-provider"],
    exec: exec && {
      command: exec.command.includes("/") ? inFolder(exec.command) : exec.command,
      args: exec.args ?? [],
      env: exec.env ?? [],
      apiVersion: exec.apiVersion,
    },
  };
}

function impersonationOf(user: UserKeys): Record<string, string[]> {
  // The server lowers a header's name before it unescapes the key.
  const escaped = (key: string): string =>
    encodeURIComponent(key).replace(/%..|[A-Z()]/g, (part) => (part[1] ? part : `%${part.charCodeAt(0).toString(16)}`));
  const extras = Object.entries(user["as-user-extra"] ?? {}).map(
    ([key, values]) => [`Extra-${escaped(key)}`, values] as const,
  );
  const all = [["User", [user.as]], ["Uid", [user["as-uid"]]], ["Group", user["as-groups"] ?? []], ...extras] as const;
  return Object.fromEntries(
    all.flatMap(([name, values]) => {
      // Node sends a header's characters as single bytes, and the server reads UTF-8.
      const given = values.flatMap((value) => (value === undefined ? [] : Buffer.from(value).toString("latin1")));
      return given.length > 0 ? [[`Impersonate-${name}`, given]] : [];
    }),
  );
}

function clusterInfoOf({ extensions, "certificate-authority": _file, ...keys }: z.output<typeof clusterKeys>): object {
  return { ...keys, config: extensions?.find(({ name }) => name === "client.authentication.k8s.io/exec")?.extension };
}

function contextsOf({ contexts, clusters, users }: Kubeconfig, folder: string): KubeContext[] {
  return (contexts ?? []).map(({ name, context }) => {
    const cluster = clusters?.find((entry) => entry.name === context.cluster)?.cluster;
    const user = users?.find((entry) => entry.name === context.user)?.user;
    const caFile = cluster?.["certificate-authority"];
    // A context whose cluster is missing fails when it is used, so that the others still work.
    const server = cluster?.server.replace(/\/$/, "") ?? "";
    return {
      name,
      namespace: context.namespace,
      user: toUser(context.user ?? "anonymous", user ?? {}, folder),
      impersonation: impersonationOf(user ?? {}),
      clusterInfo: cluster && user?.exec?.provideClusterInfo ? clusterInfoOf(cluster) : undefined,
      cluster: {
        name: context.cluster ?? name,
        server,
        caData: cluster?.["certificate-authority-data"],
        caFile: caFile && resolve(folder, caFile),
        // The library takes plain HTTP, which `kubectl proxy` serves, only with this flag.
        skipTLSVerify: cluster?.["insecure-skip-tls-verify"] === true || server.startsWith("http:"),
        tlsServerName: cluster?.["tls-server-name"],
        proxyUrl: cluster?.["proxy-url"],
      },
    };
  });
}

/** The pod's own service account. The variable is for a pod that mounts it at another place than the usual. */
async function inClusterContext(): Promise<KubeContext> {
  const { KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port = "443" } = process.env;
  if (!host) throw new UpstreamError("Logloupe is not running in a Kubernetes pod", "Use a kubeconfig instead");
  const folder = process.env.LOGLOUPE_SERVICE_ACCOUNT_DIR ?? "/var/run/secrets/kubernetes.io/serviceaccount";
  const server = `https://${host.includes(":") ? `[${host}]` : host}:${port}`;
  return {
    name: "in-cluster",
    namespace: (await readFile(resolve(folder, "namespace"), "utf8").catch(() => undefined))?.trim(),
    cluster: { name: "in-cluster", server, caFile: resolve(folder, "ca.crt"), skipTLSVerify: false },
    user: { name: "service account", authProvider: tokenFileProvider(resolve(folder, "token")) },
  };
}

export async function loadContexts(settings: ConnectionSettings, reach: Reach): Promise<KubeContext[]> {
  if (settings.in_cluster) return [await inClusterContext()];
  if (settings.kubeconfig) {
    const path = resolve(settings.kubeconfig.replace(/^~(?=\/)/, homedir()));
    if (!reach.trusted && !reach.allowedKubeconfigs.some((allowed) => resolve(allowed) === path)) {
      throw new UpstreamError(
        `The operator has not allowed the kubeconfig ${settings.kubeconfig}`,
        "Paste its text instead",
      );
    }
    const yaml = await readSmallFile(path, MAX_KUBECONFIG_BYTES).catch((error: unknown) => {
      throw new UserError(explainFileError(path, error));
    });
    return contextsOf(parseKubeconfig(yaml, path), dirname(path));
  }
  if (!settings.kubeconfig_text) throw new UserError("The connection needs kubeconfig, kubeconfig_text or in_cluster");
  const pasted = parseKubeconfig(settings.kubeconfig_text, "The pasted text");
  refuseLocalPowers(pasted);
  return contextsOf(pasted, "/");
}
