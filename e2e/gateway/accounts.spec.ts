import { appendFileSync, writeFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { callApi } from "../support/gateway-process.ts";
import { firstAdmin, logLine, PASSWORD, setupLink, signIn } from "./testing/team.ts";

const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });

async function submitDialog(page: Page, verb: string) {
  await page.getByRole("dialog").getByRole("button", { name: verb, exact: true }).click();
  await expect(page.getByRole("dialog")).toBeHidden();
}

async function choose(page: Page, label: string, option: string) {
  await page.getByRole("combobox", { name: label, exact: true }).click();
  await page.getByRole("option", { name: option, exact: true }).click();
}

test("an admin sets the gateway up, lets a colleague in through a group, and shuts them out mid-tail", async ({
  page,
  browser,
  serve,
}, info) => {
  const log = info.outputPath("shop.log");
  writeFileSync(log, logLine("ERROR payment refused"));
  const gateway = await serve({ args: [log, "--accounts"] });

  await page.goto(gateway.url);
  await expect(page.getByText("This gateway has no admin yet")).toBeVisible();
  await expectAccessible(page);
  await page.goto(setupLink(gateway));
  await page.getByLabel("User name").fill("admin");
  await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await expectAccessible(page);
  await button(page, "Create admin").click();

  await button(page, "Signed in as admin").click();
  await page.getByRole("menuitem", { name: "Administration" }).click();
  await button(page, "New user").click();
  await page.getByLabel("User name").fill("admin");
  await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("alert")).toContainText("exists already");
  await expectAccessible(page);
  await page.getByLabel("User name").fill("viewer");
  await submitDialog(page, "Create");
  await expect(page.getByRole("table", { name: "Users" })).toContainText("viewer");
  await expect(button(page, "New user")).toBeFocused();
  await expectAccessible(page);

  await page.getByRole("tab", { name: "Groups" }).click();
  await button(page, "New group").click();
  await page.getByLabel("Name").fill("on-call");
  await submitDialog(page, "Create");
  await button(page, "Members of on-call").click();
  await choose(page, "Members", "viewer");
  await page.keyboard.press("Escape");
  await submitDialog(page, "Save");
  await expect(page.getByRole("row", { name: /on-call/ })).toContainText("viewer");
  await expectAccessible(page);

  await page.getByRole("tab", { name: "Access" }).click();
  await choose(page, "Roles on", "shop.log (files)");
  await choose(page, "User or group", "on-call");
  await button(page, "Give role").click();
  await expect(page.getByRole("table", { name: "Roles" })).toContainText("Reads the logs");
  await expectAccessible(page);

  const colleague = await browser.newPage();
  const explorer = new Explorer(colleague);
  await colleague.goto(`${gateway.url}sources/files/explore?v=1&query=payment&live=true`);
  await signIn(colleague, "viewer", "not the password");
  await expect(colleague.getByRole("alert")).toContainText("wrong");
  await signIn(colleague, "viewer");
  await explorer.expectCount(1);
  expect(explorer.parameter("query")).toBe("payment");

  await button(page, "Take User from on-call").click();
  await expect(colleague.getByText("you have no access")).toBeVisible();
  appendFileSync(log, logLine("ERROR payment secret"));
  await colleague.goto(`${gateway.url}admin`);
  await expect(colleague.getByText("Only admins")).toBeVisible();

  await page.getByRole("tab", { name: "Audit log" }).click();
  await expect(page.getByRole("row", { name: /sign-in.failed/ })).toContainText("wrong password");
  await expectAccessible(page);
  await page.getByRole("searchbox").fill("revoke");
  await expect(page.getByRole("row")).toHaveText([/Action/, /admin.*source.revoke.*files.*user: group on-call/]);
  await colleague.close();
});

