import * as z from "zod";
import { parseJson } from "../../model/json.ts";
import { regex } from "../operators/settings.ts";
import { parseSettings, SettingError, type SettingPath, within } from "../setting-error.ts";
import { constants, keyField, type PlacedOperator, writtenOperators } from "./importing.ts";

const group = z.enum(["body", "attributes", "resource"]);
const scalar = z.union([z.string(), z.number(), z.boolean()]);
const pattern = scalar.transform(String);

const filterRule = z
  .strictObject({
    attribute_type: group.default("body"),
    key: z.string().default(""),
    include: pattern.optional(),
    exclude: pattern.optional(),
  })
  .refine((rule) => !rule.include || !rule.exclude, "a rule has either include or exclude, not both");

/** The keys of an input that an entry of `multi_regex` can have too. */
export const parsingSchema = z.strictObject({
  regex: z.string().optional(),
  parse_to: group.optional(),
  custom_formatting: z.union([z.string(), writtenOperators]).optional(),
  timestamp: z
    .strictObject({
      layout_type: z.string().optional(),
      layout: z.string().optional(),
      location: z.string().optional(),
    })
    .optional(),
  severity_from: z.string().optional(),
  severity_mapping: z.record(z.string(), z.union([z.array(scalar), scalar])).optional(),
  severity_priority_order: z
    .union([z.array(z.string()), z.string().transform((text) => text.split(/[\s,]+/))])
    .optional(),
  attributes: z.array(z.string()).optional(),
  resource_attributes: z.array(z.string()).optional(),
  labels: z.record(z.string(), scalar).optional(),
  filters: z.array(filterRule).optional(),
  masking: z.array(z.strictObject({ text: pattern, placeholder: pattern.optional() })).optional(),
});

type Parsing = z.output<typeof parsingSchema>;

/** Settings, and where in the file they are. A `multi_regex` entry is a second layer over its input. */
export interface Layer {
  settings: Parsing;
  path: SettingPath;
}

/** The innermost layer's value for a key, with its place. */
function chosen<Key extends keyof Parsing>(layers: readonly Layer[], key: Key): [Parsing[Key], SettingPath] {
  const { settings, path } = layers.findLast((layer) => layer.settings[key] !== undefined) ?? layers.at(-1)!;
  return [settings[key], [...path, key]];
}

function customOperators(layers: readonly Layer[]): PlacedOperator[] {
  const [given = [], path] = chosen(layers, "custom_formatting");
  if (typeof given === "string" && parseJson(given) === undefined) throw new SettingError(path, "not valid JSON");
  const list: unknown = typeof given === "string" ? JSON.parse(given) : structuredClone(given);
  const configs = within(path, () => parseSettings(writtenOperators, list));
  return configs.map((config, index) => ({ config, path: [...path, index], written: true }));
}

function severityOperator(layers: readonly Layer[], parsedTo: string): PlacedOperator {
  const [from, fromPath] = chosen(layers, "severity_from");
  const [levels = {}, mappingPath] = chosen(layers, "severity_mapping");
  const order = (chosen(layers, "severity_priority_order")[0] ?? []).map((level) => level.toLowerCase());
  const rank = (level: string): number => order.indexOf(level.toLowerCase()) + 1 || order.length + 1;
  // The first level that lists a value wins.
  const mapping = Object.entries(levels)
    .map(([level, values]) => [level, [values].flat().map(String)] as const)
    .filter(([, values]) => values.length > 0)
    .sort(([a], [b]) => rank(a) - rank(b));
  return {
    config: {
      type: "severity_parser",
      parse_from: from ?? `${parsedTo}.level`,
      ...(mapping.length > 0 && { mapping: Object.fromEntries(mapping) }),
      on_error: "send_quiet",
    },
    path: mapping.length > 0 ? mappingPath : fromPath,
  };
}

/** Rules on the raw line, or on parsed fields. Since all must pass, the former can run before any parser. */
export function filterOperators({ settings, path }: Layer, onRawLine: boolean): PlacedOperator[] {
  return (settings.filters ?? []).flatMap(({ attribute_type, key, include, exclude }, index) => {
    const source = include ?? exclude;
    if (source === undefined || onRawLine !== (key === "")) return [];
    const place = [...path, "filters", index, include === undefined ? "exclude" : "include"];
    within(place, () => parseSettings(regex, source));
    const lookups = [[key], key.split(".")].map(
      (keys) => attribute_type + keys.map((name) => `?.[${JSON.stringify(name)}]`).join(""),
    );
    const value = key.includes(".") ? `(${lookups.join(" ?? ")})` : lookups[0];
    const subject = onRawLine ? "body" : `${value} != nil and string(${value})`;
    const matches = `${subject} matches ${JSON.stringify(source)}`;
    return [{ config: { type: "filter", expr: include === undefined ? matches : `not (${matches})` }, path: place }];
  });
}

function copyOperators({ settings, path }: Layer, parsedTo: string): PlacedOperator[] {
  const targets = [
    ["attributes", "attributes"],
    ["resource_attributes", "resource"],
  ] as const;
  return targets.flatMap(([key, target]) =>
    (settings[key] ?? []).map((name) => ({
      config: { type: "copy", from: keyField(parsedTo, name), to: keyField(target, name), on_error: "send_quiet" },
      path: [...path, key],
    })),
  );
}

/** The operators from the parser on, in the agent's order. A list adds to its outer layer's; any other key replaces. */
export function parsingOperators(parser: "regex" | "json" | undefined, layers: readonly Layer[]): PlacedOperator[] {
  const parsedTo = chosen(layers, "parse_to")[0] ?? "body";
  const [source, regexPath] = chosen(layers, "regex");
  const [timestamp, timestampPath] = chosen(layers, "timestamp");
  const operators: PlacedOperator[] = [];
  if (parser) {
    const config = { type: `${parser}_parser`, ...(parser === "regex" && { regex: source }), parse_to: parsedTo };
    operators.push({ config, path: regexPath });
  }
  operators.push(...customOperators(layers));
  const hasFields = operators.length > 0;
  if (timestamp?.layout !== undefined) {
    const config = { type: "time_parser", parse_from: `${parsedTo}.timestamp`, ...timestamp };
    operators.push({ config, path: timestampPath, written: true });
  }
  if (hasFields || chosen(layers, "severity_from")[0]) operators.push(severityOperator(layers, parsedTo));
  return [
    ...operators,
    ...layers.flatMap((layer) => copyOperators(layer, parsedTo)),
    ...layers.flatMap(({ settings, path }) => constants("resource", settings.labels ?? {}, [...path, "labels"])),
    ...layers.flatMap((layer) => filterOperators(layer, false)),
  ];
}
