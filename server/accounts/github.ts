import * as z from "zod";
import type { Settings } from "../settings/complete.ts";
import { fetchJson, type IdentityProvider } from "./identity.ts";

const userSchema = z.object({ id: z.int(), login: z.string(), name: z.string().nullish() });
const emailsSchema = z.array(z.object({ email: z.string(), primary: z.boolean(), verified: z.boolean() }));
const membershipSchema = z.object({ state: z.string() }).optional();

const MAY_BE_HIDDEN = { absent: [403, 404] };

export function githubProvider({
  githubClientId,
  githubClientSecret,
  githubOrg,
  githubUrl,
}: Settings): IdentityProvider | undefined {
  if (githubClientId === undefined) return undefined;
  const site = githubUrl.replace(/\/$/, "");
  const api = site === "https://github.com" ? "https://api.github.com" : `${site}/api/v3`;
  return {
    id: "github",
    label: "GitHub",
    oauth: {
      clientId: githubClientId,
      clientSecret: githubClientSecret,
      authorizationUrl: `${site}/login/oauth/authorize`,
      tokenUrl: `${site}/login/oauth/access_token`,
      scopes: ["read:org", "user:email"],
    },
    async identify({ accessToken }) {
      const user = userSchema.parse(await fetchJson(`${api}/user`, accessToken));
      const emails = emailsSchema.parse((await fetchJson(`${api}/user/emails`, accessToken, MAY_BE_HIDDEN)) ?? []);
      const groups: string[] = [];
      for (const organisation of githubOrg) {
        const url = `${api}/user/memberships/orgs/${encodeURIComponent(organisation)}`;
        // An invitation that is not accepted yet has the state `pending`.
        const membership = membershipSchema.parse(await fetchJson(url, accessToken, MAY_BE_HIDDEN));
        if (membership?.state === "active") groups.push(`github/${organisation}`);
      }
      return {
        id: String(user.id),
        username: user.login,
        name: user.name ?? undefined,
        email: emails.find(({ primary, verified }) => primary && verified)?.email,
        groups,
        refusal: groups.length > 0 ? undefined : "not_a_member",
      };
    },
  };
}
