import { walkPath } from "../../../src-worker/language/resolve.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import { valueToText } from "../../../src-worker/model/json.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import type { TallyCell, Window } from "../../../src-worker/model/store-request.ts";
import { joinNanos, type Nanos, UNIT_MS } from "../../../src-worker/model/time.ts";
import { isMap, type Value, type ValueMap } from "../../../src-worker/model/value.ts";
import type { Parameters } from "../containers/http.ts";
import { hasStatus, type LineKind, UpstreamError } from "../lines/line-kind.ts";
import { type TextMask, textMasker } from "../lines/masked-text.ts";
import { StoreClient, type Witness } from "./client.ts";
import { ALWAYS, type Condition } from "./condition.ts";
import { readingFrom } from "./feed.ts";
import {
  cellOf,
  chosenLabels,
  LISTED_MS,
  LONGEST_IN_URL,
  labelChoices,
  labelledRecord,
  labelledVocabulary,
  type Newest,
  namesOf,
  pagesByTime,
} from "./labelled.ts";
import { LINE, logQuery, narrowed } from "./logql.ts";
import type { StoreField, Vocabulary } from "./push-down.ts";
import { type Counting, keptAWhile, type LogStore, type ReadOptions, type StoredRecord } from "./store.ts";

/** Loki's defaults: the longest range of one query, and the most lines in its answer. */
const LONGEST_MS = 30 * UNIT_MS.d;
const MOST_LINES = 5000;
/** It accepts lines from this far in the future. */
const AHEAD_MS = 10 * UNIT_MS.m;
/** Ten digits or fewer would be read as seconds. */
const EARLIEST_MS = 10_000;
/** It refuses an answer with more than 500 series. */
const MOST_SERIES = 400;
const OVER_THE_LIMIT = /max entries limit.*\(\d+ > (\d+)\)/;

const LABEL_NAME = /^[A-Za-z_]\w*$/;
const KEYWORD =
  /^(?:and|or|unless|by|without|on|ignoring|offset|bool|json|logfmt|regexp|pattern|unpack|unwrap|drop|keep|decolorize|line_format|label_format|group_left|group_right|variants|of)$/i;
const SELECTOR = /^\{(?:[\w\s,=!~]|"(?:\\.|[^"\\])*"|`[^`]*`)+\}$/;

function clientOf(source: ConnectedSource, witness?: Witness): StoreClient {
  const headers = {
    "X-Scope-OrgID": source.connection?.tenant,
    // Without it, structured metadata is mixed into the labels.
    "X-Loki-Response-Encoding-Flags": "categorize-labels",
    // Its cache would keep the count of a step that has not ended.
    "Cache-Control": "no-cache",
  };
  return new StoreClient(source, headers, witness);
}

function selectorOf(source: ConnectedSource, chosen = new Map<string, string[]>()): string {
  const selector = source.selector?.trim() ?? "";
  if (!SELECTOR.test(selector)) {
    throw new UserError('selector: write label matchers in braces and nothing after them, such as {namespace="shop"}');
  }
  const wrong = [...chosen.keys()].find((name) => !LABEL_NAME.test(name));
  if (wrong !== undefined) throw new UserError(`Loki has no label called "${wrong}"`);
  return narrowed(selector, chosen);
}

/** The parts of a window that Loki takes in one query, newest first. */
function partsOf(window: Window, partial: ReadOptions["partial"]): Window[] {
  const toMs = Math.min(window.toMs, Date.now() + AHEAD_MS);
  const hasStart = window.fromMs > 0;
  if (!hasStart) partial("Loki needs a start, so 30 days were read. Choose a range to read older lines");
  const fromMs = Math.max(EARLIEST_MS, hasStart ? window.fromMs : toMs - LONGEST_MS);
  const parts: Window[] = [];
  for (let endMs = toMs; endMs > fromMs; endMs -= LONGEST_MS) {
    parts.push({ fromMs: Math.max(fromMs, endMs - LONGEST_MS), toMs: endMs });
  }
  return parts;
}

const nanosOf = (ms: number): string => `${joinNanos(ms)}`;

class LokiStore implements LogStore {
  readonly name = "Loki";
  private mostLines = MOST_LINES;
  /** The labels that every stream has. Any other name may be structured metadata. */
  private labels = new Set<string>();

  constructor(
    private readonly client: StoreClient,
    private readonly selector: string,
    private readonly mask: TextMask,
  ) {}

