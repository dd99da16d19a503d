import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { Explorer } from "../../support/explorer.ts";
import { type GatewayProcess, startGateway } from "../../support/gateway-process.ts";
import { jsonLines, SHOP } from "./shop.ts";

export { expect };

interface Site extends GatewayProcess {
  /** Writes a log file, and makes a source of it with a slug of its own. */
  addLog(content: string, settings?: object): Promise<{ slug: string; path: string }>;
}

interface Fixtures {
  explorer: Explorer;
  /** Opens the explorer on a new source that holds `content`: by default the shop's log. */
  show(parameters?: Record<string, string>, content?: string, settings?: object): ReturnType<Site["addLog"]>;
  /** The explorer in another browser context, as a colleague in Tokyo has it. */
  colleague: Explorer;
}

/** The tests share a gateway, and keep apart by each having sources of its own. */
export const test = base.extend<Fixtures, { site: Site }>({
  site: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const folder = mkdtempSync(join(tmpdir(), "logloupe-explorer-"));
      const gateway = await startGateway({ args: ["--allow-folder", folder] });
      let logs = 0;
      async function addLog(content: string, settings = {}) {
        const slug = `log-${++logs}`;
        const path = join(folder, `${slug}.log`);
        writeFileSync(path, content);
        await gateway.api("POST", "sources", { source: { slug, name: `Log ${logs}`, include: [path], ...settings } });
        return { slug, path };
      }
      await use(Object.assign(gateway, { addLog }));
      await gateway.stop();
      rmSync(folder, { recursive: true });
    },
    { scope: "worker" },
  ],
  explorer: async ({ page }, use) => {
    const crashes: string[] = [];
    page.on("pageerror", (error) => crashes.push(error.message));
    await use(new Explorer(page));
    expect(crashes).toEqual([]);
  },
  show: ({ site, explorer }, use) =>
    use(async (parameters, content = jsonLines(SHOP), settings = {}) => {
      const log = await site.addLog(content, settings);
      await explorer.open(site.url, log.slug, parameters);
      return log;
    }),
  colleague: async ({ browser }, use) => {
    const context = await browser.newContext({ timezoneId: "Asia/Tokyo" });
    await use(new Explorer(await context.newPage()));
    await context.close();
  },
});
