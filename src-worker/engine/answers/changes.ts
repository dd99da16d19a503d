import { parseField } from "../../language/parse-fields.ts";
import { printPath } from "../../language/print.ts";
import type { Filter, Selection, ValueCount } from "../../model/dataset.ts";
import { valueToText } from "../../model/json.ts";
import type { Row } from "../../model/row.ts";
import type { TimeRange } from "../../model/time.ts";
import { isMap } from "../../model/value.ts";
import type { Change, Changes } from "../api.ts";
import type { Session } from "../session.ts";
import { choiceOf } from "./choices.ts";
import { visitFields } from "./fields.ts";

const SAMPLE_ROWS = 2000;
const MAX_FIELDS = 6;
const MAX_CHANGES = 12;
const MIN_LIFT = 1.5;
/** A value with fewer rows than this, such as a request's id, is new in any stretch. */
const MIN_VALUE_ROWS = 5;
/** Below this, chance explains the difference (about one case in a thousand). */
const MIN_SURPRISE = 5;
/** A field with more numbers than this is a measure, each of whose values is rare. A status has fewer. */
const MAX_NUMERIC_CODES = 20;
const LEVEL_NAME = /severity|level/i;
/** These name the same things as `container_name`. */
const REDUNDANT = /^(?:container_id|container_short_id|line)$|^(?:labels|annotations)\b/;
/** Every stretch has times and ids of its own: `span_id`, `requestId` and `ts`, but not `valid` or `pool_max`. */
const ID_OR_TIME_NAME = /(?:^|[._-])(?:id|uuid|ts|time|timestamp|traceparent)$|[a-z](?:Id|ID|Time)$/;
/** A UUID or a long hex id, an ISO date, a clock time, or epoch seconds and finer. */
const ID_OR_TIME_VALUE = /^(?=.*\d)[\da-f-]{16,}$|\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d|^1\d{9}(?:\d{3})*(?:\.\d+)?$/i;

interface Totals {
  inside: number;
  outside: number;
}

/** The log-likelihood ratio of seeing `inside` of a value's rows in the stretch, if it were spread like all rows. */
function surprise({ inside, outside }: Totals, totals: Totals): number {
  const share = totals.inside / (totals.inside + totals.outside);
  const term = (seen: number, expected: number): number => (seen === 0 ? 0 : seen * Math.log(seen / expected));
  const rows = inside + outside;
  return inside <= rows * share ? 0 : term(inside, rows * share) + term(outside, rows * (1 - share));
}

function ranked(changes: Change[], totals: Totals): Change[] {
  return changes
    .filter((change) => change.lift === null || (change.lift >= MIN_LIFT && surprise(change, totals) >= MIN_SURPRISE))
    .sort((a, b) => surprise(b, totals) - surprise(a, totals))
    .slice(0, MAX_CHANGES);
}

function tallyValues(rows: Row[], columns: readonly string[]): Map<string, Map<string, number>> {
  const byField = new Map<string, Map<string, number>>();
  const add = (field: string, text: string): void => {
    if (ID_OR_TIME_VALUE.test(text)) return;
    const counts = byField.get(field) ?? new Map<string, number>();
    byField.set(field, counts.set(text, (counts.get(text) ?? 0) + 1));
  };
  for (const row of rows) {
    add("severity", row.severity);
    visitFields(row, columns, (path, value) => {
      // A column that holds the whole line is better told by its patterns.
      if (!isMap(value) && !Array.isArray(value) && value !== row.text) add(printPath(path), valueToText(value));
    });
  }
  return byField;
}

function isMeasure(counts: ReadonlyMap<string, number>): boolean {
  const rows = [...counts.values()].reduce((sum, count) => sum + count, 0);
  const isSpread = counts.size > MAX_NUMERIC_CODES && Math.max(...counts.values()) < rows / 10;
  return isSpread && [...counts.keys()].every((text) => /^-?\d+(?:\.\d+)?[a-zµ]{0,3}$/i.test(text));
}

/** The field that a level was read from says again what `severity` does. */
function repeatsSeverity(change: Change, all: readonly Change[]): boolean {
  const isTwin = ({ field, inside, outside }: Change): boolean =>
    field === "severity" && inside === change.inside && outside === change.outside;
  return change.field !== "severity" && LEVEL_NAME.test(change.field ?? "") && all.some(isTwin);
}

