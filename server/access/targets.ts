import { can } from "../../src-worker/model/kinds/kinds.ts";
import { pickedParts } from "../../src-worker/model/source/parts.ts";
import type { StoredAlert } from "../catalog/alerts.ts";
import type { Store } from "../catalog/catalog.ts";
import { findConnection, type StoredConnection } from "../catalog/connections.ts";
import type { StoredSnapshot } from "../catalog/snapshots.ts";
import { PAGE_SOURCES } from "../catalog/sources.ts";
import type { StoredView } from "../catalog/views.ts";
import type { Permission } from "../contract/records.ts";
import type { Gateway, KnownSource } from "../gateway/gateway.ts";
import { findKnownSource } from "../gateway/known-sources.ts";
import { keyOf, slugOf } from "../gateway/source-keys.ts";
import { notFound, Refusal } from "../refusal.ts";
import { type Caller, isAdmin, permissionsOn } from "./caller.ts";

/** What a caller may do with each kind of thing in the catalog. */

const VERBS: Record<"source" | "connection", Partial<Record<Permission, string>>> = {
  source: { use: "read the logs of", edit: "change", grant: "give access to" },
  connection: { use: "build on", edit: "change", grant: "give access to" },
};

const READING: readonly Permission[] = ["read", "use"];

function demand(held: Permission[], wanted: Permission, type: "source" | "connection", id: string): void {
  if (!held.includes("read")) throw notFound(`${type} "${id}"`);
  if (!held.includes(wanted)) {
    throw new Refusal(
      403,
      `You may not ${VERBS[type][wanted]} the ${type} "${id}". Ask one of its owners or an admin.`,
    );
  }
}

export function sourcePermissions(gateway: Gateway, caller: Caller, slug: string): Permission[] {
  return permissionsUnder(gateway, caller, keyOf(gateway, slug));
}

function permissionsUnder(gateway: Gateway, caller: Caller, key: string): Permission[] {
  const parts = pickedParts(key)?.map((part) => permissionsUnder(gateway, caller, part));
  // What is filed under a picked merge, such as a view, may tell of any of its parts.
  if (parts) return READING.filter((wanted) => parts.length > 0 && parts.every((held) => held.includes(wanted)));
  if (caller.sources && !caller.sources.includes(key)) return [];
  const held = permissionsOn(caller, { type: "source", id: key });
  const openToAll = PAGE_SOURCES.includes(key) || gateway.declared.get(key)?.demo;
  return openToAll ? [...new Set<Permission>([...READING, ...held])] : held;
}

export async function openSource(
  gateway: Gateway,
  caller: Caller,
  slug: string,
  wanted: Permission,
): Promise<KnownSource> {
  const known = await findKnownSource(gateway, slug);
  if (!known) throw notFound(`source "${slug}"`);
  // A picked merge opens for whoever may read any of it, and has only what they may read.
  const ofParts = pickedParts(slug)?.flatMap((part) => sourcePermissions(gateway, caller, part));
  const held = ofParts?.filter((each) => READING.includes(each)) ?? sourcePermissions(gateway, caller, slug);
  demand(held, wanted, "source", slug);
  return known;
}

/** Like `openSource`, but the page's own sources count too: they can have views and snapshots. */
export async function openSlug(gateway: Gateway, caller: Caller, slug: string, wanted: Permission): Promise<string> {
  if (PAGE_SOURCES.includes(slug)) demand(sourcePermissions(gateway, caller, slug), wanted, "source", slug);
  else await openSource(gateway, caller, slug, wanted);
  return slug;
}

export async function openConnection(
  store: Store,
  caller: Caller,
  name: string,
  wanted: Permission,
): Promise<StoredConnection> {
  const connection = await findConnection(store, name);
  if (!connection) throw notFound(`connection "${name}"`);
  demand(permissionsOn(caller, { type: "connection", id: name }), wanted, "connection", name);
  return connection;
}

/** What has no owner was made without accounts, or by a user since deleted, and falls to the admins. */
function owns(caller: Caller, { ownerId }: { ownerId: string | null }): boolean {
  return caller.id === null || (ownerId === null ? isAdmin(caller) : ownerId === caller.id);
}

export function viewRights(gateway: Gateway, caller: Caller, view: StoredView): { read: boolean; edit: boolean } {
  const held = permissionsUnder(gateway, caller, view.source);
  const read = held.includes("read") && (view.scope !== "personal" || owns(caller, view));
  return {
    read,
    edit: read && (view.scope === "source" ? held.includes("edit") : owns(caller, view) || isAdmin(caller)),
  };
}

/**
 * `seesLogs` covers a rule's figures and history. An owner who has lost the source still sees the rule, to delete it.
 * What a rule finds in a merged source depends on its owner's parts, so only admins see another's.
 */
export async function alertRights(
  gateway: Gateway,
  caller: Caller,
  alert: Pick<StoredAlert, "source" | "ownerId">,
): Promise<{ read: boolean; seesLogs: boolean; edit: boolean }> {
  const own = owns(caller, alert) || isAdmin(caller);
  const known = await findKnownSource(gateway, slugOf(alert.source));
  const isShown = !known || !can(known.source, "merges") || (own && !caller.sources);
  const keys = pickedParts(alert.source) ?? [alert.source];
  const seesLogs = isShown && keys.some((key) => permissionsUnder(gateway, caller, key).includes("use"));
  const read = seesLogs || (own && !caller.sources);
  return { read, seesLogs, edit: read && own };
}

export function snapshotRights(
  gateway: Gateway,
  caller: Caller,
  snapshot: StoredSnapshot,
): { read: boolean; list: boolean; delete: boolean } {
  const own = owns(caller, snapshot) || isAdmin(caller);
  const parts = snapshot.parts ?? [];
  const readsParts = parts.every((key) => permissionsUnder(gateway, caller, key).includes("use"));
  if (snapshot.detached) {
    const kept = own && readsParts && !caller.sources;
    return { read: kept, list: kept, delete: kept };
  }
  const held = permissionsUnder(gateway, caller, snapshot.source);
  const read = readsParts && (held.includes("use") || (own && pickedParts(snapshot.source) !== undefined));
  // Everyone may use `dropped`, but its snapshots hold one person's files: others need to be given the link.
  return {
    read,
    list: read && (![snapshot.source, ...parts].includes("dropped") || own),
    delete: read && (own || held.includes("edit")),
  };
}
