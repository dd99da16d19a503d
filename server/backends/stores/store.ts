import { bodyFields } from "../../../src-worker/language/resolve.ts";
import { valueToText } from "../../../src-worker/model/json.ts";
import { standardSynonym } from "../../../src-worker/model/levels.ts";
import type { TallyCell, Window } from "../../../src-worker/model/store-request.ts";
import { floorToMs } from "../../../src-worker/model/time.ts";
import { getKey, type Value, type ValueMap } from "../../../src-worker/model/value.ts";
import { type LogRecord, recordLine } from "../../../src-worker/read/wrappers/records.ts";
import type { TextMask } from "../lines/masked-text.ts";
import type { Condition } from "./condition.ts";
import type { StoreField, Vocabulary } from "./push-down.ts";

/** What the log stores have in common: each gives the records of a stretch of time, newest first. */

export interface StoredRecord extends LogRecord {
  /** The store's own name for it. Without one, its content tells it from the others of its time. */
  id?: string;
}

export interface ReadOptions {
  signal: AbortSignal;
  /** Says why records may be missing. The reading goes on. */
  partial(reason: string): void;
}

/** Gives each record of a window once, in pages. No record lies in a later millisecond than the one before it. */
export type Records = (window: Window, options: ReadOptions) => AsyncIterable<StoredRecord[]>;

export interface Counting extends Window {
  stepMs?: number;
  /** By the first of these that a record has. Records with none, or with no value there, are left out. */
  by?: { fields: StoreField[]; limit: number };
}

export interface LogStore {
  /** What messages call it. */
  readonly name: string;
  vocabulary(window: Window, signal: AbortSignal): Promise<Vocabulary>;
  /** As `Records` does. Either end of the window may be infinite. */
  read(condition: Condition, window: Window, options: ReadOptions): AsyncIterable<StoredRecord[]>;
  /** No cell is empty. */
  count(condition: Condition, counting: Counting, options: ReadOptions): Promise<TallyCell[]>;
}

/** For no longer than this, a live tail takes a store's fields to be what they were. */
const VOCABULARY_MS = 10_000;

export function keptAWhile(find: LogStore["vocabulary"]): LogStore["vocabulary"] {
  let kept: (Window & { untilMs: number; vocabulary: Vocabulary }) | undefined;
  return async (window, signal) => {
    // Some stores list only the fields of the window, and a tail's is not that of its history.
    const isCovered = kept && window.fromMs >= kept.fromMs && window.toMs <= kept.toMs + VOCABULARY_MS;
    if (kept && isCovered && Date.now() < kept.untilMs) return kept.vocabulary;
    kept = { ...window, vocabulary: await find(window, signal), untilMs: Date.now() + VOCABULARY_MS };
    return kept.vocabulary;
  };
}

/**
 * A query looks in a row's columns, then in its line, and then in its attributes. A store can only test its own fields,
 * so one that the line contradicts becomes a column.
 */
export function outranking(text: string, ...layers: (ValueMap | undefined)[]): ValueMap | undefined {
  const rootOf = (key: string): string => key.split(".", 1)[0] ?? key;
  const named = layers.flatMap((layer) => Object.entries(layer ?? {}));
  const met = text.includes("\\u") ? named : named.filter(([key]) => text.includes(rootOf(key)));
  const own = met.length > 0 ? bodyFields(text) : undefined;
  if (!own) return undefined;
  const roots = new Set(Object.keys(own).map(rootOf));
  const hidden = met.filter(([key, value]) => {
    const written = getKey(own, key);
    const agrees = typeof written !== "object" && written !== undefined && valueToText(written) === valueToText(value);
    return !["origin", "index", "message"].includes(key) && roots.has(rootOf(key)) && !agrees;
  });
  return hidden.length > 0 ? Object.fromEntries(hidden.reverse()) : undefined;
}

