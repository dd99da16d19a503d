import { join } from "node:path";
import { firstAdmin, PASSWORD, signIn } from "../gateway/testing/team.ts";
import { expect, test } from "../support/gateway.ts";
import { Wizard } from "../support/wizard.ts";

test("a source manager builds on a shared connection, and keeps the draft when the session ends", async ({
  page,
  serve,
}) => {
  const gateway = await serve({ args: ["--accounts"] });
  const admin = await firstAdmin(gateway);
  const settings = { address: `unix://${join(gateway.dataDir, "absent.sock")}` };
  await admin("POST", "connections", { name: "engine", kind: "docker", description: "", settings });
  const { id } = await admin("POST", "users", { username: "manager", password: PASSWORD });
  await admin("POST", "grants", { subject: { type: "user", id }, role: "source_manager" });
  await admin("POST", "connections/engine/grants", { subject: { type: "user", id }, role: "user" });

  const wizard = new Wizard(page);
  await page.goto(`${gateway.url}sources/new`);
  await signIn(page, "manager");
  await expect(wizard.button("Next")).toBeDisabled();
  await expect(wizard.field("Address")).toBeHidden();
  await wizard.field("Use a shared connection").selectOption("engine");
  await wizard.goTo("Name");
  await wizard.field("Name").fill("Shop");
  await wizard.goTo("Review");

  await page.context().clearCookies();
  await wizard.button("Create source").click();
  await signIn(page, "manager");
  await wizard.goTo("Review");
  await wizard.button("Create source").click();
  await page.waitForURL(/sources\/shop\/explore/);

  await page.getByRole("link", { name: "Logloupe home" }).click();
  await wizard.act("Shop", "Access");
  await expect(page.getByRole("dialog").getByRole("table", { name: "Roles" })).toContainText(/manager.*Owner/);
  await page.keyboard.press("Escape");
  await expect(wizard.button("Actions for Shop")).toBeFocused();
});
