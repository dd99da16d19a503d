#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { version } from "../package.json";
import { withoutControls } from "../src-worker/format/export.ts";
import "../src-worker/kernels/install.ts";
import { UserError } from "../src-worker/model/errors.ts";
import { registerCompletion } from "./commands/completion.ts";
import { registerAdmin, registerBackup, registerImport, registerServe } from "./commands/gateway.ts";
import { registerExplain, registerMcp, registerQuery } from "./commands/query.ts";

const EXIT_BAD_INPUT = 2;

const program = new Command("logloupe")
  .description("A log viewer in the browser for files, containers, hosts and log stores")
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError("Add --help for the options.")
  .exitOverride();

for (const register of [
  registerServe,
  registerQuery,
  registerExplain,
  registerMcp,
  registerAdmin,
  registerBackup,
  registerImport,
  registerCompletion,
])
  register(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : EXIT_BAD_INPUT);
  if (!(error instanceof UserError)) throw error;
  process.stderr.write(`logloupe: ${withoutControls(error.message)}\n`, () => process.exit(EXIT_BAD_INPUT));
}
