import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { PLAN_ZONES, planEntry, planText } from "../language/testing/plans.ts";
import { decodeText } from "../model/entries.ts";
import { formatNanos } from "../model/time.ts";
import type { ExportFormat } from "./api.ts";
import { requestFor, signal, testEngine, viewOf } from "./testing/open-engine.ts";

const LOG = [
  ["09:00:10", "info", "api", "10ms", 7],
  ["09:01:20", "error", "api", "1.5s", "007"],
  ["09:02:30", "info", "数据库", "20ms", "7"],
  ["09:16:00", "error", "api", "n/a", 8],
]
  .map(([at, level, svc, took, id]) => JSON.stringify({ time: `2026-01-15T${at}Z`, level, svc, took, id }))
  .join("\n");

const { engine, load, texts } = testEngine();
beforeAll(() => load(requestFor({ "app.log": LOG })));

async function exported(query: string, format: ExportFormat): Promise<string> {
  const pieces: string[] = [];
  await engine.exportRows(
    viewOf(query),
    "line",
    format,
    async (bytes) => void pieces.push(decodeText(bytes, 0, bytes.length)),
    signal,
  );
  return pieces.join("");
}

test("every call about rows sees the stages, and the fields that they make", async () => {
  const query = "| eval s = took / 1000 | where s > 0 | sort -s | head 2";
  const view = viewOf(query, { order: "newest" });
  expect(await engine.count(view, signal)).toBe(2);
  expect(await texts(query, "line, s", { order: "newest" })).toEqual(["2|1.5", "3|0.02"]);
  expect((await engine.histogram(view, "s", 10, signal)).series.map(({ label }) => label)).toEqual(["0.02", "1.5"]);
  expect((await engine.facet(view, "s", 1, "", signal)).top).toMatchObject([{ term: 's = "0.02"' }]);
  expect((await engine.fields(view, signal))[0]).toEqual({ name: "s", origin: "made", type: "number", share: 1 });
  const { ref } = (await engine.rows(view, "s", 1, 1, signal)).rows[0]!;
  expect(await engine.indexOf(view, ref, signal)).toBe(1);
  expect((await engine.detail(view, ref, signal))!.fields[0]).toMatchObject({ field: "s", text: "0.02" });
  const around = await engine.context({ ref, before: 2, after: 0, sameStream: false, view }, "s", signal);
  expect(around.map(({ cells }) => cells[0]![0]!.text)).toEqual(["0.01", "1.5", "0.02"]);
  expect(await exported(`${query} | fields s as seconds`, "ndjson")).toBe('{"seconds":1.5}\n{"seconds":0.02}\n');
});

test("a result is read by windows, with what its columns are", async () => {
  const view = viewOf("| timechart span=5m count(), max(took) by svc");
  expect(await engine.result(view, 1, 1, signal)).toEqual({
    columns: [
      { name: "time", role: "key", type: "time", unit: null, step: 300_000 },
      { name: "svc", role: "key", type: "text", unit: null, step: null },
      { name: "count", role: "figure", type: "number", unit: null, step: null },
      { name: "max(took)", role: "figure", type: "number", unit: "ms", step: null },
    ],
    total: 3,
    rowsIn: 4,
    remarks: ["max(took) skipped 1 value that is no number"],
    offset: 1,
    rows: [["2026-01-15T09:00:00.000000000Z", "数据库", 1, 20]],
  });
  expect((await engine.result(viewOf("| timechart count()"), 0, 0, signal)).columns[0]!.step).toBe(10_000);
});

