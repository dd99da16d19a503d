import { and, count, eq, inArray, lte, max, min, notExists, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/sqlite-core";
import type { DestinationRecord, Notice } from "../contract/alerts.ts";
import { Refusal } from "../refusal.ts";
import type { Told } from "./alert-state.ts";
import { newId, type Store } from "./catalog.ts";
import { destinations, notices } from "./schema.ts";

/** Where notices go, and those that are on their way. */

const MAX_DESTINATIONS = 100;
/** Of one rule, for one destination. Beyond that, the oldest incident is left out whole. */
const MAX_WAITING = 200;

export interface StoredDestination extends DestinationRecord {
  revealUrl(): string;
}

export type QueuedNotice = typeof notices.$inferSelect;

export async function listDestinations({ db, vault }: Store): Promise<StoredDestination[]> {
  const rows = await db.select().from(destinations).orderBy(destinations.name);
  return rows.map(({ url, ...row }) => ({ ...row, revealUrl: () => vault.openText(url, "URL") }));
}

async function refuseTakenName(store: Store, { id, name }: Pick<DestinationRecord, "id" | "name">): Promise<void> {
  if ((await listDestinations(store)).some((other) => other.name === name && other.id !== id)) {
    throw new Refusal(409, `A destination named "${name}" exists already. Choose another name.`);
  }
}

export async function createDestination(
  store: Store,
  input: Omit<DestinationRecord, "id"> & { url: string },
): Promise<string> {
  const id = newId();
  await refuseTakenName(store, { ...input, id });
  if ((await store.db.$count(destinations)) >= MAX_DESTINATIONS) {
    throw new Refusal(409, `A gateway has ${MAX_DESTINATIONS} destinations at most.`);
  }
  await store.db.insert(destinations).values({ ...input, id, url: store.vault.sealText(input.url) });
  return id;
}

/** Without a URL it keeps its own. With one, the notices that wait are tried at once. */
export async function updateDestination(
  store: Store,
  id: string,
  { name, url }: { name: string; url?: string },
): Promise<void> {
  await refuseTakenName(store, { id, name });
  const sealed = url === undefined ? undefined : store.vault.sealText(url);
  await store.db.update(destinations).set({ name, url: sealed }).where(eq(destinations.id, id));
  if (sealed) await store.db.update(notices).set({ dueMs: Date.now() }).where(eq(notices.destinationId, id));
}

/** Its undelivered notices go with it. */
export async function deleteDestination({ db }: Store, id: string): Promise<void> {
  await db.delete(destinations).where(eq(destinations.id, id));
}

/** `masking` stands for the rules that the notice's log text was masked by. */
export async function queueNotice({ db }: Store, { notice, destinations: ids }: Told, masking = ""): Promise<void> {
  const nowMs = Date.now();
  for (const { id } of await db
    .select({ id: destinations.id })
    .from(destinations)
    .where(inArray(destinations.id, ids))) {
    const { incident, rule } = notice;
    await db
      .insert(notices)
      .values({ destinationId: id, alertId: rule.id, incident, notice, masking, queuedMs: nowMs, dueMs: nowMs });
    const own = and(eq(notices.destinationId, id), eq(notices.alertId, rule.id));
    if ((await db.$count(notices, own)) <= MAX_WAITING) continue;
    const whole = await db
      .select({ incident: notices.incident })
      .from(notices)
      .where(and(own, eq(notices.isDelivered, false)))
      .groupBy(notices.incident)
      .having(eq(count(), 2))
      .orderBy(min(notices.id))
      .get();
    if (whole) await db.delete(notices).where(and(own, eq(notices.incident, whole.incident)));
  }
}

/** For each destination, the id of its next notice. One rule's notices wait for each other, so they keep their order. */
export async function dueNotices({ db }: Store, nowMs: number): Promise<{ destinationId: string; id: number }[]> {
  const other = alias(notices, "other");
  const ahead = db
    .select({ id: other.id })
    .from(other)
    .where(
      and(
        eq(other.destinationId, notices.destinationId),
        eq(other.alertId, notices.alertId),
        eq(other.isDelivered, false),
        sql`(${other.id} < ${notices.id} OR ${notices.isDelivered})`,
      ),
    );
  // Beside `min`, SQLite takes a bare column from the row that has the least.
  return db
    .select({ destinationId: notices.destinationId, id: notices.id, dueMs: min(notices.dueMs) })
    .from(notices)
    .where(and(lte(notices.dueMs, nowMs), notExists(ahead)))
    .groupBy(notices.destinationId);
}

/** Takes a due notice for one attempt, so that a second gateway on the catalog leaves it alone until `untilMs`. */
export async function claimNotice({ db }: Store, id: number, untilMs: number): Promise<QueuedNotice | undefined> {
  const due = and(eq(notices.id, id), lte(notices.dueMs, Date.now()));
  return (await db.update(notices).set({ dueMs: untilMs }).where(due).returning())[0];
}

export async function updateNotice({ db }: Store, id: number, change: Partial<QueuedNotice>): Promise<void> {
  await db.update(notices).set(change).where(eq(notices.id, id));
}

/** The incident's delivered notice goes too, which was kept to be repeated. */
export async function removeNotice({ db }: Store, { id, destinationId, incident }: QueuedNotice): Promise<void> {
  const same = and(eq(notices.destinationId, destinationId), eq(notices.incident, incident), lte(notices.id, id));
  await db.delete(notices).where(same);
}

/** By rule. */
export async function undeliveredNotices({ db }: Store): Promise<Map<string, { count: number; error: string | null }>> {
  const rows = await db
    .select({ alertId: notices.alertId, count: count(), error: max(notices.error) })
    .from(notices)
    .where(eq(notices.isDelivered, false))
    .groupBy(notices.alertId);
  return new Map(rows.map(({ alertId, ...waiting }) => [alertId, waiting]));
}

/** The notice that closes an opening one. */
export function closing({ notice, destinations: ids }: Told, news: Pick<Notice, "summary"> & Partial<Notice>): Told {
  const status = notice.status === "firing" ? "resolved" : "readable";
  return {
    notice: { ...notice, id: newId(), status, value: null, at: new Date().toISOString(), ...news },
    destinations: ids,
  };
}
