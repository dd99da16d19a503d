import { parseQuery } from "../../language/parse-query.ts";
import { printPath } from "../../language/print.ts";
import { readPath } from "../../language/resolve.ts";
import { EVERY_ROW } from "../../language/stages/plan.ts";
import { quote } from "../../language/strings.ts";
import { countOf } from "../../model/count-of.ts";
import type { Filter } from "../../model/dataset.ts";
import { isAbort, messageOf, UserError } from "../../model/errors.ts";
import { pace } from "../../model/pace.ts";
import { columnFor } from "../../model/parsed.ts";
import type { Row } from "../../model/row.ts";
import { ALL_TIME, joinNanos, type TimeRange } from "../../model/time.ts";
import {
  isId,
  MAX_TRACE_ID_LENGTH,
  MAX_TRACE_ROWS,
  MAX_TRACES_ASKED,
  type SpanTable,
  TRACE_REACH_MS,
  type Trace,
  type TraceList,
  type TraceOrder,
  type TraceRequest,
  type TraceSummary,
  type TypicalTrace,
} from "../../model/traces.ts";
import { parserFor } from "../../read/parsed/line-parser.ts";
import { entriesOfSpan } from "../../read/wrappers/span-entries.ts";
import { idOf, NO_SERVICE, pieceOf } from "../../traces/pieces.ts";
import { type Tally, TraceIndex } from "../../traces/trace-index.ts";
import { waterfallOf } from "../../traces/waterfall.ts";
import type { Session } from "../session.ts";
import { TRACE_FIELDS, traceQuery } from "../trace-ids.ts";
import { holdSample, narrowed } from "./explain-table.ts";

const ID_FIELDS = ["trace_id", "request_id"];
const LISTED_TRACES = 200;
/** Typical durations are medians of at most this many traces, since a line is read for the kind of each. */
const NAMED_TRACES = 10_000;

type Scope = Pick<Filter, "range" | "clock">;

const idsOf = (row: Row): string[] => ID_FIELDS.map((name) => idOf(row.parser?.parse(row).fields[name]));

/** The fields that may hold an id. A table cannot read a line's layout, so there the usual spellings stand in. */
function idPaths(session: Session): string[][] {
  if (session.status().holdsRows) return ID_FIELDS.map((name) => ["parsed", name]);
  const columns = ID_FIELDS.flatMap((name) => columnFor(name, session.dataset.columns) ?? []);
  return [...new Set([...columns, ...TRACE_FIELDS])].map((name) => name.split("."));
}

function queryFor(paths: readonly string[][], id: string): string {
  const terms = paths.map((path) => `${printPath(path)} = ${quote(id)}`);
  return terms.length > 0 ? traceQuery(terms.join(" or "), id) : quote(id);
}

function reachOf(atMs: number): TimeRange {
  return { from: joinNanos(Math.floor(atMs) - TRACE_REACH_MS), to: joinNanos(Math.floor(atMs) + TRACE_REACH_MS) };
}

/** A table of spans that cannot be read still leaves the lines. */
async function spanRows(
  table: Partial<Pick<SpanTable, "spans">>,
  id: string,
  range: TimeRange,
  signal: AbortSignal,
): Promise<{ rows: Row[]; remarks: string[] }> {
  try {
    const spans = (await table.spans?.(id, range, signal)) ?? [];
    const rows = spans
      .slice(0, MAX_TRACE_ROWS)
      .flatMap(entriesOfSpan)
      .map(({ text, time, extras }): Row => {
        const { level: severity, columns } = extras;
        return { ref: "", time, severity, text, body: text, columns, extras, parser: parserFor() };
      });
    const isCut = spans.length > MAX_TRACE_ROWS;
    return { rows, remarks: isCut ? [`Only the first ${countOf(MAX_TRACE_ROWS, "span")} are shown.`] : [] };
  } catch (error) {
    if (isAbort(error)) throw error;
    return { rows: [], remarks: [`The spans cannot be read. ${messageOf(error)}`] };
  }
}

