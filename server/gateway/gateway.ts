import type { Logger } from "pino";
import type { Finding } from "../../src-worker/engine/alerts/rule-run.ts";
import type { Accounts } from "../accounts/accounts.ts";
import type { QuestionPool } from "../ask/pool.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { StoredSource } from "../catalog/sources.ts";
import type { Settings } from "../settings/complete.ts";
import type { Metrics } from "./metrics.ts";

/** A source that is stored in the catalog or declared by the operator. */
export interface KnownSource extends StoredSource {
  declared: boolean;
  /** It holds generated logs, which everyone may read. */
  demo?: boolean;
  /** The command line's FILEs, where those are what it reads. */
  files?: string[];
  /** What the catalog knows it by, where that is not its slug. */
  key?: string;
}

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
  questions: QuestionPool;
  /** The latest about each alert rule, by its id. */
  alertFindings: Map<string, Pick<Finding, "problem" | "remarks" | "latest">>;
  /** Emits `change` after each write, since it may have taken away the right to an open stream. */
  events: EventTarget;
  stopping: boolean;
}
