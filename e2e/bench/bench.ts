import type { GatewayProcess } from "../support/gateway-process.ts";
import type { BaselineServer } from "./baselines/measure.ts";
import type { Log } from "./logs.ts";
import type { Report } from "./report.ts";

export const MILLION = 1_000_000;
export const MB = 1_000_000;

/** What every scenario is given. */
export interface Bench {
  report: Report;
  runs: number;
  tailSeconds: number;
  /** For scratch files. */
  folder: string;
  log(lines: number, wide?: boolean): Log;
  baselines: BaselineServer;
  /** It may read files under `folder`. */
  gateway: GatewayProcess;
}
