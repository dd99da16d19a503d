import { and, count, eq, gt, isNotNull, lt, ne, or } from "drizzle-orm";
import type { Provider, UserRecord } from "../contract/roles.ts";
import { notFound, Refusal } from "../refusal.ts";
import { revokeAllOf, rolesHeldBy } from "./bindings.ts";
import { newId, type Store } from "./catalog.ts";
import { accounts, groups, members, sessions, tokens, users, views } from "./schema.ts";

export type User = typeof users.$inferSelect;

interface NewUser {
  username: string;
  name?: string;
  email?: string | null;
  disabled?: boolean;
}

/** Names are compared without regard to letter case. */
export function findUser({ db }: Store, by: { id: string } | { username: string }): Promise<User | undefined> {
  return db
    .select()
    .from(users)
    .where("id" in by ? eq(users.id, by.id) : eq(users.username, by.username))
    .get();
}

export async function userWithId(store: Store, id: string | null | undefined): Promise<User> {
  const user = await findUser(store, { id: id ?? "" });
  if (!user) throw notFound("such user");
  return user;
}

/** Undefined where several users share the address too, which version 1 allowed. */
export async function findByEmail({ db }: Store, email: string): Promise<User | undefined> {
  const found = await db.select().from(users).where(eq(users.contact, email));
  return found.length === 1 ? found[0] : undefined;
}

export async function sharedEmails({ db }: Store): Promise<string[]> {
  const query = db.select({ email: users.contact }).from(users).where(isNotNull(users.contact));
  return (await query.groupBy(users.contact).having(gt(count(), 1))).map(({ email }) => String(email));
}

/** The sign-in form takes a name or an address in one box, so each may lead to one user only. */
export function holderOfLogin({ db }: Store, login: string, exceptId = ""): Promise<User | undefined> {
  const holds = or(eq(users.username, login), eq(users.contact, login));
  return db
    .select()
    .from(users)
    .where(and(holds, ne(users.id, exceptId)))
    .get();
}

async function demandFreeLogin(store: Store, login: string, exceptId?: string): Promise<void> {
  const holder = await holderOfLogin(store, login, exceptId);
  if (holder) throw new Refusal(409, `The user "${holder.username}" signs in as ${login} already.`);
}

/** The user cannot sign in until given a password or a provider's identity. */
export async function createUser(store: Store, { username, name, email, disabled = false }: NewUser): Promise<User> {
  if (await findUser(store, { username })) throw new Refusal(409, `A user named "${username}" exists already.`);
  for (const login of email ? [username, email] : [username]) await demandFreeLogin(store, login);
  const id = newId();
  const now = new Date();
  return store.db
    .insert(users)
    .values({
      id,
      username,
      name: name || username,
      email: `${id}@users.invalid`,
      emailVerified: false,
      contact: email || null,
      disabled,
      createdAt: now,
      updatedAt: now,
    })
    .returning()
    .get();
}

/** An empty name goes back to the user name. Disabling ends sessions and tokens for good, since they may have leaked. */
export async function updateUser(
  store: Store,
  id: string,
  change: Partial<Pick<User, "name" | "contact" | "disabled">>,
): Promise<void> {
  const { db } = store;
  const { username, contact } = await userWithId(store, id);
  if (change.contact && change.contact !== contact) await demandFreeLogin(store, change.contact, id);
  const name = change.name === "" ? username : change.name;
  await db
    .update(users)
    .set({ ...change, name, updatedAt: new Date() })
    .where(eq(users.id, id));
  if (!change.disabled) return;
  await db.delete(sessions).where(eq(sessions.userId, id));
  await db.delete(tokens).where(eq(tokens.userId, id));
}

/** Also clears away the sessions that have expired, which nothing else would. */
export async function stampSignIn({ db }: Store, id: string): Promise<void> {
  const now = new Date();
  await db.update(users).set({ lastSignInAt: now }).where(eq(users.id, id));
  await db.delete(sessions).where(lt(sessions.expiresAt, now));
}

