import { SECRET_KEYS } from "../kinds/kinds.ts";
import type { ConnectionSettings } from "./connection.ts";

type Key = keyof ConnectionSettings;

/** Changing any other key, a future one too, may send the requests and their secrets to someone else. */
const SAME_PEER: readonly Key[] = [
  "user",
  "password",
  "api_key",
  "token",
  "private_key",
  "passphrase",
  "client_cert",
  "client_key",
  "max_concurrent_requests",
];

function effective(settings: ConnectionSettings, key: Key): unknown {
  return key === "verify" ? settings.verify !== false : settings[key] || undefined;
}

/**
 * Whether the stored secrets must be entered again. `before` is without secrets, so a pasted kubeconfig in `next`,
 * which holds an address of its own, always counts.
 */
export function leadsElsewhere(before: ConnectionSettings, next: ConnectionSettings): boolean {
  const keys = Object.keys({ ...before, ...next }) as Key[];
  return keys.some((key) => !SAME_PEER.includes(key) && effective(before, key) !== effective(next, key));
}

/** Up to the last `@`, since a password may hold one, or a slash. After a port, a slash begins the path. */
const USER_INFO = /^(\s*(?:\w+:\/\/)?)(?:[^/:]*:(?!\d*\/|\/).*|[^/]*)@/s;
const SECRET_PARAMETER = new RegExp(`(?<=[?&])(?:${SECRET_KEYS.join("|")})=[^&]*&?`, "gi");

/** The settings without a user, a password or another secret that was written into their address. */
export function withPlainAddress(settings: ConnectionSettings): ConnectionSettings {
  const plain = { ...settings };
  for (const key of ["url", "address"] as const) {
    const stripped = settings[key]?.replace(USER_INFO, "$1").replace(SECRET_PARAMETER, "");
    if (stripped !== settings[key]) plain[key] = stripped?.replace(/[?&]$/, "");
  }
  return plain;
}

export function addressFault(settings: ConnectionSettings): string | null {
  const { url, address } = withPlainAddress(settings);
  return url === settings.url && address === settings.address
    ? null
    : "give the user and password in their own fields. In the address they would be shown.";
}
