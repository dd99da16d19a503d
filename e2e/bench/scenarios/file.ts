import assert from "node:assert/strict";
import { type Bench, idleMemoryBytes, openFiles, rowsText, withinMemory } from "../bench.ts";
import { DUCKDB } from "../duckdb/measure.ts";
import type { MixedLog } from "../logs/mixed.ts";
import { atMost, MB, NO_LONG_TASK } from "../report.ts";
import { FIRST_ROWS, inTab, settledOn, type Tab } from "../tab.ts";

const INSTANT = { targets: [atMost(50)] };
const SMOOTH = { targets: [NO_LONG_TASK] };

const THREE_RULES = {
  extract: [
    { type: "json", path: ["level"] },
    { type: "regex", pattern: "level=(\\w+)", group: 1 },
    { type: "regex", pattern: "\\[(\\w+)\\]", group: 1 },
  ],
  remap: ["debug", "info", "warn", "error"].map((pattern) => ({ pattern, value: pattern.toUpperCase() })),
};

async function timeQuery(tab: Tab, query: string, matches: number): Promise<number> {
  const [ms] = await tab.timeQuery(query, settledOn(matches));
  return ms!;
}

async function timeZoom(tab: Tab, log: MixedLog): Promise<number> {
  const { page, explorer } = tab;
  const { x, y, width, height } = (await explorer.histogram.boundingBox())!;
  await page.mouse.move(x + width * 0.2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.7, y + height / 2, { steps: 3 });
  const zoomed = { selector: `[data-settled=true] [role=grid]:not([aria-rowcount="${log.rows + 1}"])` };
  const [ms] = await tab.time("pointerup", () => page.mouse.up(), zoomed);
  const [from, to] = ["from", "to"].map((name) => Number(explorer.parameter(name)));
  assert.equal(await explorer.count(), log.timesMs.filter((time) => time >= from! && time < to!).length);
  await page.goBack();
  await explorer.expectCount(log.rows);
  return ms!;
}

async function timeRegroup(tab: Tab, log: MixedLog): Promise<number> {
  await tab.page.getByRole("button", { name: /^Group by/ }).click();
  const option = tab.page.getByRole("option", { name: "http.status", exact: true });
  await option.hover();
  const regrouped = { selector: "[data-settled=true] [aria-label=Legend]", text: "(none)" };
  const [ms] = await tab.time("click", () => option.click(), regrouped);
  const { "(none)": _, ...statuses } = await tab.explorer.legend();
  assert.deepEqual(statuses, log.status);
  return ms!;
}

async function scroll({ page, explorer }: Tab, log: MixedLog): Promise<void> {
  await explorer.grid.hover();
  for (let step = 0; step < 40; step++) {
    await page.mouse.wheel(0, step % 10 === 9 ? 20_000 : 300);
    await page.waitForTimeout(30);
  }
  await explorer.scrollToEnd();
  assert.equal((await explorer.rawLines()).at(-1), log.firstLine);
  await page.keyboard.press("r");
  await explorer.grid.evaluate((grid) => grid.scrollTo({ top: 0 }));
}

async function explore(tab: Tab, { report }: Bench, log: MixedLog): Promise<void> {
  const { page, explorer } = tab;
  await scroll(tab, log);
  report.add("Longest task while scrolling", await tab.takeLongestTaskMs(), "ms", SMOOTH);

  const errors = page.getByRole("list", { name: "Legend" }).getByRole("button", { name: /ERROR/ });
  const [filterMs] = await tab.time("click", () => errors.click(), settledOn(log.severity.ERROR!));
  report.add("Severity filter", filterMs!, "ms", INSTANT);
  await explorer.search("");
  report.add("Zoom", await timeZoom(tab, log), "ms", INSTANT);
  report.add("Text search", await timeQuery(tab, "deadlock", log.deadlock), "ms", { targets: [atMost(100)] });

  const failed = log.status[500]! + log.status[502]! + log.status[503]!;
  report.add("First filter on a JSON field", await timeQuery(tab, "http.status >= 500", failed), "ms", {
    targets: [atMost(200)],
  });
  report.add("A later filter on it", await timeQuery(tab, "http.status = 404", log.status[404]!), "ms", INSTANT);
  await explorer.search("");
  report.add("Regroup by it", await timeRegroup(tab, log), "ms", INSTANT);

  const table = "table[aria-label=Patterns]";
  const showPatterns = (): Promise<void> => page.getByRole("tab", { name: "Patterns" }).click();
  const [firstMs, allMs] = await tab.time(
    "click",
    showPatterns,
    { selector: table },
    { selector: `[data-settled=true] ${table}` },
  );
  const counts = await explorer.patternCounts();
  assert.equal(
    counts.reduce((sum, count) => sum + count),
    log.rows,
  );
  report.add("Patterns, first result", firstMs!, "ms");
  report.add("Patterns over all rows", allMs!, "ms");
}

