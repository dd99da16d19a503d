import assert from "node:assert/strict";
import type { ResultWindow } from "../../../src-worker/engine/api.ts";
import { type Bench, openFiles, rowsText } from "../bench.ts";
import { DUCKDB } from "../duckdb/measure.ts";
import { KEYS } from "../logs/services.ts";
import { atMost, MB, NO_LONG_TASK } from "../report.ts";
import { inTab, type Tab } from "../tab.ts";

const QUESTION = "| stats count(), p95(x) by k";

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

export async function stagesScenario(bench: Bench): Promise<void> {
  const { report } = bench;
  const log = bench.log("requests", bench.rows);
  for (let run = 0; run < bench.runs; run++) {
    const { firstMs, againMs } = await bench.duckdb.stats(log);
    await inTab(async (tab) => {
      await openFiles(tab, bench, log);
      const [first, again] = [await timeResult(tab, QUESTION), await timeResult(tab, QUESTION)];
      for (const { value } of [first, again]) assert.deepEqual(value.rows.toSorted(), log.groups);
      report.add("Count and p95 by key, from lines", first.ms, "ms", {
        peer: { name: DUCKDB, value: firstMs, most: 1 },
        targets: [atMost(600)],
      });
      report.add("The same, from cached columns", again.ms, "ms", {
        peer: { name: DUCKDB, value: againMs, most: 1 },
        targets: [atMost(150)],
      });
      if (run > 0) return;
      const beforeBytes = await tab.memoryBytes();
      const { ms, value } = await timeResult(tab, "| stats count() by id");
      assert.equal(value.total, log.rows);
      report.add("A group for every row", ms, "ms");
      report.add("Memory that those groups hold", ((await tab.memoryBytes()) - beforeBytes) / MB, "MB");
    });
  }
}

export async function suspectsScenario(bench: Bench): Promise<void> {
  const { report } = bench;
  const log = bench.log("incident", bench.rows);
  const suspects = "ol[aria-label=Suspects]";
  for (let run = 0; run < bench.runs; run++) {
    await inTab(async (tab) => {
      await openFiles(tab, bench, log);
      const changes = tab.page.getByRole("tab", { name: "What changed" });
      await changes.hover();
      await tab.takeLongestTaskMs();
      const [ms] = await tab.time("click", () => changes.click(), { selector: `${suspects} > li` });
      await tab.explorer.settled();
      const longestMs = await tab.takeLongestTaskMs();
      const first = await tab.page.locator(`${suspects} > li`).first().innerText();
      assert.equal(/[a-z]+/.exec(first)?.[0], log.culprit);
      report.add(`Suspects among ${rowsText(log.rows)} with traces`, ms!, "ms", { targets: [atMost(3000)] });
      report.add("Longest task while finding them", longestMs, "ms", { targets: [NO_LONG_TASK] });
    });
  }
}