  readonly vocabulary = keptAWhile(async (window, signal): Promise<Vocabulary> => {
    const [part, older] = partsOf(window, () => {});
    const streams = part && !older ? await this.streamsIn(part, signal) : [];
    const names = [...new Set(streams.flatMap((labels) => Object.keys(labels)))];
    this.labels = new Set(names.filter((name) => streams.every((labels) => labels[name])));
    const fieldOf = (field: string, isEverywhere: boolean): StoreField => {
      const exists: Condition = isEverywhere ? ALWAYS : { type: "exists", field };
      return { exists, values: { field, exists, form: "text" } };
    };
    return labelledVocabulary(fieldOf(LINE, true), names, (name) => {
      // It turns other signs in a name into underscores, and these words are part of its language.
      if (!LABEL_NAME.test(name)) return [];
      return name.startsWith("__") || KEYWORD.test(name) ? undefined : [fieldOf(name, this.labels.has(name))];
    });
  });

  async *read(condition: Condition, window: Window, options: ReadOptions): AsyncGenerator<StoredRecord[]> {
    const query = logQuery(this.selector, condition, (name) => this.labels.has(name));
    if (query === undefined) return;
    for (const { fromMs, toMs } of partsOf(window, options.partial)) {
      const part = { from: joinNanos(fromMs), to: joinNanos(toMs), mostAtOnce: MOST_LINES };
      yield* pagesByTime((start, end, limit) => this.newest(query, start, end, limit, options), part, options);
    }
  }

  /**
   * A point counts the time up to and including its own, where a window excludes its end. A range query counts whole
   * steps only, so each end of the window that cuts one is counted by itself.
   */
  async count(condition: Condition, { stepMs, by, ...window }: Counting, options: ReadOptions): Promise<TallyCell[]> {
    const query = logQuery(this.selector, condition, (name) => this.labels.has(name));
    if (query === undefined) return [];
    const names = namesOf(by?.fields);
    const purpose = by ? `Count by ${names[0]}` : "Count";
    const counted = (ms: number, offset = ""): string =>
      `sum${by ? ` by (${names.join(", ")}) ` : ""}(count_over_time(${query} [${ms}ms]${offset}))`;
    const cellsOf = (series: Value[], startOf: (pointMs: number) => number | undefined): TallyCell[] =>
      series.flatMap((each) => {
        const { metric, value, values = [value ?? []] }: ValueMap = isMap(each) ? each : {};
        if (!isMap(metric) || !Array.isArray(values)) return this.client.refuseReply();
        return values.flatMap((point) => {
          const [seconds = 0, rows = 0] = [point].flat().map((number) => Number(valueToText(number)));
          return cellOf(metric, names, startOf(Math.round(seconds * 1000)), rows);
        });
      });
    const countOnce = async (fromMs: number, toMs: number): Promise<TallyCell[]> => {
      if (fromMs >= toMs) return [];
      const top = by && !stepMs ? `topk(${MOST_SERIES}, ${counted(toMs - fromMs)})` : counted(toMs - fromMs);
      const series = await this.resultOf("query", { query: top, time: `${joinNanos(toMs) - 1n}` }, purpose, options);
      return cellsOf(series, () => stepMs && Math.floor(fromMs / stepMs) * stepMs);
    };
    const countSteps = async (fromMs: number, toMs: number, step: number): Promise<TallyCell[]> => {
      if (toMs - fromMs <= step) return countOnce(fromMs, toMs);
      // The points must be multiples of the step, and with an offset of 1ns a sharded query finds nothing.
      const ahead = counted(step, ` offset -${joinNanos(step) - 1n}ns`);
      const parameters = { query: ahead, start: nanosOf(fromMs), end: nanosOf(toMs - step), step: `${step}ms` };
      const series = await this.resultOf("query_range", parameters, `${purpose} over time`, options);
      return cellsOf(series, (pointMs) => pointMs).filter(({ ms = 0 }) => ms >= fromMs && ms < toMs);
    };
    const cells: TallyCell[][] = [];
    for (const { fromMs, toMs } of partsOf(window, options.partial)) {
      const firstMs = stepMs ? Math.min(toMs, Math.ceil(fromMs / stepMs) * stepMs) : toMs;
      const lastMs = stepMs ? Math.max(firstMs, Math.floor(toMs / stepMs) * stepMs) : toMs;
      const middle = stepMs ? countSteps(firstMs, lastMs, stepMs) : [];
      cells.push(...(await Promise.all([countOnce(fromMs, firstMs), middle, countOnce(lastMs, toMs)])));
    }
    return cells.flat();
  }

