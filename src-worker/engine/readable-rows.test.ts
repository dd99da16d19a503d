import { expect, test } from "vitest";
import type { DetailNode } from "./api.ts";
import { requestFor, signal, testEngine, viewOf } from "./testing/open-engine.ts";

const TIME = "2026-01-15T12:00:00Z";
const TRACE = "88ebfbcebbbc0884eabd9178e1808940";
const json = (fields: object) => JSON.stringify({ time: TIME, level: "info", ...fields });
const ofPod = (pod: string, text: string) =>
  `[pod/${pod}-5c66d57d58-6mp2b/server] ${TIME} 12:00:00.000 INFO  ${text}\n`;

async function opened(files: Record<string, string>) {
  const opening = testEngine();
  await opening.load(requestFor(files));
  const { engine } = opening;
  const rows = async (query = "", fields = "body") =>
    (await engine.rows(viewOf(query), fields, 0, 10, signal, { readable: true })).rows;
  const detail = async () => (await engine.detail(viewOf(), (await rows())[0]!.ref, signal))!;
  return { ...opening, rows, detail };
}

/** The last cell, with its search hits in «». */
async function read(line: string, query = "", fields = "body") {
  const [row] = await (await opened({ "a.log": `${line}\n` })).rows(query, fields);
  return row!.cells
    .at(-1)!
    .map(({ text, marked }) => (marked ? `«${text}»` : text))
    .join("")
    .replaceAll("»«", "");
}

test.each([
  [json({ pid: 7, msg: "paid", http: { status: 200 }, who: "Ann Lee" }), 'paid  http.status=200 who="Ann Lee" pid=7'],
  [`time=${TIME} level=warn msg="pool is full" size=8`, "pool is full  size=8"],
  [`${TIME} ERROR failed\n\tat shop.Cart.add(Cart.java:7)`, "failed\n\tat shop.Cart.add(Cart.java:7)"],
  [json({ stack: "Error: no\n  at a.js:1", msg: "failed", n: 1 }), "failed  n=1\nstack=Error: no\n  at a.js:1"],
  [json({ a: 1, b: "" }), 'a=1 b=""'],
  ["only words, with a=1 among them", "only words, with a=1 among them"],
  [`${TIME} INFO`, `${TIME} INFO`],
])("%s reads as its message and then its other fields", async (line, expected) => {
  expect(await read(line)).toBe(expected);
});

test("a field that has a column is not said twice, and a column with a modifier is left as it is", async () => {
  const line = json({ msg: "paid", service: "api", n: 1 });
  expect(await read(line, "", "service, body")).toBe("paid  n=1");
  expect(await read(line, "", "body|lower")).toBe(line.toLowerCase());
});

test("every search hit shows, also one in a part of the line that is left out", async () => {
  const line = json({ msg: "paid 5 times", n: 5, city: "Kraków" }).replace("ó", "\\u00f3");
  expect(await read(line, "kraków and n = 5")).toBe("paid 5 times  n=«5» city=«Kraków»");
  expect(await read(line, "info")).toMatch(/^paid 5 times {2}n=5 city=Kraków {2}….*"level":"«info»".*…$/);
  expect(await read(line, `'"n":5'`)).toContain('«"n":5»');
});

test("pairs that end a plain message recede, but not those inside a bracket", async () => {
  const { rows } = await opened({ "a.log": `${TIME} INFO reserved stock n=7\n${TIME} INFO got Seat(a=1, b=2)\n` });
  expect((await rows()).map(({ cells }) => cells[0])).toEqual([
    [{ text: "reserved stock" }, { text: " n=", className: "pair-key" }, { text: "7", className: "pair-number" }],
    [{ text: "got Seat(a=1, b=2)" }],
  ]);
});

test("a row brings its raw line along, for copying", async () => {
  const line = json({ msg: "paid" });
  const { rows } = await opened({ "a.log": `${line}\n` });
  expect([(await rows())[0]!.raw, (await rows("", "msg"))[0]!.raw]).toEqual([line, undefined]);
});

test("a service column is called for only where it tells rows apart", async () => {
  const field = async (files: Record<string, string>, origin: string | null = null) =>
    (await opened(files)).engine.serviceField(viewOf(), origin, signal);
  expect(await field({ "a.log": ofPod("cart", "up") + ofPod("pay", "up") })).toBe("service");
  expect(await field({ "a.log": ofPod("cart", "up") + ofPod("cart", "down") })).toBeNull();
  expect(await field({ "a.log": ofPod("cart", "up"), "b.log": ofPod("pay", "up") }, "file")).toBeNull();
  const nested = ["cart", "pay"].map((name) => json({ service: { name } }));
  expect(await field({ "a.log": nested.join("\n") })).toBe("parsed.service");
});

test("the details list what was parsed, name the layout, and link a trace across spellings", async () => {
  const access = '10.0.0.1 - - [15/Jan/2026:12:00:00 +0000] "GET /cart/12?x=1 HTTP/1.1" 502 7 "-" "curl/8"';
  const valuesOf = (nodes: DetailNode[]) => Object.fromEntries(nodes.map(({ field, text }) => [field, text]));
  const { fields, layout } = await (await opened({ "a.log": access })).detail();
  expect(valuesOf(fields)).toMatchObject({ status: "502", route: "/cart/:id" });
  expect(layout).toMatch(/access|combined/i);

  const { detail, texts } = await opened({
    "a.log": ofPod("cart", `c.Cart#4 TraceID: ${TRACE} SpanID: dd84024eb1cbced4 added`) + ofPod("cart", "idle"),
    "b.log": json({ traceId: TRACE }),
  });
  const { traceQuery } = (await detail()).fields.find(({ field }) => field === "trace_id")!;
  expect(await texts(traceQuery, "file, line")).toEqual(["a.log|1", "b.log|1"]);
});

test("a parsed field is listed under `parsed` only where another value has its name", async () => {
  const line = json({ msg: "done", method: "GET", path: "/a?b=1", status: 200 });
  const { engine } = await opened({ "a.log": line });
  const names = (await engine.fields(viewOf(), signal)).filter(({ origin }) => origin === "parsed");
  expect(names.map(({ name }) => name).sort()).toEqual(["parsed.path", "route", "service"]);
});
