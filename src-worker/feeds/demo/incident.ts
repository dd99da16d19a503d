import type { Journal } from "./journal.ts";

/**
 * Once an hour a configuration reload shrinks the payment service's database pool, charges fail for a while, and the
 * change is rolled back. The period is exactly an hour, so any hour holds one outage.
 */

const PERIOD_S = 3600;
const RELOAD_AT_S = 17 * 60 - 20;
const OUTAGE_FROM_S = 17 * 60;
const OUTAGE_TO_S = OUTAGE_FROM_S + 150;
export const ROOT_CAUSE = "connection pool exhausted";
export const POOL = { usual: 50, shrunk: 2 };

export type Health = "healthy" | "strained" | "failing";

const secondOfHour = (second: number): number => ((second % PERIOD_S) + PERIOD_S) % PERIOD_S;

export function healthAt(second: number): Health {
  const position = secondOfHour(second);
  if (position <= RELOAD_AT_S || position >= OUTAGE_TO_S) return "healthy";
  return position < OUTAGE_FROM_S ? "strained" : "failing";
}

export function configRevision(second: number): string {
  return `r${Math.floor(second / PERIOD_S) % 10_000}`;
}

export function logConfigChanges(journal: Journal): void {
  const position = secondOfHour(journal.second);
  const change = { key: "db.pool.max", revision: configRevision(journal.second), by: "deploy-bot" };
  journal.begin();
  if (position === RELOAD_AT_S) {
    journal.payments("info", "configuration reloaded", { old: POOL.usual, new: POOL.shrunk, ...change });
  } else if (position === OUTAGE_TO_S) {
    journal.payments("info", "configuration rolled back", { old: POOL.shrunk, new: POOL.usual, ...change });
  }
}