  /** None where Loki finds them too many to list. */
  private async streamsIn({ fromMs, toMs }: Window, signal: AbortSignal): Promise<ValueMap[]> {
    const parameters = { "match[]": this.selector, start: nanosOf(fromMs), end: nanosOf(toMs) };
    const reply = await this.client
      .json("/loki/api/v1/series", { parameters, purpose: "Labels" }, signal)
      .catch((error: unknown) => {
        if (!hasStatus(error, 400, 413, 500)) throw error;
        return null;
      });
    return [walkPath(reply, ["data"]) ?? []].flat().filter(isMap);
  }

  private async resultOf(
    path: string,
    parameters: Parameters,
    purpose: string,
    options: ReadOptions,
  ): Promise<Value[]> {
    const call = { parameters, purpose, patient: true, asForm: String(parameters.query).length > LONGEST_IN_URL };
    const reply = await this.client.json(`/loki/api/v1/${path}`, call, options.signal);
    for (const warning of [walkPath(reply, ["warnings"]) ?? []].flat()) options.partial(valueToText(warning));
    const result = walkPath(reply, ["data", "result"]);
    return Array.isArray(result) ? result : this.client.refuseReply();
  }

  private async newest(query: string, start: Nanos, end: Nanos, wanted: number, options: ReadOptions): Promise<Newest> {
    const limit = Math.min(wanted, this.mostLines);
    const parameters = { query, start: `${start}`, end: `${end}`, limit, direction: "backward" };
    try {
      const records = (await this.resultOf("query_range", parameters, "Rows", options)).flatMap((stream) =>
        this.recordsOf(stream),
      );
      return { records, isFull: records.length >= limit };
    } catch (error) {
      // The refusal names the tenant's own limit.
      const allowed = Number(error instanceof UpstreamError && OVER_THE_LIMIT.exec(error.reason)?.[1]);
      if (!(allowed > 0 && allowed < limit)) throw error;
      this.mostLines = allowed;
      return this.newest(query, start, end, wanted, options);
    }
  }

  private recordsOf(result: Value): StoredRecord[] {
    const { stream: labels, values }: ValueMap = isMap(result) ? result : {};
    if (!isMap(labels) || !Array.isArray(values)) return this.client.refuseReply();
    return values.map((entry) => {
      const [time, text, more] = Array.isArray(entry) ? entry : [];
      if (typeof time !== "string" || !/^\d+$/.test(time) || typeof text !== "string") return this.client.refuseReply();
      const metadata = walkPath(more, ["structuredMetadata"]);
      // To Loki an empty value is a missing one.
      const filled = Object.entries(isMap(metadata) ? metadata : {}).filter(([, value]) => value !== "");
      return labelledRecord({ time: BigInt(time), text, attributes: Object.fromEntries(filled) }, labels, this.mask);
    });
  }
}

async function recentList(
  source: ConnectedSource,
  path: string,
  given: Parameters,
  signal: AbortSignal,
): Promise<Value[]> {
  const client = clientOf(source);
  const parameters = { ...given, start: `${joinNanos(Date.now() - LISTED_MS)}`, end: `${joinNanos(Date.now())}` };
  const reply = await client.json(`/loki/api/v1/${path}`, { parameters }, signal);
  // An empty list is left out.
  return walkPath(reply, ["status"]) === "success" ? [walkPath(reply, ["data"]) ?? []].flat() : client.refuseReply();
}

async function recentStreams(source: ConnectedSource, signal: AbortSignal): Promise<ValueMap[]> {
  return (await recentList(source, "series", { "match[]": selectorOf(source) }, signal)).filter(isMap);
}

export const lineKind: LineKind = {
  ...readingFrom(async (source, scope, witness) => {
    const mask = await textMasker(source);
    return new LokiStore(clientOf(source, witness), selectorOf(source, chosenLabels(scope, mask)), mask);
  }),

  async describe(source, _reach, signal) {
    if (source.selector) {
      return { message: `Loki: ${countOf((await recentStreams(source, signal)).length, "recent stream")}` };
    }
    const names = (await recentList(source, "labels", {}, signal)).map(valueToText);
    const hint = names.length > 0 ? `A selector can use ${names.slice(0, 20).join(", ")}` : undefined;
    return { message: `Loki: ${countOf(names.length, "label")} in recent streams`, hint };
  },

  async browse(source, { what }, _reach, signal) {
    if (what !== "labels") throw new UserError(`Loki lists labels, not ${what}`);
    return labelChoices(await recentStreams(source, signal), await textMasker(source));
  },
};
