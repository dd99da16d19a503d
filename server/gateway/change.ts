import { messageOf } from "../../src-worker/model/errors.ts";
import { type Author, type Deed, pruneEvents, recordEvent } from "../catalog/audit.ts";
import type { Store } from "../catalog/catalog.ts";
import type { Gateway } from "./gateway.ts";

const PRUNE_EVERY_MS = 3_600_000;

/** A change and its entry in the audit log are one transaction: both happen, or neither. */
export async function change<T>(
  gateway: Gateway,
  author: Author,
  deed: Deed,
  work: (store: Store) => Promise<T>,
): Promise<T> {
  const result = await gateway.catalog.write(async (store) => {
    const done = await work(store);
    await recordEvent(store, { ...author, ...deed });
    return done;
  });
  gateway.events.dispatchEvent(new Event("change"));
  return result;
}

/** An entry in the audit log for something that changes nothing else. */
export function record({ catalog }: Gateway, author: Author, deed: Deed): Promise<void> {
  return catalog.write((store) => recordEvent(store, { ...author, ...deed }));
}

/** Keeps the audit log within `audit_days`, from now until the result is called. */
export async function keepAuditPruned({ catalog, settings: { auditDays }, log }: Gateway): Promise<() => void> {
  if (auditDays === undefined) return () => {};
  const prune = (): Promise<void> =>
    catalog
      .write((store) => pruneEvents(store, auditDays))
      .then(
        (entries) => log[entries > 0 ? "info" : "debug"]({ entries }, "audit log pruned"),
        (error: unknown) => log.error({ error: messageOf(error) }, "pruning the audit log failed"),
      );
  await prune();
  const timer = setInterval(prune, PRUNE_EVERY_MS).unref();
  return () => clearInterval(timer);
}
