import { walkPath } from "../../../src-worker/language/resolve.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import { parseJson, stringifyJson, valueToText } from "../../../src-worker/model/json.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { formatNanos, joinNanos, type Nanos, parseIsoTime, UNIT_MS } from "../../../src-worker/model/time.ts";
import { isMap, type ValueMap } from "../../../src-worker/model/value.ts";
import type { LineKind } from "../lines/line-kind.ts";
import { type TextMask, textMasker } from "../lines/masked-text.ts";
import { StoreClient } from "./client.ts";
import { readingFrom } from "./feed.ts";
import { chosenLabels, LISTED_MS, labelChoices, labelledRecord, type Newest, pagesByTime } from "./labelled.ts";
import { type LogStore, MOST_TIED, type ReadOptions, type StoredRecord, type Window } from "./store.ts";

/** By default it accepts lines from this far in the future. */
const AHEAD_MS = 2 * UNIT_MS.d;
/** What it stores as the message of a line that has none. */
const NO_MESSAGE = "missing _msg field";
const STREAM_FIELD = /[{,]([^=,]+)=("(?:\\.|[^"\\])*")/g;

function clientOf(source: ConnectedSource): StoreClient {
  const tenant = /^(\d+)(?::(\d+))?$/.exec(source.connection?.tenant || "0");
  if (!tenant) throw new UserError("connection.tenant: write the account and the project as numbers, such as 12:0");
  return new StoreClient(source, { AccountID: tenant[1], ProjectID: tenant[2] ?? "0" });
}

/** Versions disagree on whether the parameter `end` is included, and a filter says so itself. */
function queryOf({ filter }: ConnectedSource, from: Nanos, to: Nanos): string {
  const range = `_time:[${formatNanos(from)}, ${formatNanos(to)})`;
  // The line break ends a comment.
  return filter?.trim() ? `${range} (${filter.trim()}\n)` : range;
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
  ) {
    this.client = clientOf(source);
  }

  read({ fromMs, toMs }: Window, options: ReadOptions): AsyncIterable<StoredRecord[]> {
    const [from, to] = [joinNanos(Math.max(0, fromMs)), joinNanos(Math.min(toMs, Date.now() + AHEAD_MS))];
    const newest = (start: Nanos, end: Nanos, limit: number): Promise<Newest> =>
      this.newest(start, end, limit, options.signal);
    return pagesByTime(newest, { from, to, mostAtOnce: MOST_TIED }, options);
  }

  private async newest(from: Nanos, to: Nanos, limit: number, signal: AbortSignal): Promise<Newest> {
    // As JSON, a viewer's choice is no part of the query's text.
    const chosen = this.chosen.size > 0 ? JSON.stringify(Object.fromEntries(this.chosen)) : undefined;
    const parameters = { query: queryOf(this.source, from, to), limit, extra_stream_filters: chosen };
    const reply = await this.client.text("/select/logsql/query", { parameters, patient: true }, signal);
    const records = reply.split("\n").flatMap((line) => (line ? this.recordOf(line) : []));
    // It gives the lines of one time in any order, and a link to a row needs the same one on every load.
    records.sort((a, b) => Number(a.text < b.text) - Number(a.text > b.text));
    return { records, isFull: records.length >= limit };
  }

  /** A failure after the headers comes as a last line of plain text. */
  private recordOf(line: string): StoredRecord {
    const fields = parseJson(line);
    if (!isMap(fields)) return this.client.refuseReply();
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
  ...readingFrom(async (source, scope) => {
    const mask = await textMasker(source);
    return new VictoriaStore(source, chosenLabels(scope, mask), mask);
  }),

  async describe(source, _reach, signal) {
    return { message: `VictoriaLogs: ${countOf((await recentStreams(source, signal)).length, "recent stream")}` };
  },

  async browse(source, { what }, _reach, signal) {
    if (what !== "labels") throw new UserError(`VictoriaLogs lists labels, not ${what}`);
    return labelChoices(await recentStreams(source, signal), await textMasker(source));
  },
};
