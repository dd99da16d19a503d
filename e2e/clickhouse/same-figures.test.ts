import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { clickhouseBackend } from "../../server/backends/clickhouse/backend.ts";
import { StoreDataset } from "../../src-worker/aggregate/store-dataset.ts";
import { parseField, parseFields } from "../../src-worker/language/parse-fields.ts";
import type { Dataset, Selection } from "../../src-worker/model/dataset.ts";
import { joinNanos } from "../../src-worker/model/time.ts";
import { Store } from "../../src-worker/store/store.ts";
import { fill, streamOf } from "../../src-worker/store/testing/fill.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
import { select, signal, useClickHouse } from "./testing/tables.ts";

const START = Date.parse("2026-01-15T00:00:00Z");
const EVEN = [0, 1, 2, 3, 4].map((step) => START + 100_000 + step * 200_000);
const UNEVEN = [0, 100, 300, 250_000, 700_500, 2_000_000].map((ms) => START + ms);

const request = fc.record(
  {
    service: fc.constantFrom("cart", "Cart", "pay", "é", "", null),
    operation: fc.constantFrom("get", "put", true),
    ms: fc.oneof(
      fc.nat(2000),
      fc.nat(9000).map((tenths) => tenths / 8),
      fc.constantFrom("120", "slow", -3),
    ),
  },
  { requiredKeys: ["operation"] },
);
const entries = fc
  .sample(fc.tuple(request, fc.constantFrom("INFO", "info", "ERROR", "crit")), 900)
  .map(([fields, level], second) => ({
    text: JSON.stringify(fields),
    level,
    time: joinNanos(START + second * 1000),
  }));

/** Sums of floats depend on their order. */
const rounded = (answer: unknown) =>
  JSON.parse(JSON.stringify(answer, (key, value) => (key === "mean" || key === "apdex" ? value?.toFixed(8) : value)));

describe.skipIf(skipClickHouse())("figures from ClickHouse and from the store", () => {
  const clickhouse = useClickHouse();
  const store = new Store();
  fill(store, streamOf("requests"), entries);
  let table: Dataset;

  beforeAll(async () => {
    await clickhouse.sql(
      "CREATE TABLE requests (at DateTime, level LowCardinality(String), line String) ENGINE = Memory",
    );
    await clickhouse.insert(
      "requests",
      entries.map(({ text, level }, second) => ({ at: START / 1000 + second, level, line: text })),
    );
    table = await clickhouse.open({ table: "requests", severity_column: "level" });
  });

  const stats = { measure: parseField("ms"), apdexThreshold: 150, limit: 7 };
  const questions: Record<string, (selection: Selection) => Promise<unknown>> = {
    "stats by two fields": (s) => s.stats({ ...stats, groupBy: parseFields("service, operation") }, signal),
    "stats of all rows": (s) => s.stats({ groupBy: [], limit: 2 ** 30 }, signal),
    "a facet": (s) => s.values(parseField("service"), 3, "", signal),
    completion: (s) => s.values(parseField("service"), 1, "AR", signal),
    "a facet of a missing field": (s) => s.values(parseField("nothing"), 3, "", signal),
    "a plain histogram": (s) => s.buckets(UNEVEN, null, 1, signal),
    "a histogram by severity": (s) => s.buckets(EVEN, parseField("severity"), 8, signal),
    "a histogram by a key": (s) => s.buckets(UNEVEN, parseField("service"), 2, signal),
    "the extent": (s) => s.extent(signal).then((extent) => extent && [String(extent.from), String(extent.to)]),
  };

  describe.each(["ms != 7 or not operation = put", "operation = none"])("where %s", (query) => {
    test.each(Object.entries(questions))("%s", async (_, ask) => {
      const expected = await ask(select(new StoreDataset(store, []), query));
      expect(rounded(await ask(select(table, query)))).toEqual(rounded(expected));
    });
  });

  test("the requests values and stats of the table route", async () => {
    const filter = { query: "", range: { from: null, to: null }, clock: { nowMs: 0, timeZone: "UTC" } };
    const ask = async (body: object) => {
      const source = clickhouse.source({ table: "requests", severity_column: "level" });
      const reply = await clickhouseBackend.answer(source, { filter, ...body }, { rawSql: false }, signal);
      return ((await reply.json()) as { answer: unknown }).answer;
    };
    const inStore = (query: string, more = {}) => select(new StoreDataset(store, []), query, more);
    const count = await inStore("service = pay").count(signal);
    expect(await ask({ ask: "values", field: "service", containing: "AY", limit: 5 })).toEqual({
      top: [{ value: '"pay', count }],
      other: entries.length - count,
    });

    const figuresIn = async (from: number, to: number) => {
      const range = { from: joinNanos(from), to: joinNanos(to) };
      const [group] = await inStore("operation = true", { range }).stats({ ...stats, groupBy: [] }, signal);
      return { count: 0, failed: 0, measures: null, ...group, values: undefined };
    };
    const buckets = await Promise.all(UNEVEN.slice(1).map((to, at) => figuresIn(UNEVEN[at]!, to)));
    const groups = await ask({ ask: "stats", ...stats, measure: "ms", groupBy: ["operation"], edgesMs: UNEVEN });
    expect(rounded(groups)).toContainEqual(rounded({ ...(await figuresIn(0, 2 * START)), values: ["true"], buckets }));
  });
});
