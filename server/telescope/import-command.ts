import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { withoutControls } from "../../src-worker/format/export.ts";
import { COMMAND_LINE, recordEvent } from "../catalog/audit.ts";
import { CATALOG_FILE, type Catalog, openCatalog } from "../catalog/catalog.ts";
import { loadSettings } from "../settings/load.ts";
import type { Flags } from "../settings/options.ts";
import { type Installation, readInstallation } from "./installation.ts";
import { Ledger } from "./ledger.ts";
import { importPeople, importRoles } from "./people.ts";
import { importSources } from "./sources.ts";
import { importViews } from "./views.ts";

const UNDO = new Error("A dry run undoes its transaction");

/** All or nothing. It adds what is missing and changes nothing that is there, so it can be run again. */
export async function importInstallation(
  catalog: Catalog,
  installation: Installation,
  dryRun: boolean,
): Promise<Ledger> {
  const ledger = new Ledger();
  try {
    await catalog.write(async (store) => {
      for (const step of [importSources, importPeople, importRoles, importViews])
        await step(store, installation, ledger);
      const detail = ledger.counts.join(", ");
      await recordEvent(store, { ...COMMAND_LINE, action: "import", target: "Telescope", detail });
      if (dryRun) throw UNDO;
    });
  } catch (error) {
    if (error !== UNDO) throw error;
  }
  return ledger;
}

export async function runImport(
  file: string,
  { dryRun = false, ...flags }: Flags & { dryRun?: boolean },
): Promise<void> {
  const settings = await loadSettings(flags);
  const installation = await readInstallation(file);
  const isFirstUse = !existsSync(join(settings.dataDir, CATALOG_FILE));
  const scratch = dryRun && isFirstUse ? await mkdtemp(join(tmpdir(), "logloupe-dry-run-")) : undefined;
  const catalog = await openCatalog({ ...settings, dataDir: scratch ?? settings.dataDir });
  try {
    const ledger = await importInstallation(catalog, installation, dryRun);
    const heading = dryRun
      ? `A dry run, which changed nothing. It would import:`
      : `Imported into ${settings.dataDir}:`;
    console.log(ledger.report(heading).map(withoutControls).join("\n"));
  } finally {
    catalog.close();
    if (scratch) await rm(scratch, { recursive: true });
  }
}
