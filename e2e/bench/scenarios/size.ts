import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { type Bench, MB, MILLION } from "../bench.ts";
import { atMost, times } from "../report.ts";
import { inTab } from "../tab.ts";
import { idleMemoryBytes, LOAD, MEMORY, openFile } from "./file.ts";

export async function wideScenario(bench: Bench): Promise<void> {
  const log = bench.log(MILLION, true);
  const input = "Input with emoji and CJK in every line";
  const idleBytes = await idleMemoryBytes(bench);
  await inTab(async (tab) => {
    await openFile(tab, bench, log);
    bench.report.add(input, log.bytes / MB, "MB");
    bench.report.add("Memory for it", ((await tab.memoryBytes()) - idleBytes) / MB, "MB", times(1.6, input, "input"));
  });
}

export async function tenMillionScenario(bench: Bench): Promise<void> {
  const { report } = bench;
  const log = bench.log(10 * MILLION);
  const idleBytes = await idleMemoryBytes(bench);
  await inTab(async (tab) => {
    const [, ms] = await openFile(tab, bench, log);
    const bytes = (await tab.memoryBytes()) - idleBytes;
    report.add("Ten million lines", ms!, "ms", times(12, LOAD, "one million"));
    report.add("Memory for ten million", bytes / MB, "MB", times(12, MEMORY, "one million"));
    await tab.explorer.scrollToEnd();
    assert.equal((await tab.explorer.rawLines()).at(-1), log.firstLine);
  });
}

/** The scripts that load only once the explorer has shown its rows, and that it shows them without. */
const AFTER_FIRST_PAINT = /\/(?:canvas|create-editor)-[\w-]+\.js$/;

export async function scriptScenario({ gateway, log, report }: Bench): Promise<void> {
  const { path, lines } = log(1000);
  await gateway.api("POST", "sources", { source: { slug: "small", name: "Small", include: [path] } });
  const loadedKb = (withheld: RegExp): Promise<number> =>
    inTab(async ({ page, explorer }) => {
      const urls = new Set<string>();
      await page.context().route(/\.js$/, (route) => {
        const url = route.request().url();
        if (withheld.test(url)) return;
        urls.add(url);
        return route.continue();
      });
      await page.goto(`${gateway.url}sources/small/explore`, { waitUntil: "commit" });
      await explorer.expectCount(lines);
      await explorer.rows.first().waitFor();
      await page.waitForTimeout(2000);
      const bodies = await Promise.all([...urls].map(async (url) => (await fetch(url)).arrayBuffer()));
      return bodies.reduce((sum, body) => sum + gzipSync(body).length, 0) / 1000;
    });
  report.add("JavaScript for the first paint, gzipped", await loadedKb(AFTER_FIRST_PAINT), "KB", atMost(450, "KB"));
  report.add("With the chart and the editors", await loadedKb(/^$/), "KB");
}
