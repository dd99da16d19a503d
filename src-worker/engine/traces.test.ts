import { expect, test } from "vitest";
import { joinNanos } from "../model/time.ts";
import { MAX_TRACE_ROWS, type Trace } from "../model/traces.ts";
import { requestFor, signal, testEngine, viewOf } from "./testing/open-engine.ts";

const START = Date.parse("2026-01-15T09:00:00Z");
const ID = "5b8efff798038103d269b633813fc60c";

const line = (ms: number, service: string, msg: string, more: object) =>
  JSON.stringify({ time: new Date(START + ms).toISOString(), level: "info", service, msg, ...more });

async function open(files: Record<string, string[]>) {
  const { engine, load, texts } = testEngine();
  await load(requestFor(Object.fromEntries(Object.entries(files).map(([name, lines]) => [name, lines.join("\n")]))));
  const trace = async (id: string) => (await engine.trace(viewOf(), { id }, signal))!;
  return { engine, texts, trace };
}

const drawn = ({ spans }: Trace) =>
  spans.map((span) => `${" ".repeat(span.depth)}${span.service} ${span.name} ${span.startMs}+${span.durationMs}`);

test("span ids make spans that nest by time, whatever the query and the range", async () => {
  const on = (span_id: string, more = {}) => ({ trace_id: ID, span_id, ...more });
  const { engine, texts } = await open({
    "a.log": [
      line(0, "web", "order 17 received", on("a1")),
      line(2, "stock", "reserving", on("b1")),
      line(3, "db", "select", on("c1")),
      line(4, "stock", "reserved", on("b1")),
      line(5, "stock", "reserving", on("b2")),
      line(905, "stock", "no answer", on("b2", { level: "error" })),
      line(907, "web", "failed", on("a1", { level: "error" })),
      line(908, "mail", "queued", on("d1", { parent_span_id: "b1" })),
      line(909, "web", `retry of ${ID}`, { trace_id: "another-trace" }),
    ],
  });
  const view = viewOf("nothing", { range: { from: joinNanos(START + 3), to: joinNanos(START + 4) } });
  const trace = (await engine.trace(view, { id: ID }, signal))!;
  expect(drawn(trace)).toEqual([
    "web order * received 0+907",
    " stock reserving 2+2",
    "  db select 3+0",
    "  mail queued 908+0",
    " stock reserving 5+900",
  ]);
  expect(trace).toMatchObject({
    basis: "span ids",
    start: "2026-01-15T09:00:00.000000000Z",
    gaps: [{ startMs: 5, durationMs: 900, from: 4, to: 4 }],
    firstError: { span: 4, line: 5, atMs: 905, message: "no answer" },
  });
  expect(trace.lines.map(({ span }) => span)).toEqual([0, 1, 2, 1, 4, 4, 0, 3]);
  expect(JSON.parse(JSON.stringify(trace))).toEqual(trace);
  expect((await engine.detail(view, trace.lines[1]!.ref!, signal))?.traceId).toBe(ID);
  expect(await texts(trace.query)).toHaveLength(9);
  expect(await engine.trace(view, { id: "absent" }, signal)).toBeNull();
});

test("without span ids each service is a span, and a stated duration ends at its line", async () => {
  const { trace } = await open({
    "a.log": [
      line(90, "db", "query done", { request_id: "r7", duration_ms: 80 }),
      line(100, "api", "done", { request_id: "r7", duration_ms: 100, method: "GET", path: "/users/12" }),
      line(101, "api", "r7 r7", { request_id: "r77" }),
    ],
  });
  expect(drawn(await trace("r7"))).toEqual(["api GET /users/:id 0+100", " db query done 10+80"]);
  expect(await trace("r7")).toMatchObject({ basis: "services", gaps: [], firstError: null });
});

test("a request in the middle of a trace is only a call, and stated durations nest though their lines come late", async () => {
  const { engine, trace } = await open({
    "a.log": [
      line(0, "jobs", "started trace_id=12345678", { trace_id: "12345678" }),
      line(5, "api", "done", { trace_id: "12345678", method: "GET", path: "/rates" }),
      line(9, "jobs", "found", { trace_id: "12345678", route: "Oslo-Bergen" }),
      line(1995, "db", "query", { trace_id: "late", duration_ms: 200 }),
      line(2000, "api", "done", { trace_id: "late", duration_ms: 1000 }),
      line(2006, "edge", "done", { trace_id: "late", duration_ms: 1002, method: "GET", path: "/" }),
    ],
  });
  expect(drawn(await trace("12345678"))).toEqual(["jobs started 0+9", " api GET /rates 5+0"]);
  expect((await trace("12345678")).lines[0]!.message).toBe("started");
  expect(drawn(await trace("late"))).toEqual(["edge GET / 4+1002", " api done 0+1000", "  db query 795+200"]);
  expect((await trace("late")).legs[0]).toEqual({ from: "api", to: "api", durationMs: 795 });
  expect((await engine.traces(viewOf(), "slowest", signal)).traces.map(({ name }) => name)).toEqual([
    "GET /",
    "started",
  ]);
});

