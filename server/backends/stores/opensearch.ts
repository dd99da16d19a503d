import { walkPath } from "../../../src-worker/language/resolve.ts";
import type { BrowseItem } from "../../../src-worker/model/browse.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import { stringifyJson, valueToText } from "../../../src-worker/model/json.ts";
import { standardSynonym } from "../../../src-worker/model/levels.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { floorToMs, type Nanos, parseIsoTime } from "../../../src-worker/model/time.ts";
import { getKey, isMap, type Value, type ValueMap } from "../../../src-worker/model/value.ts";
import { chosenNames } from "../containers/choice.ts";
import { hasStatus, type LineKind, UpstreamError } from "../lines/line-kind.ts";
import { type TextMask, textMasker } from "../lines/masked-text.ts";
import { reasonIn, StoreClient } from "./client.ts";
import { readingFrom } from "./feed.ts";
import {
  FIRST_PAGE,
  type LogStore,
  msOf,
  originOf,
  PAGE,
  type ReadOptions,
  type StoredRecord,
  statedLevel,
  type Window,
} from "./store.ts";

/** OpenSearch and Elasticsearch, through the part of their interfaces that they still share. */

/** As ECS, Fluent Bit, Data Prepper and the exporters of OpenTelemetry write them. */
const TIME_FIELDS = ["@timestamp", "time", "timestamp"];
const BODY_FIELDS = ["message", "log", "body.text", "body", "Body", "msg"];
const DATE_TYPES = ["date", "date_nanos"];
const KEEP_ALIVE = "5m";
const CLEAR_TIMEOUT_MS = 5000;

const at = (value: Value | undefined, path: string): Value | undefined => walkPath(value, path.split("."));
const listAt = (value: Value | undefined, path: string): Value[] => [at(value, path) ?? []].flat();

function indexPath({ index }: ConnectedSource): string {
  const names = (index ?? "").split(",").flatMap((name) => name.trim() || []);
  if (names.length === 0)
    throw new UserError("index: name an index, an alias, a data stream or a pattern such as logs-*");
  const wrong = names.find((name) => /^(?:\.\.?$|_(?!all$))/.test(name));
  if (wrong) throw new UserError(`index: no index can be called "${wrong}"`);
  return `/${names.map(encodeURIComponent).join(",")}`;
}

/** The types of each mapped field that fits `names`. One that some index lacks has the type `unmapped` too. */
async function fieldTypes(
  client: StoreClient,
  source: ConnectedSource,
  names: string,
  signal: AbortSignal,
): Promise<Map<string, string[]>> {
  const parameters = { fields: names, include_unmapped: true };
  const reply = await client.json(`${indexPath(source)}/_field_caps`, { parameters }, signal);
  const fields = at(reply, "fields");
  if (!isMap(fields)) client.refuseReply();
  if (listAt(reply, "indices").length === 0)
    throw new UpstreamError(`No index matches "${source.index}"`, undefined, 404);
  return new Map(Object.entries(fields).map(([name, types]) => [name, Object.keys(types ?? {})]));
}

/** A search by a field that is no date would find nothing, and say nothing. */
async function findTimeField(
  client: StoreClient,
  source: ConnectedSource,
  signal: AbortSignal,
): Promise<{ name: string; isEverywhere: boolean }> {
  const isDate = (type: string): boolean => DATE_TYPES.includes(type);
  const candidates = source.time_column ? [source.time_column] : TIME_FIELDS;
  const types = await fieldTypes(client, source, candidates.join(), signal);
  const name = candidates.find((each) => types.get(each)?.some(isDate));
  if (name) return { name, isEverywhere: types.get(name)?.every(isDate) ?? false };
  const dates = [...(await fieldTypes(client, source, "*", signal))].filter(([, each]) => each.some(isDate));
  const hint = dates.length > 0 ? `Set time_column to one of ${dates.map(([each]) => each).join(", ")}` : undefined;
  throw new UpstreamError(`"${source.index}" has no date field "${candidates[0]}"`, hint, 400);
}

/** Takes a field out of a document, whether its dots are those of one key or of nested objects. */
function takeField(document: ValueMap, name: string): Value | undefined {
  const own = getKey(document, name);
  if (own !== undefined) delete document[name];
  for (let dot = name.indexOf("."); own === undefined && dot >= 0; dot = name.indexOf(".", dot + 1)) {
    const inner = getKey(document, name.slice(0, dot));
    if (!isMap(inner)) continue;
    const found = takeField(inner, name.slice(dot + 1));
    if (found === undefined) continue;
    if (Object.keys(inner).length === 0) delete document[name.slice(0, dot)];
    return found;
  }
  return own;
}

