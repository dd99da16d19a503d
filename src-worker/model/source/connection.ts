import * as z from "zod";

/** How to reach a back end. Each kind uses some of these keys. */
export const connectionSettingsSchema = z.strictObject({
  /** Docker: `unix:///path`, `tcp://host:port` or `https://host:port`. */
  address: z.string().optional(),

  /** Kubernetes: a path on the gateway's machine, which the operator must have named. */
  kubeconfig: z.string().optional(),
  /** Kubernetes: a pasted kubeconfig, which may neither run a command nor read a file. */
  kubeconfig_text: z.string().optional(),
  in_cluster: z.boolean().optional(),
  max_concurrent_requests: z.int().positive().optional(),

  url: z.string().optional(),
  user: z.string().optional(),
  password: z.string().optional(),
  /** ClickHouse: each viewer's browser connects with the viewer's own credentials. */
  direct: z.boolean().optional(),

  /** TLS, as PEM text. */
  ca_cert: z.string().optional(),
  client_cert: z.string().optional(),
  client_key: z.string().optional(),
  server_name: z.string().optional(),
  verify: z.boolean().optional(),
});

export type ConnectionSettings = z.output<typeof connectionSettingsSchema>;

export const SECRET_KEYS = ["password", "client_key", "kubeconfig_text"] as const;
export type SecretKey = (typeof SECRET_KEYS)[number];

export function withoutSecrets(settings: ConnectionSettings): ConnectionSettings {
  const visible = { ...settings };
  for (const key of SECRET_KEYS) delete visible[key];
  return visible;
}
