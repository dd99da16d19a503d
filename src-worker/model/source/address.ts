import type { ConnectionSettings } from "./connection.ts";

type Key = keyof ConnectionSettings;

/** Changing any other key, a future one too, may send the requests and their secrets to someone else. */
const SAME_PEER: readonly Key[] = ["user", "password", "client_cert", "client_key", "max_concurrent_requests"];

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
