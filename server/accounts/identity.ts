import type { GenericOAuthConfig } from "better-auth/plugins/generic-oauth";
import type { Store } from "../catalog/catalog.ts";
import { setProviderGroups } from "../catalog/groups.ts";
import {
  createUser,
  describeUser,
  findByEmail,
  findByIdentity,
  findUser,
  linkIdentity,
  type User,
} from "../catalog/users.ts";
import type { Provider } from "../contract/roles.ts";

/** Who a provider says that someone is. */
export interface Identity {
  /** The provider's own id for them, which never changes. */
  id: string;
  username: string;
  name?: string;
  /** Only an address that the provider has verified. */
  email?: string;
  groups: string[];
  /** False for someone outside the allowed organisations. */
  admitted: boolean;
}

export interface IdentityProvider {
  id: Provider;
  label: string;
  oauth: Omit<GenericOAuthConfig, "providerId">;
  identify(tokens: { accessToken?: string; idToken?: string }): Promise<Identity>;
}

export async function fetchJson(url: string, accessToken?: string, absent: number[] = []): Promise<unknown> {
  const response = await fetch(url, {
    headers: { Accept: "application/json", ...(accessToken && { Authorization: `Bearer ${accessToken}` }) },
    signal: AbortSignal.timeout(10_000),
  });
  if (response.ok) return response.json();
  await response.body?.cancel();
  if (absent.includes(response.status)) return undefined;
  throw new Error(`${url} answered ${response.status}`);
}

/**
 * The user whom the identity stands for, with their groups renewed. A newcomer takes over an existing user by a verified
 * email address only, never by name: many providers let people choose their name.
 */
export async function userFor(store: Store, provider: Provider, identity: Identity): Promise<User> {
  let user = await findByIdentity(store, provider, identity.id);
  if (!user) {
    const namesake = identity.email ? await findByEmail(store, identity.email) : undefined;
    const free = namesake && !(await describeUser(store, namesake)).signIn.includes(provider);
    user = free
      ? namesake
      : await createUser(store, { ...identity, username: await freeName(store, identity.username) });
    await linkIdentity(store, user.id, provider, identity.id);
  }
  await setProviderGroups(store, user.id, provider, identity.groups);
  return user;
}

async function freeName(store: Store, wanted: string): Promise<string> {
  for (let count = 1; ; count++) {
    const username = count === 1 ? wanted : `${wanted}-${count}`;
    if (!(await findUser(store, { username }))) return username;
  }
}
