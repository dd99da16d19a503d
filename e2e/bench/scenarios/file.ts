import assert from "node:assert/strict";
import { type Bench, MB, MILLION } from "../bench.ts";
import type { Log } from "../logs.ts";
import { atMost, FLOOR, times } from "../report.ts";
import { FIRST_ROWS, inTab, settledOn, type Tab } from "../tab.ts";

export const LOAD = "All rows, `auto`";
export const MEMORY = "Memory";
export const NO_LONG_TASK = atMost(50, "ms");
const DUCKDB = "DuckDB-Wasm, the same job";
const LOAD_TARGETS = [times(3), { ...times(1 / 3, DUCKDB), rule: "≤ ⅓ × DuckDB" }];

const THREE_RULES = {
  extract: [
    { type: "json", path: ["level"] },
    { type: "regex", pattern: "level=(\\w+)", group: 1 },
    { type: "regex", pattern: "\\[(\\w+)\\]", group: 1 },
  ],
  remap: ["debug", "info", "warn", "error"].map((pattern) => ({ pattern, value: pattern.toUpperCase() })),
};

/** Opens a file from the first screen, and gives the times to its first rows and to all of them. */
export async function openFile(tab: Tab, { gateway }: Bench, log: Log): Promise<number[]> {
  await tab.page.goto(gateway.url);
  const readings = await tab.timeOpening(/Open files/, log.path, FIRST_ROWS, settledOn(log.lines));
  assert.deepEqual(await tab.explorer.legend(), log.severity);
  return readings;
}

/** What the explorer takes with next to no rows, which is not charged to them. */
export function idleMemoryBytes(bench: Bench): Promise<number> {
  return inTab(async (tab) => {
    await openFile(tab, bench, bench.log(1000));
    return tab.memoryBytes();
  });
}

async function timeQuery(tab: Tab, query: string, matches: number): Promise<number> {
  await tab.explorer.queryBox.click();
  await tab.page.keyboard.press("ControlOrMeta+a");
  const [ms] = await tab.time("beforeinput", () => tab.page.keyboard.insertText(query), settledOn(matches));
  return ms!;
}

async function timeZoom(tab: Tab, log: Log): Promise<number> {
  const { page, explorer } = tab;
  const { x, y, width, height } = (await explorer.histogram.boundingBox())!;
  await page.mouse.move(x + width * 0.2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.7, y + height / 2, { steps: 3 });
  const zoomed = { selector: `[data-settled=true] [role=grid]:not([aria-rowcount="${log.lines + 1}"])` };
  const [ms] = await tab.time("pointerup", () => page.mouse.up(), zoomed);
  const [from, to] = ["from", "to"].map((name) => Number(explorer.parameter(name)));
  assert.equal(await explorer.count(), log.timesMs.filter((time) => time >= from! && time < to!).length);
  await page.goBack();
  await explorer.expectCount(log.lines);
  return ms!;
}

async function timeRegroup(tab: Tab, log: Log): Promise<number> {
  await tab.page.getByRole("button", { name: /^Group by/ }).click();
  const option = tab.page.getByRole("option", { name: "http.status", exact: true });
  await option.hover();
  const regrouped = { selector: "[data-settled=true] [aria-label=Legend]", text: "(none)" };
  const [ms] = await tab.time("click", () => option.click(), regrouped);
  const { "(none)": _, ...statuses } = await tab.explorer.legend();
  assert.deepEqual(statuses, log.status);
  return ms!;
}

async function scroll({ page, explorer }: Tab, log: Log): Promise<void> {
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

async function explore(tab: Tab, { report }: Bench, log: Log): Promise<void> {
  const { page, explorer } = tab;
  await scroll(tab, log);
  report.add("Longest task while scrolling", await tab.takeLongestTaskMs(), "ms", NO_LONG_TASK);

  const errors = page.getByRole("list", { name: "Legend" }).getByRole("button", { name: /ERROR/ });
  const [filterMs] = await tab.time("click", () => errors.click(), settledOn(log.severity.ERROR!));
  report.add("Severity filter", filterMs!, "ms", times(0.15));
  await explorer.search("");
  report.add("Zoom", await timeZoom(tab, log), "ms", times(0.15));
  report.add("Text search", await timeQuery(tab, "deadlock", log.deadlock), "ms", times(0.35));

  const failed = log.status[500]! + log.status[502]! + log.status[503]!;
  report.add("First filter on a JSON field", await timeQuery(tab, "http.status >= 500", failed), "ms", times(1.5));
  report.add("A later filter on it", await timeQuery(tab, "http.status = 404", log.status[404]!), "ms", times(0.15));
  await explorer.search("");
  report.add("Regroup by it", await timeRegroup(tab, log), "ms", times(0.15));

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
    log.lines,
  );
  report.add("Patterns, first result", firstMs!, "ms");
  report.add("Patterns over all rows", allMs!, "ms", times(6));
}

export async function fileScenario(bench: Bench): Promise<void> {
  const { report, baselines, gateway } = bench;
  const log = bench.log(MILLION);
  await gateway.api("POST", "sources", { source: { slug: "rules", name: "Rules", severity_rules: THREE_RULES } });
  const idleBytes = await idleMemoryBytes(bench);
  report.add("Input", log.bytes / MB, "MB");
  // Each run measures the floor next to the product, so that a slow spell of the machine touches both.
  for (let run = 0; run < bench.runs; run++) {
    report.add(FLOOR, await baselines.floorMs(log), "ms");
    await inTab(async (tab) => {
      const [firstMs, allMs] = await openFile(tab, bench, log);
      report.add("First rows", firstMs!, "ms", times(1));
      report.add(LOAD, allMs!, "ms", ...LOAD_TARGETS);
      report.add("Longest task while loading", await tab.takeLongestTaskMs(), "ms", NO_LONG_TASK);
      report.add(MEMORY, ((await tab.memoryBytes()) - idleBytes) / MB, "MB", times(1.6, "Input"));
      await tab.takeLongestTaskMs();
      await explore(tab, bench, log);
    });
    await inTab(async (tab) => {
      await tab.page.goto(`${gateway.url}sources/rules/explore`);
      const [ms] = await tab.timeOpening(/Choose files/, log.path, settledOn(log.lines));
      assert.deepEqual(await tab.explorer.legend(), log.severity);
      report.add("All rows, three rules", ms!, "ms", ...LOAD_TARGETS);
    });
  }
}

export async function duckdbScenario({ report, baselines, log, runs }: Bench): Promise<void> {
  for (let run = 0; run < Math.min(runs, 3); run++) {
    const { startMs, ms } = await baselines.duckdb(log(MILLION));
    report.add(DUCKDB, ms, "ms");
    report.add("DuckDB-Wasm's start, not counted in that", startMs, "ms");
  }
}
