import { and, eq, inArray, or, type SQL, sql } from "drizzle-orm";
import { UserError } from "../../src-worker/model/errors.ts";
import { type Grant, type NamedSubject, ROLES, type Subject, type Target } from "../contract/roles.ts";
import { newId, type Store } from "./catalog.ts";
import { bindings, groups, members, users } from "./schema.ts";

export const EVERYONE = { type: "everyone", id: "", name: "Everyone who signs in" } as const;

/** A role that a user holds, however it reached them. */
export type HeldRole = Pick<typeof bindings.$inferSelect, "targetType" | "targetId" | "role">;

function on(target: Target): SQL | undefined {
  return and(eq(bindings.targetType, target.type), eq(bindings.targetId, target.id));
}

function heldBy(subject: Subject): SQL | undefined {
  return and(eq(bindings.subjectType, subject.type), eq(bindings.subjectId, subject.id));
}

/** Does nothing when the subject holds the role already. */
export async function grantRole({ db }: Store, target: Target, subject: Subject, role: string): Promise<void> {
  const roles = Object.keys(ROLES[target.type]);
  if (!roles.includes(role)) {
    throw new UserError(`"${role}" is not a role on a ${target.type}. Use one of: ${roles.join(", ")}.`);
  }
  await db
    .insert(bindings)
    .values({
      id: newId(),
      targetType: target.type,
      targetId: target.id,
      subjectType: subject.type,
      subjectId: subject.id,
      role,
    })
    .onConflictDoNothing();
}

export async function revokeRole({ db }: Store, id: string): Promise<void> {
  await db.delete(bindings).where(eq(bindings.id, id));
}

export async function revokeAllOn({ db }: Store, target: Target): Promise<void> {
  await db.delete(bindings).where(on(target));
}

export async function revokeAllOf({ db }: Store, subject: Subject): Promise<void> {
  await db.delete(bindings).where(heldBy(subject));
}

export async function listBindings({ db }: Store, target: Target): Promise<Grant[]> {
  const name = sql<string>`coalesce(${users.username}, ${groups.name}, ${EVERYONE.name})`;
  return db
    .select({
      id: bindings.id,
      role: bindings.role,
      subject: { type: bindings.subjectType, id: bindings.subjectId, name },
    })
    .from(bindings)
    .leftJoin(users, and(eq(bindings.subjectType, "user"), eq(bindings.subjectId, users.id)))
    .leftJoin(groups, and(eq(bindings.subjectType, "group"), eq(bindings.subjectId, groups.id)))
    .where(on(target))
    .orderBy(bindings.subjectType, name, bindings.role);
}

export async function rolesHeldBy({ db }: Store, userId: string): Promise<HeldRole[]> {
  const ownGroups = db.select({ id: members.groupId }).from(members).where(eq(members.userId, userId));
  return db
    .selectDistinct({ targetType: bindings.targetType, targetId: bindings.targetId, role: bindings.role })
    .from(bindings)
    .where(
      or(
        heldBy({ type: "user", id: userId }),
        heldBy(EVERYONE),
        and(eq(bindings.subjectType, "group"), inArray(bindings.subjectId, ownGroups)),
      ),
    );
}

export async function listSubjects({ db }: Store): Promise<NamedSubject[]> {
  const people = await db.select({ id: users.id, name: users.username }).from(users).orderBy(users.username);
  return [
    EVERYONE,
    ...(await db.select().from(groups).orderBy(groups.name)).map((group) => ({ type: "group" as const, ...group })),
    ...people.map((user) => ({ type: "user" as const, ...user })),
  ];
}