/** One trace, or null if no row has its id. No query narrows it, and the range matters only to a table. */
export async function trace(
  session: Session,
  { range: given, clock }: Scope,
  { id, atMs }: TraceRequest,
  signal: AbortSignal,
): Promise<Trace | null> {
  if (id.length > MAX_TRACE_ID_LENGTH)
    throw new UserError(`A trace id has at most ${countOf(MAX_TRACE_ID_LENGTH, "character")}`);
  if (!isId(id)) return null;
  const { holdsRows, evicted, sampled } = session.status();
  const range = holdsRows ? ALL_TIME : atMs === undefined ? given : reachOf(atMs);
  const paths = idPaths(session);
  const selection = session.select({ query: parseQuery(queryFor(paths, id), session.dataset.columns), range, clock });
  const stored: Row[] = [];
  for await (const batch of selection.scan("oldest", 0, signal)) if (stored.push(...batch) > MAX_TRACE_ROWS) break;
  // A line of another trace may mention this one.
  const rows = (await session.present(stored.slice(0, MAX_TRACE_ROWS), [], signal)).filter((row) => {
    const [traceId, requestId] = idsOf(row);
    return !traceId || requestId === id || traceId.toLowerCase() === id.toLowerCase();
  });
  const spans = await spanRows(session.dataset.spans ?? session, id, range, signal);
  const pieces = [...spans.rows, ...rows].flatMap((row) => (row.time === null ? [] : pieceOf(row, row.time)));
  const untimed = spans.rows.length + rows.length - pieces.length;
  if (pieces.length === 0) {
    if (untimed > 0) throw new UserError(`No row of the trace ${id} has a time, so it cannot be laid out`);
    if (spans.remarks.length > 0) throw new UserError(spans.remarks.join(" "));
    return null;
  }
  const waterfall = waterfallOf(pieces);
  const startMs = Date.parse(waterfall.start);
  const remarks = [
    ...waterfall.remarks,
    ...spans.remarks,
    stored.length > MAX_TRACE_ROWS && `Only the first ${countOf(MAX_TRACE_ROWS, "row")} are shown.`,
    untimed > 0 && `Left out for having no time: ${countOf(untimed, "row")}.`,
    evicted &&
      (evicted.completeFrom === null || joinNanos(startMs - TRACE_REACH_MS) < evicted.completeFrom) &&
      "Older rows were given up to save memory, so its start may be missing.",
    Boolean(sampled?.dropped) && "The tail is sampled, so lines may be missing.",
    waterfall.durationMs > TRACE_REACH_MS / 2 &&
      range !== ALL_TIME &&
      "This trace is long, and may go on beyond the time that was searched.",
  ].filter((remark) => typeof remark === "string");
  const used = paths.filter((path) => rows.some((row) => idOf(readPath(row, path)) === id));
  return { id, ...waterfall, query: queryFor(used, id), remarks };
}

type Kind = Pick<TraceSummary, "service" | "name">;

/** The traces of a source, from its table of spans or from its rows. */
interface Census {
  list(order: TraceOrder): Promise<Omit<TraceList, "traces"> & { traces: TraceSummary[] }>;
  /** An even sample, whatever the query. It has at least those of `kind`. */
  sample(kind?: Kind): Promise<TraceSummary[]>;
}

function spanCensus(session: Session, table: SpanTable, filter: Filter, signal: AbortSignal): Census {
  const { range, query, stages, rawSql } = filter;
  return {
    async list(order) {
      const request = { range, order, limit: LISTED_TRACES };
      const matchesAll = query.type === "and" && query.terms.length === 0 && !stages && !rawSql;
      if (matchesAll) return { ...(await table.summaries(request, signal)), remarks: [] };
      const selection = session.select(filter);
      const isSample = (await selection.count(signal)) > MAX_TRACES_ASKED;
      const rows = await (isSample
        ? selection.sample(MAX_TRACES_ASKED, signal)
        : selection.rows("oldest", 0, MAX_TRACES_ASKED, signal));
      const ids = [...new Set(rows.map((row) => idsOf(row)[0]!))].filter((id) => id.length <= MAX_TRACE_ID_LENGTH);
      return {
        ...(await table.summaries({ ...request, ids }, signal)),
        remarks: isSample ? [`These are the traces of a sample of ${countOf(rows.length, "matching row")}.`] : [],
      };
    },
    sample: async (kind) =>
      (await table.summaries({ range, order: "any", limit: MAX_TRACES_ASKED, kind }, signal)).traces,
  };
}

