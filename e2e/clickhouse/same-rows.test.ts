import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { compileQuery } from "../../src-worker/language/evaluate.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { printQuery } from "../../src-worker/language/print.ts";
import * as any from "../../src-worker/language/testing/arbitraries.ts";
import { patternSubject } from "../../src-worker/language/testing/patterns.ts";
import { CLOCK } from "../../src-worker/language/testing/rows.ts";
import type { TableDataset } from "../../src-worker/model/dataset.ts";
import type { Row } from "../../src-worker/model/row.ts";
import type { Literal, Query } from "../../src-worker/model/syntax.ts";
import { formatNanos, joinNanos } from "../../src-worker/model/time.ts";
import { numberFromText } from "../../src-worker/model/value.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
import { idsOf, select, signal, useClickHouse } from "./testing/tables.ts";

const RUNS = Number(process.env.LOGLOUPE_TEST_RUNS ?? 40);

const textMap = fc.dictionary(fc.constantFrom(...any.KEYS), fc.oneof(any.awkwardText, any.jsonLine), {
  maxKeys: 2,
  noNullPrototype: true,
});
const stored = fc.record({
  line: fc.oneof(any.logLine, any.logLine, any.logLine, patternSubject),
  level: fc.constantFrom("INFO", "warn", "Error", "FATAL", "É", "audit"),
  name: fc.oneof(any.awkwardText, patternSubject),
  maybe: fc.option(fc.oneof(any.awkwardText, any.jsonLine), { freq: 3 }),
  count: fc.constantFrom("0", "1", "-1", "10", "9007199254740992", "9007199254740993").map(numberFromText),
  ratio: fc.option(fc.constantFrom(0, 1, 1.5, -1, 10), { freq: 3 }),
  took: fc.constantFrom(
    "1s",
    "1100ms",
    "1.1 s",
    "-2s",
    "0.75ms",
    "1m30s",
    "1.5m",
    "1KB",
    "1024B",
    "2GiB",
    "90",
    "slow",
  ),
  flag: fc.boolean(),
  tags: fc.array(any.awkwardText, { maxLength: 3 }),
  attributes: textMap,
  resource: textMap,
});

const rows: Row[] = fc.sample(stored, 120).map((columns, id) => ({
  ref: "",
  time: joinNanos(CLOCK.nowMs - id * 3_600_000, id),
  severity: columns.level,
  text: columns.line,
  body: columns.line,
  columns: { id, ...columns },
  extras: { attributes: columns.attributes, resource: columns.resource },
}));

const key = fc.constantFrom(...any.KEYS);
const columnPath = fc.oneof(
  fc.constantFrom("name", "maybe", "count", "ratio", "flag", "tags", "body", "severity").map((column) => [column]),
  fc
    .constantFrom("attributes", "resource", "maybe")
    .chain((column) => fc.array(key, { minLength: 1, maxLength: 2 }).map((keys) => [column, ...keys])),
  fc.constantFrom(["tags", "0"], ["tags", "2"], ["attributes"]),
);
const levelWord = fc.constantFrom<Literal>("warning", "ERROR", "info", "é", "Audit", "unknown", 3);
const instant = fc.constantFrom<Literal>(
  { call: "ago", args: ["2h"] },
  { call: "today", args: [] },
  { call: "now", args: [] },
  "-2d",
  formatNanos(rows[7]!.time!),
  "2026-01-14",
);

