import { createHash, timingSafeEqual } from "node:crypto";
import * as z from "zod";
import { hashPassword, makeAdmin, passwordSchema, usernameSchema } from "../../accounts/credentials.ts";
import { accountsOf, countAttempt, finishProviderSignIn, signInWithPassword } from "../../accounts/sign-in.ts";
import { hasAdmin } from "../../catalog/users.ts";
import { PROVIDERS, signInOptionsSchema } from "../../contract/roles.ts";
import { change, record } from "../../gateway/change.ts";
import { Refusal } from "../../refusal.ts";
import { type Route, route } from "../route.ts";

function sameText(a: string, b: string): boolean {
  return timingSafeEqual(createHash("sha256").update(a).digest(), createHash("sha256").update(b).digest());
}

export const signInRoutes: Route[] = [
  route({
    method: "GET",
    path: "auth/options",
    summary: "The ways to sign in",
    access: "visitor",
    reply: signInOptionsSchema,
    async handle({ gateway }) {
      const { providers, setupToken } = accountsOf(gateway);
      return { providers, needsSetup: setupToken !== null && !(await hasAdmin(gateway.catalog)) };
    },
  }),
  route({
    method: "POST",
    path: "auth/setup",
    summary: "Create the first admin, with the token that the gateway printed, and sign in",
    access: "visitor",
    body: z.object({ token: z.string(), username: usernameSchema, password: passwordSchema }),
    async handle({ gateway, author: { address }, body: { token, username, password } }) {
      const accounts = accountsOf(gateway);
      const refusal = new Refusal(
        403,
        "This set-up token is wrong or used up. The gateway prints one when it starts without an admin.",
      );
      const forgive = await countAttempt(gateway, { actor: "", address }, undefined);
      if (accounts.setupToken === null || !sameText(token, accounts.setupToken)) {
        await record(gateway, { actor: "", address }, { action: "setup.failed", target: "", detail: "wrong token" });
        throw refusal;
      }
      forgive();
      const hash = await hashPassword(password);
      await change(
        gateway,
        { actor: username, address, via: "page" },
        { action: "setup", target: username },
        async (store) => {
          if (await hasAdmin(store)) throw refusal;
          await makeAdmin(store, username, hash);
        },
      );
      accounts.setupToken = null;
      return signInWithPassword(gateway, address, username, password);
    },
  }),
  route({
    method: "POST",
    path: "auth/sign-in",
    summary: "Sign in with a user name or email address and a password, for a session cookie",
    access: "visitor",
    body: z.object({ username: z.string().trim().max(254), password: z.string() }),
    handle: ({ gateway, author, body }) => signInWithPassword(gateway, author.address, body.username, body.password),
  }),
  route({
    method: "POST",
    path: "auth/redirect",
    summary: "Begin to sign in through a provider. The browser goes to `url`, and ends up at the page's route `next`",
    access: "visitor",
    body: z.object({ provider: z.enum(PROVIDERS), next: z.string().startsWith("/").default("/") }),
    reply: z.object({ url: z.string() }),
    async handle({ gateway, author, body }) {
      const accounts = accountsOf(gateway);
      accounts.attempts.countRedirect(author.address);
      return accounts.redirect(body.provider, body.next);
    },
  }),
  route({
    method: "GET",
    path: "auth/callback/:provider",
    summary: "Where a provider sends the browser back to",
    access: "visitor",
    status: 302,
    handle: ({ gateway, author, params, request }) =>
      finishProviderSignIn(gateway, author.address, params.provider ?? "", request),
  }),
  route({
    method: "POST",
    path: "auth/sign-out",
    summary: "End the caller's session",
    access: "session",
    async handle({ gateway, author, request }) {
      const headers = await accountsOf(gateway).signOut(request.headers);
      await change(gateway, author, { action: "sign-out", target: author.actor }, async () => undefined);
      return new Response(null, { status: 204, headers });
    },
  }),
];
