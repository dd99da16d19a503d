import { beforeAll, describe, expect, test } from "vitest";
import { listTraces, trace, typicalTrace } from "../../src-worker/engine/answers/traces.ts";
import { filterOf } from "../../src-worker/engine/session.ts";
import { viewOf } from "../../src-worker/engine/testing/open-engine.ts";
import { joinNanos } from "../../src-worker/model/time.ts";
import { MAX_TRACES_ASKED } from "../../src-worker/model/traces.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
import { signal, useClickHouse } from "./testing/tables.ts";

const START = Date.parse("2026-01-15T09:00:00Z");
const at = (ms: number) => new Date(START + ms).toISOString().replace("T", " ").slice(0, -1);
const MAP = "Map(LowCardinality(String), String)";
const LENGTHS = [30, 10, 20, 900];
const idOf = (index: number) => `${index + 1}`.padStart(32, "a");
const SLOW = { id: idOf(3), atMs: START + 3000 };
/** It holds one span of the slow trace, and none of its lines. */
const zoomed = viewOf("", { range: { from: joinNanos(START + 3002), to: joinNanos(START + 3003) } });

describe.skipIf(skipClickHouse())("traces on ClickHouse", () => {
  const clickhouse = useClickHouse();
  const open = (more: object) => clickhouse.session({ table: "otel_logs", severity_column: "SeverityText", ...more });

  beforeAll(async () => {
    const shared = "Timestamp DateTime64(9, 'UTC'), TraceId String, SpanId String, ServiceName LowCardinality(String)";
    await clickhouse.sql(`CREATE TABLE otel_logs (${shared}, SeverityText String, Body String) ENGINE = Memory`);
    await clickhouse.sql(`CREATE TABLE otel_traces (${shared}, ParentSpanId String, SpanName LowCardinality(String),
      SpanAttributes ${MAP}, Duration UInt64, StatusCode LowCardinality(String), StatusMessage String,
      Events Nested (Timestamp DateTime64(9, 'UTC'), Name LowCardinality(String), Attributes ${MAP}))
      ENGINE = MergeTree ORDER BY (ServiceName, SpanName, toDateTime(Timestamp))`);
    const on = (index: number, ms: number, SpanId: string, ServiceName: string) => ({
      ...{ Timestamp: at(index * 1000 + ms), TraceId: idOf(index), SpanId, ServiceName },
    });
    const failure = {
      StatusCode: "Error",
      StatusMessage: "refused hunter2",
      SpanAttributes: { "db.password": "hunter2" },
      "Events.Timestamp": [at(3500)],
      "Events.Name": ["exception"],
      "Events.Attributes": [{ "exception.message": "bad hunter2" }],
    };
    await clickhouse.insert(
      "otel_traces",
      LENGTHS.flatMap((ms, index) => [
        { ...on(index, 0, "a1", "web"), SpanName: "POST /pay", Duration: ms * 1e6 },
        {
          ...{ ...on(index, 2, "b2", "db"), ParentSpanId: "a1", SpanName: "INSERT", Duration: (ms - 4) * 1e6 },
          ...(index === 3 && failure),
        },
      ]),
    );
    await clickhouse.insert(
      "otel_logs",
      LENGTHS.flatMap((ms, index) => [
        { ...on(index, 1, "a1", "web"), SeverityText: "INFO", Body: `paying ${index}` },
        { ...on(index, ms - 3, "b2", "db"), SeverityText: index === 3 ? "ERROR" : "INFO", Body: "stored" },
      ]),
    );
  });

  test("the table of spans gives parents, durations and events, the list and a typical trace", async () => {
    const session = await open({ traces_table: "otel_traces" });
    const found = (await trace(session, zoomed, SLOW, signal))!;
    expect(found).toMatchObject({ basis: "spans", remarks: [], firstError: { atMs: 500, message: "bad hunter2" } });
    expect(found.spans).toMatchObject([
      { service: "web", name: "POST /pay", parent: null, durationMs: 900 },
      { service: "db", parent: 0, startMs: 2, durationMs: 896, failed: true, attributes: [["db.password", "hunter2"]] },
    ]);
    expect(found.lines.map(({ span }) => span)).toEqual([0, 1, 1]);
    expect(await session.select(filterOf(session, viewOf(found.query))).count(signal)).toBe(2);

    const list = (view = viewOf(), order: "slowest" | "failed" = "slowest") =>
      listTraces(session, filterOf(session, view), order, signal);
    expect((await list()).traces.map(({ durationMs }) => durationMs)).toEqual([900, 30, 20, 10]);
    expect(await list(viewOf(), "failed")).toMatchObject({
      total: 4,
      failed: 1,
      traces: [{ id: SLOW.id, name: "POST /pay", typicalMs: 20, firstError: { message: "INSERT: refused hunter2" } }],
    });
    expect(await list(zoomed)).toMatchObject({ total: 1, traces: [{ durationMs: 900, startMs: SLOW.atMs }] });
    expect(await list(viewOf('"paying 1"'))).toMatchObject({ total: 1, traces: [{ id: idOf(1) }] });
    expect(await list(viewOf("nothing"))).toMatchObject({ total: 0, traces: [] });
    const ids = Array.from({ length: MAX_TRACES_ASKED }, (_, index) => idOf(index));
    const request = { range: zoomed.range, order: "any", limit: 1, ids } as const;
    expect(await session.dataset.spans!.summaries(request, signal)).toMatchObject({ total: 1 });
    const typical = await typicalTrace(session, zoomed, { ...found, ...SLOW }, signal);
    expect(typical).toMatchObject({ among: 3, trace: { id: idOf(2) } });
  });

  test("masking hides a secret in every part of a span, and a masked id cannot be probed for", async () => {
    const masked = (text: string) => open({ traces_table: "otel_traces", masking: [{ text, placeholder: "***" }] });
    const session = await masked("hunter\\d");
    const answers = JSON.stringify([
      await trace(session, zoomed, SLOW, signal),
      await listTraces(session, filterOf(session, viewOf()), "failed", signal),
      session.statements(),
    ]);
    for (const shown of ["bad ***", "INSERT: refused ***", '["db.password","***"]']) expect(answers).toContain(shown);
    expect(answers).not.toContain("hunter");
    expect(await trace(await masked("a{20}"), zoomed, SLOW, signal)).toBeNull();
  });

  test("without a table of spans that can be read, the lines make the trace", async () => {
    const session = await open({});
    expect(await trace(session, zoomed, SLOW, signal)).toMatchObject({ basis: "span ids", durationMs: 896 });
    expect(await listTraces(session, filterOf(session, viewOf("stored")), "failed", signal)).toMatchObject({
      total: 4,
      traces: [{ id: SLOW.id, name: "paying *", durationMs: 896, typicalMs: 16 }],
    });
    const { remarks } = (await trace(await open({ traces_table: "otel_logs" }), zoomed, SLOW, signal))!;
    expect(remarks.join()).toContain("traces_table: otel_logs has no column ParentSpanId");
  });
});
