import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { dirname } from "node:path";
import { startClickHouse } from "../../support/clickhouse.ts";
import { startDocker } from "../../support/docker.ts";
import { type Bench, MILLION } from "../bench.ts";
import type { Sight } from "../probe.ts";
import { FLOOR, times } from "../report.ts";
import { FIRST_ROWS, inTab, START_UP_MS, settledOn, type Tab } from "../tab.ts";

const DOCKER_LOGS = "`docker logs` to /dev/null";
const DIRECT_SQL = "The same SQL run directly";
const TABLE_ROWS = 100 * MILLION;

async function timeSource(tab: Tab, { gateway }: Bench, name: string, ...sights: Sight[]): Promise<number[]> {
  await tab.page.goto(gateway.url);
  const link = tab.page.getByRole("link", { name, exact: true });
  await link.hover();
  await tab.page.waitForTimeout(START_UP_MS);
  await tab.stopNetworkRecording();
  return tab.time("click", () => link.click(), ...sights);
}

async function elapsedMs(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function dockerScenario(bench: Bench): Promise<void> {
  const { report, gateway } = bench;
  const log = bench.log(MILLION);
  const engine = await startDocker();
  try {
    const folder = dirname(log.path);
    const id = await engine.run("million", `cat ${log.path}`, { args: [`--volume=${folder}:${folder}:ro`] });
    const source = { slug: "docker", name: "Million", kind: "docker", defaults: { from: "now-1h" } };
    await gateway.api("POST", "sources", {
      source: { ...source, connection: { address: engine.address }, scope: { labels: [engine.label] } },
    });
    for (let run = 0; run < Math.min(bench.runs, 3); run++) {
      const logs = (): void =>
        assert.equal(spawnSync("docker", ["logs", id], { env: engine.env, stdio: "ignore" }).status, 0);
      report.add(DOCKER_LOGS, await elapsedMs(logs), "ms");
      await inTab(async (tab) => {
        const [firstMs, allMs] = await timeSource(tab, bench, source.name, FIRST_ROWS, settledOn(log.lines));
        assert.deepEqual(await tab.explorer.legend(), log.severity);
        report.add("Docker: first rows", firstMs!, "ms", times(1));
        report.add("Docker: a million rows", allMs!, "ms", times(1.3, DOCKER_LOGS, "`docker logs`"));
      });
    }
  } finally {
    await engine.stop();
  }
}

export async function clickhouseScenario(bench: Bench): Promise<void> {
  const { report, gateway } = bench;
  const server = await startClickHouse();
  try {
    await server.sql(`
      CREATE TABLE big (time DateTime64(3, 'UTC') CODEC(Delta, LZ4), level LowCardinality(String), service LowCardinality(String), message String)
      ENGINE = MergeTree ORDER BY time`);
    await server.sql(`
      INSERT INTO big SELECT
        fromUnixTimestamp64Milli(toInt64(1768435200000 + number * 5), 'UTC'),
        multiIf(number % 20 = 0, 'ERROR', number % 20 < 3, 'WARN', number % 20 < 6, 'DEBUG', 'INFO'),
        ['api', 'auth', 'billing', 'checkout', 'mailer', 'search'][number % 6 + 1],
        concat('rendered the page of user ', toString(number % 100000))
      FROM numbers(${TABLE_ROWS})`);
    await server.sql("OPTIMIZE TABLE big FINAL");
    const table = {
      database: server.database,
      table: "big",
      time_column: "time",
      severity_column: "level",
      body_column: "message",
    };
    const defaults = { from: "2026-01-15T00:00:00Z", to: "2026-01-21T00:00:00Z" };
    await gateway.api("POST", "sources", {
      source: { slug: "table", name: "Table", kind: "clickhouse", connection: server.admin, ...table, defaults },
    });
    for (let run = 0; run < Math.min(bench.runs, 3); run++) {
      const statements = await inTab(async (tab) => {
        const [ms] = await timeSource(tab, bench, "Table", settledOn(TABLE_ROWS));
        const shares = { ERROR: 0.05, WARN: 0.1, INFO: 0.7, DEBUG: 0.15 };
        const expected = Object.entries(shares).map(([level, share]) => [level, Math.round(share * TABLE_ROWS)]);
        assert.deepEqual(await tab.explorer.legend(), Object.fromEntries(expected));
        report.add("ClickHouse: rows and histogram of 100 million", ms!, "ms", {
          rule: "≤ 1.2 × the SQL + 0.3 × floor",
          most: (median) => 1.2 * median(DIRECT_SQL) + 0.3 * median(FLOOR),
          against: DIRECT_SQL,
        });
        return tab.statements();
      });
      const directly = (): Promise<unknown> =>
        Promise.all(statements.map(({ sql, parameters }) => server.sql(sql, parameters)));
      report.add(DIRECT_SQL, await elapsedMs(directly), "ms");
    }
  } finally {
    await server.stop();
  }
}
