import { type Command, Option } from "commander";
import { flagOf, isList, SETTING_NAMES, SETTINGS, type Setting, type SettingName } from "./table.ts";

/** What commander hands to an action. Only the flags that were typed are present. */
export type Flags = Partial<Record<SettingName | "config", unknown>>;

/** Adds `--config`, and the flags of the named settings. */
export function withSettingFlags(command: Command, names: readonly SettingName[] = SETTING_NAMES): Command {
  command.option("--config <FILE>", "read settings from this YAML or JSON file");
  for (const name of names) {
    const setting: Setting = SETTINGS[name];
    if (setting.secret) continue;
    const flag = flagOf(name);
    if (setting.kind === "switch") {
      command.option(flag, setting.help).addOption(new Option(flag.replace("--", "--no-")).hideHelp());
    } else if (isList(setting)) {
      const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
      command.option(`${flag} <${setting.value}>`, `${setting.help} (repeatable)`, collect);
    } else {
      const fallback = setting.fallback === undefined ? "" : ` (default: ${setting.fallback})`;
      command.option(`${flag} <${setting.value ?? "N"}>`, setting.help + fallback);
    }
  }
  return command;
}
