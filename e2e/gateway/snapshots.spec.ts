import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Locator } from "@playwright/test";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { callApi } from "../support/gateway-process.ts";
import { Wizard } from "../support/wizard.ts";
import { logLine } from "./testing/team.ts";

/** A person's second click may come after a quick save has `ended`. */
async function slowDoubleClick(target: Locator, ended: Locator) {
  const { mouse } = target.page();
  await target.click();
  await expect(ended).toBeVisible();
  await target.hover();
  await mouse.down({ clickCount: 2 });
  await mouse.up({ clickCount: 2 });
}

test("a double click saves once, and snapshots are warned of, listed and deleted", async ({ page, serve }, info) => {
  const log = info.outputPath("shop.log");
  writeFileSync(log, logLine("ERROR card 4111 refused"));
  const { url } = await serve({ args: ["--allow-folder", dirname(log)] });
  const button = (name: string) => page.getByRole("button", { name, exact: true });
  const explorer = new Explorer(page);
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  for (const slug of ["bank", "shop"]) {
    await callApi(url, "POST", "sources", { source: { slug, include: [log] } });
    await page.goto(`${url}sources/${slug}/explore?v=1&query=card`);
    await explorer.expectCount(1);
    await explorer.share("Snapshots…");
    await slowDoubleClick(button("Save with a link"), page.getByRole("link", { name: slug, exact: true }));
  }

  await button("Close").click();
  await button("Views").click();
  await button("Save this view…").click();
  await page.getByRole("textbox", { name: "Name" }).fill("Private matter");
  await page.getByRole("radio", { name: "Personal" }).check();
  await button("Save").dblclick();
  await expect(button("Views: Private matter")).toBeVisible();
  expect(await explorer.copyLink()).toContain("view=&query=card");

  await page.goto(`${url}sources/shop/edit`);
  await new Wizard(page).goTo("Scope and columns");
  await button("Add a masking rule").click();
  await expect(page.getByText("stay unmasked, and this source has 1 snapshot.")).toBeVisible();
  await button("Remove masking rule 1").click();
  expect(await callApi(url, "GET", "sources/shop/views")).toHaveLength(1);

  await page.goto(url);
  for (const slug of ["shop", "bank"]) {
    await button(`Actions for ${slug}`).click();
    await page.getByRole("menuitem", { name: "Delete" }).click();
    await page.getByRole("checkbox", { name: "Delete its 1 snapshot too" }).setChecked(slug === "shop");
    await button("Delete").click();
    await expect(button(`Actions for ${slug}`)).toBeHidden();
  }
  await page.getByRole("link", { name: "Snapshots", exact: true }).click();
  await expect(page.getByRole("row")).toHaveText([/Name/, /bank.*Source gone/]);
  await expectAccessible(page);
  await button("Delete bank").click();
  await button("Delete").click();
  await expect(page.getByText("There are none yet")).toBeVisible();
});
