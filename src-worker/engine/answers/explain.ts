import {
  BASELINE,
  type Events,
  type Flows,
  flowsOf,
  INCIDENT,
  NEITHER,
  NONE,
  type Sides,
  type Window,
} from "../../explain/events.ts";
import { findIncident } from "../../explain/onset.ts";
import { readEvents } from "../../explain/read-events.ts";
import { type Signals, signalsOf } from "../../explain/signals.ts";
import { mergeSuspects, suspectsOf } from "../../explain/suspects.ts";
import type { Filter } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import { pace } from "../../model/pace.ts";
import type { Baseline, ExplainRequest, Explanation } from "../../model/suspects.ts";
import { floorToMs, formatNanos, joinNanos, type TimeRange } from "../../model/time.ts";
import type { HeldRows, Session } from "../session.ts";
import { countedOnset, countedSuspects, holdSample, narrowed } from "./explain-table.ts";
import { listFields } from "./fields.ts";

/** `latency`, `elapsed_us`, `db.queryTimeMs`, `consumer_lag`, but not `time`, `start_time_ms` or `timeout_ms`. */
const DURATION_NAME =
  /duration|latency|elapsed|took|(?:^|[^a-z])(?:lag|wait|rtt)|(?:request|response|query|exec|processing|service).?time|[^a-z](?:ms|millis)$|^ms$/i;
const NOT_A_DURATION =
  /timeout|limit|max|stamp|epoch|(?:start|end|created|updated)(?:ed)?(?![a-z])|(?:^|\.)(?:time|ts)(?:.?ms)?$/i;
const MAX_DURATION_FIELDS = 4;

/** Rows of a filter, by their times and by one more term. */
interface Part {
  range: TimeRange;
  term?: string;
}

/** The rows of some parts, ready to be compared. */
interface Study {
  events: Events;
  parts: Uint8Array;
  flows: Flows;
  signals: Signals;
  /** What the rows are a sample of, where they are one. */
  remark?: string;
}

async function durationFields(session: Session, filter: Filter, signal: AbortSignal): Promise<string[]> {
  const fields = await listFields(session, filter, signal);
  const names = fields.filter(
    ({ name, type, origin }) =>
      type === "number" && origin !== "made" && DURATION_NAME.test(name) && !NOT_A_DURATION.test(name),
  );
  // `parsed.duration_ms` is the first of a row's durations under another name, and findings on both would count twice.
  const others = names.map(({ name }) => name).filter((name) => !/^(?:parsed\.)?duration(?:_ms)?$/.test(name));
  return ["parsed.duration_ms", ...others.slice(0, MAX_DURATION_FIELDS)];
}

function partFilter(session: Session, filter: Filter, { range, term }: Part): Filter {
  return { ...(term ? narrowed(session, filter, term) : filter), range };
}

/** One filter for all the parts, which leaves out the time between them. */
function covering(session: Session, filter: Filter, parts: readonly Part[]): Filter {
  const outermost = (times: (bigint | null)[], sign: number): bigint | null =>
    times.includes(null) ? null : times.toSorted((a, b) => sign * Number(a! - b!))[0]!;
  const from = outermost(
    parts.map(({ range }) => range.from),
    1,
  );
  const to = outermost(
    parts.map(({ range }) => range.to),
    -1,
  );
  const bound = (operator: string, time: bigint | null): string[] =>
    time === null ? [] : [`time ${operator} "${formatNanos(time)}"`];
  const terms = parts.map(({ range }) => [...bound(">=", range.from), ...bound("<", range.to)].join(" and "));
  return partFilter(session, filter, {
    range: { from, to },
    term: terms.includes("") ? undefined : `(${terms.join(") or (")})`,
  });
}

async function study(session: Session, filter: Filter, parts: readonly Part[], signal: AbortSignal): Promise<Study> {
  const { held, remark }: { held: HeldRows; remark?: string } = session.status().holdsRows
    ? { held: await session.hold(filter, signal) }
    : await holdSample(
        session,
        covering(session, filter, parts),
        parts.map((part) => partFilter(session, filter, part)),
        signal,
      );
  const matches = [];
  for (const part of parts)
    matches.push(await held.dataset.select(partFilter(session, held.filter, part)).matches(signal));
  const durations = await durationFields(session, partFilter(session, filter, parts.at(-1)!), signal);
  const read = await readEvents(held.dataset, matches, durations, signal);
  const flows = flowsOf(read.events);
  return { ...read, flows, signals: await signalsOf(read.events, flows, () => pace(signal)), remark };
}

/** A trace stays whole: it is in the baseline if any of its lines is, and otherwise in the incident if any is. */
function sidesOf({ events }: Study, sideOf: (event: number) => number): Uint8Array {
  const { length, trace } = events;
  const of = new Uint8Array(length);
  const ofTrace = new Uint8Array(events.traceCount).fill(NEITHER);
  for (let event = 0; event < length; event++) {
    of[event] = sideOf(event);
    if (trace[event] !== NONE) ofTrace[trace[event]!] = Math.min(ofTrace[trace[event]!]!, of[event]!);
  }
  for (let event = 0; event < length; event++) if (trace[event] !== NONE) of[event] = ofTrace[trace[event]!]!;
  return of;
}

