import { createServer } from "node:net";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { clickhouseBackend } from "../../server/backends/clickhouse/backend.ts";
import { CREATE_DEMO_TABLE } from "../../server/backends/clickhouse/demo-rows.ts";
import { listenOnLoopback } from "../../server/testing/ports.ts";
import { parseField } from "../../src-worker/language/parse-fields.ts";
import { printEquals } from "../../src-worker/language/print.ts";
import type { TableDataset } from "../../src-worker/model/dataset.ts";
import { stringifyJson, valueToText } from "../../src-worker/model/json.ts";
import { formatNanos, joinNanos } from "../../src-worker/model/time.ts";
import { skipClickHouse, usesRealClickHouse } from "../support/clickhouse.ts";
import { idsOf, REACH, select, signal, useClickHouse } from "./testing/tables.ts";

const NOON = Date.parse("2026-01-15T12:00:00Z");

/** The cluster's one replica is the engine itself. Its port is held here, so that it can never be another program's. */
const heldPort = createServer((socket) => socket.destroy());
const port = await listenOnLoopback(heldPort);
afterAll(() => void heldPort.close());
const replica = `<replica><host>127.0.0.1</host><port>${port}</port></replica>`;
const CONFIG = `<clickhouse><tcp_port>${port}</tcp_port><remote_servers><default><shard>${replica}</shard></default></remote_servers></clickhouse>`;