/** What the user shared stays, without an owner. */
export async function deleteUser(store: Store, id: string): Promise<void> {
  await store.db.delete(views).where(and(eq(views.ownerId, id), eq(views.scope, "personal")));
  await store.db.delete(users).where(eq(users.id, id));
  await revokeAllOf(store, { type: "user", id });
}

/** Ends the user's sessions too. */
export async function setPasswordHash({ db }: Store, userId: string, password: string): Promise<void> {
  const now = new Date();
  await db
    .insert(accounts)
    .values({
      id: newId(),
      userId,
      providerId: "credential",
      accountId: userId,
      password,
      createdAt: now,
      updatedAt: now,
    })
    .onConflictDoUpdate({ target: [accounts.providerId, accounts.accountId], set: { password, updatedAt: now } });
  await db.delete(sessions).where(eq(sessions.userId, userId));
}

/** `accountId` is the provider's own id for the person: OIDC's `sub`, or GitHub's numeric id. */
export async function linkIdentity(
  { db }: Store,
  userId: string,
  providerId: Provider,
  accountId: string,
): Promise<void> {
  const now = new Date();
  await db
    .insert(accounts)
    .values({ id: newId(), userId, providerId, accountId, createdAt: now, updatedAt: now })
    .onConflictDoNothing();
}

export async function unlinkIdentity({ db }: Store, providerId: Provider, accountId: string): Promise<void> {
  await db.delete(accounts).where(and(eq(accounts.providerId, providerId), eq(accounts.accountId, accountId)));
}

export async function findByIdentity(store: Store, providerId: Provider, accountId: string): Promise<User | undefined> {
  const identity = and(eq(accounts.providerId, providerId), eq(accounts.accountId, accountId));
  const account = await store.db.select({ id: accounts.userId }).from(accounts).where(identity).get();
  return account && findUser(store, account);
}

export async function describeUser(store: Store, user: User): Promise<UserRecord> {
  const { db } = store;
  const ways = await db.select({ id: accounts.providerId }).from(accounts).where(eq(accounts.userId, user.id));
  const ownGroups = await db
    .select({ name: groups.name })
    .from(groups)
    .innerJoin(members, eq(members.groupId, groups.id))
    .where(eq(members.userId, user.id))
    .orderBy(groups.name);
  const held = await rolesHeldBy(store, user.id);
  return {
    id: user.id,
    username: user.username,
    name: user.name,
    email: user.contact,
    disabled: user.disabled,
    signIn: ways.map(({ id }) => (id === "credential" ? "password" : id)),
    groups: ownGroups.map(({ name }) => name),
    roles: held.filter(({ targetType }) => targetType === "gateway").map(({ role }) => role),
    lastSignInAt: user.lastSignInAt?.toISOString() ?? null,
  };
}

export async function listUsers(store: Store): Promise<UserRecord[]> {
  const records: UserRecord[] = [];
  for (const user of await store.db.select().from(users).orderBy(users.username)) {
    records.push(await describeUser(store, user));
  }
  return records;
}

/** Whether some admin is able to sign in. */
export async function hasAdmin(store: Store): Promise<boolean> {
  const able = await store.db
    .selectDistinct({ id: users.id })
    .from(users)
    .innerJoin(accounts, eq(accounts.userId, users.id))
    .where(eq(users.disabled, false))
    .orderBy(users.createdAt);
  for (const { id } of able) {
    if ((await rolesHeldBy(store, id)).some(({ role }) => role === "admin")) return true;
  }
  return false;
}

/** Whether anyone has ever signed in or been given a password. Users who were only imported have not. */
export async function hasAccounts({ db }: Store): Promise<boolean> {
  const withPassword = await db.$count(accounts, eq(accounts.providerId, "credential"));
  return withPassword > 0 || (await db.select({ at: users.lastSignInAt }).from(users)).some(({ at }) => at !== null);
}
