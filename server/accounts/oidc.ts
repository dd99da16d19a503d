import * as z from "zod";
import { isMap, type Value } from "../../src-worker/model/value.ts";
import type { Settings } from "../settings/complete.ts";
import { fetchJson, type IdentityProvider } from "./identity.ts";

const optionalText = z.string().min(1).optional().catch(undefined);

const claimsSchema = z.looseObject({
  sub: z.string(),
  preferred_username: optionalText,
  name: optionalText,
  email: optionalText,
});

/** `name` is a claim, or a path such as `realm_access.roles`. The claim holds one group or a list of them. */
export function groupsIn(claims: object, name: string): string[] {
  let value: Value | undefined = claims as Value;
  for (const key of Object.hasOwn(claims, name) ? [name] : name.split("."))
    value = isMap(value) ? value[key] : undefined;
  return [value].flat().filter((group): group is string => typeof group === "string" && group !== "");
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
      const signed = claimsSchema.parse(JSON.parse(Buffer.from(idToken.split(".")[1] ?? "", "base64url").toString()));
      const endpoint = z
        .object({ userinfo_endpoint: optionalText })
        .parse(await fetchJson(discoveryUrl)).userinfo_endpoint;
      const fetched = endpoint ? claimsSchema.parse(await fetchJson(endpoint, accessToken)) : signed;
      if (fetched.sub !== signed.sub)
        throw new Error("the provider's user info is about someone else than its ID token");
      const claims = { ...fetched, ...signed };
      const verified = settings.oidcTrustEmail || String(claims.email_verified) === "true";
      return {
        id: claims.sub,
        username: claims.preferred_username ?? claims.email ?? claims.sub,
        name: claims.name,
        email: verified ? claims.email : undefined,
        groups: groupsIn(claims, settings.oidcGroupsClaim),
        admitted: true,
      };
    },
  };
}
