import { createHash, randomBytes } from "node:crypto";
import { and, desc, eq, gt, isNotNull } from "drizzle-orm";
import { UNIT_MS } from "../../src-worker/model/time.ts";
import type { TokenRecord } from "../contract/roles.ts";
import { type Catalog, newId, type Store } from "./catalog.ts";
import { tokens, users } from "./schema.ts";

/** How exact "last used" is. A write for every request would make each one wait for the disk. */
const USE_RESOLUTION_MS = 300_000;

/** How a token falls short of its user's rights. */
export interface TokenLimits {
  readOnly: boolean;
  /** The keys of the only sources that it reaches. */
  sources: string[] | null;
}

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
  limits: TokenLimits = { readOnly: false, sources: null },
): Promise<{ id: string; token: string }> {
  const id = newId();
  const token = `llp_${randomBytes(32).toString("base64url")}`;
  const createdAt = new Date();
  const expiresAt = new Date(createdAt.getTime() + days * UNIT_MS.d);
  await db.insert(tokens).values({ id, userId, name, hash: hashOf(token), createdAt, expiresAt, ...limits });
  return { id, token };
}

/** One user's tokens, or everyone's. Their sources are keys. */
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
    readOnly: token.readOnly,
    sources: token.sources,
  }));
}

export async function deleteToken({ db }: Store, id: string): Promise<void> {
  await db.delete(tokens).where(eq(tokens.id, id));
}

/** So that no token reaches the next source of the same slug. */
export async function forgetSourceInTokens({ db }: Store, key: string): Promise<void> {
  for (const { id, sources } of await db.select().from(tokens).where(isNotNull(tokens.sources))) {
    if (!sources?.includes(key)) continue;
    const others = sources.filter((other) => other !== key);
    await db.update(tokens).set({ sources: others }).where(eq(tokens.id, id));
  }
}

/** Undefined for a token that is unknown or has expired. */
export async function redeemToken(
  catalog: Catalog,
  secret: string,
): Promise<({ userId: string; name: string } & TokenLimits) | undefined> {
  const now = new Date();
  const live = and(eq(tokens.hash, hashOf(secret)), gt(tokens.expiresAt, now));
  const token = await catalog.db.select().from(tokens).where(live).get();
  if (token && now.getTime() - (token.lastUsedAt?.getTime() ?? 0) > USE_RESOLUTION_MS) {
    await catalog.write(async ({ db }) => db.update(tokens).set({ lastUsedAt: now }).where(eq(tokens.id, token.id)));
  }
  return token;
}
