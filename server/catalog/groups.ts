import { and, eq } from "drizzle-orm";
import type { GroupRecord, Provider } from "../contract/roles.ts";
import { revokeAllOf } from "./bindings.ts";
import { newId, type Store } from "./catalog.ts";
import { groups, members, users } from "./schema.ts";

export type Group = typeof groups.$inferSelect;

export async function listGroups({ db }: Store): Promise<GroupRecord[]> {
  const memberships = await db
    .select({ groupId: members.groupId, id: users.id, username: users.username, addedBy: members.addedBy })
    .from(members)
    .innerJoin(users, eq(users.id, members.userId))
    .orderBy(users.username);
  return (await db.select().from(groups).orderBy(groups.name)).map((group) => ({
    ...group,
    members: memberships.filter(({ groupId }) => groupId === group.id).map(({ groupId: _, ...member }) => member),
  }));
}

export function findGroup({ db }: Store, by: { id: string } | { name: string }): Promise<Group | undefined> {
  return db
    .select()
    .from(groups)
    .where("id" in by ? eq(groups.id, by.id) : eq(groups.name, by.name))
    .get();
}

/** The group of that name, which is created if need be. */
export async function ensureGroup(store: Store, name: string): Promise<Group> {
  return (await findGroup(store, { name })) ?? store.db.insert(groups).values({ id: newId(), name }).returning().get();
}

export async function deleteGroup(store: Store, id: string): Promise<void> {
  await store.db.delete(groups).where(eq(groups.id, id));
  await revokeAllOf(store, { type: "group", id });
}

/** Such a membership lasts whatever a provider says of the user later. */
export async function addMember({ db }: Store, groupId: string, userId: string): Promise<void> {
  await db
    .insert(members)
    .values({ groupId, userId, addedBy: "admin" })
    .onConflictDoUpdate({ target: [members.userId, members.groupId], set: { addedBy: "admin" } });
}

export async function removeMember({ db }: Store, groupId: string, userId: string): Promise<void> {
  await db.delete(members).where(and(eq(members.groupId, groupId), eq(members.userId, userId)));
}

/** Replaces the memberships that came from this provider. */
export async function setProviderGroups(
  store: Store,
  userId: string,
  provider: Provider,
  names: string[],
): Promise<void> {
  await store.db.delete(members).where(and(eq(members.userId, userId), eq(members.addedBy, provider)));
  for (const name of names) {
    const { id: groupId } = await ensureGroup(store, name);
    await store.db.insert(members).values({ groupId, userId, addedBy: provider }).onConflictDoNothing();
  }
}
