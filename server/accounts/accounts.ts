import { AsyncLocalStorage } from "node:async_hooks";
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { drizzleAdapter } from "better-auth/adapters/drizzle";
import { isAPIError } from "better-auth/api";
import { type BetterAuthOptions, betterAuth } from "better-auth/minimal";
import { type GenericOAuthConfig, genericOAuth } from "better-auth/plugins/generic-oauth";
import type { Logger } from "pino";
import { messageOf } from "../../src-worker/model/errors.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { accounts, sessions, users, verifications } from "../catalog/schema.ts";
import { hasAdmin, type User } from "../catalog/users.ts";
import { MAX_PASSWORD_LENGTH, type Provider, type SignInOptions } from "../contract/roles.ts";
import { Refusal } from "../refusal.ts";
import type { Settings } from "../settings/complete.ts";
import { Attempts } from "./attempts.ts";
import { githubProvider } from "./github.ts";
import type { Identity, IdentityProvider } from "./identity.ts";
import { oidcProvider } from "./oidc.ts";

/** A session is never extended, so what a provider says of a user is asked again at least this often. */
const SESSION_SECONDS = 7 * 86_400;
const DISCOVERY_MS = 5000;

/** Finds or makes the user for an identity, or refuses it with undefined. */
type Admit = (provider: Provider, identity: Identity) => Promise<User | undefined>;

/** Sessions, passwords and OAuth, by better-auth. None of its own routes is mounted: ours call these. */
export interface Accounts {
  providers: SignInOptions["providers"];
  attempts: Attempts;
  setupToken: string | null;
  userIdOf(headers: Headers): Promise<string | undefined>;
  /** The headers that set a new session's cookie. Without a user it fails in the time that a wrong password takes. */
  signIn(user: User | undefined, password: string): Promise<Headers | undefined>;
  signOut(headers: Headers): Promise<Headers>;
  redirect(provider: Provider, next: string): Promise<Response>;
  callback(provider: string, request: Request, admit: Admit): Promise<Response>;
}

export async function startAccounts(settings: Settings, catalog: Catalog, log: Logger): Promise<Accounts> {
  const home = new URL(settings.basePath, settings.publicUrl ?? "http://localhost").href;
  const authUrl = `${home}api/v1/auth`;
  const providers = [oidcProvider(settings), githubProvider(settings)].filter((provider) => provider !== undefined);
  const admitting = new AsyncLocalStorage<Admit>();

  /** The user and their link to the provider are made here, so better-auth always finds someone whom it knows. */
  function configOf(provider: IdentityProvider): GenericOAuthConfig {
    return {
      ...provider.oauth,
      providerId: provider.id,
      disableSignUp: true,
      async getUserInfo(tokens) {
        const identity = await provider.identify(tokens).catch((error: unknown) => {
          log.warn({ provider: provider.id, error: messageOf(error) }, "the provider did not say who signed in");
        });
        const user = identity && (await admitting.getStore()?.(provider.id, identity));
        return user
          ? { id: identity.id, sub: identity.id, name: user.name, email: user.email, emailVerified: false }
          : null;
      },
    };
  }

  const options = {
    baseURL: authUrl,
    secret: catalog.vault.keyFor("sessions").toString("hex"),
    database: drizzleAdapter(catalog.db, {
      provider: "sqlite",
      schema: { user: users, session: sessions, account: accounts, verification: verifications },
    }),
    // better-auth creates no user, but it refuses a table with a required column that it does not know.
    user: { additionalFields: { username: { type: "string" }, disabled: { type: "boolean" } } },
    emailAndPassword: { enabled: true, disableSignUp: true, maxPasswordLength: MAX_PASSWORD_LENGTH },
    session: { expiresIn: SESSION_SECONDS, disableSessionRefresh: true },
    // The providers' tokens are not needed after sign-in, so they are not kept.
    account: { updateAccountOnSignIn: false, accountLinking: { enabled: false } },
    advanced: {
      cookiePrefix: "logloupe",
      useSecureCookies: home.startsWith("https:"),
      defaultCookieAttributes: { path: settings.basePath },
    },
    onAPIError: { errorURL: `${home}sign-in` },
    rateLimit: { enabled: false },
    telemetry: { enabled: false },
    // Its further arguments may hold tokens.
    logger: { level: "error", log: (_level, message) => log.warn({ from: "better-auth" }, message) },
  } satisfies BetterAuthOptions;
  const auth = betterAuth(options);

  // better-auth answers nothing until its providers have described themselves, and sets no time limit on that. So each
  // provider has an instance of its own, and one that hangs keeps no one from a password or a session.
  const ready = new Map<Provider, Pick<typeof auth, "handler"> & { api: Pick<typeof auth.api, "signInSocial"> }>();
  async function authFor(provider: IdentityProvider): Promise<ReturnType<typeof ready.get>> {
    if (ready.has(provider.id)) return ready.get(provider.id);
    const own = betterAuth({ ...options, plugins: [genericOAuth({ config: [configOf(provider)] })] });
    if (await Promise.race([own.$context, sleep(DISCOVERY_MS, null, { ref: false })])) ready.set(provider.id, own);
    else log.warn({ provider: provider.id }, `the provider did not describe itself within ${DISCOVERY_MS} ms`);
    return ready.get(provider.id);
  }
  // Nothing waits for this, which gets a wrong address into the log before anyone tries to sign in.
  for (const provider of providers)
    authFor(provider).catch((error: unknown) => log.warn({ provider: provider.id }, messageOf(error)));

  return {
    providers: providers.map(({ id, label }) => ({ id, label })),
    attempts: new Attempts(),
    setupToken: (await hasAdmin(catalog)) ? null : randomBytes(24).toString("base64url"),
    userIdOf: async (headers) =>
      headers.get("cookie") ? (await auth.api.getSession({ headers }))?.user.id : undefined,
    async signIn(user, password) {
      try {
        const body = { email: user?.email ?? "nobody@users.invalid", password };
        return (await auth.api.signInEmail({ body, returnHeaders: true })).headers;
      } catch (error) {
        if (isAPIError(error) && error.statusCode < 500) return undefined;
        throw error;
      }
    },
    signOut: async (headers) => (await auth.api.signOut({ headers, returnHeaders: true })).headers,
    async redirect(provider, next) {
      const chosen = providers.find(({ id }) => id === provider);
      if (!chosen) throw new Refusal(404, `Sign-in through ${provider} is not set up on this gateway.`);
      const unreachable = new Refusal(503, `The gateway cannot reach ${chosen.label}. Its log has the cause.`);
      const own = await authFor(chosen);
      if (!own) throw unreachable;
      const body = {
        provider,
        // Joined as text, so that no value of `next` can lead to another site.
        callbackURL: new URL(home + next.replace(/^[/\\]+/, "")).href,
        errorCallbackURL: `${home}sign-in?${new URLSearchParams({ next })}`,
        disableRedirect: true,
      };
      try {
        const { response, headers } = await own.api.signInSocial({ body, returnHeaders: true });
        return Response.json({ url: response.url }, { headers });
      } catch (error) {
        throw isAPIError(error) ? unreachable : error;
      }
    },
    async callback(provider, { url, headers }, admit) {
      const request = new Request(`${authUrl}/callback/${encodeURIComponent(provider)}${new URL(url).search}`, {
        headers,
      });
      const chosen = providers.find(({ id }) => id === provider);
      // The instance without providers leads back to the sign-in page, with an error.
      const own = (chosen && (await authFor(chosen))) ?? auth;
      return admitting.run(admit, () => own.handler(request));
    },
  };
}
