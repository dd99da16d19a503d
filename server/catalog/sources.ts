import { and, eq, like, type SQL, sql } from "drizzle-orm";
import {
  parseSource,
  RESERVED_SLUGS,
  type Source,
  sourceWithoutSecrets,
} from "../../src-worker/model/source/source.ts";
import type { SourceRecord } from "../contract/records.ts";
import { Refusal, staleRevision } from "../refusal.ts";
import { deleteAlertsOn } from "./alerts.ts";
import { listBindings, revokeAllOn } from "./bindings.ts";
import type { Store } from "./catalog.ts";
import { alerts, bindings, snapshots, sources, unkeyed, views } from "./schema.ts";
import { snapshotsWithPart } from "./snapshots.ts";
import { forgetSourceInTokens } from "./tokens.ts";
import type { GuardedSettings } from "./vault.ts";

export type NamedSource = SourceRecord["source"];

/** The sources that the page itself provides. The gateway holds only their views and snapshots. */
export const PAGE_SOURCES = ["demo", "dropped"];
export const FILES_SLUG = "files";

export interface StoredSource {
  /** Without secrets. */
  source: NamedSource;
  /** The source's own connection. It is empty where the source names a shared one, or needs none. */
  inline: GuardedSettings;
  revision: number;
}

export function inlineSettings({ connection }: Source): Exclude<Source["connection"], string | undefined> {
  return typeof connection === "object" ? connection : {};
}

function fromRow({ vault }: Store, { slug, document, revision }: typeof sources.$inferSelect): StoredSource {
  const sealed = parseSource(document);
  const source = { ...sourceWithoutSecrets(sealed), slug, name: sealed.name ?? slug };
  return { source, inline: vault.guard(inlineSettings(sealed)), revision };
}

function toDocument({ vault }: Store, source: Source): Source {
  return typeof source.connection === "object" ? { ...source, connection: vault.seal(source.connection) } : source;
}

export async function listSources(store: Store): Promise<StoredSource[]> {
  return (await store.db.select().from(sources).orderBy(sources.slug)).map((row) => fromRow(store, row));
}

export async function findSource(store: Store, slug: string): Promise<StoredSource | undefined> {
  const row = await store.db.select().from(sources).where(eq(sources.slug, slug)).get();
  return row && fromRow(store, row);
}

export async function createSource(store: Store, source: NamedSource): Promise<void> {
  const { slug } = source;
  if (RESERVED_SLUGS.includes(slug)) throw new Refusal(409, `The slug "${slug}" is reserved. Choose another.`);
  if (await findSource(store, slug)) throw slugTaken(slug);
  await store.db.insert(sources).values({ slug, document: toDocument(store, source), revision: 1 });
}

export function slugTaken(slug: string): Refusal {
  return new Refusal(409, `The slug "${slug}" is taken. Choose another.`);
}

export async function updateSource(store: Store, source: NamedSource, revision: number): Promise<void> {
  const { rowsAffected } = await store.db
    .update(sources)
    .set({ document: toDocument(store, source), revision: revision + 1 })
    .where(and(eq(sources.slug, source.slug), eq(sources.revision, revision)));
  if (rowsAffected === 0) throw staleRevision(`the source "${source.slug}"`);
}

/** Of the source itself, or of a picked merge that has it. */
function isViewOf(slug: string): SQL {
  return sql`instr('+' || ${views.source} || '+', ${`+${slug}+`}) > 0`;
}

/** Its views, alerts and roles go with it. The snapshots that it still has are evidence, and stay. */
export async function deleteSource(store: Store, slug: string): Promise<void> {
  await store.db.delete(sources).where(eq(sources.slug, slug));
  await store.db.delete(views).where(isViewOf(slug));
  await deleteAlertsOn(store, slug);
  for (const { id, parts } of await snapshotsWithPart(store, slug)) {
    const others = parts?.filter((key) => key !== slug);
    await store.db.update(snapshots).set({ detached: true, parts: others }).where(eq(snapshots.id, id));
  }
  await store.db.update(snapshots).set({ detached: true }).where(eq(snapshots.source, slug));
  await revokeAllOn(store, { type: "source", id: slug });
  await forgetSourceInTokens(store, slug);
}

/** Whether a source that is no longer declared left something that the next source of its slug would inherit. */
export async function hasLeftovers(store: Store, slug: string): Promise<boolean> {
  const counts = [
    await store.db.$count(views, isViewOf(slug)),
    await store.db.$count(alerts, eq(alerts.source, slug)),
    (await snapshotsWithPart(store, slug)).length,
    await store.db.$count(snapshots, and(eq(snapshots.source, slug), eq(snapshots.detached, false))),
    (await listBindings(store, { type: "source", id: slug })).length,
  ];
  return counts.some((count) => count > 0);
}

export async function hasRolesUnderOtherKeys({ db }: Store, slug: string): Promise<boolean> {
  return (await db.$count(bindings, and(eq(bindings.targetType, "source"), like(bindings.targetId, `${slug}@%`)))) > 0;
}

/** Moves to `key` what version 1 filed under the slug alone. That happens once, and the result says whether it did. */
export async function adoptUnkeyed({ db }: Store, slug: string, key: string): Promise<boolean> {
  const { rowsAffected } = await db.delete(unkeyed).where(eq(unkeyed.slug, slug));
  if (rowsAffected === 0 || (await db.$count(sources, eq(sources.slug, slug))) > 0) return false;
  await db.update(views).set({ source: key }).where(eq(views.source, slug));
  await db
    .update(snapshots)
    .set({ source: key })
    .where(and(eq(snapshots.source, slug), eq(snapshots.detached, false)));
  await db
    .update(bindings)
    .set({ targetId: key })
    .where(and(eq(bindings.targetType, "source"), eq(bindings.targetId, slug)));
  return true;
}
