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

test("a reader's copy needs its masking written again, and an editor is offered only what they may save", async ({
  page,
  serve,
}, info) => {
  const gateway = await serve({ args: ["--accounts", "--allow-folder", info.outputPath()] });
  const admin = await firstAdmin(gateway);
  const source = { name: "Till", include: [info.outputPath("*.log")], masking: [{ text: "\\d{16}" }] };
  await admin("POST", "sources", { source: { ...source, slug: "till" } });
  for (const [username, role] of [
    ["reader", "user"],
    ["editor", "editor"],
  ]) {
    const { id } = await admin("POST", "users", { username, password: PASSWORD });
    await admin("POST", "sources/till/grants", { subject: { type: "user", id }, role });
    if (role === "user") await admin("POST", "grants", { subject: { type: "user", id }, role: "source_manager" });
  }
  const refused: string[] = [];
  page.on("response", (response) => response.status() === 403 && refused.push(response.url()));

  const wizard = new Wizard(page);
  await page.goto(gateway.url);
  await signIn(page, "reader");
  await wizard.act("Till", "Duplicate");
  await wizard.goTo("Review");
  await expect(page.getByRole("table", { name: "Summary" })).toContainText("Masking rule 1: Write a pattern");
  await expect(wizard.button("Create source")).toBeDisabled();

  await page.context().clearCookies();
  await page.goto(`${gateway.url}sources/new`);
  await signIn(page, "editor");
  await expect(page.getByText("needs the source manager role")).toBeVisible();
  await page.goto(`${gateway.url}sources/till/edit`);
  await expect(wizard.field("Include")).toBeDisabled();
  await wizard.goTo("Scope and columns");
  await expect(wizard.button("Add a masking rule")).toBeDisabled();
  await wizard.field("Default fields").fill("body");
  await wizard.button("Import").click();
  await wizard.field("YAML or JSON").fill("masking: []");
  await wizard.button("Fill in the wizard").click();
  await expect(page.getByRole("contentinfo")).toContainText("Changing masking needs the source manager role");
  await expect(wizard.button("Save")).toBeDisabled();
  expect(refused).toEqual([]);
});
