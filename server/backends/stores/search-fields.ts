import { walkPath } from "../../../src-worker/language/resolve.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { isMap, type Value, type ValueMap } from "../../../src-worker/model/value.ts";
import { hasStatus, UpstreamError } from "../lines/line-kind.ts";
import type { StoreClient } from "./client.ts";
import { ALWAYS, type Condition } from "./condition.ts";
import { ID_NAME, type StoreField, type Vocabulary } from "./push-down.ts";
import { LEVEL_FIELDS, ORIGIN_FIELDS } from "./store.ts";

/** What the mappings of OpenSearch and Elasticsearch say of the fields. */

/** As ECS, Fluent Bit, Data Prepper and the exporters of OpenTelemetry write them. */
const TIME_FIELDS = ["@timestamp", "time", "timestamp"];
export const BODY_FIELDS = ["message", "log", "body.text", "body", "Body", "msg"];
const DATE_TYPES = ["date", "date_nanos"];
const WHOLE_TYPES = ["keyword", "constant_keyword"];
const WORD_TYPES = ["text", "match_only_text"];
const INTEGER_TYPES = ["long", "integer"];
/** The settings of a mapping under which the index differs from the document. */
const TRAITS = ["dynamic", "enabled", "ignore_malformed", "analyzer", "normalizer", "null_value", "copy_to", "path"];

export const at = (value: Value | undefined, path: string): Value | undefined => walkPath(value, path.split("."));
export const listAt = (value: Value | undefined, path: string): Value[] => [at(value, path) ?? []].flat();

export function indexPath({ index }: ConnectedSource): string {
  const names = (index ?? "").split(",").flatMap((name) => name.trim() || []);
  if (names.length === 0) {
    throw new UserError("index: name an index, an alias, a data stream or a pattern such as logs-*");
  }
  const wrong = names.find((name) => /^(?:\.\.?$|_(?!all$))/.test(name));
  if (wrong) throw new UserError(`index: no index can be called "${wrong}"`);
  return `/${names.map(encodeURIComponent).join(",")}`;
}

/** By name, and then by type. With `unmapped`, a field that some index lacks has that type too. */
export async function fieldCapabilities(
  client: StoreClient,
  source: ConnectedSource,
  { names, unmapped }: { names: string; unmapped: boolean },
  signal: AbortSignal,
): Promise<Map<string, ValueMap>> {
  const parameters = { fields: names, include_unmapped: unmapped };
  const reply = await client.json(`${indexPath(source)}/_field_caps`, { parameters, purpose: "Fields" }, signal);
  const fields = at(reply, "fields");
  if (!isMap(fields)) client.refuseReply();
  if (listAt(reply, "indices").length === 0) {
    throw new UpstreamError(`No index matches "${source.index}"`, undefined, 404);
  }
  return new Map(Object.entries(fields).map(([name, types]) => [name, isMap(types) ? types : {}]));
}

/** A search by a field that is no date would find nothing, and say nothing. */
export async function findTimeField(
  client: StoreClient,
  source: ConnectedSource,
  signal: AbortSignal,
): Promise<{ name: string; isEverywhere: boolean }> {
  const isDate = (type: string): boolean => DATE_TYPES.includes(type);
  const candidates = source.time_column ? [source.time_column] : TIME_FIELDS;
  const found = await fieldCapabilities(client, source, { names: candidates.join(), unmapped: true }, signal);
  const name = candidates.find((each) => Object.keys(found.get(each) ?? {}).some(isDate));
  if (name) return { name, isEverywhere: Object.keys(found.get(name) ?? {}).every(isDate) };
  const all = await fieldCapabilities(client, source, { names: "*", unmapped: false }, signal);
  const dates = [...all].flatMap(([each, types]) => (Object.keys(types).some(isDate) ? each : []));
  const hint = dates.length > 0 ? `Set time_column to one of ${dates.join(", ")}` : undefined;
  throw new UpstreamError(`"${source.index}" has no date field "${candidates[0]}"`, hint, 400);
}

interface Traits {
  /** The fields whose indexed values are not those of the document. */
  altered: Set<string>;
  hasOwnAnalyzer: boolean;
  mayHideFields: boolean;
}

