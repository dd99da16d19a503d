import type { Command } from "commander";
import { type Flags, withSettingFlags } from "../settings/options.ts";

export function registerAdmin(program: Command): void {
  withSettingFlags(program.command("admin"), ["dataDir"])
    .description("create an admin, or make a user one and reset their password")
    .argument("<NAME>", "the user name")
    .option("--password-stdin", "read the password from standard input, rather than print a random one")
    .action(async (name: string, flags: Flags & { passwordStdin?: boolean }) =>
      (await import("../accounts/admin-command.ts")).runAdmin(name, flags),
    );
}