/** OpenTelemetry's exporters nest `attributes`, which a query would otherwise have to name twice. */
function withAttributesLifted(map: ValueMap): ValueMap {
  const { attributes, ...others } = map;
  const isFree = isMap(attributes) && Object.keys(attributes).every((key) => !Object.hasOwn(others, key));
  return isFree ? { ...others, ...attributes } : map;
}

class SearchStore implements LogStore {
  readonly name: string;
  private readonly client: StoreClient;
  private timeField: string | undefined;

  constructor(
    private readonly source: ConnectedSource,
    private readonly chosen: string[],
    private readonly mask: TextMask,
  ) {
    this.client = new StoreClient(source);
    this.name = this.client.product;
  }

  /** Most polls and many ranges fit one page, which needs no scroll to be kept on the server. */
  async *read(window: Window, options: ReadOptions): AsyncGenerator<StoredRecord[]> {
    if (this.timeField === undefined) {
      const { name, isEverywhere } = await findTimeField(this.client, this.source, options.signal);
      if (!isEverywhere) options.partial(`the indices in which "${name}" is no date field are left out`);
      this.timeField = name;
    }
    const reply = await this.search({ ...this.request(window), size: FIRST_PAGE }, undefined, options.signal);
    const records = this.recordsOf(reply, options);
    const last = records.at(-1);
    if (!last || listAt(reply, "hits.hits").length < FIRST_PAGE) return yield records;
    yield records.filter((record) => msOf(record) > msOf(last));
    yield* this.scroll({ ...window, toMs: msOf(last) + 1 }, options);
  }

  /** A scroll reads a frozen view and needs no tie-break, which the two products and their versions spell differently. */
  private async *scroll(window: Window, options: ReadOptions): AsyncGenerator<StoredRecord[]> {
    const { client } = this;
    let reply = await this.search({ ...this.request(window), size: PAGE }, KEEP_ALIVE, options.signal);
    let left = Number(at(reply, "hits.total.value") ?? at(reply, "hits.total"));
    const scrollId = (): string => valueToText(at(reply, "_scroll_id"));
    try {
      for (;;) {
        const hits = listAt(reply, "hits.hits").length;
        yield this.recordsOf(reply, options);
        left -= hits;
        if (hits === 0 || left <= 0) break;
        const json = { scroll: KEEP_ALIVE, scroll_id: scrollId() };
        reply = await client.json("/_search/scroll", { method: "POST", json, patient: true }, options.signal);
      }
      if (left > 0) options.partial(`${this.name} counted ${countOf(left, "document")} more than it sent`);
    } finally {
      // It must also be cleared after a cancellation. Should that fail, it expires.
      const clear = { method: "DELETE", json: { scroll_id: [scrollId()] } } as const;
      await client.text("/_search/scroll", clear, AbortSignal.timeout(CLEAR_TIMEOUT_MS)).catch(() => {});
    }
  }

  private search(json: object, scroll: string | undefined, signal: AbortSignal): Promise<Value> {
    const call = { method: "POST", json, parameters: { scroll }, patient: true } as const;
    return this.client.json(`${indexPath(this.source)}/_search`, call, signal);
  }

  private request({ fromMs, toMs }: Window): object {
    const field = this.timeField ?? "";
    const bound = (ms: number): number | undefined => (Number.isFinite(ms) ? ms : undefined);
    const range = { range: { [field]: { gte: bound(fromMs), lt: bound(toMs), format: "epoch_millis" } } };
    const chosen = this.chosen.length > 0 ? [{ terms: { _index: this.chosen } }] : [];
    return {
      query: { bool: { filter: [{ exists: { field } }, range, ...chosen] } },
      // Indices may mix `date` and `date_nanos`, whose values differ in their unit.
      sort: [{ [field]: { order: "desc", numeric_type: "date", unmapped_type: "date" } }],
      docvalue_fields: [{ field, format: "strict_date_optional_time_nanos" }],
    };
  }

  /** A search that failed on some shards, or ran out of time, still answers with a success. */
  private recordsOf(reply: Value, { partial }: ReadOptions): StoredRecord[] {
    const hits = at(reply, "hits.hits");
    if (!Array.isArray(hits)) this.client.refuseReply();
    const count = (path: string): number => Number(at(reply, path) ?? 0);
    const failed = Math.max(count("_shards.failed"), count("_shards.total") - count("_shards.successful"));
    const reason = reasonIn(listAt(reply, "_shards.failures")[0]) ?? "no reason was given";
    if (failed > 0) partial(`${failed} of ${countOf(count("_shards.total"), "shard")} failed (${reason})`);
    if (at(reply, "timed_out") === true) partial(`the search timed out in ${this.name}`);
    if (count("_clusters.skipped") > 0) partial("a remote cluster did not answer");
    return hits.flatMap((hit) => {
      const record = this.recordOf(hit);
      if (!record) partial("some documents have no stored source, or a time that cannot be read");
      return record ?? [];
    });
  }

