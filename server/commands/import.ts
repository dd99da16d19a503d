import type { Command } from "commander";
import { type Flags, withSettingFlags } from "../settings/options.ts";

export function registerImport(program: Command): void {
  const from = program.command("import").description("bring another installation's set-up into the catalog");
  withSettingFlags(from.command("telescope"), ["dataDir"])
    .description("import connections, sources, saved views, users, groups and roles from Telescope")
    .argument("<DB>", "Telescope's SQLite database")
    .option("--dry-run", "report what would be imported, and change nothing")
    .action(async (file: string, flags: Flags & { dryRun?: boolean }) =>
      (await import("../telescope/import-command.ts")).runImport(file, flags),
    );
}
