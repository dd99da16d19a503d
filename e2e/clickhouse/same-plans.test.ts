import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { resultOf } from "../../src-worker/engine/answers/results.ts";
import { questionOf } from "../../src-worker/engine/session.ts";
import { viewOf } from "../../src-worker/engine/testing/open-engine.ts";
import { aggregateRows, evaluatePlan } from "../../src-worker/language/stages/evaluate.ts";
import { parsePlan } from "../../src-worker/language/stages/parse-plan.ts";
import { splitStages } from "../../src-worker/language/stages/plan.ts";
import { keyOf } from "../../src-worker/language/stages/values.ts";
import { PLAN_ZONES, planEntry, planText } from "../../src-worker/language/testing/plans.ts";
import { CLOCK } from "../../src-worker/language/testing/rows.ts";
import type { TableDataset } from "../../src-worker/model/dataset.ts";
import type { Table } from "../../src-worker/model/plan.ts";
import type { Row } from "../../src-worker/model/row.ts";
import { ALL_TIME, formatNanos } from "../../src-worker/model/time.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
import { select, signal, useClickHouse } from "./testing/tables.ts";

const RUNS = Number(process.env.LOGLOUPE_TEST_RUNS ?? 30);

interface Opened {
  dataset: TableDataset;
  /** As the viewer gets them, oldest first. */
  rows: Row[];
}

function prepare(dataset: TableDataset, text: string, clock = CLOCK) {
  const { filter: query, stages } = parsePlan(text, dataset.columns);
  const { rowStages, group } = splitStages(stages);
  return { selection: dataset.select({ query, stages: rowStages, range: ALL_TIME, clock }), query, rowStages, group };
}

const asKeys = (table: Table) => ({ ...table, rows: table.rows.map((cells) => cells.map(keyOf)) });
const refsOf = (rows: Row[]) => rows.map(({ ref }) => ref);

/** Gives how many rows or groups the plan has. */
async function expectSameAnswer({ dataset, rows }: Opened, text: string, timeZone = "UTC"): Promise<number> {
  const clock = { ...CLOCK, timeZone };
  const { selection, query, rowStages, group } = prepare(dataset, text, clock);
  const expected = evaluatePlan({ filter: query, stages: rowStages }, rows, clock).rows;
  if (!group) {
    expect(refsOf(await selection.rows("oldest", 0, 100, signal))).toEqual(refsOf(expected));
    return expected.length;
  }
  const table = aggregateRows(
    expected.toSorted((a, b) => a.age - b.age),
    group.aggregation,
    clock,
  );
  expect(asKeys(await selection.aggregate(group.aggregation, signal))).toEqual(asKeys(table));
  return table.rows.length;
}

