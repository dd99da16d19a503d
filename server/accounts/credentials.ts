import * as z from "zod";
import { grantRole } from "../catalog/bindings.ts";
import type { Store } from "../catalog/catalog.ts";
import { createUser, findUser, setPasswordHash, updateUser } from "../catalog/users.ts";
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH, WHOLE_GATEWAY } from "../contract/roles.ts";

export const usernameSchema = z
  .string()
  .trim()
  .max(150)
  .regex(/^[\p{L}\p{N}_.@+-]+$/u, "use letters, digits and . _ @ + -");

export const passwordSchema = z
  .string()
  .min(MIN_PASSWORD_LENGTH, `needs at least ${MIN_PASSWORD_LENGTH} characters`)
  .max(MAX_PASSWORD_LENGTH, `may have at most ${MAX_PASSWORD_LENGTH} characters`);

/** scrypt, in the form that better-auth checks at sign-in. It takes a while, so do it before a write begins. */
export async function hashPassword(password: string): Promise<string> {
  return (await import("better-auth/crypto")).hashPassword(password);
}

/** An existing user, such as an imported or a locked-out one, keeps what they have and gets the new password. */
export async function makeAdmin(store: Store, username: string, passwordHash: string): Promise<void> {
  const { id } = (await findUser(store, { username })) ?? (await createUser(store, { username }));
  await updateUser(store, id, { disabled: false });
  await setPasswordHash(store, id, passwordHash);
  await grantRole(store, WHOLE_GATEWAY, { type: "user", id }, "admin");
}
