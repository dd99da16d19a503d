import assert from "node:assert/strict";
import { join } from "node:path";
import { COMMAND } from "../../support/gateway-process.ts";
import { type Bench, rowsText } from "../bench.ts";
import type { DaysLog } from "../logs/mixed.ts";
import { alwaysUnder, atMost, type Details, MB } from "../report.ts";
import { FIRST_ROWS, inTab, PATIENCE_MS, settledOn, type Tab } from "../tab.ts";
import { run } from "./command.ts";

/** With a million rows a day, these are 2 GB and 10 GB. */
const DAYS = { large: 14, huge: 68 };

const sizeOf = ({ bytes }: DaysLog): string => `${(bytes / 1e9).toFixed(1)} GB`;
const withinMemory = ({ bytes }: DaysLog): Details => ({
  targets: [alwaysUnder(1500), ...(bytes >= 2e9 ? [atMost(Math.round((0.3 * bytes) / MB))] : [])],
});

async function explore(tab: Tab, { report, gateway }: Bench, log: DaysLog): Promise<void> {
  const { page, explorer } = tab;
  const add = (name: string, ms: number | undefined, details?: Details): void =>
    report.add(`${sizeOf(log)}: ${name}`, ms!, "ms", details);
  await page.goto(gateway.url);
  const [firstMs, allMs] = await tab.timeOpening(/Open files/, log.paths, FIRST_ROWS, settledOn(log.rows));
  assert.deepEqual(await explorer.legend(), log.severity);
  assert.equal((await tab.status()).evicted, null);
  add("first rows", firstMs, { targets: [atMost(1000)] });
  add(`all ${rowsText(log.rows)}`, allMs, { bytes: log.bytes });

  const toEnd = { selector: `[data-settled=true] [aria-rowindex="${log.rows + 1}"]` };
  const scroll = (): Promise<void> => explorer.grid.evaluate((grid) => grid.scrollTo({ top: grid.scrollHeight }));
  add("scrolling to the oldest row", (await tab.time("scroll", scroll, toEnd))[0]);
  assert.equal((await explorer.rawLines()).at(-1), log.firstLine);

  const marked = { selector: FIRST_ROWS.selector, text: "deadlock" };
  const [matchMs, searchMs] = await tab.timeQuery("deadlock", marked, settledOn(log.deadlock));
  add("first matches of a text search", matchMs, { targets: [atMost(1000)] });
  add("all of them", searchMs, { bytes: log.bytes });
  add("severity filter", (await tab.timeQuery("severity = ERROR", settledOn(log.severity.ERROR!)))[0]);
  const failed = log.status[500]! + log.status[502]! + log.status[503]!;
  const [fieldMs] = await tab.timeQuery("http.status >= 500", settledOn(failed));
  add("first filter on a JSON field", fieldMs, { bytes: log.bytes });
  add("a later filter on it", (await tab.timeQuery("http.status = 404", settledOn(log.status[404]!)))[0]);

  const counted = { selector: "[data-settled=true] [aria-label=Stats]", text: log.status[404]!.toLocaleString("en") };
  add("count by it", (await tab.timeQuery("| stats count() by http.status", counted))[0]);
}

/** A question that needs every row at once, unlike those that the command answers as it reads. */
function sortInCommand(bench: Bench, log: DaysLog): void {
  const ask = "| sort time | head 1 | fields body";
  const { ms, peakMb, lines } = run(bench, [
    process.execPath,
    COMMAND,
    "query",
    ...log.paths,
    "--ask",
    ask,
    "--format",
    "ndjson",
  ]);
  assert.deepEqual(
    lines.map((line) => JSON.parse(line).body),
    [log.firstLine],
  );
  bench.report.add(`${sizeOf(log)}: the command sorts all rows`, ms, "ms", { bytes: log.bytes });
  bench.report.add(`${sizeOf(log)}: the command's peak memory`, peakMb, "MB", withinMemory(log));
}

function scenarioOf(days: number): (bench: Bench) => Promise<void> {
  return async (bench) => {
    const log = bench.log("days", days * bench.rows);
    await inTab(
      async (tab) => {
        tab.page.setDefaultTimeout(PATIENCE_MS);
        await explore(tab, bench, log);
        const peakMb = (await tab.peakMemoryBytes()) / MB;
        bench.report.add(`${sizeOf(log)}: the tab's peak memory in all that`, peakMb, "MB", withinMemory(log));
      },
      join(bench.folder, `profile-${days}`),
    );
    sortInCommand(bench, log);
  };
}

export const largeScenario = scenarioOf(DAYS.large);
export const hugeScenario = scenarioOf(DAYS.huge);
