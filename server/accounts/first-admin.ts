import { grantRole } from "../catalog/bindings.ts";
import type { Store } from "../catalog/catalog.ts";
import { createUser, findUser, setPasswordHash, updateUser } from "../catalog/users.ts";
import { WHOLE_GATEWAY } from "../contract/roles.ts";

/** An existing user, such as an imported or a locked-out one, keeps what they have and gets the new password. */
export async function makeAdmin(store: Store, username: string, passwordHash: string): Promise<void> {
  const { id } = (await findUser(store, { username })) ?? (await createUser(store, { username }));
  await updateUser(store, id, { disabled: false });
  await setPasswordHash(store, id, passwordHash);
  await grantRole(store, WHOLE_GATEWAY, { type: "user", id }, "admin");
}