describe.skipIf(skipClickHouse())("stages on ClickHouse and in the plain evaluator", () => {
  const clickhouse = useClickHouse();
  let lines: Opened;
  let typed: Opened;

  async function open(keys: object): Promise<Opened> {
    const dataset = await clickhouse.open({ severity_column: "level", ...keys });
    const rows = await select(dataset).rows("oldest", 0, 1000, signal);
    // SQL reads no layouts, so a row that lacks a key has no parsed field to stand in for it.
    return { dataset, rows: rows.map((row) => ({ ...row, parser: undefined })) };
  }

  beforeAll(async () => {
    await clickhouse.sql(
      "CREATE TABLE lines (at DateTime64(9, 'UTC'), level String, line String) ENGINE = MergeTree ORDER BY at",
    );
    const entries = fc.sample(planEntry, 60);
    await clickhouse.insert(
      "lines",
      [...entries, entries[0]!].map(({ text, time, level }) => ({
        at: formatNanos(time).slice(0, -1),
        level,
        line: text,
      })),
    );
    await clickhouse.sql(`CREATE TABLE typed ENGINE = MergeTree ORDER BY id AS SELECT number AS id,
      if(id % 17 = 0, NULL, toDateTime('2025-10-25 22:00:00', 'UTC') + intDiv(id, 3) * 700) AS time,
      toLowCardinality(['INFO', 'ERROR', 'WARN'][id % 3 + 1]) AS level, if(id % 5 = 0, NULL, id % 7) AS tries,
      9007199254740992 + id % 3 AS long, [1.7091, 0.1, 1e21, -2.5e-7][id % 4 + 1] AS ratio,
      toDateTime64('2025-10-26 00:00:00', 3, 'UTC') + id AS ended, map('card', toString(4111111111111100 + id)) AS labels,
      concat('é paid with ', labels['card'], ' in ', toString(id), 'ms') AS line FROM numbers(100)`);
    lines = await open({ table: "lines" });
    typed = await open({ table: "typed", order_by: "time, tries" });
  });

  test("agree on generated plans", { timeout: RUNS * 3000 }, async () => {
    let telling = 0;
    const property = fc.asyncProperty(planText, fc.constantFrom(...PLAN_ZONES), async (text, timeZone) => {
      if ((await expectSameAnswer(lines, text, timeZone)) > 1) telling++;
    });
    await fc.assert(property, { numRuns: RUNS, endOnFailure: true });
    expect(telling).toBeGreaterThan(RUNS / 3);
  });

  test.each([
    "| stats p29(id), p57(id), median(tries), min(ratio), max(ratio), sum(line), dc(long)",
    "| stats count(), first(id), last(tries), min(ended) by bin(time, 2h), bin(time, 30m), bin(time, 30d), bin(ended, 1w)",
    "| eval late = ended - time, next = time + 1.5s | stats max(late), min(next) by bin(ratio, 0.1), round(ratio, 2)",
    '| parse regex "(?P<a>x)?(?P<b>\\d*)ms" | stats count(a), sum(b) by replace(line, "^(é)|\\d+", "$1$$\\\\")',
    '| stats count() by replace(line|chars(3), "x*", "-")',
    "| sort -tries, long | head 40 | dedup level, tries | sort -time",
    "| dedup tries | head 4 | fields line|highlight as shown | where shown contains paid",
    "id > 1000 | stats count(), avg(id), last(id), p50(id), max(time)",
    `| eval a = id${" | eval a = if(a > 50, a - 7, a * 2) % 97".repeat(8)} | top 3 a`,
  ])("agree on typed columns, as the clocks go back: %s", async (text) => {
    await expectSameAnswer(typed, text, "Europe/Berlin");
  });

  test("a sorted result has pages, places and errors in its own order", async () => {
    const { selection, query, rowStages } = prepare(typed.dataset, "| sort -tries");
    const { rows } = evaluatePlan({ filter: query, stages: rowStages }, typed.rows, CLOCK);
    expect(refsOf(await selection.rows("newest", 31, 9, signal))).toEqual(refsOf(rows.slice(31, 40)));
    expect(await selection.indexOf("newest", rows[77]!.ref, signal)).toBe(77);
    const errors = rows.flatMap(({ severity }, at) => (severity === "ERROR" ? [at] : []));
    expect(await selection.nextError("newest", errors[3]!, 1, signal)).toBe(errors[4]);
    expect(await selection.nextError("newest", errors[3]!, -1, signal)).toBe(errors[2]);
  });

  test("stages see only what masking leaves, and their texts are bound", async () => {
    const masked = await open({ table: "typed", masking: [{ text: "\\d{16}", placeholder: "[card]" }] });
    const text =
      '| parse "with <canary> in" | eval c = concat(canary, "canary") | stats dc(labels.card), max(canary) by c';
    const { selection, group } = prepare(masked.dataset, text);
    expect((await selection.aggregate(group!.aggregation, signal)).rows).toEqual([["[card]canary", 1, undefined]]);
    expect(masked.dataset.statements().at(-1)!.sql).not.toContain("canary");
    await expectSameAnswer(masked, "| sort -labels.card | head 3");
  });

  test("a grouping by pattern says when it has counted only a sample", async () => {
    await clickhouse.sql(
      "CREATE VIEW jobs AS SELECT number AS id, toDateTime(id) AS time, 'done' AS body FROM numbers(12000)",
    );
    const session = await clickhouse.session({ table: "jobs" });
    const remarksOf = async (text: string) =>
      (await resultOf(session, questionOf(session, viewOf(text)), signal)).remarks;
    expect(await remarksOf("| top pattern")).toEqual(["These figures are of a sample: 10,000 of 12,000 rows"]);
    expect(await remarksOf("id < 100 | top pattern")).toEqual([]);
  });

  test("too many groups are refused with the limit, unless only the first are asked for", async () => {
    await clickhouse.sql("CREATE VIEW many AS SELECT number AS id, toDateTime(0) AS time FROM numbers(50001)");
    const counts = Array.from({ length: 99 }, (_, at) => `count() as c${at}`);
    const { selection, group } = prepare(await clickhouse.open({ table: "many" }), `| stats ${counts.join()} by id`);
    await expect(selection.aggregate(group!.aggregation, signal)).rejects.toThrow(
      "There are 50,001 groups, more than the limit of 50,000 groups",
    );
    const { rows, rowsIn } = await selection.aggregate({ ...group!.aggregation, limit: 2 }, signal);
    expect([rows.map(([id]) => id), rowsIn]).toEqual([[0, 1], 50_001]);
  });
});
