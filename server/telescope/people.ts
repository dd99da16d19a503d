import { usernameSchema } from "../accounts/credentials.ts";
import { checked } from "../api/body.ts";
import { grantRole, listBindings } from "../catalog/bindings.ts";
import type { Store } from "../catalog/catalog.ts";
import { addMember, ensureGroup, findGroup } from "../catalog/groups.ts";
import { createUser, findUser, linkIdentity } from "../catalog/users.ts";
import { type Provider, type Subject, type Target, WHOLE_GATEWAY } from "../contract/roles.ts";
import type { Fields, Installation } from "./installation.ts";
import type { Ledger } from "./ledger.ts";

const PROVIDER_FOR: Readonly<Record<string, Provider>> = { github: "github", okta: "oidc" };

async function importUser(store: Store, row: Fields, identities: Fields[], ledger: Ledger): Promise<void> {
  const username = checked(usernameSchema, row.username);
  const existing = await findUser(store, { username });
  if (existing && ledger.isTaken("user", existing.id)) {
    return ledger.leaveOut(`user "${username}"`, `the name differs from "${existing.username}" only in letter case`);
  }
  if (existing) return ledger.record("user", row.id, { id: existing.id, isNew: false });
  const { id } = await createUser(store, {
    username,
    name: [row.first_name, row.last_name].filter(Boolean).join(" "),
    email: String(row.email ?? "").toLowerCase(),
    disabled: !row.is_active,
  });
  ledger.record("user", row.id, { id, isNew: true });
  for (const { provider, uid } of identities.filter(({ user_id }) => user_id === row.id)) {
    const ours = PROVIDER_FOR[String(provider)];
    if (ours) await linkIdentity(store, id, ours, String(uid));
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
  if (!holder) return;
  const role = String(row.role);
  const key = [target.type, target.id, holder.id, role].join(" ");
  const what = `role ${role} of ${type} "${row.holder}" on ${target.id ? `${target.type} "${target.id}"` : "the gateway"}`;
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
    }
  }
}