async function rowCensus(session: Session, filter: Filter, signal: AbortSignal): Promise<Census> {
  const { holdsRows } = session.status();
  const whole = { query: EVERY_ROW, range: filter.range, clock: filter.clock, rawSql: filter.rawSql };
  const { held, remark: isSample } = holdsRows
    ? { held: await session.hold(filter, signal), remark: undefined }
    : await holdSample(session, whole, [filter, narrowed(session, filter, "severity >= ERROR"), whole], signal);
  const index = await TraceIndex.of(held.dataset, signal);
  return {
    async list(order) {
      const selection = holdsRows ? held.selection : held.dataset.select({ ...filter, asOf: undefined });
      const matching = index.among(await selection.matches(signal));
      const failed = matching.filter(({ errors }) => errors > 0);
      const lengthOf = ({ from, to }: Tally): number => to - from;
      const ordered =
        order === "failed"
          ? failed.sort((a, b) => b.from - a.from)
          : matching.sort((a, b) => lengthOf(b) - lengthOf(a));
      return {
        total: matching.length,
        failed: failed.length,
        traces: ordered.slice(0, LISTED_TRACES).map((tally) => index.summaryOf(tally)),
        remarks: [
          isSample && "The range has too many rows to read, so this is a sample of its traces that favours errors.",
          !holdsRows && filter.rawSql && "Only the rows that pass the SQL condition are measured.",
          index.isFull && `Only the last ${countOf(index.tallies.length, "trace")} that were read are counted.`,
        ].filter((remark) => typeof remark === "string"),
      };
    },
    async sample(kind) {
      const tallies = index.tallies.filter(({ heads }) => !kind || (heads.head.service || NO_SERVICE) === kind.service);
      const summaries: TraceSummary[] = [];
      for (let place = 0; place < tallies.length; place += Math.max(1, tallies.length / NAMED_TRACES)) {
        if (summaries.push(index.summaryOf(tallies[Math.floor(place)]!)) % 500 === 0) await pace(signal);
      }
      return summaries;
    },
  };
}

async function censusOf(session: Session, filter: Filter, signal: AbortSignal): Promise<Census> {
  const { spans } = session.dataset;
  return spans ? spanCensus(session, spans, filter, signal) : rowCensus(session, filter, signal);
}

/** The others of a trace's kind, quickest first. Those that failed count only where all did. */
function peersOf({ id, service, name }: Kind & { id: string }, traces: readonly TraceSummary[]): TraceSummary[] {
  const peers = traces.filter((other) => other.name === name && other.service === service && other.id !== id);
  const sound = peers.filter(({ errors }) => errors === 0);
  return sound.length > 0 ? sound : peers;
}

const quickestFirst = (traces: TraceSummary[]): TraceSummary[] => traces.sort((a, b) => a.durationMs - b.durationMs);
const medianOf = (peers: readonly TraceSummary[]): TraceSummary | undefined => peers[(peers.length - 1) >> 1];

/** The slowest or the failed among the traces that have a matching row. Each is measured whole. */
export async function listTraces(
  session: Session,
  filter: Filter,
  order: TraceOrder,
  signal: AbortSignal,
): Promise<TraceList> {
  const census = await censusOf(session, filter, signal);
  const list = await census.list(order);
  const sample = list.traces.length > 0 ? quickestFirst(await census.sample()) : [];
  const traces = list.traces.map((own) => ({ ...own, typicalMs: medianOf(peersOf(own, sample))?.durationMs ?? null }));
  return { ...list, traces };
}

/** A trace of median duration among the others of one's kind, or null where there is no other. */
export async function typicalTrace(
  session: Session,
  { range, clock }: Scope,
  own: Kind & Required<TraceRequest>,
  signal: AbortSignal,
): Promise<TypicalTrace | null> {
  // A zoom onto one trace would leave a table with nothing to compare it with.
  const near = reachOf(own.atMs);
  const from = range.from !== null && range.from > near.from! ? near.from : range.from;
  const to = range.to !== null && range.to < near.to! ? near.to : range.to;
  const scope = { range: { from, to }, clock };
  const census = await censusOf(session, { ...scope, query: EVERY_ROW }, signal);
  const peers = peersOf(own, quickestFirst(await census.sample({ service: own.service, name: own.name })));
  const median = medianOf(peers);
  const typical = median && (await trace(session, scope, { id: median.id, atMs: median.startMs }, signal));
  return typical ? { trace: typical, among: peers.length } : null;
}
