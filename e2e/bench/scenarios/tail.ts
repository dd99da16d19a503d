import assert from "node:assert/strict";
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Bench } from "../bench.ts";
import { mixedWriter } from "../logs/mixed.ts";
import { alwaysUnder, NO_LONG_TASK } from "../report.ts";
import { inTab, START_UP_MS } from "../tab.ts";

const LINES_PER_SECOND = 20_000;
const WRITES_PER_SECOND = 20;
const BUDGET_MB = 256;

export async function tailScenario({ gateway, folder, report, tailSeconds }: Bench): Promise<void> {
  const path = join(folder, "tail.log");
  const { truth, line } = mixedWriter(2);
  writeFileSync(path, line(Date.now()));
  await gateway.api("POST", "sources", { source: { slug: "tail", name: "Tail", include: [path] } });

  async function write(): Promise<void> {
    const startMs = Date.now();
    for (let block = 1; block <= tailSeconds * WRITES_PER_SECOND; block++) {
      await sleep(Math.max(0, startMs + (block * 1000) / WRITES_PER_SECOND - Date.now()));
      const nowMs = Date.now();
      appendFileSync(path, Array.from({ length: LINES_PER_SECOND / WRITES_PER_SECOND }, () => line(nowMs)).join(""));
    }
  }

  await inTab(async (tab) => {
    await tab.page.addInitScript(`localStorage.setItem("logloupe.memory-budget-mb", "${BUDGET_MB}")`);
    await tab.explorer.open(gateway.url, "tail", { live: "true" });
    await tab.stopNetworkRecording();
    await tab.page.waitForTimeout(START_UP_MS);
    await tab.takeLongestTaskMs();
    let isWriting = true;
    const writing = write().then(() => (isWriting = false));
    let longestTaskMs = 0;
    const memory: number[] = [];
    while (isWriting) {
      await Promise.race([writing, sleep(30_000)]);
      if (!isWriting || !(await tab.status()).evicted) continue;
      // The collections that measuring forces are not the page's own tasks.
      longestTaskMs = Math.max(longestTaskMs, await tab.takeLongestTaskMs());
      memory.push(await tab.memoryBytes());
      await tab.takeLongestTaskMs();
    }
    await sleep(3000);
    const { rows, evicted } = await tab.status();
    assert.equal(rows + (evicted?.rows ?? 0), truth.rows, "every line is held or counted as evicted, within 3 s");
    await tab.explorer.expectCount(rows);
    const name = `Longest task in a tail of 20,000 lines a second for ${tailSeconds} s, none lost`;
    longestTaskMs = Math.max(longestTaskMs, await tab.takeLongestTaskMs());
    report.add(name, longestTaskMs, "ms", { targets: [NO_LONG_TASK] });
    memory.push(await tab.memoryBytes());
    report.add(`The tab's most memory in it, on a budget of ${BUDGET_MB} MB`, Math.max(...memory) / 2 ** 20, "MB", {
      targets: [alwaysUnder(BUDGET_MB)],
    });
    if (!evicted) report.fail("The tail ended before it had filled its budget. Give it more --tail-seconds");
  });
}
