import { and, desc, lt, sql } from "drizzle-orm";
import { UNIT_MS } from "../../src-worker/model/time.ts";
import type { AuditEvent } from "../contract/roles.ts";
import type { Store } from "./catalog.ts";
import { audit } from "./schema.ts";

/** What happened, such as `source.update` on `shop`. None of it may hold a secret. */
export interface Deed {
  action: string;
  target: string;
  detail?: string;
}

export interface Author {
  actor: string;
  address: string;
  /** `page`, `token NAME` or `command`. It is unknown without accounts, and before a sign-in. */
  via?: string;
}

export const COMMAND_LINE: Author = { actor: "command line", address: "", via: "command" };

export async function recordEvent({ db }: Store, { via = "", detail = "", ...event }: Deed & Author): Promise<void> {
  await db.insert(audit).values({ ...event, via, detail, at: new Date().toISOString() });
}

/** Returns how many entries were older than that. */
export async function pruneEvents({ db }: Store, days: number): Promise<number> {
  const oldest = new Date(Math.max(0, Date.now() - days * UNIT_MS.d)).toISOString();
  return (await db.delete(audit).where(lt(audit.at, oldest))).rowsAffected;
}

/** Newest first. */
export async function listEvents(
  { db }: Store,
  { before, containing, limit }: { before?: number; containing?: string; limit: number },
): Promise<AuditEvent[]> {
  const text = sql`${audit.actor} || ' ' || ${audit.address} || ' ' || ${audit.via} || ' ' || ${audit.action} || ' ' || ${audit.target} || ' ' || ${audit.detail}`;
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
