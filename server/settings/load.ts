import { dirname, resolve } from "node:path";
import { distance } from "fastest-levenshtein";
import { messageOf, UserError } from "../../src-worker/model/errors.ts";
import { readSmallFile } from "../read-small-file.ts";
import { completeSettings, type Settings } from "./complete.ts";
import type { Flags } from "./options.ts";
import {
  fileKeyOf,
  flagOf,
  type GivenSettings,
  isList,
  SETTING_NAMES,
  SETTINGS,
  type Setting,
  variableOf,
} from "./table.ts";

const SWITCH_WORDS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

/** A flag wins over the environment, and the environment over the settings file. */
export async function loadSettings(flags: Flags, env: NodeJS.ProcessEnv = process.env): Promise<Settings> {
  const path = String(flags.config ?? env.LOGLOUPE_CONFIG ?? "");
  const file = path ? await readSettingsFile(path) : {};
  const entries = SETTING_NAMES.map((name) => {
    const setting: Setting = SETTINGS[name];
    const variable = env[variableOf(name)] || undefined;
    const given = [
      { value: flags[name], place: flagOf(name), folder: "." },
      { value: isList(setting) ? variable?.split(/\s*,\s*/) : variable, place: variableOf(name), folder: "." },
      { value: file[fileKeyOf(name)], place: `${path}: ${fileKeyOf(name)}`, folder: dirname(path) },
    ].find(({ value }) => value !== undefined && value !== null);
    if (!given) return [name, isList(setting) ? [] : setting.fallback];
    const read = (value: unknown): unknown => readValue(setting, value, given.place, given.folder);
    return [name, isList(setting) ? [given.value].flat().map(read) : read(given.value)];
  });
  return completeSettings(Object.fromEntries(entries) as GivenSettings, env);
}

function readValue({ kind }: Setting, value: unknown, place: string, folder: string): string | number | boolean {
  if (typeof value === "object" || value === "") throw new UserError(`${place} takes one value that is not empty.`);
  const text = String(value);
  if (kind === "number") {
    if (!/^\d{1,9}$/.test(text)) throw new UserError(`${place} takes a whole number, not "${text}".`);
    return Number(text);
  }
  if (kind === "switch") {
    const on = SWITCH_WORDS.get(text.toLowerCase());
    if (on === undefined) throw new UserError(`${place} takes true or false, not "${text}".`);
    return on;
  }
  return kind === "path" || kind === "paths" ? resolve(folder, text) : text;
}

async function readSettingsFile(path: string): Promise<Record<string, unknown>> {
  const { MAX_YAML_BYTES, readYaml, YamlError } = await import("../../src-worker/model/yaml.ts");
  let document: unknown;
  try {
    document = readYaml(await readSmallFile(path, MAX_YAML_BYTES), path).value ?? {};
  } catch (error) {
    const cause = error instanceof YamlError ? error.withoutName : messageOf(error);
    throw new UserError(`Cannot read the settings in ${path}: ${cause}`);
  }
  if (typeof document !== "object" || Array.isArray(document)) {
    throw new UserError(`${path} must hold keys and values, such as "port: 8080".`);
  }
  const { version = 1, ...given } = document as Record<string, unknown>;
  if (version !== 1) throw new UserError(`${path} has version ${version}, and this release reads version 1 only.`);
  const known = SETTING_NAMES.map(fileKeyOf);
  const stray = Object.keys(given).find((key) => !known.includes(key));
  if (stray !== undefined) {
    const [nearest] = known.toSorted((a, b) => distance(stray, a) - distance(stray, b));
    throw new UserError(`${path}: "${stray}" is not a setting. Did you mean "${nearest}"?`);
  }
  return given;
}
