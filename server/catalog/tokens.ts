import { createHash, randomBytes } from "node:crypto";
import { and, desc, eq, gt } from "drizzle-orm";
import { UNIT_MS } from "../../src-worker/model/time.ts";
import type { TokenRecord } from "../contract/roles.ts";
import { type Catalog, newId, type Store } from "./catalog.ts";
import { tokens, users } from "./schema.ts";

/** How exact "last used" is. A write for every request would make each one wait for the disk. */
const USE_RESOLUTION_MS = 300_000;

/** A token is 256 random bits, so a fast hash is as safe as a slow one. */
function hashOf(secret: string): string {
  return createHash("sha256").update(secret).digest("hex");
}

/** Returns the token's text, which is stored nowhere. */
export async function createToken(
  { db }: Store,
  userId: string,
  name: string,
  days: number,
): Promise<{ id: string; token: string }> {
  const id = newId();
  const token = `llp_${randomBytes(32).toString("base64url")}`;
  const createdAt = new Date();
  const expiresAt = new Date(createdAt.getTime() + days * UNIT_MS.d);
  await db.insert(tokens).values({ id, userId, name, hash: hashOf(token), createdAt, expiresAt });
  return { id, token };
}

/** One user's tokens, or everyone's. */
export async function listTokens({ db }: Store, userId?: string): Promise<TokenRecord[]> {
  const rows = await db
    .select({ token: tokens, username: users.username })
    .from(tokens)
    .innerJoin(users, eq(users.id, tokens.userId))
    .where(userId === undefined ? undefined : eq(tokens.userId, userId))
    .orderBy(desc(tokens.createdAt));
  return rows.map(({ token, username }) => ({
    id: token.id,
    name: token.name,
    username,
    createdAt: token.createdAt.toISOString(),
    expiresAt: token.expiresAt.toISOString(),
    lastUsedAt: token.lastUsedAt?.toISOString() ?? null,
  }));
}

export async function deleteToken({ db }: Store, id: string): Promise<void> {
  await db.delete(tokens).where(eq(tokens.id, id));
}

/** Undefined for a token that is unknown or has expired. */
export async function redeemToken(
  catalog: Catalog,
  secret: string,
): Promise<{ userId: string; name: string } | undefined> {
  const now = new Date();
  const live = and(eq(tokens.hash, hashOf(secret)), gt(tokens.expiresAt, now));
  const token = await catalog.db.select().from(tokens).where(live).get();
  if (token && now.getTime() - (token.lastUsedAt?.getTime() ?? 0) > USE_RESOLUTION_MS) {
    await catalog.write(async ({ db }) => db.update(tokens).set({ lastUsedAt: now }).where(eq(tokens.id, token.id)));
  }
  return token;
}
