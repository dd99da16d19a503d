import * as z from "zod";
import { UserError } from "../../src-worker/model/errors.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import { checked } from "../api/body.ts";
import type { ConnectionRecord } from "../contract/records.ts";

type Convert = (data: unknown, remark: (message: string) => void) => ConnectionSettings;

const text = z
  .string()
  .nullish()
  .transform((written) => written || undefined);

const clickhouseData = z.object({
  host: z.string().regex(/^[\w.:[\]-]+$/),
  port: z.coerce.number().int(),
  user: text,
  password: text,
  ssl: z.boolean().nullish(),
  verify: z.boolean().nullish(),
  ca_cert: text,
  client_cert: text,
  client_cert_key: text,
  server_host_name: text,
});

const kubernetesData = z.object({
  kubeconfig: z.string(),
  kubeconfig_is_local: z.boolean().nullish(),
  max_concurrent_requests: z.int().positive().nullish(),
});

/** Early releases spoke ClickHouse's native protocol. */
const HTTP_PORT_FOR: Readonly<Record<number, number>> = { 9000: 8123, 9440: 8443 };

const CONVERTERS: Readonly<Partial<Record<ConnectionRecord["kind"], Convert>>> = {
  docker: (data) => checked(z.object({ address: z.string() }), data),
  clickhouse(data, remark) {
    const { host, port, ssl, verify, client_cert_key, server_host_name, ...same } = checked(clickhouseData, data);
    const httpPort = HTTP_PORT_FOR[port] ?? port;
    if (httpPort !== port) remark(`port ${port} is the native protocol's, so it now uses the HTTP port ${httpPort}`);
    return {
      url: `${ssl ? "https" : "http"}://${/^[^[].*:/.test(host) ? `[${host}]` : host}:${httpPort}`,
      ...same,
      client_key: client_cert_key,
      server_name: server_host_name,
      verify: ssl && verify === false ? false : undefined,
    };
  },
  kubernetes(data, remark) {
    const { kubeconfig, kubeconfig_is_local: isPath, max_concurrent_requests: limit } = checked(kubernetesData, data);
    if (isPath) remark(`start the gateway with --allow-kubeconfig ${kubeconfig}`);
    else if (/^\s*exec:/m.test(kubeconfig)) {
      remark("a pasted kubeconfig may not run a command. Put it in a file, and name that with --allow-kubeconfig");
    }
    return { [isPath ? "kubeconfig" : "kubeconfig_text"]: kubeconfig, max_concurrent_requests: limit ?? undefined };
  },
};

/** Every key that is brought, here or with a source, and those that only repeat another. */
const ACCOUNTED_FOR = new Set([
  ...Object.keys({ ...clickhouseData.shape, ...kubernetesData.shape }),
  ...["address", "context_filter", "kubeconfig_hash", "database", "table", "settings"],
]);

/** The keys of a connection that Telescope was told something under, and that have no counterpart here. */
export function keysLeftOut(data: unknown): string[] {
  return Object.entries(data ?? {}).flatMap(([key, value]) => (value && !ACCOUNTED_FOR.has(key) ? [key] : []));
}

export function fromTelescopeConnection(
  kind: unknown,
  data: unknown,
  remark: (message: string) => void,
): Pick<ConnectionRecord, "kind" | "settings"> {
  const [known, convert] = Object.entries(CONVERTERS).find(([name]) => name === kind) ?? [];
  if (!convert) throw new UserError(`Logloupe does not read ${kind}`);
  const given = Object.entries(convert(data, remark)).filter(([, value]) => value !== undefined);
  return { kind: known as ConnectionRecord["kind"], settings: Object.fromEntries(given) };
}
