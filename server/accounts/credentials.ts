import * as z from "zod";
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from "../contract/roles.ts";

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
