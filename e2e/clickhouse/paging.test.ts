import { beforeAll, describe, expect, test } from "vitest";
import type { Order, Selection, TableDataset } from "../../src-worker/model/dataset.ts";
import type { Row } from "../../src-worker/model/row.ts";
import { joinNanos } from "../../src-worker/model/time.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
import { select, signal, useClickHouse } from "./testing/tables.ts";

const START = Date.parse("2026-01-15T00:00:00Z");
const ids = (rows: Row[]) => rows.map(({ columns }) => columns.id);
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);

async function pageThrough(selection: Selection, order: Order, size: number): Promise<Row[]> {
  const all: Row[] = [];
  for (;;) {
    const page = await selection.rows(order, all.length, size, signal);
    all.push(...page);
    if (page.length < size) return all;
  }
}

describe.skipIf(skipClickHouse())("paging a table", () => {
  const clickhouse = useClickHouse();
  let ties: TableDataset;
  let numbered: TableDataset;

  beforeAll(async () => {
    // 5 rows, then 2,500 that share a second, then 5 more. Every 700th is an error.
    await clickhouse.sql(`CREATE TABLE ties ENGINE = MergeTree ORDER BY host AS SELECT number AS id,
      toDateTime(${START / 1000} + multiIf(id < 5, id, id < 2505, 10, id)) AS time, concat('h', toString(id % 2)) AS host,
      if(id % 700 = 3, 'ERROR', 'INFO') AS level, 'same' AS message FROM numbers(2510)`);
    ties = await clickhouse.open({ table: "ties", severity_column: "level" });
    numbered = await clickhouse.open({ table: "ties", severity_column: "level", order_by: "time DESC, id DESC" });
    await clickhouse.sql(`CREATE TABLE big ENGINE = MergeTree ORDER BY time SETTINGS index_granularity = 1024 AS
      SELECT number AS id, fromUnixTimestamp64Milli(${START} + toInt64(id) * 10) AS time, 'tick' AS message FROM numbers(1000000)`);
  });

  test("rows within one millisecond keep their order across a page's end", async () => {
    await clickhouse.sql(`CREATE TABLE fine ENGINE = Memory AS
      SELECT number AS id, fromUnixTimestamp64Nano(${START}000900 - toInt64(id) * 400) AS time, '' AS message FROM numbers(3)`);
    const rows = await pageThrough(select(await clickhouse.open({ table: "fine" })), "oldest", 2);
    expect(rows.map(({ time }) => time)).toEqual([100, 500, 900].map((nanos) => joinNanos(START, nanos)));
  });

  test("each row comes exactly once when thousands share a time, and newest is the reverse of oldest", async () => {
    const oldest = await pageThrough(select(ties), "oldest", 400);
    expect(ids(oldest).toSorted((a, b) => Number(a) - Number(b))).toEqual(range(0, 2510));
    expect(await pageThrough(select(ties), "newest", 700)).toEqual(oldest.toReversed());
    expect(await select(ties).rows("oldest", 1234, 3, signal)).toEqual(oldest.slice(1234, 1237));
  });

  test("identical rows all show, each with a reference of its own", async () => {
    await clickhouse.sql(
      "CREATE TABLE twins ENGINE = Memory AS SELECT toDateTime(5) AS time, 'x' AS message FROM numbers(7)",
    );
    const selection = select(await clickhouse.open({ table: "twins" }));
    const rows = await pageThrough(selection, "newest", 3);
    expect(new Set(rows.map(({ ref }) => ref)).size).toBe(7);
    expect(await selection.indexOf("newest", rows[4]!.ref, signal)).toBe(4);
  });

  test("the source's order breaks ties", async () => {
    expect(ids(await select(numbered).rows("newest", 1000, 3, signal))).toEqual([1509, 1508, 1507]);
  });

  test("a row's context has its true neighbours, in its own stream or in all", async () => {
    const [row] = await select(numbered, "id = 20").rows("oldest", 0, 1, signal);
    const around = (sameStream: boolean) =>
      numbered.context({ ref: row!.ref, before: 17, after: 1, sameStream }, signal);
    expect(ids(await around(false))).toEqual(range(3, 22));
    expect(ids(await around(true))).toEqual(range(0, 12).map((half) => half * 2));
    expect(await numbered.context({ ref: "t1_1", before: 1, after: 1, sameStream: true }, signal)).toEqual([]);
  });

  test("a row is found again under another filter, unless that leaves it out", async () => {
    const [row] = await select(ties, "id = 1001").rows("oldest", 0, 1, signal);
    const odd = select(ties, "host = h1");
    const index = await odd.indexOf("newest", row!.ref, signal);
    expect(await odd.rows("newest", index!, 1, signal)).toEqual([row]);
    expect(await select(ties, "host = h0").indexOf("newest", row!.ref, signal)).toBeNull();
    expect(await odd.indexOf("newest", "not a reference", signal)).toBeNull();
  });

  test("the next error is found inside and beyond a tie, both ways", async () => {
    const all = select(numbered);
    const next = (order: Order, index: number, step: 1 | -1) => all.nextError(order, index, step, signal);
    expect([await next("oldest", -1, 1), await next("oldest", 3, 1), await next("oldest", 703, 1)]).toEqual([
      3, 703, 1403,
    ]);
    expect([await next("oldest", 703, -1), await next("oldest", 3, -1), await next("oldest", 2103, 1)]).toEqual([
      3,
      null,
      null,
    ]);
    expect(await next("newest", 0, 1)).toBe(2509 - 2103);
  });

  test.each(["oldest", "newest"] as const)("a deep jump in %s order reads only the rows near it", async (order) => {
    const dataset = await clickhouse.open({ table: "big" });
    const first = order === "oldest" ? 765_432 : 999_999 - 765_432;
    expect(ids(await select(dataset).rows(order, 765_432, 2, signal))).toEqual([
      first,
      first + (order === "oldest" ? 1 : -1),
    ]);
    const pageReads = dataset
      .statements()
      .slice(-2)
      .map(({ rowsRead }) => rowsRead!);
    expect(Math.max(...pageReads)).toBeLessThan(10_000);
  });

  test("the count and the histogram share one scan, whose buckets then locate a page", async () => {
    const dataset = await clickhouse.open({ table: "big" });
    const selection = select(dataset);
    const edges = range(1, 100).map((step) => START + step * 100_000);
    await selection.buckets(edges, null, 1, signal);
    expect(await selection.count(signal)).toBe(1_000_000);
    expect(ids(await selection.rows("newest", 654_321, 1, signal))).toEqual([345_678]);
    expect(dataset.statements().map(({ purpose }) => purpose)).toEqual(["histogram", "times of a page", "rows"]);
  });

  test("rows inserted between two pages neither double nor hide a row", async () => {
    await clickhouse.sql("CREATE TABLE growing ENGINE = Memory AS SELECT * FROM big WHERE id < 100");
    const selection = select(await clickhouse.open({ table: "growing" }));
    const first = await selection.rows("newest", 0, 40, signal);
    await clickhouse.sql("INSERT INTO growing SELECT * FROM big WHERE id BETWEEN 100 AND 124");
    await selection.buckets([START, START + 500, START + 2000], null, 1, signal);
    expect(ids([...first, ...(await selection.rows("newest", 40, 40, signal))])).toEqual(range(20, 100).reverse());
  });

  test("a scan gives as many rows as the count, in order", async () => {
    const selection = select(await clickhouse.open({ table: "big" }), "id >= 975000");
    const scanned: Row[] = [];
    for await (const rows of selection.scan("oldest", 0, signal)) scanned.push(...rows);
    expect(await selection.count(signal)).toBe(25_000);
    expect(ids(scanned)).toEqual(range(975_000, 1_000_000));
  });

  test("a sample spreads over all matches without reading them all", async () => {
    const dataset = await clickhouse.open({ table: "big" });
    const sample = ids(await select(dataset).sample(1000, signal)).map(Number);
    expect(sample).toEqual(sample.toSorted((a, b) => a - b));
    const tenths = range(0, 10).map((tenth) => sample.filter((id) => Math.floor(id / 100_000) === tenth).length);
    expect(tenths.every((count) => count > 60 && count < 140)).toBe(true);
    expect(dataset.statements().at(-1)!.rowsRead).toBeLessThan(300_000);
  });
});
