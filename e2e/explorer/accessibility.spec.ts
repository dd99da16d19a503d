import { expectAccessible } from "../support/axe.ts";
import { expect, test } from "./testing/test.ts";

// Few rows in sight keep the checks quick; every kind of element is still there.
test.use({ viewport: { width: 1280, height: 560 } });

test("the explorer and its tools have no serious accessibility violation in either theme", async ({
  explorer,
  site,
  page,
}) => {
  const range = { from: "2026-01-15T12:15Z", to: "2026-01-15T12:18Z" };
  await explorer.open(site.url, "demo", { ...range, facets: "true", stats_measure: "duration_ms", stats_plot: "p95" });
  await explorer.rows.nth(1).click();
  await page.getByRole("button", { name: /^Time range/ }).click();
  await explorer.settled();
  await expectAccessible(page);
  await page.keyboard.press("Escape");

  await page.getByRole("button", { name: "Facets" }).click();
  await page.getByRole("button", { name: "Context" }).click();
  await page.getByRole("button", { name: /^Group by severity/ }).click();
  await explorer.settled();
  await expectAccessible(page);
  await page.keyboard.press("Escape");

  await explorer.search("payments");
  for (const tab of ["Patterns", "What changed", "Stats"] as const) {
    await explorer.showTab(tab);
    await expect(page.getByRole("table").first()).toBeVisible();
    await expectAccessible(page);
  }
});

test("nor have its dialogs", async ({ explorer, show, site, page }) => {
  const { slug } = await show({ query: "unicorn", live: "true" });
  await site.api("POST", `sources/${slug}/views`, {
    name: "All",
    description: "Every row",
    scope: "shared",
    state: "v=1",
  });
  await page.getByRole("button", { name: "Views" }).click();
  await expect(page.getByText("Every row")).toBeVisible();
  await expectAccessible(page);

  const openers = [
    () => page.getByRole("button", { name: "Save this view" }).click(),
    () => explorer.share("Export…"),
    () => explorer.share("Snapshots…"),
    () => page.getByRole("button", { name: "Sampling" }).click(),
    () => page.getByRole("button", { name: "Keyboard shortcuts" }).click(),
  ];
  for (const open of openers) {
    await open();
    const close = page.getByRole("dialog").getByRole("button", { name: "Close" });
    await close.waitFor();
    await expectAccessible(page);
    await close.click();
  }
});
