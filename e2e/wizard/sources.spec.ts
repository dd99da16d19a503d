import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { SourceRecord } from "../../server/contract/records.ts";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { chooseFile, downloadedBy } from "../support/files.ts";
import { expect, test } from "../support/gateway.ts";
import { Wizard } from "../support/wizard.ts";

test("a source is created, edited, duplicated, exported and deleted, and outlives a restart", async ({
  page,
  serve,
}, info) => {
  const folder = info.outputPath();
  writeFileSync(join(folder, "app.log"), "2026-01-15T10:00:00Z INFO paid with 4111111111111111\n");
  const gateway = await serve({ args: ["--allow-folder", folder] });
  const wizard = new Wizard(page);
  await page.goto(`${gateway.url}sources/new`);
  await wizard.chooseKind("Files");
  await wizard.field("Include").fill(join(folder, "*.{log,txt}"));
  await page.keyboard.press("Enter");
  await wizard.button("Next").click();
  await expect(page.getByText("Files that match now: 1.")).toBeVisible();
  await wizard.field("From").fill("yesterday-ish");
  await expect(wizard.button("Next")).toBeDisabled();
  await wizard.field("From").fill("all");
  await wizard.button("Add a masking rule").click();
  await page.keyboard.insertText("\\d{16}");
  await wizard.create("Café logs");
  await expect(page).toHaveURL(/sources\/cafe-logs\/explore/);
  expect(await new Explorer(page).messages()).toEqual([expect.stringContaining("paid with ***")]);

  await page.getByRole("link", { name: "Logloupe home" }).click();
  await wizard.act("Café logs", "Edit");
  await wizard.goTo("Name");
  await wizard.field("Name").fill("Till");
  await page.reload();
  await expect(page.getByText("Your unsaved changes were restored")).toBeVisible();
  const { source, revision } = await gateway.api<SourceRecord>("GET", "sources/cafe-logs");
  await gateway.api("PUT", "sources/cafe-logs", { source: { ...source, description: "A colleague's" }, revision });
  await wizard.goTo("Review");
  await wizard.button("Save").click();
  await expect(page.getByRole("alert")).toContainText("Not saved");
  await expectAccessible(page);
  await wizard.button("Save over the other change").click();
  await page.waitForURL(/explore/);

  await gateway.restart();
  await page.goto(gateway.url);
  await wizard.act("Till", "Duplicate");
  await wizard.goTo("Review");
  await wizard.button("Create source").click();
  await page.waitForURL(/cafe-logs-copy\/explore/);
  await page.getByRole("link", { name: "Logloupe home" }).click();
  await wizard.act("Till", "Delete");
  await wizard.button("Delete").click();
  await expect(page.getByRole("list", { name: "Sources" }).getByRole("link", { name: "Till" })).toHaveText([
    "Till (copy)",
  ]);
  const exported = String(await downloadedBy(page, () => wizard.act("Till (copy)", "Export")));
  expect(exported).toContain("slug: cafe-logs-copy");
  expect(exported).toContain("\\d{16}");
  await expectAccessible(page);
});

test("an unreachable engine is explained at each step, and nothing typed is lost", async ({ page, gateway }) => {
  const address = `unix://${join(gateway.dataDir, "absent.sock")}`;
  const wizard = new Wizard(page);
  await page.goto(`${gateway.url}sources/new`);
  await wizard.field("Address").fill(address);
  await wizard.button("Test").click();
  await expect(page.getByRole("alert")).toContainText("absent.sock");
  await expectAccessible(page);
  await wizard.chooseKind("Files");
  await wizard.chooseKind("Docker");
  await expect(wizard.field("Address")).toHaveValue(address);
  await wizard.goTo("Severity");
  await expect(page.getByRole("alert")).toContainText("absent.sock");
  await wizard.button("Paste lines instead").click();
  await expect(wizard.field("Lines to try")).toBeVisible();

  await wizard.goTo("Name");
  await wizard.field("Name").fill("Gone");
  await wizard.goTo("Review");
  await expect(page.getByRole("main")).toContainText("slug: gone");
  await gateway.halt();
  await wizard.button("Create source").click();
  await expect(page.getByRole("alert")).toContainText("Not saved");
  await gateway.start();
  await wizard.button("Create source").click();
  await page.waitForURL(/sources\/gone\/explore/);
  await expect(page.getByRole("alert").first()).toContainText("absent.sock");
});

test("an import fills the wizard in, and names what it cannot honour", async ({ page, gateway }) => {
  const wizard = new Wizard(page);
  await page.goto(gateway.url);
  await page.getByRole("link", { name: "Import a source" }).click();
  const dialog = page.getByRole("dialog");
  await wizard.field("YAML or JSON").fill("name: Shop\nseverity_rulez: {}");
  await expect(dialog.getByRole("alert")).toContainText(/:2: severity_rulez/);
  const input = (name: string) =>
    `  ${name}:\n    type: file\n    source: ${name}\n    include: [/var/log/${name}.log]\n`;
  await chooseFile(
    wizard.button("Choose a file"),
    "log-config.yaml",
    `inputs:\n${input("web")}${input("mail")}    hovercraft: full\n`,
  );
  await expect(dialog.getByRole("alert")).toContainText("hovercraft");
  await dialog.getByLabel("Which one?").selectOption({ index: 1 });
  await expectAccessible(page);
  await wizard.button("Fill in the wizard").click();
  await expect(page.getByRole("main")).toContainText("/var/log/mail.log");
  await expect(page.getByRole("main")).toContainText("hovercraft");

  const address = `unix://${join(gateway.dataDir, "absent.sock")}`;
  await wizard.chooseKind("Docker");
  await wizard.field("Address").fill(address);
  await wizard.button("Import").click();
  const severity_rules = { extract: [{ type: "json", path: ["meta", "lvl"] }], remap: [] };
  const telescope = {
    id: 4,
    kind: "docker",
    slug: "dev",
    name: "Dev",
    connection_id: 2,
    data: {},
    columns: {},
    severity_rules,
  };
  await wizard.field("YAML or JSON").fill(JSON.stringify({ ...telescope, default_chosen_columns: ["body"] }));
  await wizard.button("Fill in the wizard").click();
  await expect(wizard.field("Address")).toHaveValue(address);
  await wizard.goTo("Review");
  await expect(page.getByRole("main")).toContainText(/slug: dev.*- lvl.*dialect: telescope/s);
});

test("a declared source can be read but not changed", async ({ page, serve }, info) => {
  const file = info.outputPath("declared.yaml");
  writeFileSync(file, JSON.stringify({ slug: "fixed", name: "Fixed", include: [file], timezone: "Asia/Tokyo" }));
  const gateway = await serve({ args: ["--source", file] });
  const wizard = new Wizard(page);
  await page.goto(gateway.url);
  await wizard.button("Actions for Fixed").click();
  await expect(page.getByRole("menuitem")).toHaveText(["View settings", "Duplicate", "Export"]);
  await page.getByRole("menuitem", { name: "View settings" }).click();
  await expect(page.getByRole("main")).toContainText("timezone: Asia/Tokyo");
  await expect(wizard.button("Save")).toBeHidden();
  await wizard.goTo("Scope and columns");
  await expect(wizard.field("Time zone")).toBeDisabled();
});