  /** A `date` field keeps milliseconds only, where the document itself may have more digits. */
  private timeOf(hit: Value, document: ValueMap): Nanos | undefined {
    const field = this.timeField ?? "";
    const indexed = parseIsoTime(valueToText(listAt(hit, `fields.${field}`).at(-1)), "UTC");
    const written = parseIsoTime(valueToText(at(document, field)), "UTC");
    const agrees = indexed !== undefined && written !== undefined && floorToMs(indexed) === floorToMs(written);
    return agrees ? written : indexed;
  }

  private recordOf(hit: Value): StoredRecord | undefined {
    const { body_column, severity_column } = this.source;
    const document = at(hit, "_source");
    const time = isMap(document) ? this.timeOf(hit, document) : undefined;
    if (!isMap(document) || time === undefined) return undefined;
    const index = valueToText(at(hit, "_index"));
    const ownResource = isMap(document.resource) ? withAttributesLifted(document.resource) : undefined;
    const origin = originOf((name) => at(document, name) ?? at(ownResource, name), this.mask) ?? index;
    const stated = severity_column ? valueToText(at(document, severity_column) ?? "") : undefined;
    const level =
      stated === undefined ? statedLevel((name) => at(document, name)) : (standardSynonym(stated) ?? stated);
    const known = { id: `${index}/${valueToText(at(hit, "_id"))}`, time, level, columns: { origin, index } };

    // In ECS `log` is an object about the line, and in Fluent Bit it is the line.
    const bodyField = body_column || BODY_FIELDS.find((name) => typeof at(document, name) === "string");
    const body = bodyField === undefined ? undefined : takeField(document, bodyField);
    if (body === undefined) return { ...known, text: stringifyJson(document) };
    const resource = isMap(document.resource) ? withAttributesLifted(document.resource) : undefined;
    if (resource) delete document.resource;
    return { ...known, text: valueToText(body), attributes: withAttributesLifted(document), resource };
  }
}

const NAME_GROUPS = { data_streams: "Data streams", aliases: "Aliases", indices: "Indices" };

async function listIndices(client: StoreClient, source: ConnectedSource, signal: AbortSignal): Promise<BrowseItem[]> {
  const reply = await client.json(`/_resolve/index${source.index ? indexPath(source) : "/*"}`, {}, signal);
  return Object.entries(NAME_GROUPS).flatMap(([key, group]) =>
    listAt(reply, key)
      .map((item) => ({ value: valueToText(at(item, "name")), group }))
      .filter(({ value }) => source.index || !value.startsWith(".")),
  );
}

export const lineKind: LineKind = {
  ...readingFrom(
    async (source, scope) => new SearchStore(source, chosenNames(scope, "index"), await textMasker(source)),
  ),

  async describe(source, _reach, signal) {
    const client = new StoreClient(source);
    // An account that may only read logs is not told the version.
    const root = await client.json("/", {}, signal).catch((error: unknown) => {
      if (!hasStatus(error, 403)) throw error;
    });
    const version = root === undefined ? "" : (at(root, "version.number") ?? client.refuseReply());
    const product = at(root ?? null, "version.distribution") === "opensearch" ? "OpenSearch" : client.product;
    const name = `${product} ${valueToText(version)}`.trim();
    if (!source.index) return { message: `${name} answers`, hint: "Choose its indices in the next step" };
    const time = await findTimeField(client, source, signal);
    const count = Number(at(await client.json(`${indexPath(source)}/_count`, {}, signal), "count"));
    return { message: `${name}: ${countOf(count, "document")} in ${source.index}, timed by ${time.name}` };
  },

  async browse(source, { what }, _reach, signal) {
    const client = new StoreClient(source);
    if (what === "indices") return { items: await listIndices(client, source, signal), notes: [] };
    if (what !== "fields") throw new UserError(`${client.product} lists indices and fields, not ${what}`);
    const items = [...(await fieldTypes(client, source, "*", signal))]
      .map(([value, types]) => ({ value, detail: types.filter((type) => type !== "unmapped").join(", ") }))
      // A sub-field such as `message.keyword` is in the index alone, and not in the document.
      .filter(({ value, detail }) => !/^_|\.keyword$/.test(value) && detail !== "object");
    return { items: items.sort((a, b) => a.value.localeCompare(b.value)), notes: [] };
  },
};
