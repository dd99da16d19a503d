import { TRACE_FIELDS } from "../../../src-worker/engine/trace-ids.ts";
import type { BrowseResult } from "../../../src-worker/model/browse.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { ScopeChoice } from "../../../src-worker/model/feed.ts";
import { valueToText } from "../../../src-worker/model/json.ts";
import type { TallyCell } from "../../../src-worker/model/store-request.ts";
import { formatNanos, type Nanos, UNIT_MS } from "../../../src-worker/model/time.ts";
import { getKey, type Value, type ValueMap } from "../../../src-worker/model/value.ts";
import type { TextMask } from "../lines/masked-text.ts";
import { ID_NAME, type StoreField, type Vocabulary } from "./push-down.ts";
import {
  FIRST_PAGE,
  isMasked,
  LEVEL_FIELDS,
  ORIGIN_FIELDS,
  originOf,
  outranking,
  pageSizeAfter,
  type ReadOptions,
  type StoredRecord,
  statedLevel,
} from "./store.ts";

/** What Loki and VictoriaLogs share: streams with labels, and no cursor to page by. */

/** The picker lists the labels of the streams that had lines this recently. */
export const LISTED_MS = 6 * UNIT_MS.h;
/** A longer query goes in the body of a POST, which some proxies that only let users read refuse. */
export const LONGEST_IN_URL = 1500;
const MOST_LISTED = 2000;

/** The chosen values of each label. A stream needs one value of every label. */
export function chosenLabels(scope: ScopeChoice, mask: TextMask): Map<string, string[]> {
  const chosen = new Map<string, string[]>();
  for (const choice of scope.label ?? []) {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(choice) ?? [];
    if (!name || !value) throw new UserError(`The label "${choice}" must be written as name=value`);
    // The rows that came back would confirm a guess at what the source hides.
    if (isMasked(mask, name, value)) throw new UserError(`The label "${name}" is masked, so it cannot be chosen`);
    chosen.set(name, [...(chosen.get(name) ?? []), value]);
  }
  return chosen;
}

export function labelChoices(streams: readonly ValueMap[], mask: TextMask): BrowseResult {
  const pairs = new Map<string, [string, string]>();
  for (const [name, value] of streams.flatMap((labels) => Object.entries(labels))) {
    if (!name.startsWith("__")) pairs.set(`${name}=${valueToText(value)}`, [name, valueToText(value)]);
  }
  const items = [...pairs]
    .sort(([a], [b]) => a.localeCompare(b))
    .filter(([, [name, value]]) => !isMasked(mask, name, value))
    .map(([value, [group]]) => ({ value, group }));
  const notes = items.length > MOST_LISTED ? [`Only the first ${countOf(MOST_LISTED, "label")} are listed`] : [];
  return { items: items.slice(0, MOST_LISTED), notes };
}

export function labelledRecord(
  record: { time: Nanos; text: string; attributes: ValueMap },
  labels: ValueMap,
  mask: TextMask,
): StoredRecord {
  const read = (name: string): Value | undefined => getKey(record.attributes, name) ?? getKey(labels, name);
  const columns = { ...labels, origin: originOf(read, mask) ?? "" };
  return { ...record, level: statedLevel(read), columns, ownColumns: outranking(record.text, record.attributes) };
}

/** `fieldsOf` gives no field for a name that no record has, and undefined for one that cannot be asked about. */
export function labelledVocabulary(
  body: StoreField,
  names: readonly string[],
  fieldsOf: Vocabulary["fields"],
): Vocabulary {
  const listOf = (wanted: readonly string[]): StoreField[] =>
    [...new Set(wanted)].flatMap((name) => fieldsOf(name) ?? []);
  return {
    bodies: [body],
    levels: listOf(LEVEL_FIELDS),
    origins: listOf(ORIGIN_FIELDS),
    ids: listOf(
      [...names, ...TRACE_FIELDS, "span_id", "parent_span_id", "traceparent"].filter((name) => ID_NAME.test(name)),
    ),
    fields: fieldsOf,
    mayHideFields: false,
    foldsUnicode: true,
  };
}

export const namesOf = (fields: readonly StoreField[] = []): string[] =>
  fields.flatMap(({ values }) => values?.field ?? []);

/** A count of the records that have these values. With `names`, it goes by the first of them that has one. */
export function cellOf(values: ValueMap, names: readonly string[], ms: number | undefined, rows: number): TallyCell[] {
  const value = names.map((name) => valueToText(getKey(values, name))).find(Boolean);
  return rows > 0 && (value || names.length === 0) ? [{ ms, value, rows }] : [];
}

export interface Newest {
  /** The newest records from `from` up to but excluding `to`, in any order. */
  records: StoredRecord[];
  /** The limit was reached, so there may be more. */
  isFull: boolean;
}

/**
 * Pages backwards by time. The oldest nanosecond of a full page may be incomplete, so the next page begins with it. One
 * that fills a page by itself is asked for alone, with `mostAtOnce` as the limit.
 */
export async function* pagesByTime(
  newest: (from: Nanos, to: Nanos, limit: number) => Promise<Newest>,
  { from, to, mostAtOnce }: { from: Nanos; to: Nanos; mostAtOnce: number },
  { partial }: ReadOptions,
): AsyncGenerator<StoredRecord[]> {
  async function sorted(start: Nanos, end: Nanos, limit: number): Promise<Newest> {
    const { records, isFull } = await newest(start, end, limit);
    const within = records.filter(({ time }) => time >= start && time < end);
    return { records: within.sort((a, b) => Number(b.time - a.time)), isFull };
  }
  for (let end = to, limit = FIRST_PAGE; end > from; ) {
    const { records, isFull } = await sorted(from, end, limit);
    limit = pageSizeAfter(records);
    const oldest = records.at(-1)?.time;
    if (isFull && oldest === undefined) partial("the store sent lines of another time than it was asked for");
    if (!isFull || oldest === undefined) return yield records;
    if (records[0]?.time !== oldest) {
      yield records.filter(({ time }) => time > oldest);
      end = oldest + 1n;
      continue;
    }
    const tied = await sorted(oldest, oldest + 1n, mostAtOnce);
    const most = countOf(tied.records.length, "line");
    if (tied.isFull) partial(`only ${most} of one time can be read, and ${formatNanos(oldest)} may have more`);
    yield tied.records;
    end = oldest;
  }
}