/** Counting every field over all rows would be slow, so samples say which few are worth it. */
async function promisingFields(
  inside: Selection,
  whole: Selection,
  columns: readonly string[],
  signal: AbortSignal,
): Promise<string[]> {
  const [insideRows, wholeRows] = await Promise.all([inside, whole].map((part) => part.sample(SAMPLE_ROWS, signal)));
  const totals = { inside: insideRows!.length, outside: wholeRows!.length };
  const usual = tallyValues(wholeRows!, columns);
  const scored = [...tallyValues(insideRows!, columns)].map(([field, counts]) => {
    const scores = [...counts].map(([text, count]) =>
      count < MIN_VALUE_ROWS ? 0 : surprise({ inside: count, outside: usual.get(field)?.get(text) ?? 0 }, totals),
    );
    return { field, score: isMeasure(counts) ? 0 : Math.max(...scores) };
  });
  return scored
    .filter(({ field, score }) => score > 0 && !REDUNDANT.test(field) && !ID_OR_TIME_NAME.test(field))
    .sort((a, b) => b.score - a.score)
    .slice(0, MAX_FIELDS)
    .map(({ field }) => field);
}

async function totalsOf(inside: Selection, outside: Selection[], signal: AbortSignal): Promise<Totals> {
  const [here = 0, ...elsewhere] = await Promise.all([inside, ...outside].map((part) => part.count(signal)));
  return { inside: here, outside: elsewhere.reduce((sum, count) => sum + count, 0) };
}

async function changesOf(
  name: string,
  inside: Selection,
  outside: Selection[],
  signal: AbortSignal,
): Promise<Change[]> {
  const field = parseField(name);
  const totals = await totalsOf(inside, outside, signal);
  const { top } = await inside.values(field, 200, "", signal);
  const elsewhere = await Promise.all(outside.map((part) => part.values(field, 10_000, "", signal)));
  const outsideCount = ({ value }: ValueCount): number =>
    elsewhere.reduce((sum, part) => {
      return sum + (part.top.find((seen) => valueToText(seen.value) === valueToText(value))?.count ?? 0);
    }, 0);
  const listedInFull = elsewhere.every(({ other }) => other === 0);
  return top
    .filter(({ value }) => value !== undefined)
    .map((seen) => ({ ...choiceOf(name, seen.value), field: name, inside: seen.count, outside: outsideCount(seen) }))
    .filter((change) => change.outside > 0 || listedInFull)
    .map((change) => ({
      ...change,
      lift: change.outside === 0 ? null : change.inside / totals.inside / (change.outside / totals.outside),
    }));
}

/** The stretch, and the parts of the range before and after it. */
function split(
  select: (range: TimeRange) => Selection,
  range: TimeRange,
  stretch: TimeRange,
): [Selection, Selection[]] {
  const from = stretch.from === null || (range.from !== null && range.from > stretch.from) ? range.from : stretch.from;
  const to = stretch.to === null || (range.to !== null && range.to < stretch.to) ? range.to : stretch.to;
  const before = from === null ? [] : [select({ from: range.from, to: from })];
  const after = to === null ? [] : [select({ from: to, to: range.to })];
  return [select({ from, to }), [...before, ...after]];
}

export async function changes(
  session: Session,
  filter: Filter,
  stretch: TimeRange,
  signal: AbortSignal,
): Promise<Changes> {
  const [inside, outside] = split((range) => session.select({ ...filter, range }), filter.range, stretch);
  const totals = await totalsOf(inside, outside, signal);
  if (totals.inside === 0 || totals.outside === 0) return { ...totals, patterns: [], values: [], patternSample: null };

  const values: Change[] = [];
  for (const field of await promisingFields(inside, session.select(filter), session.dataset.columns, signal)) {
    const found = await changesOf(field, inside, outside, signal);
    values.push(...found.filter((change) => change.inside >= MIN_VALUE_ROWS && !ID_OR_TIME_VALUE.test(change.label)));
  }
  const held = await session.hold(filter, signal);
  const heldParts = split((range) => held.dataset.select({ ...held.filter, range }), filter.range, stretch);
  const heldTotals = await totalsOf(...heldParts, signal);
  const patterns = ranked(await changesOf("pattern", ...heldParts, signal), heldTotals);
  const distinct = values.filter((change) => !repeatsSeverity(change, values));
  return { ...totals, patterns, values: ranked(distinct, totals), patternSample: held.sampled ? heldTotals : null };
}
