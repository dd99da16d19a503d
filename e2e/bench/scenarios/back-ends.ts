import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { dirname } from "node:path";
import { startClickHouse } from "../../support/clickhouse.ts";
import { startDocker } from "../../support/docker.ts";
import { type Bench, rowsText } from "../bench.ts";
import type { Sight } from "../probe.ts";
import { atMost } from "../report.ts";
import { FIRST_ROWS, inTab, START_UP_MS, settledOn, type Tab } from "../tab.ts";

type ClickHouse = Awaited<ReturnType<typeof startClickHouse>>;

/** Of each twenty rows of a table. */
const LEVEL_SHARES = { ERROR: 1, WARN: 2, DEBUG: 3, INFO: 14 };
/** What the page may take beyond its SQL, to start and to draw. */
const DRAWING_MS = 300;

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
  const log = bench.log("mixed", bench.rows);
  const path = log.paths[0]!;
  const engine = await startDocker();
  try {
    const folder = dirname(path);
    const id = await engine.run("million", `cat ${path}`, { args: [`--volume=${folder}:${folder}:ro`] });
    const source = { slug: "docker", name: "Million", kind: "docker", defaults: { from: "now-1h" } };
    await gateway.api("POST", "sources", {
      source: { ...source, connection: { address: engine.address }, scope: { labels: [engine.label] } },
    });
    for (let run = 0; run < bench.runs; run++) {
      const logs = (): void =>
        assert.equal(spawnSync("docker", ["logs", id], { env: engine.env, stdio: "ignore" }).status, 0);
      const peer = { name: "`docker logs`", value: await elapsedMs(logs), most: 1.3 };
      await inTab(async (tab) => {
        const [firstMs, allMs] = await timeSource(tab, bench, source.name, FIRST_ROWS, settledOn(log.rows));
        assert.deepEqual(await tab.explorer.legend(), log.severity);
        report.add("Docker: first rows", firstMs!, "ms", { targets: [atMost(1000)] });
        report.add(`Docker: all ${rowsText(log.rows)}`, allMs!, "ms", { bytes: log.bytes, peer });
      });
    }
  } finally {
    await engine.stop();
  }
}

/** A server reads a parameter as it does a cell of tab-separated text. */
function escaped(parameters: Record<string, string>): Record<string, string> {
  const cellOf = (text: string): string => text.replace(/[\\\t\n]/g, "\\$&");
  return Object.fromEntries(Object.entries(parameters).map(([name, text]) => [name, cellOf(text)]));
}

/** With `auto`, the source names no severity column, and SQL finds the level in each message. */
async function measureTable(
  bench: Bench,
  server: ClickHouse,
  table: "column" | "auto",
  twenties: number,
): Promise<void> {
  const rows = 20 * twenties;
  const text = "concat('rendered the page of user ', toString(number % 100000))";
  await server.sql(`
    CREATE TABLE by_${table} (time DateTime64(3, 'UTC') CODEC(Delta, LZ4), level LowCardinality(String), service LowCardinality(String), message String)
    ENGINE = MergeTree ORDER BY time`);
  await server.sql(`
    INSERT INTO by_${table} SELECT
      fromUnixTimestamp64Milli(toInt64(1768435200000 + intDiv(number * 500000000, ${rows})), 'UTC'),
      multiIf(number % 20 = 0, 'ERROR', number % 20 < 3, 'WARN', number % 20 < 6, 'DEBUG', 'INFO') AS level,
      ['api', 'auth', 'billing', 'checkout', 'mailer', 'search'][number % 6 + 1],
      ${table === "auto" ? `concat('[', level, '] ', ${text})` : text}
    FROM numbers(${rows})`);
  await server.sql(`OPTIMIZE TABLE by_${table} FINAL`);
  const name = `Levels by ${table}`;
  const source = {
    slug: table,
    name,
    kind: "clickhouse",
    connection: server.admin,
    database: server.database,
    table: `by_${table}`,
    time_column: "time",
    body_column: "message",
    severity_column: table === "column" ? "level" : undefined,
    defaults: { from: "2026-01-15T00:00:00Z", to: "2026-01-21T00:00:00Z" },
  };
  await bench.gateway.api("POST", "sources", { source });
  const expected = Object.entries(LEVEL_SHARES).map(([level, share]) => [level, share * twenties]);
  for (let run = 0; run < bench.runs; run++) {
    const { ms, statements } = await inTab(async (tab) => {
      const [ms] = await timeSource(tab, bench, name, settledOn(rows));
      assert.deepEqual(await tab.explorer.legend(), Object.fromEntries(expected));
      return { ms: ms!, statements: await tab.statements() };
    });
    const value = await elapsedMs(() =>
      Promise.all(statements.map(({ sql, parameters }) => server.sql(sql, escaped(parameters)))),
    );
    const levels = table === "auto" ? "`auto` severity" : "a severity column";
    bench.report.add(`ClickHouse: rows and histogram of ${rowsText(rows)}, with ${levels}`, ms, "ms", {
      peer: { name: "its SQL alone", value, most: 1.2, plus: DRAWING_MS },
    });
  }
}

export async function clickhouseScenario(bench: Bench): Promise<void> {
  const server = await startClickHouse();
  try {
    await measureTable(bench, server, "column", 5 * bench.rows);
    await measureTable(bench, server, "auto", Math.ceil(bench.rows / 2));
  } finally {
    await server.stop();
  }
}
