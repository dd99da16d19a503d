import { type Caller, LOCAL_CALLER } from "../access/caller.ts";
import { rolesHeldBy } from "../catalog/bindings.ts";
import { redeemToken } from "../catalog/tokens.ts";
import { findUser } from "../catalog/users.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { Refusal } from "../refusal.ts";

export function mustSignIn(): Refusal {
  return new Refusal(401, "Sign in, or send an API token that has not expired.");
}

/** Nothing is remembered between requests, so a right that is taken away is gone by the next one. */
export async function identify({ accounts, catalog }: Gateway, headers: Headers): Promise<Caller | null> {
  if (!accounts) return LOCAL_CALLER;
  // A proxy in front may send a token of its own beside the session's cookie.
  const token = /^Bearer +(llp_\S+)$/i.exec(headers.get("authorization") ?? "")?.[1];
  const id = await (token === undefined ? accounts.userIdOf(headers) : redeemToken(catalog, token));
  const user = id === undefined ? undefined : await findUser(catalog, { id });
  if (!user || user.disabled) return null;
  const { username, name } = user;
  return { id: user.id, username, name, byToken: token !== undefined, roles: await rolesHeldBy(catalog, user.id) };
}