/** A store's first page is small, so that the first rows show soon. */
export const FIRST_PAGE = 500;
export const PAGE = 2000;
const PAGE_CHARACTERS = 8 * 2 ** 20;

/** Fewer than `PAGE` where records like these would make a reply too large. */
export function pageSizeAfter(records: readonly StoredRecord[]): number {
  const some = records.filter((_, index) => index % 20 === 0);
  const each = some.reduce((sum, record) => sum + recordLine(record).length, 0) / some.length;
  return Math.max(20, Math.min(PAGE, Math.floor(PAGE_CHARACTERS / (each || 1))));
}

/** The most records of one millisecond that are gathered before they are sent. */
export const MOST_TIED = 50_000;

export const msOf = ({ time }: LogRecord): number => floorToMs(time);

export interface Stretch {
  /** Oldest first. */
  records: StoredRecord[];
  /** All records from this millisecond on have now been given, and no others. Null in the middle of a millisecond. */
  completeFromMs: number | null;
}

/** A window's records, newest stretch first. Stretches end between two milliseconds, where a reading can be resumed. */
export async function* stretchesOf(read: Records, window: Window, options: ReadOptions): AsyncGenerator<Stretch> {
  if (window.fromMs >= window.toMs) return;
  const oldestFirst = (records: StoredRecord[]): StoredRecord[] =>
    records.reverse().sort((a, b) => Number(a.time - b.time));
  let held: StoredRecord[] = [];
  for await (const page of read(window, options)) {
    held = held.concat(page.filter((record) => msOf(record) >= window.fromMs && msOf(record) < window.toMs));
    const last = held.at(-1);
    if (!last) continue;
    const lastMs = msOf(last);
    const whole = held.findIndex((record) => msOf(record) === lastMs);
    if (whole > 0) yield { records: oldestFirst(held.splice(0, whole)), completeFromMs: lastMs + 1 };
    if (held.length > MOST_TIED) yield { records: oldestFirst(held.splice(0)), completeFromMs: null };
  }
  const last = held.at(-1);
  if (last) yield { completeFromMs: msOf(last), records: oldestFirst(held) };
}

type FieldReader = (name: string) => Value | undefined;

/** As ECS, Fluent Bit and the exporters of OpenTelemetry write them. */
export const LEVEL_FIELDS = [
  "log.level",
  "level",
  "severity_text",
  "severityText",
  "SeverityText",
  "severity.text",
  "severity",
];

/** Only a known word counts, since a number may be on any scale. */
export function statedLevel(read: FieldReader): string | undefined {
  for (const name of LEVEL_FIELDS) {
    const value = read(name);
    const level = typeof value === "string" ? standardSynonym(value) : undefined;
    if (level) return level;
  }
  return undefined;
}

/** Whether masking would change a field, by its value or by its name. It must then not be shown in another form. */
export function isMasked(mask: TextMask, name: string, value: string): boolean {
  const spellings = [name, name.slice(name.lastIndexOf(".") + 1)].flatMap((key) => {
    const [quotedKey, quoted] = [JSON.stringify(key), JSON.stringify(value)];
    return [`${key}=${value}`, `${quotedKey}:${quoted}`, `${quotedKey}: ${quoted}`];
  });
  return [value, ...spellings].some((text) => mask(text) !== text);
}

/** The narrowest place first. */
export const ORIGIN_FIELDS = [
  ...["kubernetes.pod.name", "kubernetes.pod_name", "k8s.pod.name", "k8s_pod_name", "pod"],
  ...["container.name", "container_name", "container"],
  ...["service.name", "service_name", "serviceName", "service", "app", "job", "unit"],
  ...["host.name", "hostname", "host"],
];

/** The pod, container, service or host that wrote a record. */
export function originOf(read: FieldReader, mask: TextMask): string | undefined {
  for (const name of ORIGIN_FIELDS) {
    const value = read(name);
    if (typeof value === "string" && value && !isMasked(mask, name, value)) return value;
  }
  return undefined;
}
