import { order } from "../../../src-worker/language/compare.ts";
import { walkPath } from "../../../src-worker/language/resolve.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import { parseJson, stringifyJson, valueToText } from "../../../src-worker/model/json.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import type { TallyCell, Window } from "../../../src-worker/model/store-request.ts";
import {
  floorToMs,
  formatNanos,
  joinNanos,
  type Nanos,
  parseIsoTime,
  UNIT_MS,
} from "../../../src-worker/model/time.ts";
import { isMap, type ValueMap } from "../../../src-worker/model/value.ts";
import type { Parameters } from "../containers/http.ts";
import type { LineKind } from "../lines/line-kind.ts";
import { type TextMask, textMasker } from "../lines/masked-text.ts";
import { StoreClient, type Witness } from "./client.ts";
import { ALWAYS, asRe2, type Condition, isAlways, isNever, not } from "./condition.ts";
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
import type { Vocabulary } from "./push-down.ts";
import { type Counting, keptAWhile, type LogStore, MOST_TIED, type ReadOptions, type StoredRecord } from "./store.ts";

/** By default it accepts lines from this far in the future. */
const AHEAD_MS = 2 * UNIT_MS.d;
/** What it stores as the message of a line that has none. */
const NO_MESSAGE = "missing _msg field";
const FIRST_REACH = joinNanos(15 * UNIT_MS.m);
const LEAST_REACH = joinNanos(UNIT_MS.s);
const WIDENING = 8n;
const MOST_CELLS = 50_000;
/** The name of a count in an answer. No field that is counted by has a space in its name. */
const ROWS = "row count";
const STREAM_FIELD = /[{,]([^=,]+)=("(?:\\.|[^"\\])*")/g;

function clientOf(source: ConnectedSource, witness?: Witness): StoreClient {
  const tenant = /^(\d+)(?::(\d+))?$/.exec(source.connection?.tenant || "0");
  if (!tenant) throw new UserError("connection.tenant: write the account and the project as numbers, such as 12:0");
  return new StoreClient(source, { AccountID: tenant[1], ProjectID: tenant[2] ?? "0" }, witness);
}

/** Versions disagree on whether the parameter `end` is included, and a filter says so itself. */
function queryOf({ filter }: ConnectedSource, from: Nanos, to: Nanos): string {
  const range = `_time:[${formatNanos(from)}, ${formatNanos(to)})`;
  // The line break ends a comment.
  return filter?.trim() ? `${range} (${filter.trim()}\n)` : range;
}

/** A condition in LogsQL. */
function filterOf(condition: Condition): string {
  if (condition.type === "not") return `!(${filterOf(condition.term)})`;
  if ("terms" in condition) return `(${condition.terms.map(filterOf).join(` ${condition.type} `)})`;
  if (condition.type === "at-least") throw new Error("No field of VictoriaLogs is an index of integers");
  const field = JSON.stringify(condition.field);
  if (condition.type === "exists") return `${field}:*`;
  if (condition.type !== "one-of" || condition.anyCase) return `${field}:~${JSON.stringify(asRe2(condition))}`;
  return `${field}:in(${condition.texts.map((text) => JSON.stringify(text)).join(", ")})`;
}

function rangeOf({ fromMs, toMs }: Window): [Nanos, Nanos] {
  return [joinNanos(Math.max(0, fromMs)), joinNanos(Math.min(toMs, Date.now() + AHEAD_MS))];
}

/** Of `{app="shop",env="prod"}`. */
function streamFields(stream: string): ValueMap {
  const fields = [...stream.matchAll(STREAM_FIELD)];
  return Object.fromEntries(fields.map(([, name, quoted = ""]) => [name, parseJson(quoted) ?? quoted.slice(1, -1)]));
}

class VictoriaStore implements LogStore {
  readonly name = "VictoriaLogs";
  private readonly client: StoreClient;

  constructor(
    private readonly source: ConnectedSource,
    private readonly chosen: Map<string, string[]>,
    private readonly mask: TextMask,
    witness?: Witness,
  ) {
    this.client = clientOf(source, witness);
  }

  readonly vocabulary = keptAWhile(async (window, signal): Promise<Vocabulary> => {
    const [listed] = await this.ask(
      "field_names",
      { query: this.queryOf(ALWAYS, ...rangeOf(window)) },
      "Fields",
      signal,
    );
    const values = listed?.values;
    if (!Array.isArray(values)) return this.client.refuseReply();
    const names = values.map((each) => valueToText(walkPath(each, ["value"])));
    const hasMessage = not({ type: "regex", field: "_msg", pattern: NO_MESSAGE, atStart: true, atEnd: false });
    const body = { exists: hasMessage, values: { field: "_msg", exists: hasMessage, form: "text" } } as const;
    return labelledVocabulary(body, names, (field) => {
      if (!/^[\p{L}\d@][\p{L}\w.@/-]*$/u.test(field)) return undefined;
      const exists: Condition = { type: "exists", field };
      return names.includes(field) ? [{ exists, values: { field, exists, form: "text" } }] : [];
    });
  });

