import { and, desc, lt, sql } from "drizzle-orm";
import type { AuditEvent } from "../contract/roles.ts";
import type { Store } from "./catalog.ts";
import { audit } from "./schema.ts";

/** What happened, such as `source.update` on `shop`. None of it may hold a secret. */
export interface Deed {
  action: string;
  target: string;
  detail?: string;
}

export async function recordEvent({ db }: Store, event: Deed & { actor: string; address: string }): Promise<void> {
  await db.insert(audit).values({ ...event, detail: event.detail ?? "", at: new Date().toISOString() });
}

/** Newest first. */
export async function listEvents(
  { db }: Store,
  { before, containing, limit }: { before?: number; containing?: string; limit: number },
): Promise<AuditEvent[]> {
  const text = sql`${audit.actor} || ' ' || ${audit.address} || ' ' || ${audit.action} || ' ' || ${audit.target} || ' ' || ${audit.detail}`;
  return db
    .select()
    .from(audit)
    .where(
      and(
        before === undefined ? undefined : lt(audit.id, before),
        containing ? sql`instr(lower(${text}), lower(${containing})) > 0` : undefined,
      ),
    )
    .orderBy(desc(audit.id))
    .limit(limit);
}
