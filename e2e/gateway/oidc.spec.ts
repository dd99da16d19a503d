import { writeFileSync } from "node:fs";
import { freePort } from "../../server/testing/ports.ts";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { CLIENT, type OidcProvider, startOidcProvider } from "./testing/oidc-provider.ts";
import { firstAdmin, logLine } from "./testing/team.ts";

let provider: OidcProvider;
test.afterEach(() => provider.stop());

test("signing in through an OpenID provider leads to the opened link, with the groups that it claims", async ({
  page,
  serve,
}, info) => {
  const port = await freePort();
  const home = `http://127.0.0.1:${port}/logs/`;
  provider = await startOidcProvider(`${home}api/v1/auth/callback/oidc`);
  const claims = { preferred_username: "on-call", email: "engineer@logs.test", email_verified: true };
  provider.accounts.engineer = { ...claims, groups: ["shop-team", "staff"] };
  const log = info.outputPath("shop.log");
  writeFileSync(log, logLine("ERROR payment refused") + logLine("INFO started"));
  const gateway = await serve({
    port,
    args: [
      log,
      "--public-url",
      home,
      "--oidc-issuer",
      provider.issuer,
      "--oidc-client-id",
      CLIENT.id,
      "--oidc-scope",
      "groups",
    ],
    env: { LOGLOUPE_OIDC_CLIENT_SECRET: CLIENT.secret, LOGLOUPE_OIDC_LABEL: "Company login" },
  });
  const admin = await firstAdmin(gateway);
  const group = await admin("POST", "groups", { name: "shop-team" });
  await admin("POST", "sources/files/grants", { subject: { type: "group", id: group.id }, role: "user" });
  const imported = await admin("POST", "users", { username: "imported", email: claims.email });

  async function signInAs(account: string) {
    await page.getByRole("button", { name: "Continue with Company login" }).click();
    await page.getByLabel("Account", { exact: true }).fill(account);
    await page.keyboard.press("Enter");
  }
  const link = `${home}sources/files/explore?v=1&query=${encodeURIComponent('"payment refused" and severity=ERROR')}`;
  await page.goto(link);
  await signInAs("stranger");
  await expect(page.getByRole("alert")).toContainText("did not let you in");
  await expectAccessible(page);

  await signInAs("engineer");
  const explorer = new Explorer(page);
  await explorer.expectCount(1);
  expect(explorer.parameter("query")).toBe('"payment refused" and severity=ERROR');
  expect(await admin("GET", "users")).toMatchObject([
    { username: "admin" },
    { id: imported.id, signIn: ["oidc"], groups: ["shop-team", "staff"], roles: [] },
  ]);

  await page.getByRole("button", { name: "Live", exact: true }).click();
  await expect(explorer.statusBar).toContainText("Following");
  for (const disabled of [true, false]) await admin("PATCH", `users/${imported.id}`, { disabled });
  const opening = page.context().waitForEvent("page");
  await page.getByRole("link", { name: "Continue with Company login" }).click();
  const otherTab = await opening;
  await expect(otherTab.getByRole("button", { name: "Signed in as imported" })).toBeVisible();
  await otherTab.close();
  await expect(explorer.statusBar).toContainText("Following");
  await expect(page.getByRole("complementary", { name: "Sign in again" })).toBeHidden();

  provider.accounts.engineer = { ...claims, groups: ["staff"] };
  await page.context().clearCookies();
  await page.goto(link);
  await signInAs("engineer");
  await expect(page.getByText("you have no access")).toBeVisible();
  expect(gateway.output()).not.toContain(CLIENT.secret);

  provider.stop();
  await gateway.restart();
  await page.context().clearCookies();
  await page.goto(link);
  await page.getByRole("button", { name: "Continue with Company login" }).click();
  await expect(page.getByRole("alert")).toContainText("cannot reach Company login");
});
