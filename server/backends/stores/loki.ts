import { walkPath } from "../../../src-worker/language/resolve.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import { valueToText } from "../../../src-worker/model/json.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { joinNanos, type Nanos, UNIT_MS } from "../../../src-worker/model/time.ts";
import { isMap, type Value, type ValueMap } from "../../../src-worker/model/value.ts";
import type { Parameters } from "../containers/http.ts";
import { type LineKind, UpstreamError } from "../lines/line-kind.ts";
import { type TextMask, textMasker } from "../lines/masked-text.ts";
import { StoreClient } from "./client.ts";
import { readingFrom } from "./feed.ts";
import { chosenLabels, LISTED_MS, labelChoices, labelledRecord, type Newest, pagesByTime } from "./labelled.ts";
import type { LogStore, ReadOptions, StoredRecord, Window } from "./store.ts";

/** Loki's defaults: the longest range of one query, and the most lines in its answer. */
const LONGEST_MS = 30 * UNIT_MS.d;
const MOST_LINES = 5000;
/** It accepts lines from this far in the future. */
const AHEAD_MS = 10 * UNIT_MS.m;
/** Ten digits or fewer would be read as seconds. */
const EARLIEST_MS = 10_000;
const OVER_THE_LIMIT = /max entries limit.*\(\d+ > (\d+)\)/;

const LABEL_NAME = /^[A-Za-z_]\w*$/;
const SELECTOR = /^\{(?:[\w\s,=!~]|"(?:\\.|[^"\\])*"|`[^`]*`)+\}$/;

function clientOf(source: ConnectedSource): StoreClient {
  return new StoreClient(source, {
    "X-Scope-OrgID": source.connection?.tenant,
    // Without it, structured metadata is mixed into the labels.
    "X-Loki-Response-Encoding-Flags": "categorize-labels",
  });
}

/** The source's selector, narrowed to the chosen labels. Their values are quoted, and match as plain text. */
function selectorOf(source: ConnectedSource, chosen = new Map<string, string[]>()): string {
  const selector = source.selector?.trim() ?? "";
  if (!SELECTOR.test(selector)) {
    throw new UserError('selector: write label matchers in braces and nothing after them, such as {namespace="shop"}');
  }
  const matchers = [...chosen].map(([name, values]) => {
    if (!LABEL_NAME.test(name)) throw new UserError(`Loki has no label called "${name}"`);
    const pattern = values.map((value) => value.replace(/[\\.+*?()|[\]{}^$]/g, "\\$&")).join("|");
    return `${name}=~${JSON.stringify(pattern)}, `;
  });
  return `{${matchers.join("")}${selector.slice(1)}`;
}

class LokiStore implements LogStore {
  readonly name = "Loki";
  private mostLines = MOST_LINES;

  constructor(
    private readonly client: StoreClient,
    private readonly query: string,
    private readonly mask: TextMask,
  ) {}

  async *read(window: Window, options: ReadOptions): AsyncGenerator<StoredRecord[]> {
    const toMs = Math.min(window.toMs, Date.now() + AHEAD_MS);
    const hasStart = Number.isFinite(window.fromMs);
    if (!hasStart) options.partial("Loki needs a start, so 30 days were read. Choose a range to read older lines");
    const fromMs = Math.max(EARLIEST_MS, hasStart ? window.fromMs : toMs - LONGEST_MS);
    for (let endMs = toMs; endMs > fromMs; endMs -= LONGEST_MS) {
      const from = joinNanos(Math.max(fromMs, endMs - LONGEST_MS));
      const part = { from, to: joinNanos(endMs), mostAtOnce: MOST_LINES };
      yield* pagesByTime((start, end, limit) => this.newest(start, end, limit, options), part, options);
    }
  }

  private async newest(start: Nanos, end: Nanos, wanted: number, options: ReadOptions): Promise<Newest> {
    const limit = Math.min(wanted, this.mostLines);
    const parameters = { query: this.query, start: `${start}`, end: `${end}`, limit, direction: "backward" };
    let reply: Value;
    try {
      reply = await this.client.json("/loki/api/v1/query_range", { parameters, patient: true }, options.signal);
    } catch (error) {
      // The refusal names the tenant's own limit.
      const allowed = Number(error instanceof UpstreamError && OVER_THE_LIMIT.exec(error.reason)?.[1]);
      if (!(allowed > 0 && allowed < limit)) throw error;
      this.mostLines = allowed;
      return this.newest(start, end, wanted, options);
    }
    for (const warning of [walkPath(reply, ["warnings"]) ?? []].flat()) options.partial(valueToText(warning));
    const streams = walkPath(reply, ["data", "result"]);
    if (!Array.isArray(streams)) return this.client.refuseReply();
    const records = streams.flatMap((stream) => this.recordsOf(stream));
    return { records, isFull: records.length >= limit };
  }

  private recordsOf(result: Value): StoredRecord[] {
    const { stream: labels, values }: ValueMap = isMap(result) ? result : {};
    if (!isMap(labels) || !Array.isArray(values)) return this.client.refuseReply();
    return values.map((entry) => {
      const [time, text, more] = Array.isArray(entry) ? entry : [];
      if (typeof time !== "string" || !/^\d+$/.test(time) || typeof text !== "string") return this.client.refuseReply();
      const metadata = walkPath(more, ["structuredMetadata"]);
      return labelledRecord(
        { time: BigInt(time), text, attributes: isMap(metadata) ? metadata : {} },
        labels,
        this.mask,
      );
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
  ...readingFrom(async (source, scope) => {
    const mask = await textMasker(source);
    return new LokiStore(clientOf(source), selectorOf(source, chosenLabels(scope, mask)), mask);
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