describe.skipIf(skipClickHouse())("ClickHouse's types and tables", () => {
  const clickhouse = useClickHouse(CONFIG);
  let typed: TableDataset;

  async function facet(dataset: TableDataset, field: string) {
    const { top } = await select(dataset).values(parseField(field), 10, "", signal);
    return Object.fromEntries(
      top.map(({ value, count }) => [value === undefined ? "none" : valueToText(value), count]),
    );
  }

  beforeAll(async () => {
    await clickhouse.sql(`CREATE TABLE typed (
      id UInt8, day Date, at Nullable(DateTime64(6, 'Asia/Kolkata')), message String,
      hash UInt64, wide Int256, price Decimal(30, 4), ratio Float32, kind Enum8('a,b' = 1, 'it''s' = 2), maybe Nullable(Enum8('x' = 5)),
      uuid UUID, ip IPv4, code FixedString(4), seen DateTime('Europe/Berlin'), \`odd \\\` name\` LowCardinality(Nullable(String)),
      labels Map(LowCardinality(String), String), sizes Map(UInt8, Array(UInt64)), pair Tuple(name String, n UInt128),
      doc JSON(typed UInt64), any Dynamic, spans Nested(name String), state AggregateFunction(count)
    ) ENGINE = MergeTree ORDER BY id`);
    await clickhouse.sql(`INSERT INTO typed FORMAT JSONEachRow
      {"id":1,"day":"2026-01-15","at":"2026-01-15 17:30:00.000001","message":"{\\"n\\":123456789012345678901234567890,\\"p\\":19.90}","hash":18446744073709551615,"wide":"-123456789012345678901234567890123456789","price":"12345678901234567890.1234","ratio":0.1,"kind":"it's","maybe":"x","uuid":"00000000-0000-4000-8000-000000000001","ip":"192.0.2.1","code":"ab","seen":"2026-01-15 13:00:00","odd \` name":"odd","labels":{"a.b":"in/map"},"sizes":{"7":[18446744073709551615]},"pair":{"name":"p","n":"340282366920938463463374607431768211455"},"doc":{"a":{"b":"in json","list":[1,2],"held":"{\\"k\\":3}"},"typed":18446744073709551615,"two words":1},"any":[1,2],"spans.name":["s"]}
      {"id":2,"day":"2026-01-15","at":null,"message":"untimed","hash":18446744073709551614,"kind":"a,b","doc":{"a":{"b":7}},"any":"text"}
      {"id":3,"day":"2026-01-16","at":"2026-01-16 17:30:00","message":"later","kind":"a,b"}`);
    typed = await clickhouse.open({ table: "typed" });
  });

  test("every type reads with its digits intact", async () => {
    const [row] = await select(typed, "id = 1").rows("oldest", 0, 1, signal);
    expect(formatNanos(row!.time!)).toBe("2026-01-15T12:00:00.000001000Z");
    const { message, ...others } = row!.columns;
    expect(Object.fromEntries(Object.entries(others).map(([name, value]) => [name, stringifyJson(value)]))).toEqual({
      id: "1",
      day: '"2026-01-15"',
      at: '"2026-01-15T12:00:00.000001Z"',
      hash: "18446744073709551615",
      wide: "-123456789012345678901234567890123456789",
      price: "12345678901234567890.1234",
      ratio: "0.1",
      kind: '"it\'s"',
      maybe: '"x"',
      uuid: '"00000000-0000-4000-8000-000000000001"',
      ip: '"192.0.2.1"',
      code: '"ab"',
      seen: '"2026-01-15T12:00:00Z"',
      "odd ` name": '"odd"',
      labels: '{"a.b":"in/map"}',
      sizes: '{"7":[18446744073709551615]}',
      pair: '{"name":"p","n":340282366920938463463374607431768211455}',
      doc: '{"a":{"b":"in json","held":"{\\"k\\":3}","list":[1,2]},"two words":1,"typed":18446744073709551615}',
      any: "[1,2]",
      "spans.name": '["s"]',
    });
  });

  test("each value of a row, used as a filter, selects that row", async () => {
    const [row] = await select(typed, "id = 1").rows("oldest", 0, 1, signal);
    const terms = Object.entries(row!.columns).map(([name, value]) => printEquals(`[${JSON.stringify(name)}]`, value));
    expect(await idsOf(select(typed, terms.join(" and ")))).toEqual([1]);
  });

  test.each([
    ["hash = 18446744073709551614", [2]],
    ["hash in [-1, 18446744073709551615, 0.5]", [1]],
    ["id in [-1, 257, 3]", [3]],
    ["wide < -123456789012345678901234567890123456788", [1]],
    ["n = 123456789012345678901234567890 and p = '19.90'", [1]],
    ["n = 123456789012345678901234567891", []],
    ["kind != nope", [1, 2, 3]],
    ["kind in [nope, 'a,b'] and maybe is null", [2, 3]],
    ["at is null", [2]],
    ["seen >= '2026-01-15 12:00' and seen < ago(0s) or seen = now()", [1]],
    ["day > ago(0s)", [3]],
    ["sizes.7.0 = 18446744073709551615 and pair.name = p", [1]],
    ["doc.a.b > 5", [2]],
    ["doc.a.list has 2 and doc.a.held.k = 3 and doc['two words'] = 1 and doc.a has b", [1]],
    ["not doc.a", [3]],
    ["p|str|split('.')|slice(-1)|join|chars(1)|upper = 9", [1]],
    ["any|type = array and spans.name.0 = s", [1]],
  ])("%s", async (query, expected) => {
    expect(await idsOf(select(typed, query))).toEqual(expected);
  });

  test("the same path reads a JSON column and a Map", async () => {
    expect(await facet(typed, "doc.a.b")).toEqual({ "in json": 1, 7: 1, none: 1 });
    expect(await facet(typed, "labels.a.b")).toEqual({ "in/map": 1, none: 2 });
  });

  test("a row whose time is NULL is the oldest, opens, and shows only without bounds", async () => {
    const all = select(typed);
    const rows = await all.rows("oldest", 0, 3, signal);
    expect(rows.map(({ time }) => time === null)).toEqual([true, false, false]);
    expect(await typed.context({ ref: rows[0]!.ref, before: 1, after: 1, sameStream: false }, signal)).toEqual(
      rows.slice(0, 2),
    );
    expect(await all.indexOf("newest", rows[0]!.ref, signal)).toBe(2);
    expect(await all.extent(signal)).toEqual({ from: joinNanos(NOON), to: rows[2]!.time! + 1_000_000n });
    expect(await idsOf(select(typed, "", { range: { from: null, to: joinNanos(NOON + 1) } }))).toEqual([1]);
  });

  test("a wrapped, zoned time is proposed over the Date beside it", async () => {
    const { items } = await clickhouseBackend.browse(
      clickhouse.source({ table: "typed" }),
      { what: "columns", scope: {} },
      REACH,
      signal,
    );
    const proposed = items.flatMap(({ value, labels = {} }) =>
      Object.keys(labels).flatMap((role) => (labels[role] === "proposed" ? [[role, value]] : [])),
    );
    expect(Object.fromEntries(proposed)).toEqual({ time_column: "at", date_column: "day", body_column: "message" });
    const hours = [NOON - 3_600_000, NOON, NOON + 3_600_000];
    expect((await select(typed).buckets(hours, null, 1, signal)).groups[0]?.counts).toEqual([0, 1]);
  });

  test.each([
    ["UInt32", NOON / 1000],
    ["Int64", NOON],
    ["UInt64", `${NOON}000`],
    ["Nullable(UInt64)", `${NOON}000000`],
    ["DateTime('America/Lima')", NOON / 1000],
    ["DateTime64(1)", NOON / 1000],
    ["DateTime64(9)", NOON / 1000],
  ])("a time of type %s is in a range exactly when its instant is", async (type, stored) => {
    await clickhouse.sql(
      `CREATE OR REPLACE TABLE timed ENGINE = Memory AS SELECT 1 AS id, CAST(${stored} AS ${type}) AS ts`,
    );
    const dataset = await clickhouse.open({ table: "timed" });
    const count = (from: bigint, to: bigint) => select(dataset, "", { range: { from, to } }).count(signal);
    const noon = joinNanos(NOON);
    const counts = [
      count(noon, noon + 1n),
      count(noon + 1n, noon * 9n),
      count(-noon * 9n, noon),
      count(-noon * 9n, noon * 9n),
    ];
    expect(await Promise.all(counts)).toEqual([1, 0, 0, 1]);
    expect((await select(dataset).rows("newest", 0, 1, signal))[0]).toMatchObject({
      time: noon,
      text: expect.stringMatching(/^1 /),
    });
  });

  test("a JSON body is searched as text and read by path", async () => {
    const dataset = await clickhouse.open({ table: "typed", body_column: "doc" });
    expect(await idsOf(select(dataset, '"IN JSON" and a.list.1 = 2'))).toEqual([1]);
    expect((await select(dataset, "id = 2").rows("oldest", 0, 1, signal))[0]?.body).toMatchObject({ a: { b: 7 } });
  });

  test.each([
    "VIEW other AS SELECT * FROM typed",
    "TABLE other AS typed ENGINE = Distributed(default, currentDatabase(), typed)",
  ])("CREATE %s", async (definition) => {
    if (usesRealClickHouse && !(await clickhouse.sql("SHOW CLUSTERS LIKE 'default'")))
      throw new Error("The server needs a cluster named default");
    await clickhouse.sql("DROP TABLE IF EXISTS other");
    await clickhouse.sql(`CREATE ${definition}`);
    const other = await clickhouse.open({ table: "other" });
    expect(await select(other).rows("newest", 0, 9, signal)).toEqual(await select(typed).rows("newest", 0, 9, signal));
    expect(await facet(other, "doc.a.b")).toEqual(await facet(typed, "doc.a.b"));
    const chart = (dataset: TableDataset) =>
      select(dataset, "kind != x").buckets([NOON, NOON + 1], parseField("severity"), 5, signal);
    expect(await chart(other)).toEqual(await chart(typed));
  });

  describe("otel_logs", () => {
    let otel: TableDataset;
    beforeAll(async () => {
      await clickhouse.sql(CREATE_DEMO_TABLE.replace(/TTL .*/s, "SETTINGS index_granularity = 128"));
      await clickhouse.sql(`INSERT INTO otel_logs (Timestamp, SeverityText, SeverityNumber, ServiceName, Body, ResourceAttributes, LogAttributes)
        SELECT toDateTime(${NOON / 1000} + number * 10), ['Information', 'warning', 'audit', ''][number % 4 + 1], if(number % 4 = 0, 9, 0), 'cart',
          if(number % 4 = 3, 'ERROR no stock', 'error budget fine'), map('k8s.pod.name', 'cart-0'), map('http.status', toString(200 + number % 2))
        FROM numbers(40000)`);
      otel = await clickhouse.open({ table: "otel_logs" });
    });

    test("is read without a word of set-up", async () => {
      expect(await facet(otel, "severity")).toEqual({ INFO: 10_000, WARN: 10_000, audit: 10_000, ERROR: 10_000 });
      expect(await select(otel, "http.status = 201 and resource.k8s.pod.name = cart-0 and stock").count(signal)).toBe(
        10_000,
      );
      const [row] = await select(otel).rows("oldest", 0, 1, signal);
      expect(row?.extras).toEqual({ attributes: { "http.status": "200" }, resource: { "k8s.pod.name": "cart-0" } });
      const has = (path: string[], to: bigint | null = null) => otel.hasRoot(path, { from: null, to }, signal);
      // In a range without rows, nothing tells a mistyped name from a right one.
      expect([await has(["k8s", "pod", "name"]), await has(["htp"]), await has(["htp"], 1n)]).toEqual([
        true,
        false,
        true,
      ]);
    });

    test.each([
      ["the range", "", { from: joinNanos(NOON + 86_400_000), to: joinNanos(NOON + 90_000_000) }],
      ["a query", "time >= '2026-01-16 12:00' and time < '2026-01-16 13:00'", { from: null, to: null }],
    ])("a time in %s uses the primary key", async (_, query, range) => {
      expect(await select(otel, query, { range }).count(signal)).toBe(360);
      const { sql, parameters } = otel.statements().at(-1)!;
      const plan = await clickhouse.server.sql(`EXPLAIN indexes = 1 ${sql}`, parameters);
      const [, condition, granules] = /PrimaryKey.*?Condition: (.*?)\n.*?Granules: (\d+)/s.exec(plan) ?? [];
      expect(condition).toContain("Timestamp");
      expect(Number(granules)).toBeLessThan(6);
    });
  });
});
