import { randomBytes } from "node:crypto";
import { and, eq, getTableColumns, type SQL } from "drizzle-orm";
import { staleRevision } from "../refusal.ts";
import type { Store } from "./catalog.ts";
import { users, views } from "./schema.ts";

type ViewRow = typeof views.$inferSelect;
export type StoredView = ViewRow & { owner: string | null };
type ViewContent = Pick<ViewRow, "name" | "description" | "scope" | "state" | "ownerId">;

async function viewsWhere({ db }: Store, condition: SQL): Promise<StoredView[]> {
  return db
    .select({ ...getTableColumns(views), owner: users.username })
    .from(views)
    .leftJoin(users, eq(users.id, views.ownerId))
    .where(condition)
    .orderBy(views.name);
}

export function listViews(store: Store, source: string): Promise<StoredView[]> {
  return viewsWhere(store, eq(views.source, source));
}

export async function findView(store: Store, slug: string): Promise<StoredView | undefined> {
  return (await viewsWhere(store, eq(views.slug, slug)))[0];
}

/** A slug shows in links and logs, where a personal view's name must not. */
function slugFor({ name, scope }: ViewContent): string {
  if (scope === "personal") return `view-${randomBytes(8).toString("hex")}`;
  const words =
    name
      .toLowerCase()
      .slice(0, 32)
      .match(/[a-z0-9]+/g) ?? [];
  return [...words, randomBytes(4).toString("hex")].join("-");
}

/** Returns the slug, which survives a rename. */
export async function createView(
  { db }: Store,
  view: ViewContent & { source: string; slug?: string },
): Promise<string> {
  const slug = view.slug ?? slugFor(view);
  await db.insert(views).values({ ...view, slug, revision: 1 });
  return slug;
}

export async function updateView({ db }: Store, slug: string, content: ViewContent, revision: number): Promise<void> {
  const { rowsAffected } = await db
    .update(views)
    .set({ ...content, revision: revision + 1 })
    .where(and(eq(views.slug, slug), eq(views.revision, revision)));
  if (rowsAffected === 0) throw staleRevision("this view");
}

export async function deleteView({ db }: Store, slug: string): Promise<void> {
  await db.delete(views).where(eq(views.slug, slug));
}
