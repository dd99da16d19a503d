import * as z from "zod";
import { UserError } from "../../../src-worker/model/errors.ts";
import { isAdmin } from "../../access/caller.ts";
import { openSlug } from "../../access/targets.ts";
import { hashPassword, passwordSchema } from "../../accounts/credentials.ts";
import { accountsOf, countAttempt, signInWithPassword } from "../../accounts/sign-in.ts";
import { createToken, deleteToken, listTokens } from "../../catalog/tokens.ts";
import { describeUser, setPasswordHash, userWithId } from "../../catalog/users.ts";
import { type TokenRecord, tokenSchema, userSchema } from "../../contract/roles.ts";
import { change, record } from "../../gateway/change.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { keyOf, slugOf } from "../../gateway/source-keys.ts";
import { notFound } from "../../refusal.ts";
import { type Route, route } from "../route.ts";
import { label } from "../schemas.ts";

const MAX_TOKEN_DAYS = 365;
const MAX_TOKEN_SOURCES = 200;

export async function tokenRecords({ catalog }: Gateway, userId?: string): Promise<TokenRecord[]> {
  return (await listTokens(catalog, userId)).map((token) => ({
    ...token,
    sources: token.sources?.map(slugOf) ?? null,
  }));
}

export const accountRoutes: Route[] = [
  route({
    method: "GET",
    path: "account",
    summary: "The caller's own user",
    access: "user",
    reply: userSchema,
    handle: async ({ gateway: { catalog }, caller }) => describeUser(catalog, await userWithId(catalog, caller.id)),
  }),
  route({
    method: "PUT",
    path: "account/password",
    summary: "Change the caller's password, which ends their other sessions",
    access: "session",
    body: z.object({ current: z.string(), password: passwordSchema }),
    async handle({ gateway, caller, author, body }) {
      const user = await userWithId(gateway.catalog, caller.id);
      const forgive = await countAttempt(gateway, author, user);
      if (!(await accountsOf(gateway).signIn(user, body.current))) {
        await record(gateway, author, {
          action: "user.password.failed",
          target: user.username,
          detail: "wrong current password",
        });
        throw new UserError("The current password is wrong.");
      }
      forgive();
      const hash = await hashPassword(body.password);
      await change(gateway, author, { action: "user.password", target: user.username }, (store) =>
        setPasswordHash(store, user.id, hash),
      );
      return signInWithPassword(gateway, author.address, user.username, body.password);
    },
  }),
  route({
    method: "GET",
    path: "account/tokens",
    summary: "The caller's API tokens",
    access: "whole-user",
    reply: z.array(tokenSchema),
    handle: ({ gateway, caller }) => tokenRecords(gateway, caller.id ?? ""),
  }),
  route({
    method: "POST",
    path: "account/tokens",
    summary: "Create an API token with the caller's rights, or fewer. Its text is shown this once",
    access: "session",
    body: z.object({
      name: label,
      days: z.int().min(1).max(MAX_TOKEN_DAYS),
      readOnly: z.boolean().default(false),
      sources: z.array(z.string()).min(1).max(MAX_TOKEN_SOURCES).nullish(),
    }),
    reply: z.object({ id: z.string(), token: z.string() }),
    status: 201,
    async handle({ gateway, caller, author, body: { name, days, readOnly, sources } }) {
      const slugs = sources && [...new Set(sources)];
      for (const slug of slugs ?? []) await openSlug(gateway, caller, slug, "read");
      const limits = { readOnly, sources: slugs?.map((slug) => keyOf(gateway, slug)) ?? null };
      const detail = [name, readOnly && "read-only", slugs && `only ${slugs.join(", ")}`].filter(Boolean).join("; ");
      return change(gateway, author, { action: "token.create", target: caller.username, detail }, (store) =>
        createToken(store, caller.id ?? "", name, days, limits),
      );
    },
  }),
  route({
    method: "DELETE",
    path: "tokens/:id",
    summary: "Revoke one of the caller's API tokens or, for an admin, anyone's",
    access: "whole-user",
    async handle({ gateway, caller, author, params }) {
      const tokens = await listTokens(gateway.catalog, isAdmin(caller) ? undefined : (caller.id ?? ""));
      const token = tokens.find(({ id }) => id === params.id);
      if (!token) throw notFound("such token");
      const deed = { action: "token.revoke", target: token.username, detail: token.name };
      await change(gateway, author, deed, (store) => deleteToken(store, token.id));
    },
  }),
];
