import type { GenericOAuthConfig } from "better-auth/plugins/generic-oauth";
import type { Store } from "../catalog/catalog.ts";
import { setProviderGroups } from "../catalog/groups.ts";
import {
  createUser,
  describeUser,
  findByEmail,
  findByIdentity,
  holderOfLogin,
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
  /** They are outside the allowed organisations, or in groups that the provider would not name. */
  refusal?: "not_a_member" | "groups_unknown";
  /** What an admin needs to know about the refusal. */
  cause?: string;
}

export interface IdentityProvider {
  id: Provider;
  label: string;
  oauth: Omit<GenericOAuthConfig, "providerId">;
  identify(tokens: { accessToken?: string; idToken?: string }): Promise<Identity>;
}

interface Question {
  accept?: string;
  /** Posted as JSON. */
  body?: object;
  /** The statuses that mean "there is none", and give undefined. */
  absent?: number[];
}

export async function askProvider(
  url: string,
  accessToken?: string,
  { accept = "application/json", body, absent = [] }: Question = {},
): Promise<Response | undefined> {
  const response = await fetch(url, {
    ...(body && { method: "POST", body: JSON.stringify(body) }),
    headers: {
      Accept: accept,
      ...(body && { "Content-Type": "application/json" }),
      ...(accessToken && { Authorization: `Bearer ${accessToken}` }),
    },
    signal: AbortSignal.timeout(10_000),
  });
  if (response.ok) return response;
  await response.body?.cancel();
  if (absent.includes(response.status)) return undefined;
  throw new Error(`${url} answered ${response.status}`);
}

export async function fetchJson(url: string, accessToken?: string, question?: Question): Promise<unknown> {
  return (await askProvider(url, accessToken, question))?.json();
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
    const email = identity.email && !(await holderOfLogin(store, identity.email)) ? identity.email : null;
    user = free
      ? namesake
      : await createUser(store, { ...identity, email, username: await freeName(store, identity.username) });
    await linkIdentity(store, user.id, provider, identity.id);
  }
  await setProviderGroups(store, user.id, provider, identity.groups);
  return user;
}

async function freeName(store: Store, wanted: string): Promise<string> {
  for (let count = 1; ; count++) {
    const username = count === 1 ? wanted : `${wanted}-${count}`;
    if (!(await holderOfLogin(store, username))) return username;
  }
}