test("a user makes and revokes a token, changes their password and signs out", async ({ page, serve }) => {
  const gateway = await serve({ args: ["--accounts"] });
  await firstAdmin(gateway);
  await page.goto(`${gateway.url}account`);
  await signIn(page, "admin");

  await button(page, "New token").click();
  await page.getByLabel("Name").fill("nightly report");
  await submitDialog(page, "Create");
  const token = await page.getByText(/^llp_/).textContent();
  const withToken = () => callApi(gateway.url, "GET", "account", undefined, { authorization: `Bearer ${token}` });
  expect(await withToken()).toMatchObject({ username: "admin" });
  await expect(page.getByRole("table", { name: "API tokens" })).toContainText("nightly report");
  await expectAccessible(page);
  await button(page, "Revoke nightly report").click();
  await submitDialog(page, "Revoke");
  await expect(withToken()).rejects.toThrow("401");

  await button(page, "Change password").click();
  await page.getByLabel("Current password").fill(PASSWORD);
  await page.getByLabel("New password").fill("another long password");
  await submitDialog(page, "Change");
  await button(page, "Signed in as admin").click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await signIn(page, "admin", "another long password");
  await expect(button(page, "Signed in as admin")).toBeVisible();

  for (const secret of [PASSWORD, "another long password", token!]) expect(gateway.output()).not.toContain(secret);
});

test("a tail and a dialog outlast their session, and the next user of the browser gets nothing of them", async ({
  page,
  serve,
}, info) => {
  const log = info.outputPath("shop.log");
  writeFileSync(log, logLine("ERROR payment refused"));
  const gateway = await serve({ args: [log, "--accounts"] });
  const admin = await firstAdmin(gateway);
  const lead = await admin("POST", "users", { username: "lead", name: "Shift lead", password: PASSWORD });
  await admin("POST", "grants", { subject: { type: "user", id: lead.id }, role: "admin" });
  const notice = page.getByRole("complementary", { name: "Sign in again" });
  const endSession = () => admin("PATCH", `users/${lead.id}`, { password: PASSWORD });
  async function signInAgain(username: string) {
    await signIn(page, username);
    await expect(notice).toBeHidden();
  }

  const explorer = new Explorer(page);
  await page.goto(`${gateway.url}sources/files/explore?v=1&live=true`);
  await signIn(page, "lead");
  await explorer.expectCount(1);
  await explorer.search("payment");
  const liveDot = button(page, "Live").locator("[data-on]");
  await expect(liveDot).toBeVisible();
  await endSession();
  await expect(notice).toContainText("Your session has ended");
  await expect(liveDot).toBeHidden();
  appendFileSync(log, logLine("INFO payment accepted"));
  await expectAccessible(page);
  await explorer.expectCount(1);
  await signInAgain("lead");
  await expect(liveDot).toBeVisible();
  await explorer.expectCount(2);

  await explorer.open(gateway.url, "files");
  await endSession();
  appendFileSync(log, logLine("INFO payment sent"));
  await button(page, "Refresh").click();
  await expect(explorer.statusBar).toContainText("These rows were read earlier");
  await explorer.expectCount(2);
  await explorer.search("refused");
  await explorer.expectCount(1);
  await explorer.search("");
  await signInAgain("lead");
  await button(page, "Refresh").click();
  await explorer.expectCount(3);
  await expect(explorer.statusBar).not.toContainText("earlier");

  await page.goto(`${gateway.url}admin/users`);
  await button(page, "Edit lead").click();
  await page.getByLabel("Full name").clear();
  await page.route("**/api/**", (route) => route.abort());
  await button(page, "Save").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("does not answer");
  await page.unrouteAll();
  await endSession();
  await button(page, "Save").click();
  await signInAgain("lead");
  await submitDialog(page, "Save");
  await expect(button(page, "Signed in as lead")).toBeVisible();

  await page.goto(`${gateway.url}sources/files/explore?v=1&live=true`);
  await explorer.expectCount(3);
  await button(page, "Recent searches").click();
  await expect(page.getByRole("menuitem", { name: "payment" })).toBeVisible();
  await page.keyboard.press("Escape");
  await endSession();
  await signInAgain("admin");
  await expect(button(page, "Signed in as admin")).toBeVisible();
  await button(page, "Recent searches").click();
  await expect(page.getByRole("menuitem")).toHaveText([/Nothing yet/]);

  await page.goto(`${gateway.url}admin/audit`);
  for (const width of [390, 800]) {
    await page.setViewportSize({ width, height: 800 });
    const detail = (await page.getByRole("cell", { name: "admin: user lead" }).boundingBox())!;
    expect(detail.width).toBeGreaterThan(150);
    expect(detail.x + detail.width).toBeLessThan(width);
  }
});
