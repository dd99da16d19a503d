import { gzipSync } from "node:zlib";
import { type Bench, idleMemoryBytes, openFiles, withinMemory } from "../bench.ts";
import { atMost, MB } from "../report.ts";
import { inTab } from "../tab.ts";

export async function wideScenario(bench: Bench): Promise<void> {
  const log = bench.log("wide", bench.rows);
  const idleBytes = await idleMemoryBytes(bench);
  await inTab(async (tab) => {
    await openFiles(tab, bench, log);
    const name = `Memory for ${Math.round(log.bytes / MB)} MB with emoji and CJK in every line`;
    bench.report.add(name, ((await tab.memoryBytes()) - idleBytes) / MB, "MB", withinMemory(log));
  });
}

/** The scripts that load only once the explorer has shown its rows, and that it shows them without. */
const AFTER_FIRST_PAINT = /\/(?:canvas|create-editor)-[\w-]+\.js$/;

export async function scriptScenario({ gateway, log, report }: Bench): Promise<void> {
  const { paths, rows } = log("mixed", 1000);
  await gateway.api("POST", "sources", { source: { slug: "small", name: "Small", include: paths } });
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
      await explorer.expectCount(rows);
      await explorer.rows.first().waitFor();
      await page.waitForTimeout(2000);
      const bodies = await Promise.all([...urls].map(async (url) => (await fetch(url)).arrayBuffer()));
      return bodies.reduce((sum, body) => sum + gzipSync(body).length, 0) / 1000;
    });
  report.add("JavaScript for the first paint, gzipped", await loadedKb(AFTER_FIRST_PAINT), "KB", {
    targets: [atMost(450)],
  });
  report.add("With the chart and the editors", await loadedKb(/^$/), "KB");
}
