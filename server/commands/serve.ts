import type { Command } from "commander";
import { type Flags, withSettingFlags } from "../settings/options.ts";

export function registerServe(program: Command): void {
  withSettingFlags(program.command("serve", { isDefault: true }))
    .description("show logs in the browser (the default command)")
    .argument("[FILE...]", "log files to open; - is standard input")
    .addHelpText("after", "\nEach flag is also a variable and a key: --data-dir, LOGLOUPE_DATA_DIR, data_dir.")
    .action(async (files: string[], flags: Flags) => (await import("../gateway/serve.ts")).serve(files, flags));
}
