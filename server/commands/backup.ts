import type { Command } from "commander";
import { type Flags, withSettingFlags } from "../settings/options.ts";

export function registerBackup(program: Command): void {
  withSettingFlags(program.command("backup"), ["dataDir"])
    .description("copy the catalog, its key and the snapshots, while the gateway runs or not")
    .argument("<DIR>", "a new or empty folder; to restore, serve it with --data-dir")
    .action(async (folder: string, flags: Flags) => {
      const settings = await (await import("../settings/load.ts")).loadSettings(flags);
      console.log(await (await import("../catalog/backup.ts")).backUp(settings.dataDir, folder));
    });
}
