import { UserError } from "../../model/errors.ts";
import { joinNanos } from "../../model/time.ts";
import { MAX_TRACE_ROWS, TRACE_REACH_MS } from "../../model/traces.ts";
import type { Client } from "../connection/client.ts";
import type { Answers, RequestOf } from "../protocol.ts";
import { type Layout, readLayout } from "../schema/layout.ts";
import { and, quoteName, type Sql, TRUE } from "../sql/syntax.ts";
import { MISSING, type SqlValue, wire } from "../sql/values/value.ts";
import type { Scan } from "./scan.ts";

/**
 * The table in which the OpenTelemetry Collector keeps spans. It is reached with the source's connection, settings and
 * masking, and only by these two questions. Times and durations are the only values that are not masked.
 */

const NEEDED = ["TraceId", "SpanId", "ParentSpanId", "SpanName", "ServiceName", "Duration", "StatusCode"];
/** The exporter has written both spellings. */
const FAILED = "('Error', 'STATUS_CODE_ERROR')";
const ORDERS = { slowest: "__length DESC, __id", failed: "__start DESC, __id", any: "cityHash64(__id)" };

const layouts = new WeakMap<Layout, Layout>();

export async function spanLayout(client: Client, logs: Layout, signal: AbortSignal): Promise<Layout> {
  const known = layouts.get(logs);
  if (known) return known;
  const { traces_table: table } = logs.source;
  if (!table) throw new UserError("This source names no traces_table");
  const roles = { time_column: "Timestamp", date_column: "", body_column: "", severity_column: "", order_by: "" };
  const layout = await readLayout(client, { ...logs.source, ...roles, table, time_unit: undefined }, signal);
  const lacking = NEEDED.filter((needed) => !layout.columns.some(({ name }) => name === needed));
  if (lacking.length > 0) throw new UserError(`traces_table: ${table} has no column ${lacking.join(", ")}`);
  layouts.set(logs, layout);
  return layout;
}

function column({ layout, row }: Scan, name: string): SqlValue {
  const found = layout.columns.find((candidate) => candidate.name === name);
  return found ? row.column(found) : MISSING;
}

export async function readSpans(scan: Scan, { traceId, range }: RequestOf<"spans">): Promise<Answers["spans"]> {
  const { time, sql } = scan.row;
  const texts = ["SpanId", "ParentSpanId", "SpanName", "ServiceName", "StatusMessage"];
  const values = ["SpanAttributes", "Events.Name", "Events.Attributes"];
  const hasEvents = column(scan, "Events.Timestamp") !== MISSING;
  const inNanos = sql.lambda((at) => `toString(toUnixTimestamp64Nano(toDateTime64(${at}, 9)))`);
  const columns = [
    `toString(${time.nanos})`,
    "toFloat64(Duration) / 1e6",
    `toUInt8(${column(scan, "StatusCode").text} IN ${FAILED})`,
    hasEvents ? `arrayMap(${inNanos}, ${quoteName("Events.Timestamp")})` : "emptyArrayString()",
    `[${texts.map((name) => `CAST(${column(scan, name).text}, 'String')`).join(",\n")}]`,
    `[${values.map((name) => `CAST(${wire(column(scan, name))}, 'String')`).join(",\n")}]`,
  ];
  const select = scan.select(columns, time.inRange(range), `${column(scan, "TraceId").text} = ${sql.bind(traceId)}`);
  const { rows } = await scan.run("a trace's spans", `${select}\nORDER BY ${time.column} LIMIT ${MAX_TRACE_ROWS + 1}`);
  return rows.map(([start, durationMs, failed, times, own, held]) => {
    const [id = "", parentId = "", name = "", service = "", statusMessage = ""] = own as string[];
    const [attributes = "", names = "", eventAttributes = ""] = held as string[];
    return {
      ...{ id, parentId, name, service, statusMessage, attributes },
      start: String(start),
      durationMs: Number(durationMs),
      failed: failed === 1,
      events: { times: times as string[], names, attributes: eventAttributes },
    };
  });
}

/** Traces that have a span in the range. Their other spans count too, so that the range's ends cut none short. */
export async function readTraces(scan: Scan, request: RequestOf<"traces">): Promise<Answers["traces"]> {
  const { range, order, limit, ids, kind } = request;
  const { time, sql } = scan.row;
  const text = (name: string): Sql => `CAST(${column(scan, name).text}, 'String')`;
  const moved = (end: string | null, ms: number): bigint | null => (end === null ? null : BigInt(end) + joinNanos(ms));
  const spans = scan.select(
    [
      `${text("TraceId")} AS __id`,
      `toInt64(${time.nanos}) AS __from`,
      "__from + toInt64(Duration) AS __to",
      `${text("ServiceName")} AS __service`,
      `${text("SpanName")} AS __name`,
      `${text("StatusMessage")} AS __message`,
      `(notEmpty(${text("ParentSpanId")}), __from, -__to) AS __rank`,
      `${text("StatusCode")} IN ${FAILED} AS __failed`,
      `${time.inRange(range)} AS __within`,
    ],
    time.between(moved(range.from, -TRACE_REACH_MS), moved(range.to, TRACE_REACH_MS)),
    ids ? `${column(scan, "TraceId").text} IN ${sql.bind(ids, "Array(String)")}` : TRUE,
  );
  const ofKind = kind ? `__kind = [${sql.bind(kind.service)}, ${sql.bind(kind.name)}]` : TRUE;
  const traces =
    "SELECT __id, argMin([__service, __name], __rank) AS __kind, min(__from) AS __start, " +
    "max(__to) - __start AS __length, count() AS __spans, uniqExact(__service) AS __services, " +
    "countIf(__failed) AS __errors, argMinIf([__service, __name, __message], __to, __failed) AS __error\n" +
    `FROM (\n${spans}\n) GROUP BY __id HAVING ${and("max(__within) > 0", ofKind)}`;
  // The totals stand in every row, so the traces that went well are sorted last rather than left out.
  const { rows } = await scan.run(
    "traces",
    "SELECT __id, __kind, toFloat64(intDiv(__start, 1000000)), __length / 1e6, toFloat64(__spans), " +
      "toFloat64(__services), toFloat64(__errors), __error, toFloat64(count() OVER ()), " +
      `toFloat64(countIf(__errors > 0) OVER ())\nFROM (\n${traces}\n)\n` +
      `ORDER BY ${order === "failed" ? "__errors = 0, " : ""}${ORDERS[order]} LIMIT ${limit}`,
  );
  const summaries = rows.map(([id, root, startMs, durationMs, count, services, errors, error]) => {
    const [service = "", name = ""] = root as string[];
    const [failedIn, ...told] = error as string[];
    return {
      id: String(id),
      service,
      name,
      startMs: Number(startMs),
      durationMs: Number(durationMs),
      rows: Number(count),
      services: Number(services),
      errors: Number(errors),
      firstError: failedIn === undefined ? null : { service: failedIn, message: told.filter(Boolean).join(": ") },
    };
  });
  const [total = 0, failed = 0] = (rows[0] ?? []).slice(-2).map(Number);
  return { total, failed, traces: order === "failed" ? summaries.slice(0, failed) : summaries };
}
