import { UserError } from "../../src-worker/model/errors.ts";
import { type ConnectionSettings, SECRET_KEYS } from "../../src-worker/model/source/connection.ts";
import type { GuardedSettings } from "../catalog/vault.ts";
import { changedKeys } from "./boundary.ts";

/** Changing any other key may send the gateway's requests, and so its secrets, to someone else. */
const SAME_PEER = ["user", "password", "client_cert", "client_key", "max_concurrent_requests"];

/** A pasted kubeconfig holds its own address, so entering one counts as a change. */
export function addressChanged(stored: GuardedSettings, next: ConnectionSettings): boolean {
  const withDefaults = (settings: ConnectionSettings): ConnectionSettings => ({
    ...settings,
    verify: settings.verify ?? true,
    direct: settings.direct ?? false,
    in_cluster: settings.in_cluster ?? false,
  });
  if (next.kubeconfig_text === "" && stored.secrets.includes("kubeconfig_text")) return true;
  return changedKeys(withDefaults(stored.visible), withDefaults(next)).some((key) => !SAME_PEER.includes(key));
}

export function checkAddress({ url, address }: ConnectionSettings): void {
  if ([url, address].some((text) => /^\s*(\w+:\/\/)?[^/]*@|[?&]password=/i.test(text ?? ""))) {
    throw new UserError(
      "connection: give the user and password in their own fields. In the address they would be shown.",
    );
  }
}

/** The settings to put in force: a secret that is left out is kept, unless the address changed, and an empty one is cleared. */
export function withKeptSecrets(next: ConnectionSettings, stored?: GuardedSettings): ConnectionSettings {
  checkAddress(next);
  if (next.direct) return { url: next.url, direct: true };
  const settings = { ...next };
  const lender = stored && !addressChanged(stored, next) ? stored : undefined;
  for (const key of SECRET_KEYS) {
    if (settings[key] === undefined && lender?.secrets.includes(key)) settings[key] = lender.reveal()[key];
    if (!settings[key]) delete settings[key];
  }
  return settings;
}
