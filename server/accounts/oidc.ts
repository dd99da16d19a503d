import { createRemoteJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify } from "jose";
import * as z from "zod";
import { messageOf } from "../../src-worker/model/errors.ts";
import { isMap, type Value } from "../../src-worker/model/value.ts";
import type { Settings } from "../settings/complete.ts";
import { askProvider, fetchJson, type Identity, type IdentityProvider } from "./identity.ts";

const optionalText = z.string().min(1).optional().catch(undefined);

const discoverySchema = z.object({ issuer: z.string(), jwks_uri: z.string(), userinfo_endpoint: optionalText });
type Discovery = z.output<typeof discoverySchema>;

const claimsSchema = z.looseObject({
  sub: z.string(),
  preferred_username: optionalText,
  name: optionalText,
  email: optionalText,
  /** The claims that the provider left out, and keeps elsewhere. */
  _claim_names: z.record(z.string(), z.unknown()).optional().catch(undefined),
});
type Claims = z.output<typeof claimsSchema>;

/** `name` is a claim, or a path such as `realm_access.roles`. The claim holds one group or a list of them. */
export function groupsIn(claims: object, name: string): string[] {
  let value: Value | undefined = claims as Value;
  for (const key of Object.hasOwn(claims, name) ? [name] : name.split("."))
    value = isMap(value) ? value[key] : undefined;
  return [value].flat().filter((group): group is string => typeof group === "string" && group !== "");
}

/** A provider signs with a key that it publishes, or with the client's secret. */
async function verifiedUserInfo(token: string, discovery: Discovery, settings: Settings): Promise<unknown> {
  if (token.split(".").length === 5) throw new Error("its user info is encrypted. Turn that off for this client");
  const secret = decodeProtectedHeader(token).alg?.startsWith("HS") && settings.oidcClientSecret;
  // Providers older than the specification's second errata may leave these two claims out.
  const { iss, aud } = decodeJwt(token);
  const expected = { issuer: iss && discovery.issuer, audience: aud && settings.oidcClientId };
  const { payload } = secret
    ? await jwtVerify(token, Buffer.from(secret), expected)
    : await jwtVerify(token, createRemoteJWKSet(new URL(discovery.jwks_uri, discovery.issuer)), expected);
  return payload;
}

async function userInfo(discovery: Discovery, settings: Settings, accessToken?: string): Promise<Claims | undefined> {
  if (!discovery.userinfo_endpoint) return undefined;
  const response = await askProvider(discovery.userinfo_endpoint, accessToken, {
    accept: "application/json, application/jwt",
  });
  const isSigned = /^application\/jwt\b/i.test(response?.headers.get("content-type") ?? "");
  const text = ((await response?.text()) ?? "").trim();
  return claimsSchema.parse(isSigned ? await verifiedUserInfo(text, discovery, settings) : JSON.parse(text));
}

/**
 * Entra ID leaves out the groups of a user who has over 200. The address that it gives for them is of a retired API, so
 * they are asked of Microsoft Graph, which in every Microsoft cloud is the host of the user info.
 */
async function groupsFromGraph({ userinfo_endpoint: endpoint }: Discovery, accessToken?: string): Promise<string[]> {
  if (!endpoint?.endsWith("/oidc/userinfo")) throw new Error("the provider is not Entra ID");
  const url = new URL("/v1.0/me/getMemberObjects", endpoint).href;
  // Security groups are what both of Entra's settings for the claim have in common.
  const reply = await fetchJson(url, accessToken, { body: { securityEnabledOnly: true } });
  return z.object({ value: z.array(z.string()) }).parse(reply).value;
}

async function groupsOf(
  claims: Claims,
  name: string,
  lookUp: () => Promise<string[]>,
): Promise<Pick<Identity, "groups" | "refusal" | "cause">> {
  const groups = groupsIn(claims, name);
  const isLeftOut = Object.hasOwn(claims._claim_names ?? {}, name) || (name === "groups" && Boolean(claims.hasgroups));
  if (groups.length > 0 || !isLeftOut) return { groups };
  try {
    if (name !== "groups") throw new Error("only the claim groups can be looked up");
    return { groups: await lookUp() };
  } catch (error) {
    const cause = `the claim ${name} is left out of the token, and looking it up failed: ${messageOf(error)}`;
    return { groups, refusal: "groups_unknown", cause };
  }
}

export function oidcProvider(settings: Settings): IdentityProvider | undefined {
  const { oidcIssuer, oidcClientId, oidcClientSecret } = settings;
  if (oidcIssuer === undefined || oidcClientId === undefined) return undefined;
  const discoveryUrl = `${oidcIssuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
  return {
    id: "oidc",
    label: settings.oidcLabel,
    oauth: {
      discoveryUrl,
      clientId: oidcClientId,
      clientSecret: oidcClientSecret,
      // Every provider has to take this method, and many take no other unless told to.
      authentication: oidcClientSecret ? "basic" : undefined,
      scopes: [...new Set(["openid", "profile", "email", ...settings.oidcScope])],
      requireIdTokenVerification: true,
    },
    /** better-auth has checked the ID token's signature, audience and nonce. Providers split the claims as they like. */
    async identify({ idToken, accessToken }) {
      if (!idToken) throw new Error("the provider sent no ID token");
      const signed = claimsSchema.parse(decodeJwt(idToken));
      const discovery = discoverySchema.parse(await fetchJson(discoveryUrl));
      const fetched = (await userInfo(discovery, settings, accessToken)) ?? signed;
      if (fetched.sub !== signed.sub)
        throw new Error("the provider's user info is about someone else than its ID token");
      const claims = { ...fetched, ...signed };
      const verified = settings.oidcTrustEmail || String(claims.email_verified) === "true";
      return {
        id: claims.sub,
        username: claims.preferred_username ?? claims.email ?? claims.sub,
        name: claims.name,
        email: verified ? claims.email : undefined,
        ...(await groupsOf(claims, settings.oidcGroupsClaim, () => groupsFromGraph(discovery, accessToken))),
      };
    },
  };
}
