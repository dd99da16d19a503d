import { generateKeyPairSync } from "node:crypto";
import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from "node:http";
import Provider from "oidc-provider";
import { listenOnLoopback } from "../../../server/testing/ports.ts";

export const CLIENT = { id: "logloupe", secret: "the client's secret" };

export interface OidcProvider {
  issuer: string;
  /** Each account's claims, by its id. A test may change them between sign-ins. */
  accounts: Record<string, object>;
  stop(): void;
}

/** A real OpenID provider that signs its user info, and whose login form asks for an account's id and no password. */
export async function startOidcProvider(redirectUri: string): Promise<OidcProvider> {
  const server = createServer();
  const port = await listenOnLoopback(server);
  // Another site than the gateway's 127.0.0.1, so that the cookies' SameSite rules apply.
  const issuer = `http://localhost:${port}`;
  const accounts: OidcProvider["accounts"] = {};
  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: CLIENT.id,
        client_secret: CLIENT.secret,
        redirect_uris: [redirectUri],
        userinfo_signed_response_alg: "RS256",
      },
    ],
    jwks: { keys: [generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" })] },
    cookies: { keys: ["test"] },
    claims: { profile: ["name", "preferred_username"], email: ["email", "email_verified"], groups: ["groups"] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false }, jwtUserinfo: { enabled: true } },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_: unknown, sub: string) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
  });

  async function interact(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const accountId = new URL(request.url!, issuer).searchParams.get("account");
    if (accountId === null) {
      response.setHeader("Content-Type", "text/html").end('<form><input name="account" aria-label="Account"></form>');
      return;
    }
    const grant = new provider.Grant({ accountId, clientId: CLIENT.id });
    grant.addOIDCScope((await provider.interactionDetails(request, response)).params.scope);
    const granted = { login: { accountId }, consent: { grantId: await grant.save() } };
    await provider.interactionFinished(request, response, accountId in accounts ? granted : { error: "access_denied" });
  }

  const answer: RequestListener = provider.callback();
  server.on("request", (request, response) =>
    (request.url!.startsWith("/interaction/") ? interact : answer)(request, response),
  );
  return { issuer, accounts, stop: () => server.close().closeAllConnections() };
}
