import assert from "node:assert/strict";
import { join } from "node:path";
import { build, type PreviewServer, preview } from "vite";
import type { RequestsLog } from "../logs/services.ts";
import type { Log } from "../logs/writing.ts";
import { inTab, START_UP_MS } from "../tab.ts";
import type { DuckdbJobs, Layouts } from "./page.ts";

declare const duckdb: DuckdbJobs;

export const DUCKDB = "DuckDB-Wasm";

/** DuckDB-Wasm on a page of its own, which is built when it is first needed. Its answers are checked too. */
export class DuckdbPeer {
  private server: PreviewServer | undefined;

  constructor(private readonly folder: string) {}

  async loadMs(log: Log, layouts: Layouts): Promise<number> {
    const { severity, ms } = await this.run(log, layouts, (which) => duckdb.load(which));
    assert.deepEqual(severity, log.severity);
    return ms;
  }

  async stats(log: RequestsLog): Promise<{ firstMs: number; againMs: number }> {
    const { groups, ...times } = await this.run(log, "three", (which) => duckdb.stats(which));
    const sorted = groups.sort();
    const counts = (all: RequestsLog["groups"]): unknown[] => all.map(([key, count]) => [key, count]);
    assert.deepEqual(counts(sorted), counts(log.groups));
    // Its percentile may be the value next to ours.
    for (const [at, [key, , p95]] of sorted.entries())
      assert.ok(Math.abs(p95 / log.groups[at]![2] - 1) < 0.05, `${DUCKDB}'s p95 of ${key}`);
    return times;
  }

  async stop(): Promise<void> {
    await this.server?.close();
  }

  private async run<T>(log: Log, layouts: Layouts, job: (layouts: Layouts) => Promise<T>): Promise<T> {
    const config = {
      configFile: false as const,
      root: import.meta.dirname,
      logLevel: "error" as const,
      build: { outDir: join(this.folder, "duckdb"), chunkSizeWarningLimit: 10_000 },
      preview: { host: "127.0.0.1", port: 0 },
    };
    this.server ??= await build(config).then(() => preview(config));
    const url = this.server.resolvedUrls!.local[0]!;
    return inTab(async ({ page }) => {
      await page.goto(url);
      await page.setInputFiles("input", log.paths);
      await page.waitForTimeout(START_UP_MS);
      return page.evaluate(job, layouts);
    });
  }
}
