import { describe, expect, test } from "vitest";
import { changes } from "../../src-worker/engine/answers/changes.ts";
import { explain } from "../../src-worker/engine/answers/explain.ts";
import { filterOf } from "../../src-worker/engine/session.ts";
import { viewOf } from "../../src-worker/engine/testing/open-engine.ts";
import { FAULT_MS, type Fault, simulate } from "../../src-worker/explain/testing/simulate.ts";
import { floorToMs, joinNanos } from "../../src-worker/model/time.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
import { signal, useClickHouse } from "./testing/tables.ts";

const FROM_FAULT = { from: joinNanos(FAULT_MS), to: null };

describe.skipIf(skipClickHouse())("suspects on ClickHouse", () => {
  const clickhouse = useClickHouse();

  async function open(table: string, fault: Fault, perSecond: number, serviceColumn = "service") {
    await clickhouse.sql(`CREATE TABLE ${table} (time DateTime64(3, 'UTC'), level String, service String, msg String,
      trace_id String, span_id String) ENGINE = MergeTree ORDER BY time`);
    const log = simulate({ shape: "chain", format: "spans", fault, culprit: "ledger", perSecond });
    await clickhouse.sql(
      `INSERT INTO ${table} SETTINGS date_time_input_format = 'best_effort' FORMAT JSONEachRow\n${log}`,
    );
    if (serviceColumn !== "service")
      await clickhouse.sql(`ALTER TABLE ${table} RENAME COLUMN service TO ${serviceColumn}`);
    const session = await clickhouse.session({ table, severity_column: "level" });
    return {
      count: (query: string) => session.select(filterOf(session, viewOf(query))).count(signal),
      explain: (incident?: typeof FROM_FAULT) =>
        explain(session, filterOf(session, viewOf()), { incident, baseline: { type: "before" } }, signal),
    };
  }

  test("a small table is read whole", async () => {
    const { suspects, remarks } = await (await open("few", "slow", 1, "app")).explain(FROM_FAULT);
    expect([suspects[0]?.service, suspects[0]?.reasons[0]?.kind]).toEqual(["ledger", "slower"]);
    expect(remarks).toEqual([]);
  });

  test.each<Fault>(["errors", "early return"])("%s in a large table is found from whole traces", async (fault) => {
    const table = await open(fault.replace(" ", "_"), fault, 30);
    const { suspects, remarks, compared } = await table.explain();
    expect(suspects[0]?.service).toBe("ledger");
    expect(remarks).toEqual([expect.stringMatching(/sample of [\d,]+ whole traces and from the error counts of all/)]);
    expect(Math.abs(floorToMs(compared!.incident.range.from!) - FAULT_MS)).toBeLessThan(10_000);
    for (const { query } of suspects[0]!.reasons) expect(await table.count(query), query).toBeGreaterThan(0);
  });

  test("a short outage in a long range is found to the second, and sampled patterns keep their share", async () => {
    await clickhouse.sql(`CREATE TABLE brief ENGINE = MergeTree ORDER BY time AS
      WITH number BETWEEN 100000 AND 102999 AND number % 2 = 1 AS failed
      SELECT fromUnixTimestamp64Milli(toInt64(${FAULT_MS} + (number - 100000) * 100), 'UTC') AS time,
        if(failed, 'error', 'info') AS level, ['web', 'pay'][number % 2 + 1] AS service,
        format('{} after {} tries', if(failed, 'card refused', 'request served'), number % 7) AS message,
        lower(hex(sipHash128(intDiv(number, 2)))) AS trace_id
      FROM numbers(150000)`);
    const session = await clickhouse.session({ table: "brief", severity_column: "level" });
    const filter = filterOf(session, viewOf());
    const { suspects, compared } = await explain(session, filter, { baseline: { type: "before" } }, signal);
    expect([suspects[0]?.service, suspects[0]?.reasons[0]?.kind]).toEqual(["pay", "new"]);
    const { range } = compared!.incident;
    expect(Math.abs(floorToMs(range.from!) - FAULT_MS)).toBeLessThan(1000);

    const { patterns, patternSample, values } = await changes(session, filter, range, signal);
    expect(patterns[0]!.inside / patternSample!.inside).toBeCloseTo(0.5, 0.5);
    expect(values.map(({ field }) => field)).toEqual(["severity"]);
  });

  test("a large steady table has no suspect", async () => {
    expect((await (await open("steady", "none", 25)).explain(FROM_FAULT)).suspects).toEqual([]);
  });
});
