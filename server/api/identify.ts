import { type Caller, LOCAL_CALLER, rolesWithin } from "../access/caller.ts";
import type { Author } from "../catalog/audit.ts";
import { rolesHeldBy } from "../catalog/bindings.ts";
import { redeemToken } from "../catalog/tokens.ts";
import { findUser } from "../catalog/users.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { Refusal } from "../refusal.ts";

export function mustSignIn(): Refusal {
  return new Refusal(401, "Sign in, or send an API token that has not expired.");
}

/** A proxy in front may send a token of its own beside the session's cookie, which is not one of these. */
export function tokenIn(headers: Headers): string | undefined {
  return /^Bearer +(llp_\S+)$/i.exec(headers.get("authorization") ?? "")?.[1];
}

/** Nothing is remembered between requests, so a right that is taken away is gone by the next one. */
export async function identify({ accounts, catalog }: Gateway, headers: Headers): Promise<Caller | null> {
  if (!accounts) return LOCAL_CALLER;
  const secret = tokenIn(headers);
  const token = secret === undefined ? undefined : await redeemToken(catalog, secret);
  const id = secret === undefined ? await accounts.userIdOf(headers) : token?.userId;
  const user = id === undefined ? undefined : await findUser(catalog, { id });
  if (!user || user.disabled) return null;
  const { username, name } = user;
  const { readOnly, sources } = token ?? {};
  const held = await rolesHeldBy(catalog, user.id);
  const roles = sources ? rolesWithin(held, sources) : held;
  return { id: user.id, username, name, token: token?.name, roles, readOnly, sources };
}

export function authorOf(caller: Caller | null, address: string): Author {
  if (!caller?.id) return { actor: caller?.username ?? "", address };
  return { actor: caller.username, address, via: caller.token === undefined ? "page" : `token ${caller.token}` };
}
