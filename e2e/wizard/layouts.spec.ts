import { writeFileSync } from "node:fs";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { Wizard } from "../support/wizard.ts";

test("the wizard names the sample's layouts, and one made from selections gives fields", async ({
  page,
  serve,
}, info) => {
  const log = info.outputPath("till.log");
  const lines = [
    "till ~ ann ~ 2026-01-15T10:00:00Z ~ opened the drawer",
    "till ~ bo ~ 2026-01-15T10:00:01Z ~ sold 3 apples",
    "2026-01-15 10:00:02.100 UTC [77] app@shop ERROR:  division by zero",
  ];
  writeFileSync(log, `${lines.join("\n")}\n`);
  const gateway = await serve({ args: ["--allow-folder", info.outputPath()] });
  await gateway.api("POST", "sources", { source: { slug: "till", name: "Till", include: [log] } });
  const wizard = new Wizard(page);
  await page.goto(`${gateway.url}sources/till/edit`);
  await wizard.goTo("Severity");
  const bar = page.getByRole("region", { name: "Layouts" });
  await expect(bar).toContainText(/PostgreSQL 1.*Not recognised 2/);

  await wizard.button("Add a layout").click();
  const select = async (text: string) => {
    await wizard.field("Sample line").evaluate((box: HTMLTextAreaElement, wanted) => {
      box.focus();
      const from = box.value.indexOf(wanted);
      box.setSelectionRange(from, from + wanted.length - 1);
    }, text);
    await page.keyboard.press("Shift+ArrowRight");
  };
  await select("ann");
  await wizard.field("Another name").fill("clerk");
  await page.keyboard.press("Enter");
  await select("drawer");
  await wizard.button("time").click();
  await expect(page.getByRole("dialog")).toContainText("It does not fit the sample");
  await select("2026-01-15T10:00:00Z");
  await wizard.button("time").click();
  await select("opened the drawer");
  await wizard.button("msg").click();
  await expect(page.getByRole("dialog")).toContainText("It fits 2 of the 3");
  await expect(page.getByRole("table", { name: "Fields that it reads" })).toContainText(/bo.*sold 3 apples/);
  await wizard.field("Layout name").fill("Till");
  await expectAccessible(page);
  await wizard.button("Add").click();
  await expect(bar).toContainText(/Till 2/);
  await expect(bar).not.toContainText("Not recognised");

  await bar.getByRole("button", { name: "Till 2" }).click();
  await expect(wizard.button("Remove the part clerk")).toBeVisible();
  await page.keyboard.press("Escape");
  await wizard.button("Save").click();
  await page.waitForURL(/explore/);
  const explorer = new Explorer(page);
  await explorer.expectCount(3);
  await explorer.search("clerk = bo");
  await explorer.expectCount(1);
});
