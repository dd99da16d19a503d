import { beforeAll, describe, expect, test } from "vitest";
import { clickhouseBackend } from "../../server/backends/clickhouse/backend.ts";
import { openDataset } from "../../src-worker/clickhouse/dataset/table-dataset.ts";
import { openTable } from "../../src-worker/clickhouse/open.ts";
import type { Reply } from "../../src-worker/clickhouse/protocol.ts";
import { parseField } from "../../src-worker/language/parse-fields.ts";
import type { TableDataset } from "../../src-worker/model/dataset.ts";
import { joinNanos } from "../../src-worker/model/time.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
import { idsOf, REACH, select, signal, useClickHouse } from "./testing/tables.ts";

const FILTER = { query: "", range: { from: null, to: null }, clock: { nowMs: 0, timeZone: "UTC" } };
const CARD = "4111111111111111";

describe.skipIf(skipClickHouse())("what a source's users can reach", () => {
  const clickhouse = useClickHouse();
  const ask = (keys: object, body: unknown, rawSql = true) =>
    clickhouseBackend.answer(clickhouse.source({ table: "events", ...keys }), body, { rawSql }, signal);

  beforeAll(async () => {
    await clickhouse.sql(`CREATE TABLE events ENGINE = Memory AS SELECT number AS id, toDateTime(id) AS time,
      concat('it''s event ', toString(id)) AS message, [id, 7] AS tags, map('k', toString(id)) AS labels FROM numbers(10)`);
    await clickhouse.sql("CREATE TABLE id ENGINE = Memory AS SELECT 3 AS secret");
  });

  describe("raw SQL", () => {
    let dataset: TableDataset;
    const withRaw = (rawSql: string) =>
      idsOf(select(dataset, "id != 4", { rawSql, range: { from: joinNanos(2000), to: joinNanos(7000) } }));
    beforeAll(async () => {
      dataset = await clickhouse.open({ table: "events", raw_sql: true });
    });

    test.each([
      ["id = 3 OR 1 = 1", [2, 3, 5, 6]],
      ["id NOT IN (2, -1) and `message` LIKE 'it''s%' AND labels['k'] != '6'", [3, 5]],
      ["arrayExists(time -> time % 5 = 0, tags) or position(message, ') --') > 0", [5]],
      ["time > toDateTime(0) + INTERVAL 5 SECOND AND has(labels.keys, 'k')", [6]],
    ])("%s stays within the range and the query", async (rawSql, expected) => {
      expect(await withRaw(rawSql)).toEqual(expected);
    });

    test.each([
      ["1) OR (1", '")" closes nothing (at character 2)'],
      ["1 -- ", "comments"],
      ["1 /* x */", "comments"],
      ["1; SELECT 1", 'unexpected ";"'],
      ["(SELECT secret FROM id) = 3", "SELECT is not allowed"],
      ["3 IN id", "IN takes a list of values"],
      ["3 IN ((`id`))", "IN takes a list of values"],
      ["in(3, id)", "IN takes a list of values"],
      ["globalIn(3, id)", "the function globalIn"],
      ["`in`(3, id)", "the function in"],
      ["dictGet('d', 'a', 1)", "the function dictGet"],
      ["arrayJoin(tags) = 7", "the function arrayJoin"],
      ["(toDateTime(3) AS time) > 0", "AS is not allowed"],
      ["1 SETTINGS readonly = 0", "SETTINGS is not allowed"],
      ["{p1:String} = ''", 'unexpected "{"'],
      ["secret = 3", 'no column "secret"'],
      ["message = 'open", "never closed"],
    ])("%s is refused", async (rawSql, reason) => {
      await expect(withRaw(rawSql)).rejects.toThrow(reason);
    });

    test("needs both the source's leave and the user's right", async () => {
      const body = { ask: "summary", filter: { ...FILTER, rawSql: "id = 1" } };
      await expect(ask({}, body)).rejects.toThrow("does not allow raw SQL");
      expect((await ask({ raw_sql: true }, body, false)).status).toBe(403);
      expect(await (await ask({ raw_sql: true }, body)).json()).toMatchObject({ answer: { count: 1 } });
    });
  });

  test.each([
    [{ order_by: "(SELECT secret FROM id)" }, "neither a column nor a rounding"],
    [{ order_by: "time LIMIT 1" }, "neither a column nor a rounding"],
    [{ order_by: "sleep(id)" }, "neither a column nor a rounding"],
    [{ settings: { additional_result_filter: "1" } }, "settings.additional_result_filter is not allowed"],
    [{ settings: { query: "SELECT" } }, "settings.query is not allowed"],
    [{ settings: { max_threads: "1, readonly=0" } }, "one word"],
    [{ time_column: "tim" }, 'no column "tim". Did you mean "time"?'],
    [{ time_column: "message" }, "must be a DateTime"],
    [{ table: "events` UNION ALL SELECT * FROM `id" }, "UNKNOWN_TABLE"],
  ])("a source with %o is refused", async (keys, reason) => {
    await expect(ask(keys, { ask: "describe" })).rejects.toThrow(reason);
  });

  test.each([
    [{ ask: "sql", sql: "SELECT 1" }, "ask"],
    [{ ask: "summary", filter: FILTER, table: "id" }, "table"],
    [{ ask: "rows", filter: FILTER, order: "newest", skip: "0 UNION ALL SELECT 1", limit: 1 }, "skip"],
    [{ ask: "rows", filter: FILTER, order: "newest", skip: 0, limit: 1e6 }, "limit"],
    [{ ask: "summary", filter: { ...FILTER, range: { from: "0 OR 1", to: null } } }, "filter.range.from"],
    [{ ask: "summary", filter: { ...FILTER, query: "(id = 1" } }, "at character"],
    [{ ask: "summary", filter: { ...FILTER, query: `${"a.".repeat(32)}a = 1` } }, "up to 32 keys"],
    [
      { ask: "values", filter: FILTER, field: "message|format", containing: "", limit: 1 },
      'modifier "format" has no SQL form',
    ],
  ])("the request %o is refused", async (body, reason) => {
    await expect(ask({}, body)).rejects.toThrow(reason);
  });

  test("values and keys are bound, never written into the statement", async () => {
    const dataset = await clickhouse.open({ table: "events" });
    const list = Array.from({ length: 3000 }, (_, index) => `canary${index}`).join(",");
    const query = `"canary" or labels["canary'"]|split("canary") has canary or message ~ "canary" or labels.k in [${list},3]`;
    expect(await idsOf(select(dataset, query))).toEqual([3]);
    expect(dataset.statements().at(-1)!.sql).not.toContain("canary");
  });

  test("a page is told when the table has been altered under it", async () => {
    await clickhouse.sql("CREATE TABLE altered ENGINE = MergeTree ORDER BY id AS SELECT id, time FROM events");
    const open = () =>
      openDataset(async (request) => (await ask({ table: "altered" }, request)).json() as Promise<Reply>, signal);
    const earlier = await open();
    await clickhouse.sql("ALTER TABLE altered ADD COLUMN added String FIRST");
    expect((await open()).columns).toEqual(["added", "id", "time"]);
    await expect(select(earlier).rows("newest", 0, 1, signal)).rejects.toThrow("columns have changed");
  });

  test("a source that names its table lists no other", async () => {
    const list = async (keys: object) =>
      (await clickhouseBackend.browse(clickhouse.source(keys), { what: "tables", scope: {} }, REACH, signal)).items.map(
        ({ value }) => value,
      );
    expect(await list({})).toEqual(expect.arrayContaining(["events", "id"]));
    expect(await list({ table: "events" })).toEqual(["events"]);
  });

  describe("masking", () => {
    const masking = [
      { text: "\\d{16}", placeholder: "[card]" },
      { text: "password=\\S+|^pin-\\d+$|x*", placeholder: "\\0" },
    ];
    const replies: string[] = [];
    let dataset: TableDataset;

    beforeAll(async () => {
      await clickhouse.sql(`CREATE TABLE paid (id UInt8, time DateTime, message String, number UInt64, level Nullable(String),
        labels Map(String, String), list Array(UInt64), doc JSON) ENGINE = Memory`);
      const row = (id: number, message: string, card = CARD) => ({
        id,
        message,
        number: card,
        level: `L${card}`,
        labels: { [card]: "key", note: `card ${card}`, password: "hunter2", plain: "a/b" },
        list: [card, 5],
        doc: { deep: { card, pin: "pin-1234", password: "hunter2" } },
      });
      await clickhouse.insert("paid", [
        row(1, `{"card":${CARD},"user":"a"}`),
        row(2, `paid with 41111111\x1b[1m11111111 password=hunter2`),
        row(3, JSON.stringify({ held: `{"card":"\\u0034${CARD.slice(1, 9)}\\u0031${CARD.slice(10)}"}` })),
        row(4, "twin"),
        row(4, "twin", "5500000000000004"),
      ]);
      dataset = await openDataset(async (request) => {
        const text = await (await ask({ table: "paid", severity_column: "level", masking }, request)).text();
        replies.push(text);
        return JSON.parse(text) as Reply;
      }, signal);
    });

    test("no reply holds a secret, or a rule", async () => {
      const all = select(dataset);
      const rows = await all.rows("oldest", 0, 9, signal);
      for (const field of [
        "card",
        "held.card",
        "number",
        "severity",
        "labels",
        "labels.note",
        "labels.password",
        "list.0",
        "doc.deep",
      ]) {
        await all.values(parseField(field), 9, "", signal);
      }
      const [stats] = await all.stats({ groupBy: [], measure: parseField("number"), limit: 1 }, signal);
      expect(stats?.measures).toBeNull();
      expect(replies.join()).not.toMatch(/11111111|550000000|hunter2|pin-1234|\{16\}/);
      expect(rows.find(({ columns }) => columns.id === 1)).toMatchObject({
        severity: "L[card]",
        text: '{"card":"[card]","user":"a"}',
        columns: {
          number: "[card]",
          labels: { "[card]": "key", note: "card [card]", password: "\\0", plain: "a/b" },
          list: ["[card]", 5],
          doc: { deep: { card: "[card]", pin: "\\0", password: "\\0" } },
        },
      });
    });

    test("a filter cannot probe for a secret, and still finds the rest", async () => {
      const probes = `"4111" or hunter or number > 0 or list has ${CARD} or labels has "${CARD}" or labels.password = hunter2 or doc.deep.card ~ "^4" or held.card ~ "^4" or severity ~ 4`;
      expect(await idsOf(select(dataset, probes))).toEqual([]);
      expect(await idsOf(select(dataset, 'user = a and labels.plain = "a/b" and list.1 = 5'))).toEqual([1]);
    });

    test("a row's reference says nothing about its secrets", async () => {
      const [first, second] = await select(dataset, "twin").rows("oldest", 0, 2, signal);
      expect(second!.ref).toBe(`${first!.ref}_1`);
    });

    test("an error does not quote the data", async () => {
      await clickhouse.sql(
        "CREATE VIEW broken AS SELECT time, toString(toUInt8(assumeNotNull(level))) AS message FROM paid",
      );
      const rows = { ask: "rows", filter: FILTER, order: "oldest", skip: 0, limit: 9 };
      await expect(ask({ table: "broken" }, rows)).rejects.toThrow(CARD);
      await expect(ask({ table: "broken", masking }, rows)).rejects.toThrow(
        /^ClickHouse failed with CANNOT_PARSE_TEXT\. Its/,
      );
    });

    test("raw SQL and direct connections are refused", async () => {
      const keys = { table: "paid", masking, raw_sql: true };
      await expect(ask(keys, { ask: "summary", filter: { ...FILTER, rawSql: "1" } })).rejects.toThrow("no raw SQL");
      const via = { ...clickhouse.server.reader, type: "direct" as const };
      await expect(openTable(clickhouse.source(keys), via, signal)).rejects.toThrow("no direct connection");
    });
  });
});
