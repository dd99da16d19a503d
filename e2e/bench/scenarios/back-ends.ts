import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { dirname } from "node:path";
import type { Statement } from "../../../src-worker/model/dataset.ts";
import { startClickHouse } from "../../support/clickhouse.ts";
import { startDocker } from "../../support/docker.ts";
import { startOpenSearch } from "../../support/opensearch.ts";
import { call } from "../../support/stores.ts";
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

const DOCUMENTS_IN_BULK = 20_000;

/** As ECS has them, over six days. A node that was given keeps its index for the next run. */
async function fillIndex(url: string, documents: number): Promise<string> {
  const index = `logloupe-bench-${documents}`;
  const held = await call("GET", `${url}/${index}/_count`).catch(() => undefined);
  if (held && JSON.parse(held).count === documents) return index;
  if (held) await call("DELETE", `${url}/${index}`);
  const [keyword, text] = [{ type: "keyword" }, { type: "match_only_text" }];
  const properties = { "@timestamp": { type: "date" }, "log.level": keyword, "service.name": keyword, message: text };
  await call("PUT", `${url}/${index}`, { settings: { number_of_replicas: 0 }, mappings: { properties } });
  const levels = Object.entries(LEVEL_SHARES).flatMap(([level, share]) => new Array<string>(share).fill(level));
  const services = ["api", "auth", "billing", "checkout", "mailer", "search"];
  const lineOf = (number: number): string => {
    const document = {
      "@timestamp": new Date(1768435200000 + (number * 500_000_000) / documents).toISOString(),
      log: { level: levels[number % levels.length]!.toLowerCase() },
      service: { name: services[number % services.length] },
      message: `rendered the page of user ${number % 100_000}${number % 1000 === 0 ? " after ReadTimeoutError" : ""}`,
    };
    return `{"create":{}}\n${JSON.stringify(document)}\n`;
  };
  for (let first = 0; first < documents; first += DOCUMENTS_IN_BULK) {
    const lines = Array.from({ length: Math.min(DOCUMENTS_IN_BULK, documents - first) }, (_, at) => lineOf(first + at));
    await call("POST", `${url}/${index}/_bulk?filter_path=errors`, lines.join(""));
  }
  await call("POST", `${url}/${index}/_refresh`);
  return index;
}

/** In the order in which the page sent them, each when the one before has been answered. */
async function sendDirectly(url: string, statements: Statement[]): Promise<void> {
  for (const { sql, parameters } of statements) {
    const [, method = "", path, body] = /^(\w+) (\S+)\n?(.*)$/s.exec(sql) ?? [];
    await call(method, `${url}${path}?${new URLSearchParams(parameters)}`, body ? JSON.parse(body) : undefined);
  }
}

export async function opensearchScenario(bench: Bench): Promise<void> {
  const node = await startOpenSearch();
  try {
    const twenties = Math.ceil(bench.rows / 10);
    const documents = 20 * twenties;
    const index = await fillIndex(node.url, documents);
    const defaults = { from: "2026-01-15T00:00:00Z", to: "2026-01-21T00:00:00Z" };
    const source = {
      slug: "search",
      name: "Documents",
      kind: "opensearch",
      connection: { url: node.url },
      index,
      defaults,
    };
    await bench.gateway.api("POST", "sources", { source });
    const expected = Object.entries(LEVEL_SHARES).map(([level, share]) => [level, share * twenties]);
    // Either would otherwise be answered from what the other left in the node's caches.
    const forget = (): Promise<string> => call("POST", `${node.url}/${index}/_cache/clear`);
    for (let run = 0; run < bench.runs; run++) {
      await forget();
      const { ms, statements, searchMs } = await inTab(async (tab) => {
        const [ms] = await timeSource(tab, bench, source.name, settledOn(documents));
        assert.deepEqual(await tab.explorer.legend(), Object.fromEntries(expected));
        const statements = await tab.statements();
        await tab.page.keyboard.press("Escape");
        const [searchMs] = await tab.timeQuery("timeout", settledOn(Math.ceil(documents / 1000)));
        return { ms: ms!, statements, searchMs: searchMs! };
      });
      await forget();
      const value = await elapsedMs(() => sendDirectly(node.url, statements));
      bench.report.add(`OpenSearch: rows and histogram of ${rowsText(documents)}`, ms, "ms", {
        peer: { name: "its requests alone", value, most: 1.2, plus: 200 },
      });
      bench.report.add("OpenSearch: part of a word, in one row of 1,000", searchMs, "ms", {});
    }
  } finally {
    await node.stop();
  }
}