test("a chart fills the gaps: with 0 for a count, and with nothing for a maximum", async () => {
  const chart = await engine.resultChart(viewOf("svc = api | timechart span=5m count(), max(took)"), signal);
  expect(chart).toMatchObject({ axis: "time", stacks: false, omitted: { series: 0, points: 0 } });
  expect(chart.series).toEqual([
    { label: "count", column: 1, values: [2, 0, 0, 1], rows: [0, null, null, 1] },
    { label: "max(took)", column: 2, values: [1500, null, null, null], rows: [0, null, null, 1] },
  ]);
  expect(await engine.resultChart(viewOf("| top svc, level"), signal)).toMatchObject({
    axis: "categories",
    points: ["api", "数据库"],
    stacks: true,
    series: [
      { label: "error", values: [2, 0] },
      { label: "info", values: [1, 1] },
    ],
  });
  expect(await engine.resultChart(viewOf("| stats count()"), signal)).toMatchObject({
    axis: "none",
    series: [{ values: [4] }],
  });
});

test.each([
  ["| top id", 0, null, 'id = "7"'],
  [
    "svc = api | timechart span=5m count()",
    0,
    null,
    'svc = api and time >= "2026-01-15T09:00:00Z" and time < "2026-01-15T09:05:00Z"',
  ],
  ["| stats count_if(level = error) by svc", 0, 1, 'svc = "api" and level = "error"'],
  ["| head 2 | top svc", 0, null, '| head 2 | where svc = "api"'],
  ["| stats count() as n by id | stats count() by n", 0, null, '(id = "007" or id = "8")'],
])("the rows behind %s", async (query, row, column, behind) => {
  expect(await engine.rowsBehind(viewOf(query), row, column, signal)).toBe(behind);
});

test("the query behind a group matches exactly as many rows as it counted", async () => {
  const other = testEngine();
  const line = ({ text, time, level }: { text: string; time: bigint; level: string }) =>
    `{"time":"${formatNanos(time)}","level":"${level}",${text.slice(1)}\n`;
  await other.load(requestFor({ "a.log": fc.sample(planEntry, 60).map(line).join("") }));
  const counted = planText
    .map((text) => /^(.*?\| (?:stats|timechart span=\w+)) ([^|]|\|\S)*/.exec(text))
    .filter((match) => match !== null && !match[0].includes("| top"))
    .map((match) => match![0].replace(match![1]!, () => `${match![1]} count() as rows,`));
  const property = fc.asyncProperty(
    counted,
    fc.constantFrom(...PLAN_ZONES),
    fc.nat(),
    async (query, timeZone, spot) => {
      const view = viewOf(query, { clock: { nowMs: 0, timeZone } });
      const { rows, columns } = await other.engine.result(view, 0, 100, signal);
      if (rows.length === 0) return;
      const behind = await other.engine.rowsBehind(view, spot % rows.length, null, signal);
      const count = rows[spot % rows.length]![columns.findIndex(({ name }) => name === "rows")];
      expect(await other.engine.count({ ...view, query: behind! }, signal)).toBe(count);
    },
  );
  await fc.assert(property, { numRuns: 200 });
});

test("as text, a result is a table under a header, aligned by the width of its characters", async () => {
  expect(await exported("| stats count(), avg(took / 7) as mean by svc", "text")).toBe(
    ["svc     count        mean", "api         3  107.857143", "数据库      1    2.857143", ""].join("\n"),
  );
  expect(await exported("nothing | top svc", "text")).toBe("svc  count  percent\n");
  expect(await exported("| top 1 svc", "csv")).toContain("svc,count,percent\r\napi,3,75\r\n");
});

test("a misspelt field to group by or measure is an error that suggests the nearest", async () => {
  await expect(engine.result(viewOf("| top scv"), 0, 1, signal)).rejects.toThrow('Did you mean "svc"');
  await expect(engine.result(viewOf("| stats avg(tok) by svc"), 0, 1, signal)).rejects.toThrow('"took"');
  const [unknown] = await engine.unknownNames(viewOf().range, "query", "| eval secs = took | sort sec", signal);
  expect(unknown).toMatchObject({ from: 26, fix: { insert: "secs" } });
});

test.each([
  ["log.level", "severity"],
  ["timestamp", "time"],
  ["_raw", "body"],
])("another tool's name %s is answered with %s", async (name, ours) => {
  await expect(engine.result(viewOf(`| top ${name}`), 0, 1, signal)).rejects.toThrow(`Did you mean "${ours}"`);
});
