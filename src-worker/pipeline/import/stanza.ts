import * as z from "zod";
import type { OperatorConfig } from "../../model/source/processing.ts";
import type { Source } from "../../model/source/source.ts";
import { GROUP_NAMES } from "../field.ts";
import { oneOrMore } from "../operators/settings.ts";
import { OPERATORS } from "../operators/table.ts";
import { parseSettings, type SettingPath, within } from "../setting-error.ts";
import {
  constants,
  fileInputKeys,
  fileSource,
  IGNORED,
  type Importer,
  type PlacedOperator,
  placedConfigs,
  readSettings,
  type Warn,
  writtenOperators,
} from "./importing.ts";

const readingSchema = z.object(fileInputKeys);
const values = z.record(z.string(), z.unknown()).default({});

const inputSchema = z.strictObject({
  ...fileInputKeys,
  type: z.string(),
  id: z.string().optional(),
  output: oneOrMore(z.string()).optional(),
  start_at: z.enum(["beginning", "end"]).optional(),
  attributes: values,
  labels: values,
  resource: values,
  include_file_name: z.boolean().optional(),
  include_file_path: z.boolean().optional(),
});

const isInput = ({ config }: PlacedOperator): boolean => config.type.endsWith("_input");
const isOutput = ({ config }: PlacedOperator): boolean => config.type === "stdout";

/** Releases that call the body `$record` parse into it, where later ones parse into the attributes. */
function parsesIntoBody(configs: readonly OperatorConfig[]): boolean {
  const text = JSON.stringify(configs);
  const roots = [...text.matchAll(/"(?:parse_from|from)":"([^.["]*)/g)].map(([, root]) => root!);
  if (roots.includes("attributes")) return false;
  return /\$(?:record|body|labels)\b|"\$\./.test(text) || roots.some((root) => !GROUP_NAMES.has(root));
}

function spellOutParseTo(configs: readonly OperatorConfig[]): void {
  for (const config of configs) {
    const { schema } = OPERATORS.get(config.type) ?? {};
    if (schema instanceof z.ZodObject && "parse_to" in schema.shape) config.parse_to ??= "body";
  }
}

/** Whatever an output would have shipped becomes a row, once, however many outputs it is sent to. */
function redirectOutputs(operators: readonly PlacedOperator[], warn: Warn): void {
  for (const operator of operators) {
    const { type, id = type } = operator.config;
    if (!type.endsWith("_output") || type === "drop_output") continue;
    warn([...operator.path, "type"], `"${type}" is not supported; its entries are shown instead`);
    operator.config = { type: "stdout", id };
  }
  const ids = operators.filter(isOutput).map(({ config }) => config.id ?? config.type);
  for (const { config } of operators) {
    if (!Array.isArray(config.output)) continue;
    const first = config.output.find((id) => ids.includes(id));
    config.output = config.output.filter((id) => id === first || !ids.includes(id));
  }
}

/** The file's name and path cost memory on every row, so they are added only where they are asked for or used. */
function fileAttributes(input: z.output<typeof inputSchema>, others: string, path: SettingPath): PlacedOperator[] {
  const configs: OperatorConfig[] = [];
  for (const part of ["name", "path"] as const) {
    if (!(input[`include_file_${part}`] ?? others.includes(`log.file.${part}`))) continue;
    const field = `attributes["log.file.${part}"]`;
    configs.push({ type: "add", field, value: "EXPR(columns.file)" });
    if (part === "name") configs.push({ type: "regex_replace", field, regex: "^.*[/\\\\]" });
  }
  return configs.map((config) => ({ config, path }));
}

function importInput(input: PlacedOperator, all: readonly PlacedOperator[], earlier: Source[], warn: Warn): Source {
  const { config, path } = input;
  const settings = readSettings(inputSchema, config, path, warn);
  if (settings.start_at === "end")
    warn([...path, "start_at"], `"end" is ${IGNORED}: files are read from the beginning`);
  const others = all.filter((operator) => !isInput(operator));
  const next = all.slice(all.indexOf(input)).find((operator) => !isInput(operator));
  const output = settings.output ?? (next && next !== others[0] ? [next.config.id ?? next.config.type] : undefined);
  const operators = [
    ...fileAttributes(settings, JSON.stringify(others), path),
    ...constants("attributes", settings.labels, [...path, "labels"]),
    ...constants("attributes", settings.attributes, [...path, "attributes"]),
    ...constants("resource", settings.resource, [...path, "resource"]),
  ].map((operator, index) => ({ ...operator, config: { ...operator.config, id: `input-${index + 1}` } }));
  const entrance = output ? [{ config: { type: "noop", id: "input", output }, path }] : [];
  const configs = placedConfigs([...operators, ...entrance, ...others], warn);
  const isChain = configs.every((each) => each.output === undefined && each.type !== "router");
  if (isChain && configs.at(-1)?.type === "stdout") configs.pop();
  const name = settings.id ?? "stanza";
  const source = { ...parseSettings(readingSchema, config), name, operators: configs };
  return within(path, () => fileSource(source, name, earlier));
}

/** A stanza `pipeline`: a source for each `file_input`, or one with no files if there is none. */
export const importStanza: Importer = (document, warn) => {
  const { pipeline } = readSettings(z.strictObject({ pipeline: writtenOperators }), document, [], warn);
  if (parsesIntoBody(pipeline)) spellOutParseTo(pipeline);
  const all = pipeline.map((config, index): PlacedOperator => ({ config, path: ["pipeline", index], written: true }));
  redirectOutputs(all, warn);
  const sources: Source[] = [];
  for (const input of all.filter(isInput)) {
    if (input.config.type === "file_input") sources.push(importInput(input, all, sources, warn));
    else warn([...input.path, "type"], `"${input.config.type}" is ${IGNORED}`);
  }
  if (sources.length > 0) return sources;
  const implied = { config: { type: "file_input" }, path: ["pipeline"] };
  return [importInput(implied, [implied, ...all], [], warn)];
};