  /**
   * The parameter `limit` loses lines where many share one time, so a pipe sorts them. That scans the whole range that
   * it is given, and so each page first tries a little more time than the last one took.
   */
  async *read(condition: Condition, window: Window, options: ReadOptions): AsyncGenerator<StoredRecord[]> {
    const [from, to] = rangeOf(window);
    let reach = FIRST_REACH;
    const newest = async (start: Nanos, end: Nanos, limit: number): Promise<Newest> => {
      const now = joinNanos(Date.now());
      const [since = start] = [start, (order(end, now) > 0 ? now : end) - reach].sort((a, b) => order(b, a));
      const query = `${this.queryOf(condition, since, end)} | sort by (_time desc) limit ${limit}`;
      const lines = await this.ask("query", { query }, "Rows", options.signal);
      if (lines.length < limit && since > start) {
        reach *= WIDENING;
        return newest(start, end, limit);
      }
      const records = lines.map((line) => this.recordOf(line));
      reach = LEAST_REACH + WIDENING * ((records[0]?.time ?? 0n) - (records.at(-1)?.time ?? 0n));
      // It gives the lines of one time in any order, and they are to stand in the same one on every load.
      records.sort((a, b) => Number(a.text < b.text) - Number(a.text > b.text));
      return { records, isFull: records.length >= limit };
    };
    if (!isNever(condition)) yield* pagesByTime(newest, { from, to, mostAtOnce: MOST_TIED }, options);
  }

  async count(condition: Condition, { stepMs, by, ...window }: Counting, options: ReadOptions): Promise<TallyCell[]> {
    const names = namesOf(by?.fields);
    const keys = [...(stepMs ? [`_time:${stepMs}ms`] : []), ...names.map((name) => JSON.stringify(name))];
    const rows = JSON.stringify(ROWS);
    const most = by && !stepMs ? 10 * by.limit : MOST_CELLS;
    const stats = `stats ${keys.length > 0 ? `by (${keys.join(", ")}) ` : ""}count() as ${rows}`;
    const query = `${this.queryOf(condition, ...rangeOf(window))} | ${stats}${by ? ` | sort by (${rows} desc) limit ${most}` : ""}`;
    const purpose = `Count${by ? ` by ${names[0]}` : ""}${stepMs ? " over time" : ""}`;
    const lines = await this.ask("query", { query }, purpose, options.signal);
    if (lines.length >= MOST_CELLS) options.partial(`${names[0]} has too many values for all to be counted over time`);
    return lines.flatMap((line) => {
      const ms = stepMs && floorToMs(parseIsoTime(valueToText(line._time), "UTC") ?? this.client.refuseReply());
      return cellOf(line, names, ms, Number(line[ROWS] ?? this.client.refuseReply()));
    });
  }

  private queryOf(condition: Condition, from: Nanos, to: Nanos): string {
    return `${queryOf(this.source, from, to)}${isAlways(condition) ? "" : ` ${filterOf(condition)}`}`;
  }

  /** A failure after the headers comes as a last line of plain text. */
  private async ask(path: string, given: Parameters, purpose: string, signal: AbortSignal): Promise<ValueMap[]> {
    // As JSON, a viewer's choice is no part of the query's text.
    const chosen = this.chosen.size > 0 ? JSON.stringify(Object.fromEntries(this.chosen)) : undefined;
    const parameters = { ...given, extra_stream_filters: chosen };
    const call = { parameters, purpose, patient: true, asForm: `${given.query}${chosen}`.length > LONGEST_IN_URL };
    const lines = (await this.client.text(`/select/logsql/${path}`, call, signal)).split("\n").filter(Boolean);
    return lines.map((line) => parseJson(line)).map((fields) => (isMap(fields) ? fields : this.client.refuseReply()));
  }

  private recordOf(fields: ValueMap): StoredRecord {
    const { _time, _msg, _stream, _stream_id, ...others } = fields;
    const time = parseIsoTime(valueToText(_time), "UTC") ?? this.client.refuseReply();
    const labels = streamFields(valueToText(_stream));
    // The order of the fields depends on the block that holds the line, and live tail knows a line by its content.
    const own = Object.entries(others).filter(([name, value]) => value !== "" && !Object.hasOwn(labels, name));
    const attributes = Object.fromEntries(own.sort(([a], [b]) => (a < b ? -1 : 1)));
    const message = valueToText(_msg);
    const text = message.startsWith(NO_MESSAGE) ? stringifyJson(attributes) : message;
    return labelledRecord({ time, text, attributes }, labels, this.mask);
  }
}

async function recentStreams(source: ConnectedSource, signal: AbortSignal): Promise<ValueMap[]> {
  const client = clientOf(source);
  const query = queryOf(source, joinNanos(Date.now() - LISTED_MS), joinNanos(Date.now() + 1));
  const streams = walkPath(await client.json("/select/logsql/streams", { parameters: { query } }, signal), ["values"]);
  if (!Array.isArray(streams)) return client.refuseReply();
  return streams.map((stream) => streamFields(valueToText(walkPath(stream, ["value"]))));
}

export const lineKind: LineKind = {
  ...readingFrom(async (source, scope, witness) => {
    const mask = await textMasker(source);
    return new VictoriaStore(source, chosenLabels(scope, mask), mask, witness);
  }),

  async describe(source, _reach, signal) {
    return { message: `VictoriaLogs: ${countOf((await recentStreams(source, signal)).length, "recent stream")}` };
  },

  async browse(source, { what }, _reach, signal) {
    if (what !== "labels") throw new UserError(`VictoriaLogs lists labels, not ${what}`);
    return labelChoices(await recentStreams(source, signal), await textMasker(source));
  },
};
