import { writeFileSync } from "node:fs";
import type { SourceRecord } from "../../server/contract/records.ts";
import { downloadedBy } from "../support/files.ts";
import { expect, test } from "../support/gateway.ts";
import { Wizard } from "../support/wizard.ts";

test("a new source contacts nothing unasked, and Back and Cancel lose nothing unasked", async ({ page, gateway }) => {
  // These requests never reach the gateway, which would open the machine's own Docker socket.
  const contacted: string[] = [];
  await page.route("**/api/v1/drafts/**", (route) => {
    contacted.push(route.request().postDataJSON().source.connection.address);
    return route.fulfill({ json: { items: [], notes: [], lines: [] } });
  });
  const wizard = new Wizard(page);
  const current = page.locator("[aria-current=step]");
  await page.goto(`${gateway.url}sources/new`);
  await wizard.goTo("Severity");
  await expect(wizard.field("Lines to try")).toBeVisible();
  await wizard.goTo("Scope and columns");
  await expect(wizard.button("Connect and list what is there")).toBeVisible();
  await page.goBack();
  await expect(current).toContainText("Severity");

  await wizard.goTo("Connection");
  await wizard.field("Address").fill("");
  await wizard.goTo("Scope and columns");
  await expect(page.getByText("Nothing can be listed")).toBeVisible();
  expect(contacted).toEqual([]);

  await page.goBack();
  await wizard.field("Address").fill("unix:///nowhere/chosen.sock");
  await wizard.button("Next").click();
  await expect.poll(() => contacted.length).toBe(1);
  await wizard.button("Cancel").click();
  await wizard.button("Keep editing").click();
  await expect(page.getByRole("dialog")).toBeHidden();
  await expect(current).toContainText("Scope");
  await wizard.button("Cancel").click();
  await wizard.button("Discard").click();
  await page.getByRole("link", { name: "Add a source" }).click();
  await expect(page.getByRole("button", { name: "Discard them" })).toBeHidden();

  await wizard.goTo("Name");
  await wizard.field("Name").fill("Files");
  await expect(wizard.field("Slug")).toHaveValue("files-2");
  await wizard.field("Slug").fill("new");
  await expect(wizard.button("Next")).toBeDisabled();
  expect(contacted).toEqual(["unix:///nowhere/chosen.sock"]);
});

test("an edit keeps what an import does not state and what was typed, and saves once", async ({
  page,
  serve,
}, info) => {
  const log = info.outputPath("app.log");
  writeFileSync(log, "2026-01-15T10:00:00Z INFO hello hunter2\n");
  const gateway = await serve({ args: ["--allow-folder", info.outputPath()] });
  const masking = [{ text: "hunter2", placeholder: "***" }];
  await gateway.api("POST", "sources", { source: { slug: "app", name: "App", include: [log], masking } });
  const wizard = new Wizard(page);
  await page.goto(`${gateway.url}sources/app/edit`);
  expect(String(await downloadedBy(page, () => wizard.button("Export").click()))).not.toContain("hunter2");
  await page.getByRole("alert").filter({ hasText: "lacks 1 masking pattern" }).getByRole("button").click();

  await wizard.button("Import").click();
  await wizard.field("YAML or JSON").fill("kind: kubernetes");
  await expect(page.getByRole("dialog")).toContainText("keeps its kind");
  await expect(wizard.button("Fill in the wizard")).toBeDisabled();
  await wizard.field("YAML or JSON").fill("pipeline:\n  - type: noop");
  await expect(page.getByRole("dialog")).toContainText("This changes operators.");
  await wizard.button("Fill in the wizard").click();

  const yaml = wizard.field("Operators as YAML");
  const broken = "- type: noop\n- type: [regex_parser";
  await wizard.goTo("Operators");
  await page.getByText("YAML", { exact: true }).click();
  await yaml.fill(broken);
  await wizard.goTo("Review");
  await expect(wizard.button("Save")).toBeDisabled();
  await page.reload();
  await wizard.goTo("Operators");
  await expect(yaml).toHaveValue(broken);
  await yaml.fill(broken.replace("[", ""));
  await expect(page.getByRole("contentinfo")).toContainText("Operator 2: regex");
  await expect(wizard.button("Next")).toBeDisabled();
  await yaml.fill("- type: noop");

  let saves = 0;
  page.on("request", (request) => {
    saves += Number(request.method() === "PUT");
  });
  await wizard.button("Save").dblclick();
  await page.waitForURL(/explore/);
  const { source } = await gateway.api<SourceRecord>("GET", "sources/app");
  expect(source).toMatchObject({ name: "App", include: [log], masking, operators: [{ type: "noop" }] });
  expect(saves).toBe(1);
});