export async function fileScenario(bench: Bench): Promise<void> {
  const { report, duckdb } = bench;
  const log = bench.log("mixed", bench.rows);
  const idleBytes = await idleMemoryBytes(bench);
  // Each run has the peer next to the product, so that a slow spell of the machine touches both.
  for (let run = 0; run < bench.runs; run++) {
    const peer = { name: DUCKDB, value: await duckdb.loadMs(log, "three"), most: 1 / 3 };
    await inTab(async (tab) => {
      const [firstMs, allMs] = await openFiles(tab, bench, log);
      report.add("First rows of a file", firstMs!, "ms", { targets: [atMost(1000)] });
      report.add(`All ${rowsText(log.rows)}, with levels and histogram`, allMs!, "ms", { bytes: log.bytes, peer });
      report.add("Longest task while loading", await tab.takeLongestTaskMs(), "ms", SMOOTH);
      const memory = ((await tab.memoryBytes()) - idleBytes) / MB;
      report.add(`Memory for their ${Math.round(log.bytes / MB)} MB`, memory, "MB", withinMemory(log));
      await tab.takeLongestTaskMs();
      await explore(tab, bench, log);
    });
  }
}

export async function messyScenario(bench: Bench): Promise<void> {
  const { report, duckdb } = bench;
  const log = bench.log("messy", bench.rows);
  for (let run = 0; run < bench.runs; run++) {
    const peer = { name: DUCKDB, value: await duckdb.loadMs(log, "twelve"), most: 1 / 2 };
    await inTab(async (tab) => {
      const [, ms] = await openFiles(tab, bench, log);
      report.add(`All ${rowsText(log.rows)} of the messy log`, ms!, "ms", { bytes: log.bytes, peer });
      report.add("Longest task while loading it", await tab.takeLongestTaskMs(), "ms", SMOOTH);
    });
  }
}

export async function rulesScenario(bench: Bench): Promise<void> {
  const { report, duckdb, gateway } = bench;
  const log = bench.log("mixed", bench.rows);
  await gateway.api("POST", "sources", { source: { slug: "rules", name: "Rules", severity_rules: THREE_RULES } });
  for (let run = 0; run < bench.runs; run++) {
    const peer = { name: DUCKDB, value: await duckdb.loadMs(log, "three"), most: 1 / 3 };
    await inTab(async (tab) => {
      await tab.page.goto(`${gateway.url}sources/rules/explore`);
      const [ms] = await tab.timeOpening(/Choose files/, log.paths, settledOn(log.rows));
      assert.deepEqual(await tab.explorer.legend(), log.severity);
      report.add("All rows, with three severity rules", ms!, "ms", { bytes: log.bytes, peer });
    });
  }
}

/** A browser that has never seen the page follows a link to the demo. */
export async function linkScenario({ report, gateway, runs }: Bench): Promise<void> {
  for (let run = 0; run < runs; run++) {
    await inTab(async (tab) => {
      const [ms] = await tab.timeVisit(`${gateway.url}sources/demo/explore`, FIRST_ROWS);
      await tab.explorer.settled();
      const counted = Object.values(await tab.explorer.legend()).reduce((sum, count) => sum + count);
      assert.equal(counted, await tab.explorer.count());
      report.add("First rows of the demo, from a cold link", ms!, "ms", { targets: [atMost(700)] });
    });
  }
}
