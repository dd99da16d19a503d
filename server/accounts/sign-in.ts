import type { Author } from "../catalog/audit.ts";
import { setProviderGroups } from "../catalog/groups.ts";
import { findByEmail, findByIdentity, findUser, stampSignIn, type User } from "../catalog/users.ts";
import { change, record } from "../gateway/change.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { Refusal } from "../refusal.ts";
import type { Accounts } from "./accounts.ts";
import { LockedOut } from "./attempts.ts";
import { type Identity, userFor } from "./identity.ts";

/** For the routes whose rule needs accounts. */
export function accountsOf({ accounts }: Gateway): Accounts {
  if (!accounts) throw new Error("A route that needs accounts has a rule that does not");
  return accounts;
}

function noteSignIn(gateway: Gateway, address: string, { id, username }: User, way: string): Promise<void> {
  return change(
    gateway,
    { actor: username, address, via: "page" },
    { action: "sign-in", target: username, detail: way },
    (store) => stampSignIn(store, id),
  );
}

function noteFailure(gateway: Gateway, address: string, username: string, detail: string): Promise<void> {
  return record(gateway, { actor: "", address }, { action: "sign-in.failed", target: username, detail });
}

/** Counts a try at a password, and notes when that begins a lock-out. Call the result if the password is right. */
export async function countAttempt(
  gateway: Gateway,
  author: Author,
  user: User | undefined,
  login = "",
): Promise<() => void> {
  try {
    return accountsOf(gateway).attempts.count(author.address, user?.username ?? login);
  } catch (error) {
    if (error instanceof LockedOut && error.begins) {
      await record(gateway, author, {
        action: "sign-in.locked",
        target: user?.username ?? "",
        detail: "too many attempts",
      });
    }
    throw error;
  }
}

export async function signInWithPassword(
  gateway: Gateway,
  address: string,
  login: string,
  password: string,
): Promise<Response> {
  const accounts = accountsOf(gateway);
  const user = (await findUser(gateway.catalog, { username: login })) ?? (await findByEmail(gateway.catalog, login));
  const forgive = await countAttempt(gateway, { actor: "", address }, user, login);
  const headers = await accounts.signIn(user?.disabled ? undefined : user, password);
  if (!user || !headers) {
    // An unknown name is not recorded, since it may be a password typed into the wrong box.
    await noteFailure(
      gateway,
      address,
      user?.username ?? "",
      !user ? "unknown user" : user.disabled ? "disabled" : "wrong password",
    );
    throw new Refusal(401, "The user name or the password is wrong.");
  }
  forgive();
  await noteSignIn(gateway, address, user, "password");
  return new Response(null, { status: 204, headers });
}

/** Redirects to the link that was opened, or back to the sign-in page with an `error` that says why not. */
export async function finishProviderSignIn(
  gateway: Gateway,
  address: string,
  provider: string,
  request: Request,
): Promise<Response> {
  let refusal: Identity["refusal"] | "disabled";
  const response = await accountsOf(gateway).callback(provider, request, async (id, identity) => {
    const user = await gateway.catalog.write(async (store) => {
      if (!identity.refusal) return userFor(store, id, identity);
      if (identity.refusal !== "not_a_member") return undefined;
      const former = await findByIdentity(store, id, identity.id);
      if (former) await setProviderGroups(store, former.id, id, []);
      return undefined;
    });
    if (user && !user.disabled) {
      await noteSignIn(gateway, address, user, id);
      return user;
    }
    refusal = user ? "disabled" : identity.refusal;
    const cause = identity.cause ?? refusal?.replaceAll("_", " ");
    await noteFailure(gateway, address, user?.username ?? identity.username, `${id}: ${cause}`);
    return undefined;
  });
  const headers = new Headers(response.headers);
  const location = headers.get("location");
  if (refusal && location) {
    const url = new URL(location);
    url.searchParams.set("error", refusal);
    headers.set("location", url.href);
  }
  return new Response(response.body, { status: response.status, headers });
}
