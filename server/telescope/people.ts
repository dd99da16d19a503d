import { usernameSchema } from "../accounts/credentials.ts";
import { checked } from "../api/body.ts";
import { grantRole, listBindings } from "../catalog/bindings.ts";
import type { Store } from "../catalog/catalog.ts";
import { addMember, ensureGroup, findGroup } from "../catalog/groups.ts";
import {
  createUser,
  findByIdentity,
  findUser,
  holderOfLogin,
  linkIdentity,
  type User,
  unlinkIdentity,
} from "../catalog/users.ts";
import { type Provider, type Subject, type Target, WHOLE_GATEWAY } from "../contract/roles.ts";
import type { Fields, Installation } from "./installation.ts";
import type { Ledger } from "./ledger.ts";

/** For each of Telescope's providers: ours, and the id by which ours knows the person. */
const PROVIDERS: Readonly<Record<string, [Provider, (identity: Fields) => unknown]>> = {
  github: ["github", ({ uid }) => uid],
  // Okta's `uid` is the user name. The claims that were kept with it have the id.
  okta: ["oidc", ({ extra_data }) => (extra_data as Fields | null)?.sub],
};

/** Links a new user. One who is here already keeps their ways in, unless an earlier import linked them by name. */
async function importIdentity(
  store: Store,
  identity: Fields,
  user: User,
  isNew: boolean,
  ledger: Ledger,
): Promise<void> {
  const what = `the ${identity.provider} identity of "${user.username}"`;
  const [provider, idOf] = PROVIDERS[String(identity.provider)] ?? [];
  if (!provider || !idOf) return ledger.leaveOut(what, "Logloupe has no such provider");
  const id = String(idOf(identity) ?? "");
  const uid = String(identity.uid);
  const wasLinkedByName = uid !== id && (await findByIdentity(store, provider, uid))?.id === user.id;
  if (wasLinkedByName) await unlinkIdentity(store, provider, uid);
  else if (!isNew) return;
  if (id === "") return ledger.leaveOut(what, "it holds no id, so only a verified email address can match them");
  const holder = await findByIdentity(store, provider, id);
  if (holder && holder.id !== user.id) {
    return ledger.leaveOut(what, `it signs in the user "${holder.username}" here. Give that user the roles`);
  }
  await linkIdentity(store, user.id, provider, id);
  if (wasLinkedByName) ledger.remark(what, "it was linked by name, and is now linked by its id");
}

async function createImported(store: Store, username: string, row: Fields, ledger: Ledger): Promise<User> {
  const email = String(row.email ?? "").toLowerCase();
  const holder = email ? await holderOfLogin(store, email) : undefined;
  if (holder) ledger.leaveOut(`the email address of "${username}"`, `the user "${holder.username}" has it too`);
  return createUser(store, {
    username,
    name: [row.first_name, row.last_name].filter(Boolean).join(" "),
    email: holder ? null : email,
    disabled: !row.is_active,
  });
}

async function importUser(store: Store, row: Fields, identities: Fields[], ledger: Ledger): Promise<void> {
  const username = checked(usernameSchema, row.username);
  const existing = await findUser(store, { username });
  if (existing && ledger.isTaken("user", existing.id)) {
    return ledger.leaveOut(`user "${username}"`, `the name differs from "${existing.username}" only in letter case`);
  }
  const user = existing ?? (await createImported(store, username, row, ledger));
  ledger.record("user", row.id, { id: user.id, isNew: !existing });
  for (const identity of identities.filter(({ user_id }) => user_id === row.id)) {
    await importIdentity(store, identity, user, !existing, ledger);
  }
}

export async function importPeople(store: Store, installation: Installation, ledger: Ledger): Promise<void> {
  const { users, groups, members, identities, tokens } = installation;
  for (const row of users) {
    await ledger.attempt(`user "${row.username}"`, () => importUser(store, row, identities, ledger));
  }
  for (const row of groups) {
    const name = String(row.name);
    const isNew = !(await findGroup(store, { name }));
    ledger.record("group", row.id, { id: (await ensureGroup(store, name)).id, isNew });
  }
  for (const row of members) {
    const [user, group] = [ledger.find("user", row.user_id), ledger.find("group", row.group_id)];
    if (user && group && (user.isNew || group.isNew)) await addMember(store, group.id, user.id);
  }
  // Django marks a password that cannot be used with "!".
  const withPassword = users.filter(({ password }) => /^[^!]/.test(String(password ?? "")));
  if (withPassword.length > 0) {
    const names = withPassword.map(({ username }) => username).join(", ");
    ledger.leaveOut(`the passwords of ${names}`, "set new ones with `logloupe admin NAME` or on the admin pages");
  }
  if (tokens.length > 0) ledger.leaveOut(`API tokens (${tokens.length})`, "their owners can make new ones");
  ledger.leaveOut(
    "Telescope's configuration file, with its providers, default_group and limits",
    "set providers up again. A default group's members are brought, but no newcomer joins it: give its roles to everyone who signs in, or to a provider's group",
  );
}

/** A role between two things that were both here already may have been revoked since, so it is not granted again. */
async function importRole(
  store: Store,
  row: Fields,
  target: Target & { isNew: boolean },
  ledger: Ledger,
): Promise<void> {
  const type = row.user_id ? "user" : "group";
  const holder = ledger.find(type, row.user_id ?? row.group_id);
  const role = String(row.role);
  const what = `role ${role} of ${type} "${row.holder}" on ${target.id ? `${target.type} "${target.id}"` : "the gateway"}`;
  if (!holder) return ledger.leaveOut(what, `the ${type} is not brought`);
  const key = [target.type, target.id, holder.id, role].join(" ");
  if (ledger.find("role", key)) return;
  const subject: Subject = { type, id: holder.id };
  const isNew = target.isNew || holder.isNew;
  const grants = isNew ? [] : await listBindings(store, target);
  if (!isNew && !grants.some((grant) => grant.subject.id === holder.id && grant.role === role)) {
    return ledger.leaveOut(what, "both were here already, so grant it yourself if it still applies");
  }
  await ledger.attempt(what, async () => {
    await grantRole(store, target, subject, role);
    ledger.record("role", key, { id: key, isNew });
  });
}

export async function importRoles(store: Store, installation: Installation, ledger: Ledger): Promise<void> {
  const { users, groups, globalRoles, sourceRoles, connectionRoles } = installation;
  const named = (row: Fields): Fields => ({
    ...row,
    holder: users.find(({ id }) => id === row.user_id)?.username ?? groups.find(({ id }) => id === row.group_id)?.name,
  });
  const superusers = users.filter((user) => user.is_superuser).map(({ id }) => ({ user_id: id, role: "admin" }));
  for (const row of [...superusers, ...globalRoles]) {
    await importRole(store, named(row), { ...WHOLE_GATEWAY, isNew: false }, ledger);
  }
  for (const [type, rows] of [["source", sourceRoles] as const, ["connection", connectionRoles] as const]) {
    for (const row of rows) {
      const target = ledger.find(type, row[`${type}_id`]);
      if (target) await importRole(store, named(row), { type, id: target.id, isNew: target.isNew }, ledger);
      else ledger.leaveOut(`role ${row.role} of "${named(row).holder}"`, `its ${type} is not brought`);
    }
  }
}
