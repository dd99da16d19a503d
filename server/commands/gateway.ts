import type { Command } from "commander";
import { type Flags, withSettingFlags } from "../settings/options.ts";

export function registerServe(program: Command): void {
  withSettingFlags(program.command("serve", { isDefault: true }))
    .description("show logs in the browser (the default command)")
    .argument("[FILE...]", "log files to open; - is standard input")
    .addHelpText("after", "\nEach flag is also a variable and a key: --data-dir, LOGLOUPE_DATA_DIR, data_dir.")
    .action(async (files: string[], flags: Flags) => (await import("../gateway/serve.ts")).serve(files, flags));
}

export function registerAdmin(program: Command): void {
  withSettingFlags(program.command("admin"), ["dataDir"])
    .description("create an admin, or make a user one and reset their password")
    .argument("<NAME>", "the user name")
    .option("--password-stdin", "read the password from standard input, rather than print a random one")
    .action(async (name: string, flags: Flags & { passwordStdin?: boolean }) =>
      (await import("../accounts/admin-command.ts")).runAdmin(name, flags),
    );
}

export function registerBackup(program: Command): void {
  withSettingFlags(program.command("backup"), ["dataDir"])
    .description("copy the catalog, its key and the snapshots, while the gateway runs or not")
    .argument("<DIR>", "a new or empty folder; to restore, serve it with --data-dir")
    .action(async (folder: string, flags: Flags) => {
      const settings = await (await import("../settings/load.ts")).loadSettings(flags);
      console.log(await (await import("../catalog/backup.ts")).backUp(settings.dataDir, folder));
    });
}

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
