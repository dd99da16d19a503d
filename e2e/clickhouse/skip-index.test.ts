import { beforeAll, describe, expect, test } from "vitest";
import { skipClickHouse } from "../support/clickhouse.ts";
import { idsOf, select, useClickHouse } from "./testing/tables.ts";

const ROWS = 20_000;
/** Each is in a granule of its own, and reads "…ion refused by 10.77.0.1". */
const NEEDLES = [
  "connection refused by 10.77.0.1",
  "Connection REFUSED by 10.77.0.1",
  "connection \x1b[31mrefused\x1b[0m by \x1b[1m10.77.0.1\x1b[0m",
  "connection r\x1b[01;31m\x1b[Kefu\x1b[m\x1b[Ksed by 10.7\x1b[0m7.0.1",
  String.raw`{"msg":"connection\u0020re\u0046used by 10\u002E77.0.1"}`,
];
const IDS = NEEDLES.map((_, at) => 1000 + at * 3000);

describe.skipIf(skipClickHouse())("text search on a table with a skip index", () => {
  const clickhouse = useClickHouse();

  beforeAll(async () => {
    await clickhouse.sql(`CREATE TABLE plain ENGINE = Memory AS SELECT number AS id, toDateTime(id) AS time,
      concat('request ', toString(id % 50), ' was served') AS body FROM numbers(${ROWS}) WHERE id NOT IN (${IDS})`);
    await clickhouse.insert(
      "plain",
      NEEDLES.map((body, at) => ({ id: IDS[at]!, time: IDS[at]!, body })),
    );
  });

  test.each([
    ["grams", "lower(body) TYPE ngrambf_v1(4, 4096, 3, 0)", "efuse"],
    ["cased_grams", "body TYPE ngrambf_v1(3, 4096, 3, 0)", '"by 10.77"'],
    ["tokens", "lower(body) TYPE tokenbf_v1(4096, 3, 0)", '"tion Refused by"'],
    ["cased_tokens", "body TYPE tokenbf_v1(4096, 3, 0)", '"10.77.0" or body contains "v1.123456.2"'],
    ["inverted", "lower(body) TYPE text(tokenizer = 'splitByNonAlpha')", '"tion refused by"'],
  ])("%s: reads few rows, and finds them all", async (table, index, query) => {
    await clickhouse.sql(`CREATE TABLE ${table} (id UInt64, time DateTime, body String, INDEX words ${index} GRANULARITY 1)
      ENGINE = MergeTree ORDER BY time SETTINGS index_granularity = 100 AS SELECT * FROM plain`);
    const dataset = await clickhouse.open({ table });
    expect(await idsOf(select(dataset, query))).toEqual(IDS);
    expect(dataset.statements().at(-1)!.rowsRead).toBeLessThanOrEqual(ROWS / 20);
    // No index can serve one of these terms, so none may be used.
    expect(await idsOf(select(dataset, `id < 3 and (${query} or not ${query})`))).toEqual([0, 1, 2]);
  });

  test("a masked body is searched without its index", async () => {
    const dataset = await clickhouse.open({ table: "grams", masking: [{ text: "10[.]77", placeholder: "hidden" }] });
    expect(await idsOf(select(dataset, "hidden"))).toEqual(IDS);
  });
});
