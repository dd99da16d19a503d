import type { BrowseItem } from "../../../src-worker/model/browse.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import { stringifyJson, valueToText } from "../../../src-worker/model/json.ts";
import { standardSynonym } from "../../../src-worker/model/levels.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import type { TallyCell, Window } from "../../../src-worker/model/store-request.ts";
import { floorToMs, type Nanos, parseIsoTime } from "../../../src-worker/model/time.ts";
import { getKey, isMap, type Value, type ValueMap } from "../../../src-worker/model/value.ts";
import { chosenNames } from "../containers/choice.ts";
import { hasStatus, type LineKind } from "../lines/line-kind.ts";
import { type TextMask, textMasker } from "../lines/masked-text.ts";
import { reasonIn, StoreClient, type Witness } from "./client.ts";
import { ALWAYS, and, type Condition, isAlways, isNever, not } from "./condition.ts";
import { readingFrom } from "./feed.ts";
import {
  at,
  BODY_FIELDS,
  fieldCapabilities,
  findTimeField,
  indexPath,
  listAt,
  searchVocabulary,
} from "./search-fields.ts";
import { searchQuery } from "./search-query.ts";
import {
  type Counting,
  FIRST_PAGE,
  keptAWhile,
  type LogStore,
  msOf,
  originOf,
  outranking,
  PAGE,
  pageSizeAfter,
  type ReadOptions,
  type StoredRecord,
  statedLevel,
} from "./store.ts";

/** OpenSearch and Elasticsearch, through the part of their interfaces that they still share. */

const KEEP_ALIVE = "5m";
const CLEAR_TIMEOUT_MS = 5000;
const OPEN_TIMEOUT_MS = 60_000;