test("an OTLP trace file gives its own parents and durations, and lines of other files sit on them", async () => {
  const nanos = (ms: number) => String(joinNanos(START + ms));
  const span = (spanId: string, parentSpanId: string, name: string, from: number, to: number, more = {}) => ({
    ...{ traceId: ID.toUpperCase(), spanId, parentSpanId, name, ...more },
    ...{ startTimeUnixNano: nanos(from), endTimeUnixNano: nanos(to) },
  });
  const attribute = (key: string, stringValue: string) => ({ key, value: { stringValue } });
  const of = (service: string, ...spans: object[]) => ({
    resource: { attributes: [attribute("service.name", service)] },
    scopeSpans: [{ spans }],
  });
  const events = [
    { timeUnixNano: nanos(590), name: "exception", attributes: [attribute("exception.message", "full")] },
  ];
  const insert = span("c3", "a1", "INSERT", 20, 600, { status: { code: "STATUS_CODE_ERROR" }, events });
  const resourceSpans = [
    of("db", span("b2", "a1", "SELECT", 10, 700, { attributes: [attribute("db.system", "pg")] }), insert, insert),
    of("web", span("a1", "", "POST /pay", 0, 800, { status: { code: 2, message: "gave up" } })),
    of("mail", span("e5", "ff", "send", 750, 760)),
  ];
  const { engine, texts, trace } = await open({
    "traces.json": JSON.stringify({ resourceSpans }, null, 2).split("\n"),
    "app.log": [line(5, "web", "paying", { trace_id: ID }), line(30, "other", "slow", { trace_id: ID, span_id: "b2" })],
  });
  const found = await trace(ID);
  expect(drawn(found)).toEqual(["web POST /pay 0+800", " db SELECT 10+690", " db INSERT 20+580", "mail send 750+10"]);
  expect(found).toMatchObject({ basis: "spans", firstError: { span: 2, atMs: 590, message: "full" } });
  expect(found.lines.slice(0, 2).map(({ span }) => span)).toEqual([0, 1]);
  expect(found.spans[1]).toMatchObject({ inferred: false, failed: false, attributes: [["db.system", "pg"]] });
  expect(found.remarks).toEqual(["The parent is missing for 1 span, shown at the top level."]);
  expect(await texts("duration_ms > 700", "body, severity")).toEqual(["POST /pay: gave up|ERROR"]);
  expect((await engine.traces(viewOf(), "failed", signal)).traces).toMatchObject([
    { id: ID, service: "web", name: "POST /pay", startMs: START, durationMs: 800, firstError: { message: "full" } },
  ]);
});

test("the list measures whole traces, and a typical one is the median of those of its kind that went well", async () => {
  const request = (trace_id: string, at: number, ms: number, msg = "buy", level = "info") => [
    line(at, "web", `${msg} ${at}`, { trace_id }),
    line(at + ms, "db", "stored", { trace_id, level }),
  ];
  const { engine } = await open({
    "a.log": [
      ...[10, 30, 20].flatMap((ms, index) => request(`ok${index}`, index * 1000, ms)),
      ...request("slow", 3000, 900, "buy", "error"),
      ...request("bad", 4000, 800, "buy", "error"),
      ...request("alone", 5000, 850, "sell"),
      line(6000, "web", "idle", { trace_id: "0000" }),
    ],
  });
  const list = async (query: string, order: "slowest" | "failed") => {
    const { total, failed, traces } = await engine.traces(viewOf(query), order, signal);
    return [total, failed, ...traces.slice(0, 3).map((one) => `${one.id} ${one.durationMs} ${one.typicalMs}`)];
  };
  expect(await list("", "slowest")).toEqual([6, 2, "slow 900 20", "alone 850 null", "bad 800 20"]);
  expect(await list("", "failed")).toEqual([6, 2, "bad 800 20", "slow 900 20"]);
  expect(await list("severity = ERROR", "slowest")).toEqual([2, 2, "slow 900 20", "bad 800 20"]);
  const typical = (id: string, name: string) =>
    engine.typicalTrace(viewOf("nothing"), { id, service: "web", name, atMs: START }, signal);
  expect(await typical("slow", "buy *")).toMatchObject({ among: 3, trace: { id: "ok2", durationMs: 20 } });
  expect(await typical("alone", "sell *")).toBeNull();
});

test("a trace past the limit says so, and one without times or with an endless id is refused", async () => {
  const { trace } = await open({
    "a.log": Array.from({ length: MAX_TRACE_ROWS + 1 }, (_, ms) => line(ms, "web", "step", { trace_id: "big" })),
    "b.log": ['{"msg":"when?","trace_id":"timeless"}'],
  });
  expect((await trace("big")).remarks).toEqual(["Only the first 5,000 rows are shown."]);
  await expect(trace("timeless")).rejects.toThrow("No row of the trace timeless has a time");
  await expect(trace("x".repeat(300))).rejects.toThrow("at most 256 characters");
});
