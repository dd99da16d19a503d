import * as z from "zod";
import type { Source } from "../model/source/source.ts";
import { duration } from "./operators/settings.ts";
import { trapFilterSettings } from "./operators/snmp-trap-filter.ts";
import { TRAP_START } from "./operators/snmp-trap-parser.ts";
import { parseSettings, SettingError, within } from "./setting-error.ts";

interface Preset {
  label: string;
  /** The settings that the preset stands for. Throws for a bad option. */
  expand(options: unknown): Pick<Source, "operators" | "multiline" | "defaults">;
}

const trapOptions = z.strictObject({ ...trapFilterSettings, window: z.string().default("30m") });

export const PRESETS: ReadonlyMap<string, Preset> = new Map<string, Preset>([
  [
    "snmptrapd",
    {
      label: "SNMP traps from snmptrapd",
      expand(options: unknown): ReturnType<Preset["expand"]> {
        const { window, ...lists } = parseSettings(trapOptions, options);
        within(["window"], () => parseSettings(duration, window));
        const filters = Object.entries(lists).filter(([, list]) => list.length > 0);
        return {
          multiline: {
            line_start_pattern: "^(\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d:\\d\\d |NET-SNMP version |Connection from UDP)",
          },
          operators: [
            { type: "snmp_trap_parser", parse_to: "body", if: `body matches \`${TRAP_START}\`` },
            { type: "snmp_trap_filter", ...Object.fromEntries(filters) },
            { type: "dedupe", fields: ["device", "trap_oid", "bindings"], window, if: "trap_oid != nil" },
          ],
          defaults: { fields: "time, device, trap, attributes.repeats as repeats, bindings", group_by: "trap" },
        };
      },
    },
  ],
]);

const presetChoice = z.union([z.string().transform((name) => ({ name })), z.looseObject({ name: z.string() })]);

/** `choice` is a name, or a map of `name` and options. The source's own settings win, and its operators run last. */
export function applyPreset(source: Source, choice: unknown): Source {
  const { name, ...options } = parseSettings(presetChoice, choice);
  const preset = PRESETS.get(name);
  if (!preset) throw new SettingError([], `there is no preset "${name}"; use ${[...PRESETS.keys()].join(", ")}`);
  const { operators, multiline, defaults } = preset.expand(options);
  return {
    ...source,
    multiline: source.multiline === "auto" ? multiline : source.multiline,
    operators: [...operators, ...source.operators],
    defaults: { ...defaults, ...source.defaults },
  };
}