/** The range, within the times that there are rows for. */
function windowOf({ from, to }: TimeRange, { ms, length }: Events): Window {
  const [first, last] = [Math.floor(ms[0]!), Math.floor(ms[length - 1]!) + 1];
  return [from === null ? first : Math.max(first, floorToMs(from)), to === null ? last : Math.min(last, floorToMs(to))];
}

const rangeOf = ([fromMs, toMs]: Window): TimeRange => ({ from: joinNanos(fromMs), to: joinNanos(toMs) });

/**
 * A sample of a long range has few traces in a short incident, and so misses its edges, which would put its first
 * failures into the baseline. A second look at the time around it has many more.
 */
async function sharpened(
  session: Session,
  filter: Filter,
  whole: Study,
  rough: Window,
  signal: AbortSignal,
): Promise<Window> {
  const [first, last] = windowOf(filter.range, whole.events);
  const length = rough[1] - rough[0];
  const around: Window = [Math.max(first, rough[0] - 4 * length), Math.min(last, rough[1] + 2 * length)];
  if (2 * (around[1] - around[0]) > last - first) return rough;
  const { events, flows, signals } = await study(session, filter, [{ range: rangeOf(around) }], signal);
  const found = findIncident(events, flows, signals);
  return found && found[0] < rough[1] && rough[0] < found[1] ? found : rough;
}

/** The baseline's rows and the incident's. */
function partsFor(range: TimeRange, incident: TimeRange, baseline: Baseline): [Part, Part] {
  if (baseline.type === "value") {
    const others = `${baseline.field} is not null and not (${baseline.term})`;
    return [
      { range, term: baseline.term },
      { range: incident, term: others },
    ];
  }
  if (baseline.type === "range") return [{ range: baseline.range }, { range: incident }];
  if (incident.from === null) throw new UserError("The incident needs a start, so that there is something before it");
  if (baseline.type === "before") return [{ range: { from: range.from, to: incident.from } }, { range: incident }];
  const back = (time: bigint): bigint => time - joinNanos(baseline.byMs);
  return [
    { range: { from: back(incident.from), to: incident.to === null ? incident.from : back(incident.to) } },
    { range: incident },
  ];
}

const nothing = (remark: string, foundOnset = false): Explanation => ({
  suspects: [],
  compared: null,
  foundOnset,
  remarks: [remark],
});

/** Compares an incident's rows with a baseline's, and names the services that behave differently. */
export async function explain(
  session: Session,
  filter: Filter,
  request: ExplainRequest,
  signal: AbortSignal,
): Promise<Explanation> {
  const { range } = filter;
  const { baseline } = request;
  let incident = request.incident ?? (baseline.type === "value" ? range : undefined);
  const foundOnset = incident === undefined;
  let whole: Study | undefined;
  if (incident === undefined) {
    whole = await study(session, filter, [{ range }], signal);
    if (whole.events.length === 0) return nothing("No row in the range has a time, so nothing can be compared.");
    const rough = findIncident(whole.events, whole.flows, whole.signals);
    const found = rough && whole.remark ? await sharpened(session, filter, whole, rough, signal) : rough;
    incident = found ? rangeOf(found) : whole.remark ? await countedOnset(session, filter, signal) : undefined;
    if (!incident) return nothing("The rows look steady: no stretch differs from the rest by more than chance.");
  }
  if (baseline.type === "earlier" && incident.to === null) {
    incident = { ...incident, to: (await session.extent(filter, signal))?.to ?? null };
  }

  const parts = partsFor(range, incident, baseline);
  // Other services' lines seldom have the field that tells two versions apart, and take the side of their trace.
  const bystanders = baseline.type === "value" ? [{ range }] : [];
  const reused = baseline.type === "before" && !whole?.remark ? whole : undefined;
  const rows = reused ?? (await study(session, filter, [...bystanders, ...parts], signal));
  const { events } = rows;
  const windows = parts.map((part) => windowOf(part.range, events)) as Sides["windows"];
  const byTime = (event: number): number => {
    const ms = events.ms[event]!;
    return ms < windows[INCIDENT][0] ? BASELINE : ms < windows[INCIDENT][1] ? INCIDENT : NEITHER;
  };
  const byPart = (event: number): number =>
    rows.parts[event]! < bystanders.length ? NEITHER : rows.parts[event]! - bystanders.length;
  const sides = { of: sidesOf(rows, reused ? byTime : byPart), windows };

  const filters = parts.map((part) => partFilter(session, filter, part)) as [Filter, Filter];
  const [before, after] = (await Promise.all(filters.map((part) => session.select(part).count(signal)))) as [
    number,
    number,
  ];
  if (before === 0 || after === 0 || events.length === 0) {
    return nothing(`The ${after === 0 ? "incident" : "baseline"} has no rows, so nothing can be compared.`, foundOnset);
  }
  await pace(signal);
  const found = suspectsOf(events, rows.flows, rows.signals, sides);
  const untraced = rows.flows.events.length * 2 < events.length;
  return {
    suspects: rows.remark ? mergeSuspects(found, await countedSuspects(session, filters, signal)) : found,
    compared: {
      baseline: { range: rangeOf(windows[BASELINE]), rows: before },
      incident: { range: rangeOf(windows[INCIDENT]), rows: after },
    },
    foundOnset,
    remarks: [
      ...(rows.remark ? [rows.remark] : []),
      ...(untraced && found.length > 1
        ? ["Most rows have no trace id, so causes are told from victims by onset alone."]
        : []),
    ],
  };
}
