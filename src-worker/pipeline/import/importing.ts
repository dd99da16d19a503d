import * as z from "zod";
import { file } from "../../model/kinds/file.ts";
import { KEY_TYPES } from "../../model/source/key-types.ts";
import type { OperatorConfig } from "../../model/source/processing.ts";
import { type Source, sourceSchema } from "../../model/source/source.ts";
import { checkOperators } from "../graph.ts";
import { size } from "../operators/settings.ts";
import { OPERATORS } from "../operators/table.ts";
import { dropUnknownKeys, parseSettings, SettingError, type SettingPath, within } from "../setting-error.ts";

export type Warn = (path: SettingPath, message: string) => void;

/** Makes sources of one kind of file. `document` is the importer's to change. */
export type Importer = (document: Record<string, unknown>, warn: Warn) => Source[];

/** An operator, with the key of the imported file that it comes from. */
export interface PlacedOperator {
  config: OperatorConfig;
  path: SettingPath;
  /** The file spells the operator out, so its own keys continue the path. */
  written?: true;
}

export const IGNORED = "not supported, so it is ignored";

export const writtenOperators = z.array(z.looseObject({ type: z.string() }));

export const fileKeys = file.keys(KEY_TYPES);

/** The keys that stanza's file input and OpsRamp share with a file source. */
export const fileInputKeys = {
  include: fileKeys.include.transform((globs) => globs?.filter(Boolean)).optional(),
  exclude: fileKeys.exclude.transform((globs) => globs?.filter(Boolean)).optional(),
  poll_interval: fileKeys.poll_interval,
  force_flush_period: KEY_TYPES.duration,
  max_concurrent_files: fileKeys.max_concurrent_files,
  retry_on_failure: fileKeys.retry_on_failure,
  fingerprint_size: size.optional(),
  encoding: z.string().optional(),
  multiline: z
    .strictObject({ line_start_pattern: z.string().optional(), line_end_pattern: z.string().optional() })
    .refine((both) => !both.line_start_pattern || !both.line_end_pattern, {
      error: "give only one of line_start_pattern and line_end_pattern",
    })
    .optional(),
};

/** Warns of each key that `schema` lacks, and reads the rest. */
export function readSettings<Schema extends z.ZodType>(
  schema: Schema,
  settings: unknown,
  path: SettingPath,
  warn: Warn,
): z.output<Schema> {
  dropUnknownKeys(schema, settings, (inner) => warn([...path, ...inner], IGNORED));
  return within(path, () => parseSettings(schema, settings));
}

/** Checks the operators, and reports each fault at the place that it came from. */
export function placedConfigs(operators: readonly PlacedOperator[], warn: Warn): OperatorConfig[] {
  for (const { config, path, written } of operators) {
    const schema = OPERATORS.get(config.type)?.schema;
    if (written && schema) dropUnknownKeys(schema, config, (inner) => warn([...path, ...inner], IGNORED));
  }
  const configs = operators.map(({ config }) => config);
  try {
    checkOperators(configs);
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    const [index, ...inner] = error.path;
    const placed = operators[index as number];
    throw placed ? new SettingError([...placed.path, ...(placed.written ? inner : [])], error.reason) : error;
  }
  return configs;
}

export function keyField(group: string, key: string): string {
  return /^\w+$/.test(key) ? `${group}.${key}` : `${group}[${JSON.stringify(key)}]`;
}

/** An `add` for each constant. */
export function constants(group: string, values: Record<string, unknown>, path: SettingPath): PlacedOperator[] {
  return Object.entries(values).map(([key, value]) => ({
    config: { type: "add", field: keyField(group, key), value },
    path: [...path, key],
  }));
}

type FileInput = z.output<z.ZodObject<typeof fileInputKeys>> & { name: string; operators: OperatorConfig[] };

/** The agents join lines only when told to, and operators written for them rely on that. */
export function fileSource({ multiline = {}, ...settings }: FileInput, slugHint: string, earlier: Source[]): Source {
  const stem = slugHint.replace(/\W+/g, "-").slice(0, 60).replace(/^-|-$/g, "") || "logs";
  let slug = stem;
  for (let suffix = 2; earlier.some((source) => source.slug === slug); suffix++) slug = `${stem}-${suffix}`;
  const patterns = Object.entries(multiline).filter(([, pattern]) => pattern);
  const unjoined = settings.operators.length > 0 ? "off" : "auto";
  return parseSettings(sourceSchema, {
    ...settings,
    slug,
    multiline: patterns.length > 0 ? Object.fromEntries(patterns) : unjoined,
  });
}