const keyOf = (key: Value | undefined): string | number => (typeof key === "number" ? key : valueToText(key));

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
    witness?: Witness,
  ) {
    this.client = new StoreClient(source, {}, witness);
    this.name = this.client.product;
  }

  readonly vocabulary = keptAWhile((_window, signal) => searchVocabulary(this.client, this.source, signal));

  /**
   * Pages by time, which leaves nothing open on the server and needs no tie-break: the two products and their versions
   * spell that differently. The oldest millisecond of a full page may be incomplete, so the next page begins with it.
   */
  async *read(condition: Condition, window: Window, options: ReadOptions): AsyncGenerator<StoredRecord[]> {
    await this.findTime(options);
    if (isNever(condition)) return;
    for (let { toMs } = window, size = FIRST_PAGE; toMs > window.fromMs; ) {
      const request = { ...this.request(condition, { ...window, toMs }), size, track_total_hits: false };
      const reply = await this.search(request, "Rows", options.signal);
      const records = this.recordsOf(reply, options);
      const times = listAt(reply, "hits.hits").map((hit) => Number(at(hit, "sort.0")));
      const oldestMs = times[size - 1];
      if (oldestMs === undefined) return yield records;
      if (!(oldestMs < toMs)) this.client.refuseReply();
      const isCrowded = times[0] === oldestMs;
      if (isCrowded) yield* this.scroll(condition, { fromMs: oldestMs, toMs: oldestMs + 1 }, options);
      else yield records.filter((record) => msOf(record) > oldestMs);
      toMs = isCrowded ? oldestMs : oldestMs + 1;
      size = pageSizeAfter(records);
    }
  }

  async count(condition: Condition, { stepMs, by, ...window }: Counting, options: ReadOptions): Promise<TallyCell[]> {
    const field = await this.findTime(options);
    // OpenSearch 3.5 has lost rows from a histogram. Any bound keeps it from its shortcut through the skip list.
    const histogram = { field, fixed_interval: `${stepMs}ms`, min_doc_count: 1, hard_bounds: { min: 0, max: 8.64e15 } };
    const steps = stepMs ? { steps: { date_histogram: histogram } } : undefined;
    // Each field counts the documents that have none of those before it.
    const groups = (by?.fields ?? []).flatMap(({ values }, index, all) => {
      const lacksEarlier = and(ALWAYS, ...all.slice(0, index).map(({ exists }) => not(exists)));
      if (!values || !by || isNever(lacksEarlier)) return [];
      const terms = { field: values.field, size: by.limit, shard_size: 1000 + 2 * by.limit };
      return { filter: searchQuery(lacksEarlier), aggs: { values: { terms, aggs: steps } } };
    });
    const aggs = by ? Object.fromEntries(groups.map((group, index) => [`field${index}`, group])) : steps;
    const request = { query: this.request(condition, window).query, size: 0, track_total_hits: !by, aggs };
    const purpose = `Count${by ? ` by ${by.fields[0]?.values?.field ?? "a field"}` : ""}${stepMs ? " over time" : ""}`;
    const reply = await this.search(request, purpose, options.signal);
    this.checkWhole(reply, options);

    const numberAt = (value: Value | undefined, path: string): number =>
      Number(at(value, path) ?? this.client.refuseReply());
    const cellsOf = (holder: Value | undefined, path: string, value?: string | number): TallyCell[] =>
      steps
        ? listAt(holder, "steps.buckets").map((step) => ({
            ms: numberAt(step, "key"),
            value,
            rows: numberAt(step, "doc_count"),
          }))
        : [{ value, rows: numberAt(holder, path) }].filter(({ rows }) => rows > 0);
    if (!by) {
      const cells = cellsOf(steps ? at(reply, "aggregations") : reply, "hits.total.value");
      if (cells.reduce((sum, { rows }) => sum + rows, 0) < numberAt(reply, "hits.total.value")) {
        options.partial("its counts over time add up to less than its total");
      }
      return cells;
    }
    return groups.flatMap((_, index) => {
      const values = at(reply, `aggregations.field${index}.values`);
      if (Number(at(values, "doc_count_error_upper_bound")) > 0) {
        options.partial("the field has so many values that their counts may be too low");
      }
      return listAt(values, "buckets").flatMap((bucket) => cellsOf(bucket, "doc_count", keyOf(at(bucket, "key"))));
    });
  }

  private async findTime({ signal, partial }: ReadOptions): Promise<string> {
    if (this.timeField === undefined) {
      const { name, isEverywhere } = await findTimeField(this.client, this.source, signal);
      if (!isEverywhere) partial(`the indices in which "${name}" is no date field are left out`);
      this.timeField = name;
    }
    return this.timeField;
  }

  /** For a millisecond with more documents than a page holds. A scroll reads a frozen view of them. */
  private async *scroll(condition: Condition, window: Window, options: ReadOptions): AsyncGenerator<StoredRecord[]> {
    const { client } = this;
    options.signal.throwIfAborted();
    // Cancelling this request would leave open a scroll whose id no one knows.
    const opening = AbortSignal.timeout(OPEN_TIMEOUT_MS);
    let reply = await this.search({ ...this.request(condition, window), size: PAGE }, "Rows", opening, KEEP_ALIVE);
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

  private search(json: object, purpose: string, signal: AbortSignal, scroll?: string): Promise<Value> {
    const call = { method: "POST", json, parameters: { scroll }, patient: true, purpose } as const;
    return this.client.json(`${indexPath(this.source)}/_search`, call, signal);
  }

  private request(
    condition: Condition,
    { fromMs, toMs }: Window,
  ): { query: object; sort: object; docvalue_fields: object } {
    const field = this.timeField ?? "";
    // A field of nanoseconds has no time before the epoch.
    const [gte, lt] = [Math.max(0, fromMs), Number.isFinite(toMs) ? Math.max(0, toMs) : undefined];
    const range = { range: { [field]: { gte, lt, format: "epoch_millis" } } };
    const chosen = this.chosen.length > 0 ? [{ terms: { _index: this.chosen } }] : [];
    return {
      query: { bool: { filter: [range, ...chosen, ...(isAlways(condition) ? [] : [searchQuery(condition)])] } },
      // Indices may mix `date` and `date_nanos`, whose values differ in their unit.
      sort: [{ [field]: { order: "desc", numeric_type: "date", unmapped_type: "date" } }],
      docvalue_fields: [{ field, format: "strict_date_optional_time_nanos" }],
    };
  }

  /** A search that failed on some shards, or ran out of time, still answers with a success. */
  private checkWhole(reply: Value, { partial }: ReadOptions): void {
    if (!Array.isArray(at(reply, "hits.hits"))) this.client.refuseReply();
    const count = (path: string): number => Number(at(reply, path) ?? 0);
    const failed = Math.max(count("_shards.failed"), count("_shards.total") - count("_shards.successful"));
    const reason = reasonIn(listAt(reply, "_shards.failures")[0]) ?? "no reason was given";
    if (failed > 0) partial(`${failed} of ${countOf(count("_shards.total"), "shard")} failed (${reason})`);
    if (at(reply, "timed_out") === true) partial(`the search timed out in ${this.name}`);
    if (count("_clusters.skipped") > 0) partial("a remote cluster did not answer");
  }

  private recordsOf(reply: Value, options: ReadOptions): StoredRecord[] {
    this.checkWhole(reply, options);
    return listAt(reply, "hits.hits").flatMap((hit) => {
      const record = this.recordOf(hit);
      if (!record) options.partial("some documents have no stored source, or a time that cannot be read");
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
    const isLine = (value: Value | undefined): boolean => value !== undefined && value !== null && !isMap(value);
    const bodyField = body_column || BODY_FIELDS.find((name) => isLine(at(document, name)));
    const body = bodyField === undefined ? undefined : takeField(document, bodyField);
    const resource = isMap(document.resource) ? withAttributesLifted(document.resource) : undefined;
    const attributes = isMap(document.attributes) ? document.attributes : undefined;
    if (body === undefined) return { ...known, text: stringifyJson(document), attributes, resource };
    if (resource) delete document.resource;
    const [text, fields] = [valueToText(body), withAttributesLifted(document)];
    return { ...known, text, attributes: fields, resource, ownColumns: outranking(text, fields, resource) };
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
    async (source, scope, witness) =>
      new SearchStore(source, chosenNames(scope, "index"), await textMasker(source), witness),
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
    const items = [...(await fieldCapabilities(client, source, { names: "*", unmapped: false }, signal))]
      .map(([value, types]) => ({ value, detail: Object.keys(types).join(", ") }))
      // A sub-field such as `message.keyword` is in the index alone, and not in the document.
      .filter(({ value, detail }) => !/^_|\.keyword$/.test(value) && detail !== "object");
    return { items: items.sort((a, b) => a.value.localeCompare(b.value)), notes: [] };
  },
};
