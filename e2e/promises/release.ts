import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Explorer } from "../support/explorer.ts";
import { COMMAND } from "../support/gateway-process.ts";

/** A folder for each release, holding what that release wrote. Nothing in one is ever edited. */
export const FIXTURES: string = fileURLToPath(new URL("./fixtures", import.meta.url));
/** Stored sources and links to rows both hold a log's path, so it is the same on every machine. */
export const LOG_FOLDER = "/tmp/logloupe-promises";
export const LOG = "shop.log";

export interface Shown {
  count: number;
  /** The matches, in the columns that the link names. */
  exported: string;
  /** The first line of the open row. */
  row: string | null;
}

/** What a release showed and printed, in `expected.json`. */
export interface Expected {
  token: string;
  /** Paths below the gateway's URL, as the user `reader` saw them. */
  links: Record<string, Shown>;
  /** The same on a static host, with the log dropped on the page. */
  staticLinks: Record<string, Shown>;
  snapshotFile: Shown;
  /** Replies of the API to an admin. Later releases may add keys. */
  replies: Record<string, unknown>;
  commands: { args: string[]; output: string }[];
}

/** Another test may be reading the log, so it appears whole. */
export function placeLog(release: string): void {
  mkdirSync(LOG_FOLDER, { recursive: true });
  const draft = join(LOG_FOLDER, `.${process.pid}`);
  copyFileSync(join(release, LOG), draft);
  renameSync(draft, join(LOG_FOLDER, LOG));
}

export async function shownBy(explorer: Explorer): Promise<Shown> {
  const count = await explorer.count();
  const details = explorer.parameter("row") ? await explorer.details.innerText() : null;
  const row = details && (/\b(?:order|payment|job) \d+\b/.exec(details)?.[0] ?? details);
  return { count, row, exported: await explorer.exportAs("NDJSON") };
}

export function printedBy(release: string, args: string[]): string {
  const options = { cwd: release, env: { ...process.env, TZ: "UTC" }, encoding: "utf8", stdio: "pipe" } as const;
  return execFileSync(process.execPath, [COMMAND, "query", LOG, ...args], options);
}
