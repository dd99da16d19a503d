import assert from "node:assert/strict";
import { join } from "node:path";
import { build, preview } from "vite";
import type { Log } from "../logs.ts";
import { inTab, START_UP_MS } from "../tab.ts";
import type { Baselines } from "./page.ts";

declare const baselines: Baselines;

export interface BaselineServer {
  floorMs(log: Log): Promise<number>;
  duckdb(log: Log): Promise<{ startMs: number; ms: number }>;
  duckdbStats(path: string): ReturnType<Baselines["duckdbStats"]>;
  stop(): Promise<void>;
}

export async function startBaselines(folder: string): Promise<BaselineServer> {
  const config = {
    configFile: false as const,
    root: import.meta.dirname,
    logLevel: "error" as const,
    build: { outDir: join(folder, "baselines"), chunkSizeWarningLimit: 10_000 },
    preview: { host: "127.0.0.1", port: 0 },
  };
  await build(config);
  const server = await preview(config);
  const measure = <T>(log: Pick<Log, "path">, run: () => Promise<T>): Promise<T> =>
    inTab(async ({ page }) => {
      await page.goto(server.resolvedUrls!.local[0]!);
      await page.setInputFiles("input", log.path);
      await page.waitForTimeout(START_UP_MS);
      return page.evaluate(run);
    });
  return {
    async floorMs(log) {
      const { ms, lines } = await measure(log, () => baselines.floor());
      assert.equal(lines, log.lines);
      return ms;
    },
    async duckdb(log) {
      const { severity, ...times } = await measure(log, () => baselines.duckdb());
      assert.deepEqual(severity, log.severity);
      return times;
    },
    duckdbStats: (path) => measure({ path }, () => baselines.duckdbStats()),
    stop: () => server.close(),
  };
}