/** Undefined for an account that may not see the mappings. */
async function traitsOf(
  client: StoreClient,
  source: ConnectedSource,
  signal: AbortSignal,
): Promise<Traits | undefined> {
  const ask = (path: string, filter: string): Promise<Value> =>
    client.json(indexPath(source) + path, { parameters: { filter_path: filter }, purpose: "Fields" }, signal);
  const replies = await Promise.all([
    ask("/_mapping", TRAITS.map((name) => `**.${name}`).join()),
    ask("/_settings", "**.analysis.analyzer.default,**.mapping.ignore_malformed,**.ignore_dynamic_beyond_limit"),
  ]).catch((error: unknown) => {
    if (!hasStatus(error, 400, 401, 403, 404, 405)) throw error;
  });
  if (!replies) return undefined;
  const settings = JSON.stringify(replies[1]);
  const traits = {
    altered: new Set<string>(),
    hasOwnAnalyzer: settings.includes('"default"'),
    mayHideFields: /"ignore_\w+":"?true/.test(settings),
  };
  function visit(mapping: Value | undefined, path: string[]): void {
    if (!isMap(mapping)) return;
    const { dynamic, enabled, ignore_malformed, analyzer = "standard", normalizer, null_value, copy_to } = mapping;
    traits.mayHideFields ||= String(dynamic) === "false" || enabled === false || ignore_malformed === true;
    const isAltered = analyzer !== "standard" || (normalizer ?? null_value ?? mapping.path) !== undefined;
    for (const name of [isAltered ? path.join(".") : [], copy_to ?? []].flat()) traits.altered.add(String(name));
    for (const inner of [mapping.properties, mapping.fields].filter(isMap)) {
      for (const [name, each] of Object.entries(inner)) visit(each, [...path, name]);
    }
  }
  for (const index of Object.values(isMap(replies[0]) ? replies[0] : {})) visit(at(index, "mappings"), []);
  return traits;
}

const INDEX_NAME: StoreField = { exists: ALWAYS, values: { field: "_index", exists: ALWAYS, form: "name" } };

export async function searchVocabulary(
  client: StoreClient,
  source: ConnectedSource,
  signal: AbortSignal,
): Promise<Vocabulary> {
  const [mapped, traits] = await Promise.all([
    fieldCapabilities(client, source, { names: "*", unmapped: false }, signal),
    traitsOf(client, source, signal),
  ]);
  const typesOf = (name: string): string[] => Object.keys(mapped.get(name) ?? {});
  const exists = (field: string): Condition => ({ type: "exists", field });
  const isSearchable = (name: string): boolean =>
    Object.values(mapped.get(name) ?? {}).every((type) => at(type, "searchable") === true);
  const isAll = (name: string, types: string[]): boolean =>
    mapped.has(name) &&
    isSearchable(name) &&
    !traits?.altered.has(name) &&
    typesOf(name).every((type) => types.includes(type));
  const isObject = (name: string): boolean => typesOf(name).every((type) => type === "object");
  /** What lies in a list of objects, or is not indexed, cannot even be asked for. */
  const isAskable = (name: string): boolean =>
    (isObject(name) || isSearchable(name)) &&
    !name
      .split(".")
      .some((_, last, parts) => typesOf(parts.slice(0, last + 1).join(".")).some((type) => /nested|flat/.test(type)));

  function fieldOf(name: string): StoreField {
    const holder = [name, `${name}.keyword`].find((each) => isAll(each, WHOLE_TYPES));
    const form = isAll(name, INTEGER_TYPES) ? "integer" : "text";
    const field = form === "integer" ? name : holder;
    return {
      exists: exists(name),
      values: field === undefined ? undefined : { field, exists: exists(field), form },
      words: traits?.hasOwnAnalyzer === false && isAll(name, WORD_TYPES) ? name : undefined,
      dropsLong: typesOf(name).some((type) => type === "keyword" || type === "wildcard"),
    };
  }

  /** A field that cannot be asked for may be in any document. */
  const listOf = (names: string[]): StoreField[] =>
    names.flatMap((name) => (!isAskable(name) ? { exists: ALWAYS } : isObject(name) ? [] : fieldOf(name)));
  const bodyNames = source.body_column ? [source.body_column] : BODY_FIELDS;
  const bodies = listOf(bodyNames);
  return {
    // A long line that the index dropped would pass for one of the next field.
    bodies: bodies.slice(0, bodies.findIndex(({ dropsLong }) => dropsLong) + 1 || undefined),
    levels: listOf(source.severity_column ? [source.severity_column] : LEVEL_FIELDS),
    origins: [
      ...listOf(ORIGIN_FIELDS.flatMap((name) => [name, `resource.${name}`, `resource.attributes.${name}`])),
      INDEX_NAME,
    ],
    ids: listOf([...mapped.keys()].filter((name) => ID_NAME.test(name) && !name.endsWith(".keyword"))),
    fields(name) {
      if (name === "index") return [INDEX_NAME];
      const names = [name, `attributes.${name}`, `resource.${name}`, `resource.attributes.${name}`];
      // The line is taken out of its document, and a sub-field is in no document.
      const isMoved = bodyNames.includes(name) && !isObject(name) && name !== "message";
      if (isMoved || /^(?:_|index\.)|\.keyword$|\*/.test(name) || !names.every(isAskable)) return undefined;
      const isLine = (each: string): boolean => each === "message" && bodyNames[0] === each;
      return names.filter((each) => mapped.has(each) && !isLine(each)).map(fieldOf);
    },
    mayHideFields: traits?.mayHideFields ?? true,
    foldsUnicode: false,
  };
}
