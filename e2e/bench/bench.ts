import assert from "node:assert/strict";
import type { GatewayProcess } from "../support/gateway-process.ts";
import type { DuckdbPeer } from "./duckdb/measure.ts";
import type { Logs } from "./logs/cache.ts";
import type { Log } from "./logs/writing.ts";
import { atMost, type Details, MB, type Report } from "./report.ts";
import { FIRST_ROWS, inTab, settledOn, type Tab } from "./tab.ts";

/** What every scenario is given. */
export interface Bench {
  report: Report;
  /** The size of the usual log. Some scenarios take a multiple of it. */
  rows: number;
  runs: number;
  tailSeconds: number;
  /** For scratch files. */
  folder: string;
  log: Logs;
  duckdb: DuckdbPeer;
  /** It may read the logs, and files under `folder`. */
  gateway: GatewayProcess;
}

export const rowsText = (rows: number): string => `${rows.toLocaleString("en")} rows`;

export const withinMemory = ({ bytes }: Log): Details => ({ targets: [atMost(Math.round((1.6 * bytes) / MB))] });

/** Opens files from the first screen, and gives the times to their first rows and to all of them. */
export async function openFiles(tab: Tab, { gateway }: Bench, log: Log): Promise<number[]> {
  await tab.page.goto(gateway.url);
  const readings = await tab.timeOpening(/Open files/, log.paths, FIRST_ROWS, settledOn(log.rows));
  assert.deepEqual(await tab.explorer.legend(), log.severity);
  return readings;
}

/** What the explorer takes with next to no rows, which is not charged to them. */
export function idleMemoryBytes(bench: Bench): Promise<number> {
  return inTab(async (tab) => {
    await openFiles(tab, bench, bench.log("mixed", 1000));
    return tab.memoryBytes();
  });
}
