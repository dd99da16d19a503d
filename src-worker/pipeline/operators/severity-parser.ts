import * as z from "zod";
import { valueToText } from "../../model/json.ts";
import { standardSynonym } from "../../model/levels.ts";
import { ExactNumber } from "../../model/value.ts";
import { fail, kindOf } from "../failure.ts";
import { SettingError } from "../setting-error.ts";
import { defineEdit, type Edit, type SettingsOf } from "./operator.ts";
import { field, oneOrMore } from "./settings.ts";

type LevelByValue = [value: string, level: string][];

const fourAliases = (name: string, level: string): LevelByValue =>
  ["", "2", "3", "4"].map((step) => [name + step, level]);

/** In the order of OpenTelemetry's severity numbers, 1 to 24. */
const ALIASES = ["trace", "debug", "info", "warn", "error", "fatal"].flatMap((name) =>
  fourAliases(name, name.toUpperCase()),
);
const DEFAULT = [...ALIASES, ...fourAliases("warning", "WARN"), ...fourAliases("err", "ERROR")];
const PRESETS = {
  default: DEFAULT,
  none: [],
  aliases: ALIASES,
  otel: [...ALIASES, ...ALIASES.map(([, level], index): [string, string] => [String(index + 1), level])],
} satisfies Record<string, LevelByValue>;

/** What a mapping may map to, beside the usual words for a level. */
const LEVEL_BY_ALIAS = new Map([...DEFAULT, ["catastrophe", "FATAL"], ["default", "UNKNOWN"]]);

const matcher = z.union([z.string(), z.int(), z.strictObject({ min: z.int(), max: z.int() })]);

export const severitySettings = {
  parse_from: field,
  preset: z.enum(["default", "none", "aliases", "otel"]).default("default"),
  mapping: z.record(z.string(), oneOrMore(matcher)).default({}).describe("Such as { error: [oops, 5xx] }"),
  overwrite_text: z.boolean().optional().describe("No effect: the level is always the standard name"),
};

function acceptor(item: z.output<typeof matcher>): (value: string) => boolean {
  if (typeof item === "object") {
    const [low, high] = [Math.min(item.min, item.max), Math.max(item.min, item.max)];
    return (value) => /^-?\d+$/.test(value) && Number(value) >= low && Number(value) <= high;
  }
  const text = String(item).toLowerCase();
  const hundreds = Number(/^([2-5])xx$/.exec(text)?.[1]) * 100;
  return hundreds ? acceptor({ min: hundreds, max: hundreds + 99 }) : (value) => value === text;
}

/** A value that nothing maps sets no level, which leaves the entry to the source's severity rules. */
export function severityEdit({ parse_from, preset, mapping }: SettingsOf<typeof severitySettings>): Edit {
  const presetLevels = new Map<string, string>(PRESETS[preset]);
  const rules = Object.entries(mapping).flatMap(([alias, items]) => {
    const level = LEVEL_BY_ALIAS.get(alias.toLowerCase()) ?? standardSynonym(alias);
    if (!level) {
      throw new SettingError(["mapping", alias], "not a level; use trace, debug, info, warn, error, critical or fatal");
    }
    return items.map((item) => ({ level, accepts: acceptor(item) }));
  });
  return (record) => {
    const found = parse_from.require(record);
    const value = found instanceof ExactNumber ? Number(found.text) : found;
    if (typeof value !== "string" && !Number.isInteger(value)) {
      fail(`${parse_from} is ${kindOf(value)}; a level is text or a whole number`);
    }
    const text = valueToText(value).toLowerCase();
    record.level = rules.find(({ accepts }) => accepts(text))?.level ?? presetLevels.get(text) ?? record.level;
  };
}

export const severityParser = defineEdit("Sets the level from a field", severitySettings, severityEdit);
