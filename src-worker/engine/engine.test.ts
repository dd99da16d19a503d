import { beforeAll, describe, expect, it } from "vitest";
import { decodeText } from "../model/entries.ts";
import { joinNanos } from "../model/time.ts";
import { requestFor, signal, testEngine, viewOf } from "./testing/open-engine.ts";

const START_MS = Date.parse("2026-01-15T00:00:00Z");
const at = (second: number) => joinNanos(START_MS + second * 1000);
const stamp = (second: number) => new Date(START_MS + second * 1000).toISOString();

/** A request a second for 1,000 seconds. From second 600 to 650 the service `pay` fails as well. */
const API_LOG = Array.from({ length: 1000 }, (_, second) => {
  const service = second % 4 === 0 ? "pay" : "cart";
  const line = {
    time: stamp(second),
    level: "info",
    service,
    msg: `served user ${second}`,
    http: { ms: second % 100 },
  };
  return `${JSON.stringify({ ...line, trace_id: `trace-${1000 + second}` })}\n`;
}).join("");
const PAY_LOG = Array.from(
  { length: 50 },
  (_, index) => `time=${stamp(600 + index)} level=error service=pay msg="pool exhausted after ${index} tries"\n`,
).join("");

describe("answers", () => {
  const { engine, load, texts } = testEngine();
  beforeAll(() => load(requestFor({ "api.log": API_LOG, "pay.log": PAY_LOG })));

  it("merges files by time, and newest first is the exact reverse", async () => {
    const oldest = await texts("", "file, line");
    expect(oldest.slice(600, 603)).toEqual(["api.log|601", "pay.log|1", "api.log|602"]);
    expect(await texts("", "file, line", { order: "newest" })).toEqual(oldest.toReversed());
  });

  it("takes a range as half-open, to the nanosecond", async () => {
    const count = (from: bigint, to: bigint) => engine.count(viewOf("", { range: { from, to } }), signal);
    expect([await count(at(1), at(3)), await count(at(1) + 1n, at(3) + 1n), await count(at(1), at(1))]).toEqual([
      2, 2, 0,
    ]);
  });

  it("counts every match in the histogram, with terms that select each series", async () => {
    for (const groupBy of ["severity", "service", "service|upper|hl(json)", "http.ms", ""]) {
      const { series } = await engine.histogram(viewOf(), groupBy, 50, signal);
      expect(series.reduce((sum, { total }) => sum + total, 0)).toBe(1050);
      for (const { term, total } of series) if (term) expect(await engine.count(viewOf(term), signal)).toBe(total);
    }
    const { series } = await engine.histogram(viewOf(), "http.ms", 50, signal);
    expect(series.map(({ kind }) => kind)).toEqual(["missing", ...Array(7).fill("value"), "other"]);
  });

  it("gives facets that add up to the matches", async () => {
    const { top, other } = await engine.facet(viewOf("severity = info"), "service", 1, "", signal);
    expect([top[0]!.label, top[0]!.count, other]).toEqual(["cart", 750, 250]);
    expect((await engine.facet(viewOf(), "service", 5, "PA", signal)).top).toMatchObject([
      { label: "pay", count: 300 },
    ]);
  });

  it("lists nested and logfmt keys, and names a hidden one through the body", async () => {
    const names = (await engine.fields(viewOf(), signal)).map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(["severity", "file", "service", "http.ms", "body.time"]));
  });

  it("names a field that no row has, and the nearest", async () => {
    const [unknown, ...others] = await engine.unknownNames(
      viewOf().range,
      "query",
      "http.nope = 1 or servce = pay",
      signal,
    );
    expect(unknown).toMatchObject({ from: 17, to: 23, fix: { insert: "service" } });
    expect(others).toEqual([]);
  });

  it("goes from a row to its details, its trace, its place and its context", async () => {
    const errors = viewOf("severity = error");
    const { ref } = (await engine.rows(errors, "body", 1, 1, signal)).rows[0]!;
    expect(await engine.indexOf(viewOf(), ref, signal)).toBe(603);
    expect(await engine.indexOf(viewOf("served"), ref, signal)).toBeNull();
    expect((await engine.detail(errors, ref, signal))!.reason).toMatch(/"error"/);
    const around = async (sameStream: boolean) =>
      (await engine.context({ ref, before: 1, after: 1, sameStream }, "file", signal)).map(
        ({ cells }) => cells[0]![0]!.text,
      );
    expect(await around(true)).toEqual(["pay.log", "pay.log", "pay.log"]);
    expect(await around(false)).toEqual(["api.log", "pay.log", "api.log"]);

    const first = (await engine.rows(viewOf(), "body", 0, 1, signal)).rows[0]!;
    const trace = (await engine.detail(viewOf(), first.ref, signal))!.fields.find(({ key }) => key === "trace_id")!;
    expect(await texts(trace.traceQuery, "line")).toEqual(["1"]);
  });

  it("moves a window with the row that it holds", async () => {
    const { rows } = await engine.rows(viewOf("served"), "body", 700, 3, signal);
    const held = { ref: rows[1]!.ref, index: 701 };
    const moved = await engine.rows(viewOf(), "body", 700, 3, signal, { held });
    expect([moved.offset, moved.shift, moved.rows[1]!.ref]).toEqual([750, 50, held.ref]);
  });

  it("steps between errors in either order", async () => {
    expect(await engine.nextError(viewOf(), 0, 1, signal)).toBe(601);
    expect(await engine.nextError(viewOf(), 601, -1, signal)).toBeNull();
    expect(await engine.nextError(viewOf("", { order: "newest" }), 0, 1, signal)).toBe(350);
  });

  it("groups rows into patterns whose terms select them", async () => {
    let result = await engine.patterns(viewOf(), signal);
    while (result.basis === "partial") result = await engine.patterns(viewOf(), signal);
    expect(result.groups.map(({ count, levels }) => [count, levels])).toEqual([
      [1000, [{ level: "INFO", count: 1000 }]],
      [50, [{ level: "ERROR", count: 50 }]],
    ]);
    const { term, label, sparkline } = result.groups[1]!;
    expect(sparkline.reduce((sum, count) => sum + count)).toBe(50);
    expect(await texts(term, "pattern")).toEqual(Array(50).fill(label));
  });

  it("finds what is new and over-represented in a stretch", async () => {
    const found = await engine.changes(viewOf(), { from: at(600), to: at(650) }, signal);
    expect(found).toMatchObject({ inside: 100, outside: 950 });
    expect(found.patterns).toMatchObject([
      { label: expect.stringContaining("pool exhausted"), inside: 50, lift: null },
    ]);
    expect(found.values).toContainEqual(
      expect.objectContaining({ field: "service", label: "pay", inside: 63, outside: 237 }),
    );
    expect(found.values.map(({ label }) => label)).not.toContain("cart");
  });

  it("finds no change in the single values of a measure, and names a level once", async () => {
    const lines = Array.from({ length: 1000 }, (_, second) => {
      const [level, status, took] = second < 700 ? ["info", 200, 10] : ["error", 502, 5000];
      return `time=${stamp(second)} level=${level} status=${status} took=${took + (second % 30)}ms\n`;
    });
    const other = testEngine();
    await other.load(requestFor({ "a.log": lines.join("") }));
    const { values } = await other.engine.changes(viewOf(), { from: at(700), to: at(1000) }, signal);
    expect(values.map(({ field, label }) => `${field} ${label}`).sort()).toEqual(["severity ERROR", "status 502"]);
  });

  it("computes figures per group and per bin", async () => {
    const rowsOf = async (query: string) => (await engine.result(viewOf(query), 0, 10, signal)).rows;
    const figures = ["count", "min", "avg", "p50", "p95", "p99", "max"].map((name) => `${name}(http.ms)`);
    expect(await rowsOf(`service = pay | stats count(), ${figures.join()}`)).toEqual([
      [300, 250, 0, 48, 48, 92, 96, 96],
    ]);
    const bins = await rowsOf("service = pay | timechart span=10m count(), count_if(severity >= error)");
    expect(bins.map((cells) => cells.slice(1))).toEqual([
      [150, 0],
      [150, 50],
    ]);
  });

  it("exports every match with progress", async () => {
    const pieces: string[] = [];
    let progress: number[] = [];
    const write = async (bytes: Uint8Array, done: number, total: number) => {
      pieces.push(decodeText(bytes));
      progress = [done, total];
    };
    await engine.exportRows(viewOf("service = pay"), "line as n, service", "csv", write, signal);
    const rows = pieces.join("").trimEnd().split("\r\n");
    expect([rows[0], rows[1], rows.length, progress]).toEqual(["\ufeffn,service", "1,pay", 301, [300, 300]]);
  });

  it("gives up a cancelled question without failing the next", async () => {
    await expect(engine.count(viewOf("user"), AbortSignal.abort())).rejects.toMatchObject({ name: "AbortError" });
    expect(await engine.count(viewOf("user"), signal)).toBe(1000);
  });
});

