import { UserError } from "../../src-worker/model/errors.ts";
import { addressFault, leadsElsewhere } from "../../src-worker/model/source/address.ts";
import { type ConnectionSettings, SECRET_KEYS } from "../../src-worker/model/source/connection.ts";
import type { GuardedSettings } from "../catalog/vault.ts";

export function addressChanged(stored: GuardedSettings, next: ConnectionSettings): boolean {
  const clearsKubeconfig = next.kubeconfig_text === "" && stored.secrets.includes("kubeconfig_text");
  return clearsKubeconfig || leadsElsewhere(stored.visible, next);
}

export function checkAddress(settings: ConnectionSettings): void {
  const fault = addressFault(settings);
  if (fault) throw new UserError(`connection: ${fault}`);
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
