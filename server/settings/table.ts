/** Every setting, once. Its flag, its environment variable and its key in the settings file follow from its name. */

interface Kinds {
  text: string;
  /** Relative to the settings file where it is written there. */
  path: string;
  number: number;
  switch: boolean;
  texts: string[];
  paths: string[];
}

export interface Setting {
  kind: keyof Kinds;
  help: string;
  /** What the help calls the value. */
  value?: string;
  fallback?: Kinds[keyof Kinds];
  /** It has no flag, since other users of the machine can read a command line. */
  secret?: true;
}

export const DEFAULT_PORT = 7514;

export const SETTINGS = {
  source: { kind: "paths", value: "FILE", help: "declare the sources in this file, read-only" },
  port: { kind: "number", help: `the port, or 0 for any (default: ${DEFAULT_PORT}, or the next free one)` },
  host: {
    kind: "text",
    value: "H",
    fallback: "127.0.0.1",
    help: "the address to listen on; beyond loopback it needs accounts",
  },
  dataDir: {
    kind: "path",
    value: "DIR",
    help: "where the catalog and snapshots are kept (default: ~/.local/share/logloupe)",
  },
  allowFolder: { kind: "paths", value: "DIR", help: "let the wizard name files under this folder" },
  allowKubeconfig: { kind: "paths", value: "FILE", help: "let the wizard name this kubeconfig" },
  allowSsh: { kind: "texts", value: "PLACE", help: "let the wizard read HOST[:PORT][/FOLDER] over ssh" },
  allowJournal: { kind: "switch", fallback: false, help: "let the wizard name this machine's systemd journal" },
  publicUrl: { kind: "text", value: "URL", help: "the URL that users open, where a proxy stands in front" },
  basePath: { kind: "text", value: "PATH", help: "the sub-path to serve under (default: that of the public URL)" },
  allowHost: { kind: "texts", value: "NAME", help: "answer to this host name too" },
  trustedProxies: { kind: "number", fallback: 0, help: "how many proxies in front add to X-Forwarded-For" },
  accounts: { kind: "switch", help: "make users sign in (default: once an account or a provider exists)" },
  secretKey: { kind: "text", secret: true, help: "encrypts stored secrets, in place of the data folder's key file" },
  oidcIssuer: { kind: "text", value: "URL", help: "offer sign-in through this OpenID Connect provider" },
  oidcClientId: { kind: "text", value: "ID", help: "the client id at that provider" },
  oidcClientSecret: { kind: "text", secret: true, help: "the client secret at that provider" },
  oidcScope: { kind: "texts", value: "SCOPE", help: "ask for this scope beside openid, profile and email" },
  oidcGroupsClaim: { kind: "text", value: "NAME", fallback: "groups", help: "the claim that lists a user's groups" },
  oidcTrustEmail: {
    kind: "switch",
    fallback: false,
    help: "take its email addresses as verified, though it does not say so",
  },
  oidcLabel: {
    kind: "text",
    value: "TEXT",
    fallback: "single sign-on",
    help: "what the sign-in page calls the provider",
  },
  githubClientId: { kind: "text", value: "ID", help: "offer sign-in through this GitHub OAuth app" },
  githubClientSecret: { kind: "text", secret: true, help: "that app's client secret" },
  githubOrg: { kind: "texts", value: "NAME", help: "admit the members of this GitHub organisation" },
  githubUrl: { kind: "text", value: "URL", fallback: "https://github.com", help: "a GitHub Enterprise Server" },
  maxRequestMb: { kind: "number", fallback: 2, help: "the largest request body, snapshots aside" },
  maxSnapshotMb: { kind: "number", fallback: 256, help: "the largest snapshot" },
  maxStreamsPerUser: { kind: "number", fallback: 32, help: "how many sources one user may have open at once" },
  maxQuestions: { kind: "number", fallback: 4, help: "how many questions of scripts and agents are worked on at once" },
  maxQuestionSeconds: { kind: "number", fallback: 60, help: "how long one such question may take" },
  maxQuestionMb: { kind: "number", fallback: 512, help: "how much it may hold of a source's rows" },
  memoryBudgetMb: { kind: "number", help: "how much a tab holds, unless its user chooses otherwise" },
  auditDays: { kind: "number", help: "delete entries of the audit log after this many days (default: never)" },
  metrics: { kind: "switch", fallback: false, help: "serve Prometheus metrics at /metrics" },
  logLevel: {
    kind: "text",
    value: "LEVEL",
    help: "debug, info, warn, error or silent (default: info with accounts, else warn)",
  },
} as const satisfies Record<string, Setting>;

export type SettingName = keyof typeof SETTINGS;

type ValueOf<S extends Setting> = S extends { fallback: unknown } | { kind: "texts" | "paths" }
  ? Kinds[S["kind"]]
  : Kinds[S["kind"]] | undefined;

export type GivenSettings = { [Name in SettingName]: ValueOf<(typeof SETTINGS)[Name]> };

export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

export function isList({ kind }: Setting): boolean {
  return kind === "texts" || kind === "paths";
}

export function fileKeyOf(name: SettingName): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

export function flagOf(name: SettingName): string {
  return `--${fileKeyOf(name).replaceAll("_", "-")}`;
}

export function variableOf(name: SettingName): string {
  return `LOGLOUPE_${fileKeyOf(name).toUpperCase()}`;
}
