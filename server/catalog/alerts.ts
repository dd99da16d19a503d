import { and, desc, eq, getTableColumns, inArray, lte, type SQL } from "drizzle-orm";
import type { AlertEvent } from "../contract/alerts.ts";
import { staleRevision } from "../refusal.ts";
import { freshState } from "./alert-state.ts";
import { newId, type Store } from "./catalog.ts";
import { closing, queueNotice } from "./destinations.ts";
import { alertEvents, alerts, users } from "./schema.ts";

const KEPT_EVENTS = 200;

type AlertRow = typeof alerts.$inferSelect;
/** Without its known shapes, which are large. */
export type StoredAlert = Omit<AlertRow, "shapes"> & { owner: string | null };
export type AlertContent = Pick<AlertRow, "name" | "rule" | "destinations" | "ownerId" | "home">;

async function alertsWhere({ db }: Store, condition?: SQL): Promise<StoredAlert[]> {
  const { shapes: _, ...columns } = getTableColumns(alerts);
  return db
    .select({ ...columns, owner: users.username })
    .from(alerts)
    .leftJoin(users, eq(users.id, alerts.ownerId))
    .where(condition)
    .orderBy(alerts.name, alerts.id);
}

export function listAlerts(store: Store): Promise<StoredAlert[]> {
  return alertsWhere(store);
}

export async function findAlert(store: Store, id: string): Promise<StoredAlert | undefined> {
  return (await alertsWhere(store, eq(alerts.id, id)))[0];
}

export async function shapesOf({ db }: Store, id: string): Promise<AlertRow["shapes"]> {
  return (await db.select({ shapes: alerts.shapes }).from(alerts).where(eq(alerts.id, id)).get())?.shapes ?? null;
}

export async function createAlert({ db }: Store, alert: AlertContent & { source: string }): Promise<string> {
  const id = newId();
  await db.insert(alerts).values({ ...alert, id, revision: 1, state: freshState() });
  return id;
}

async function closeIncidents(store: Store, { state }: StoredAlert, summary: string): Promise<void> {
  for (const told of Object.values(state.told)) await queueNotice(store, closing(told, { summary }));
}

/** A rule that asks something else starts afresh. */
export async function updateAlert(store: Store, id: string, content: AlertContent, revision: number): Promise<void> {
  const before = await findAlert(store, id);
  if (before?.revision !== revision) throw staleRevision("this alert");
  const isSame = JSON.stringify(before.rule) === JSON.stringify(content.rule);
  if (!isSame) await closeIncidents(store, before, "The rule was changed");
  const afresh = isSame ? {} : { state: freshState(), checkedMs: null, shapes: null };
  await setAlert(store, id, { ...content, ...afresh, revision: revision + 1 });
}

export async function setAlert({ db }: Store, id: string, change: Partial<AlertRow>): Promise<void> {
  await db.update(alerts).set(change).where(eq(alerts.id, id));
}

export async function setChecked({ db }: Store, ids: string[], checkedMs: number): Promise<void> {
  await db.update(alerts).set({ checkedMs }).where(inArray(alerts.id, ids));
}

/** Whoever was told that one fires is told that it is over. */
async function deleteWhere(store: Store, condition: SQL, summary: string): Promise<void> {
  for (const alert of await alertsWhere(store, condition)) await closeIncidents(store, alert, summary);
  await store.db.delete(alerts).where(condition);
}

export function deleteAlert(store: Store, id: string): Promise<void> {
  return deleteWhere(store, eq(alerts.id, id), "The rule was deleted");
}

export function deleteAlertsOn(store: Store, source: string): Promise<void> {
  return deleteWhere(store, eq(alerts.source, source), "The source was deleted");
}

export type NewAlertEvent = Pick<AlertEvent, "type" | "text"> & Partial<Pick<AlertEvent, "at" | "link">>;

/** Nothing happens where the rule is gone. */
export async function addAlertEvent({ db }: Store, alertId: string, event: NewAlertEvent): Promise<void> {
  if ((await db.$count(alerts, eq(alerts.id, alertId))) === 0) return;
  await db.insert(alertEvents).values({ alertId, at: new Date().toISOString(), ...event });
  const own = eq(alertEvents.alertId, alertId);
  const [surplus] = await db
    .select()
    .from(alertEvents)
    .where(own)
    .orderBy(desc(alertEvents.id))
    .limit(1)
    .offset(KEPT_EVENTS);
  if (surplus) await db.delete(alertEvents).where(and(own, lte(alertEvents.id, surplus.id)));
}

/** Newest first. */
export async function listAlertEvents({ db }: Store, alertId: string): Promise<AlertEvent[]> {
  return db.select().from(alertEvents).where(eq(alertEvents.alertId, alertId)).orderBy(desc(alertEvents.id));
}
