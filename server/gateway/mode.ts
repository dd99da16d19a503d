import { UserError } from "../../src-worker/model/errors.ts";
import { isAllowed } from "../backends/file/access.ts";
import { localDisk } from "../backends/file/local-disk.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { hasAccounts } from "../catalog/users.ts";
import type { GatewayInfo } from "../contract/records.ts";
import { isLoopback } from "../http/hosts.ts";
import type { Settings } from "../settings/complete.ts";

/**
 * Refuses the settings that are unsafe in the mode. Once accounts exist they stay in force, so that a forgotten flag
 * does not open a team's gateway to all.
 */
export async function chooseMode(settings: Settings, catalog: Catalog): Promise<GatewayInfo["mode"]> {
  const { host, allowHost, publicUrl, dataDir, allowFolder } = settings;
  const hasProvider = settings.oidcIssuer !== undefined || settings.githubClientId !== undefined;
  if (settings.accounts ?? (hasProvider || (await hasAccounts(catalog)))) {
    if (await isAllowed(dataDir, localDisk({ trusted: false, allowedFolders: allowFolder }))) {
      throw new UserError(
        `The data folder ${dataDir} lies in an allowed folder, so a file source could read its secrets. Move it, or allow less.`,
      );
    }
    return "team";
  }
  const exposed = [host, ...allowHost, ...(publicUrl ? [new URL(publicUrl).hostname] : [])].find(
    (name) => !isLoopback(name),
  );
  if (exposed !== undefined) {
    throw new UserError(
      `Refusing to serve ${exposed} without accounts: anyone who reached it could read your logs. Add --accounts, or stay on loopback.`,
    );
  }
  return "single";
}
