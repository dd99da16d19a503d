import * as z from "zod";
import type { MaskingRule } from "../../model/source/processing.ts";
import type { Source } from "../../model/source/source.ts";
import { createMasker } from "../masking.ts";
import { regex } from "../operators/settings.ts";
import { parseSettings, SettingError, type SettingPath, within } from "../setting-error.ts";
import {
  fileInputKeys,
  fileKeys,
  fileSource,
  IGNORED,
  type Importer,
  type PlacedOperator,
  placedConfigs,
  readSettings,
  type Warn,
} from "./importing.ts";
import { filterOperators, type Layer, parsingOperators, parsingSchema } from "./opsramp-operators.ts";

const readingSchema = z.object({
  ...fileInputKeys,
  ordering_criteria: fileKeys.ordering_criteria,
  refresh_interval: fileKeys.refresh_interval,
});

const inputSchema = z.strictObject({
  ...readingSchema.shape,
  ...parsingSchema.shape,
  type: z.string().optional(),
  source: z.string().optional(),
  parser_type: z.enum(["regex", "json"]).optional(),
  multi_regex: z.array(parsingSchema.extend({ parser_type: z.literal("regex").optional() })).optional(),
});

const UNUSED = "the input has another parser, so this one is ignored";

const fileSchema = z.strictObject({ inputs: z.record(z.string(), z.looseObject({ type: z.string().optional() })) });

/** The agent's templates list every key, and leave the unused ones empty. An empty placeholder means something. */
function dropEmptyKeys(settings: unknown): void {
  if (typeof settings !== "object" || settings === null) return;
  for (const [key, value] of Object.entries(settings)) {
    const isEmpty = value === null || (value === "" && key !== "placeholder");
    if (isEmpty && !Array.isArray(settings)) delete (settings as Record<string, unknown>)[key];
    else dropEmptyKeys(value);
  }
}

/** A branch for each regex. The last takes the lines that none matches, and says so on each. */
function branchOperators(input: Layer, entries: readonly Layer[]): PlacedOperator[] {
  const ids = entries.map((_, index) => `regex-${index + 1}`);
  const routes = entries.map(({ settings, path }, index) => {
    within([...path, "regex"], () => parseSettings(regex, settings.regex));
    return { expr: `body matches ${JSON.stringify(settings.regex)}`, output: ids[index] };
  });
  const branches = entries.flatMap((entry, index) => {
    const branch = [...filterOperators(entry, true), ...parsingOperators("regex", [input, entry])];
    branch[0]!.config.id = ids[index];
    return [...branch, { config: { type: "stdout" }, path: entry.path }];
  });
  return [{ config: { type: "router", routes, default: ids.at(-1) }, path: input.path }, ...branches];
}

/** Masking runs before any regex is chosen, so each entry's rules hold for all lines. */
function maskingRules(layers: readonly Layer[]): MaskingRule[] {
  return layers.flatMap(({ settings, path }) => {
    const rules = (settings.masking ?? []).map(({ text, placeholder = "***" }) => ({ text, placeholder }));
    within(path, () => createMasker(rules));
    return rules;
  });
}

function importInput(key: string, written: unknown, earlier: Source[], warn: Warn): Source {
  const path: SettingPath = ["inputs", key];
  const settings = readSettings(inputSchema, written, path, warn);
  const input: Layer = { settings, path };
  const entries = (settings.multi_regex ?? []).map((entry, index) => ({
    settings: entry,
    path: [...path, "multi_regex", index],
  }));
  const parser = settings.parser_type ?? (settings.regex === undefined ? undefined : "regex");
  if (settings.regex !== undefined && (parser === "json" || entries.length > 0)) warn([...path, "regex"], UNUSED);
  if (parser === "json" && entries.length > 0) warn([...path, "multi_regex"], UNUSED);
  const parsing =
    entries.length > 0 && parser !== "json" ? branchOperators(input, entries) : parsingOperators(parser, [input]);
  const source = {
    ...parseSettings(readingSchema, written),
    name: settings.source ?? key,
    masking: maskingRules([input, ...entries]),
    operators: placedConfigs([...filterOperators(input, true), ...parsing], warn),
  };
  return within(path, () => fileSource(source, key, earlier));
}

/** An OpsRamp agent's `log-config.yaml`: a source for each entry of `inputs`. */
export const importOpsRamp: Importer = (document, warn) => {
  dropEmptyKeys(document.inputs);
  const sources: Source[] = [];
  for (const [key, input] of Object.entries(readSettings(fileSchema, document, [], warn).inputs)) {
    if ((input.type ?? "file") === "file") sources.push(importInput(key, input, sources, warn));
    else warn(["inputs", key, "type"], `"${input.type}" is ${IGNORED}`);
  }
  if (sources.length === 0) throw new SettingError(["inputs"], 'there is no input of type "file"');
  return sources;
};