describe("opening", () => {
  it("reads nothing again for another range or other rules, but does on reload", async () => {
    const { engine, load } = testEngine();
    const files = { "pay.log": PAY_LOG };
    await load(requestFor(files));
    const severity_rules = { remap: [{ pattern: "ERROR", value: "page" }] };
    const request = { ...requestFor({ "pay.log": "x".repeat(PAY_LOG.length) }, { severity_rules }) };
    await load({ ...request, range: { from: at(0), to: at(610) } });
    expect(await engine.count(viewOf("severity = page"), signal)).toBe(50);
    expect(await load({ ...request, reload: true })).toMatchObject({ rows: 1 });
  });

  it("keeps the newest rows of an input over the budget, and reads an earlier range again", async () => {
    const { engine, load } = testEngine();
    const log = Array.from({ length: 6000 }, (_, second) => `${stamp(second)} INFO ${"x".repeat(1000)}\n`).join("");
    const request = { ...requestFor({ "big.log": log }), memoryBudgetBytes: 3_000_000 };
    const { rows, evicted, extent } = await load(request);
    expect([rows + evicted!.rows, extent!.to]).toEqual([6000, at(5999) + 1_000_000n]);
    expect(evicted!.completeFrom).toBeGreaterThan(at(3000));

    const range = { from: at(0), to: at(1000) };
    await load({ ...request, range });
    expect(await engine.count(viewOf("", { range }), signal)).toBe(1000);
    expect((await load(request)).extent!.to).toBe(extent!.to);
  });

  it("masks files that no gateway has read", async () => {
    const { load, texts } = testEngine();
    await load(
      requestFor({ "a.log": "card 4111111111111111\n" }, { masking: [{ text: "\\d{16}", placeholder: "[card]" }] }),
    );
    expect([await texts(), await texts("4111")]).toEqual([["card [card]"], []]);
  });

  it("fails with the file's name when it is binary, and shows the other files when there are some", async () => {
    const binary = Uint8Array.from({ length: 4000 }, (_, index) => (index % 3 === 0 ? 0 : (index * 7) % 32));
    const { load } = testEngine();
    const alone = await load(requestFor({ "core.bin": binary }));
    expect(alone).toMatchObject({ phase: "failed", error: expect.stringMatching(/core\.bin.*binary/) });
    const mixed = await load(requestFor({ "core.bin": binary, "pay.log": PAY_LOG }));
    expect(mixed).toMatchObject({ phase: "ready", rows: 50, problems: [{ stream: "core.bin" }] });
  });
});

it("links an id to the rows that carry or mention it, and not to longer ids that contain it", async () => {
  const { engine, load, texts } = testEngine();
  const ids = ["request-12", "request-120", "request-12-b", "sub-request-12"];
  const log = [...ids.map((id) => `{"request_id":"${id}"}`), '{"reqId":"request-12"}', "gave up on request-12."];
  await load(requestFor({ "a.log": log.join("\n") }, { multiline: "off" }));
  const { ref } = (await engine.rows(viewOf("line = 1"), "body", 0, 1, signal)).rows[0]!;
  const { traceQuery } = (await engine.detail(viewOf(), ref, signal))!.fields.find(({ key }) => key === "request_id")!;
  expect(await texts(traceQuery, "line")).toEqual(["1", "5", "6"]);
});
