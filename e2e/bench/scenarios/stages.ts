import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { ResultWindow } from "../../../src-worker/engine/api.ts";
import { type Bench, MB, MILLION } from "../bench.ts";
import { seededRandom } from "../make-log.ts";
import { atMost, times } from "../report.ts";
import { inTab, settledOn, type Tab } from "../tab.ts";

const QUESTION = "| stats count(), p95(x) by k";
const DUCKDB = { first: "DuckDB-Wasm, the same from lines", again: "DuckDB-Wasm, the same from columns" };
const KEYS = 20;

/** JSON lines with one of a few keys, a skewed number and a unique id. Gives each key's count and 95th percentile. */
function writeRequests(path: string): [key: string, count: number, p95: number][] {
  const random = seededRandom(1);
  const numbers = Array.from({ length: KEYS }, (): number[] => []);
  const lines = Array.from({ length: MILLION }, (_, row) => {
    const key = Math.floor(random() * KEYS);
    const x = Math.floor(random() ** 3 * 200_000) / 100;
    numbers[key]!.push(x);
    const time = new Date(Date.UTC(2026, 0, 15) + row * 85).toISOString();
    const id = `r${((row * 2_654_435_761) % 2 ** 32).toString(16)}`;
    return `${JSON.stringify({ time, level: "info", msg: `served user ${row % 99_991}`, k: `service-${key}`, x, id })}\n`;
  });
  writeFileSync(path, lines.join(""), { flush: true });
  return numbers.map((all, key) => [
    `service-${key}`,
    all.length,
    Float64Array.from(all).sort()[Math.floor(0.95 * all.length)]!,
  ]);
}

/** From the page's call to the worker's reply, as DuckDB is timed. A new clock keeps a cached result from answering. */
async function timeResult(tab: Tab, query: string): Promise<{ ms: number; value: ResultWindow }> {
  const view = {
    query,
    range: { from: null, to: null },
    clock: { nowMs: Date.now(), timeZone: "UTC" },
    order: "newest",
  };
  return tab.timeCall<ResultWindow>("result", view, 0, KEYS);
}

export async function stagesScenario({ report, baselines, gateway, folder, runs }: Bench): Promise<void> {
  const path = join(folder, "requests.log");
  const truth = writeRequests(path).sort();
  for (let run = 0; run < runs; run++) {
    const duckdb = await baselines.duckdbStats(path);
    assert.deepEqual(
      duckdb.counts.sort(),
      truth.map(([key, count]) => [key, count]),
    );
    report.add(DUCKDB.first, duckdb.firstMs, "ms");
    report.add(DUCKDB.again, duckdb.againMs, "ms");
    await inTab(async (tab) => {
      await tab.page.goto(gateway.url);
      await tab.timeOpening(/Open files/, path, settledOn(MILLION));
      const [first, again] = [await timeResult(tab, QUESTION), await timeResult(tab, QUESTION)];
      for (const { value } of [first, again]) assert.deepEqual(value.rows.toSorted(), truth);
      report.add(
        "Count and p95 by key, from lines",
        first.ms,
        "ms",
        atMost(600, "ms"),
        times(1, DUCKDB.first, "DuckDB"),
      );
      report.add("The same, from cached columns", again.ms, "ms", atMost(150, "ms"), times(1, DUCKDB.again, "DuckDB"));
      if (run > 0) return;
      const beforeBytes = await tab.memoryBytes();
      const { ms, value } = await timeResult(tab, "| stats count() by id");
      assert.equal(value.total, MILLION);
      report.add("A million groups", ms, "ms");
      report.add("Memory that they hold", ((await tab.memoryBytes()) - beforeBytes) / MB, "MB");
    });
  }
}
