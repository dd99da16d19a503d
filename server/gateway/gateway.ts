import type { Logger } from "pino";
import type { Accounts } from "../accounts/accounts.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Settings } from "../settings/complete.ts";
import type { KnownSource } from "./known-sources.ts";
import type { Metrics } from "./metrics.ts";

/** What a running gateway's requests share. */
export interface Gateway {
  settings: Settings;
  catalog: Catalog;
  /** The sources that the operator declared, by slug. They hide stored ones of the same slug. */
  declared: ReadonlyMap<string, KnownSource>;
  /** Null where one person uses the gateway, on loopback. */
  accounts: Accounts | null;
  log: Logger;
  metrics: Metrics;
  /** Emits `change` after each write, since it may have taken away the right to an open stream. */
  events: EventTarget;
  stopping: boolean;
}