describe.skipIf(skipClickHouse())("the SQL compiler and the in-memory matcher", () => {
  const clickhouse = useClickHouse();
  let dataset: TableDataset;

  beforeAll(async () => {
    await clickhouse.sql(`CREATE TABLE mixed (
      id UInt32, at DateTime64(9, 'UTC'), line String, level LowCardinality(String), name String, maybe Nullable(String),
      count Int64, ratio Nullable(Float64), took String, flag Bool, tags Array(String),
      attributes Map(LowCardinality(String), String), resource Map(String, String)
    ) ENGINE = MergeTree ORDER BY at`);
    await clickhouse.insert(
      "mixed",
      rows.map(({ columns, time }) => ({ ...columns, at: formatNanos(time!).slice(0, -1) })),
    );
    dataset = await clickhouse.open({ table: "mixed", severity_column: "level" });
  });

  async function selectTheSameRows(queries: fc.Arbitrary<Query>, numRuns: number) {
    let partial = 0;
    await fc.assert(
      fc.asyncProperty(queries.map(printQuery), async (text) => {
        const matches = compileQuery(parseQuery(text, dataset.columns), CLOCK);
        const expected = rows.filter(matches).map(({ columns }) => columns.id);
        const found = await idsOf(select(dataset, text));
        const differing = rows.filter(
          ({ columns }) => found.includes(Number(columns.id)) !== expected.includes(columns.id),
        );
        expect(differing.slice(0, 2).map(({ columns }) => columns)).toEqual([]);
        if (expected.length > 0 && expected.length < rows.length) partial++;
      }),
      { numRuns, endOnFailure: true },
    );
    // Queries that match nothing or everything would prove little.
    expect(partial).toBeGreaterThan(numRuns / 8);
  }

  test("rows come back with the values that were stored", async () => {
    const read = await select(dataset).rows("newest", 0, rows.length, signal);
    expect(read.map(({ columns: { at, ...columns }, parser, ...row }) => ({ ...row, columns, ref: "" }))).toEqual(rows);
  });

  test("agree on conditions on columns", () => selectTheSameRows(any.condition(any.fieldRef(columnPath)), RUNS));

  test("agree on conditions on the keys of a line", () => selectTheSameRows(any.condition(), RUNS));

  test("agree on severity and time", () => {
    const bare = (column: string) => any.fieldRef(fc.constant([column]), null);
    const times = any
      .condition(bare("time"), instant)
      .filter(({ type }) => type === "compare" || type === "in" || type === "null");
    return selectTheSameRows(fc.oneof(any.condition(bare("severity"), levelWord), times), RUNS / 2);
  });

  test("agree on quantities", () => {
    const compared = any.condition(any.fieldRef(fc.constant(["took"]), null), any.quantityLiteral);
    return selectTheSameRows(
      compared.filter(({ type }) => type === "compare" || type === "in"),
      RUNS / 2,
    );
  });

  test("agree on what escapes hide, and on a thousand alternatives", async () => {
    await selectTheSameRows(
      fc.constantFrom(...'é日😀=$kB"\n').map((text) => ({ type: "text", text, span: { from: 0, to: 0 } })),
      RUNS / 2,
    );
    const many = (term: (at: number) => string) =>
      parseQuery(Array.from({ length: 1000 }, (_, at) => term(at)).join(" or "), []);
    await selectTheSameRows(fc.constant(many((at) => `"é${at || ""}"`)), 1);
    await selectTheSameRows(fc.constant(many((at) => `count = ${at}`)), 1);
  });

  test("agree on text search and logic", () =>
    selectTheSameRows(any.query(fc.oneof(any.textTerm, any.condition(any.fieldRef(columnPath, null)))), RUNS / 2));

  test("agree on pairs that end at a bracket, and on the parsed fields that columns give", async () => {
    await clickhouse.sql(
      "CREATE TABLE otel (id UInt32, at DateTime, line String, ServiceName String, TraceId String) ENGINE = Memory",
    );
    const lines = [
      "span{a=1 b=/x}: up service=pay",
      "a=1 b=/x}",
      "(a=1, b=f(x))",
      '::1 - - [15/Jan/2026:09:30:00 +0000] "GET / HTTP/1.1" 502 6',
    ];
    await clickhouse.insert(
      "otel",
      lines.map((line, id) => ({ id, at: 1_768_469_400, line, ServiceName: "cart", TraceId: id % 2 ? "t1" : "" })),
    );
    const table = await clickhouse.open({ table: "otel", body_column: "line" });
    const fetched = await select(table).rows("oldest", 0, 10, signal);
    const wanted = {
      'b = "/x"': [0],
      "service = cart": [1, 2, 3],
      "parsed.service = cart": [0, 1, 2, 3],
      "trace_id is null": [0, 2],
    };
    for (const [text, ids] of Object.entries(wanted)) {
      const inMemory = fetched
        .filter(compileQuery(parseQuery(text, table.columns), CLOCK))
        .map(({ columns }) => columns.id);
      expect([text, await idsOf(select(table, text)), inMemory.sort()]).toEqual([text, ids, ids]);
    }
    await expect(idsOf(select(table, "parsed.status = 502"))).rejects.toThrow(/ClickHouse cannot/);
  });
});
