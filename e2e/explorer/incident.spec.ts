import type { Locator } from "@playwright/test";
import { expect, test } from "./testing/test.ts";

/** A whole hour of the demo, which has one outage. */
const HOUR = { from: "2026-01-15T12:00Z", to: "2026-01-15T13:00Z" };
const CAUSE = "connection pool exhausted";
const CLUE = "database pool is at its limit";

test("from the demo's spike to its pattern and context in five clicks, then a view that a colleague opens", async ({
  explorer,
  site,
  colleague,
  page,
}) => {
  await explorer.open(site.url, "demo", HOUR);
  await page.evaluate(() =>
    addEventListener(
      "click",
      () => sessionStorage.setItem("clicks", `${Number(sessionStorage.clicks ?? 0) + 1}`),
      true,
    ),
  );

  await explorer.dragHistogram(17.1 / 60, 19.4 / 60);
  await explorer.showTab("Patterns");
  await page.getByRole("table", { name: "Patterns" }).getByTitle("Show these rows").filter({ hasText: CAUSE }).click();
  const causes = await explorer.shownRows();
  expect(causes.length).toBeGreaterThan(20);
  expect(causes.filter(({ severity, cells }) => severity !== "ERROR" || !cells[1]!.includes(CAUSE))).toEqual([]);
  await explorer.rows.first().click();
  await page.getByRole("button", { name: "Context" }).click();
  await expect(page.getByRole("grid", { name: "Context" }).getByText(CLUE).first()).toBeVisible();
  expect(await page.evaluate(() => sessionStorage.clicks)).toBe("5");

  await page.getByRole("button", { name: "Views" }).click();
  await page.getByRole("button", { name: "Save this view" }).click();
  await page.getByRole("textbox", { name: "Name" }).fill("Pool outage");
  await page.getByRole("button", { name: "Save", exact: true }).click();
  await page.getByRole("button", { name: "Views: Pool outage" }).click();
  const link = await explorer.copied(() => page.getByRole("button", { name: "Copy the link to Pool outage" }).click());
  expect(link).toMatch(/\/v\/[\w-]+$/);

  await colleague.page.goto(link);
  expect((await colleague.shownRows()).slice(0, 15)).toEqual(causes.slice(0, 15));
  await expect(colleague.page.getByRole("button", { name: "Views: Pool outage", exact: true })).toBeVisible();
});

test("the same way works by keyboard alone", async ({ explorer, site, page }) => {
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
    await explorer.settled();
  };
  async function tabTo(target: Locator, key = "Tab") {
    for (
      let presses = 0;
      presses < 60 && !(await target.evaluate((element) => element === document.activeElement));
      presses++
    ) {
      await page.keyboard.press(key);
    }
    await expect(target).toBeFocused();
  }
  await explorer.open(site.url, "demo", HOUR);

  await press("?");
  await expect(page.getByRole("dialog")).toContainText("Next and previous error");
  await press("Escape", "/");
  await page.keyboard.type("payments");
  await press("Escape", "Escape");
  await tabTo(explorer.histogram);
  await press("Home", "PageDown", "PageDown", "PageDown", "Shift+PageDown", "Enter");
  expect([explorer.parameter("from"), explorer.parameter("to")]).toEqual(
    ["12:15:00", "12:20:30"].map((time) => String(Date.parse(`2026-01-15T${time}Z`))),
  );

  const atCursor = explorer.grid.locator("[data-cursor]");
  await press("j", "e");
  await expect(atCursor).toHaveAttribute("data-severity", "ERROR");
  const firstError = await atCursor.getAttribute("id");
  await press("e");
  await expect(atCursor).not.toHaveAttribute("id", firstError!);
  await press("Shift+E");
  await expect(atCursor).toHaveAttribute("id", firstError!);

  await press("3");
  await tabTo(page.getByTitle("Show these rows").filter({ hasText: CAUSE }).first());
  await press("Enter");
  await press("j", "j", "Enter");
  await expect(explorer.details).toContainText(CAUSE);
  await press("k");
  await expect(explorer.rows.first()).toHaveAttribute("aria-selected", "true");
  await press("c");
  await expect(page.getByRole("grid", { name: "Context" }).getByText(CLUE).first()).toBeVisible();
  await press("Escape", "Escape");
  await expect(explorer.details).toBeHidden();
  await expect(explorer.grid).toBeFocused();

  await tabTo(page.getByRole("button", { name: "Views" }), "Shift+Tab");
  await press("Enter");
  await expect(page.getByRole("button", { name: "Save this view" })).toBeFocused();
  await press("Enter");
  await expect(page.getByRole("textbox", { name: "Name" })).toBeFocused();
  await page.keyboard.type("By keys");
  await press("Enter");
  await expect(page.getByRole("button", { name: "Views: By keys" })).toBeFocused();
});

test("what changed leads with the demo's broken service, against any baseline", async ({ explorer, site, page }) => {
  const first = page.getByRole("list", { name: "Suspects" }).getByRole("listitem").first();
  async function choose(baseline: string) {
    await page.getByRole("button", { name: /^Baseline/ }).click();
    await page.getByRole("menuitem", { name: baseline }).click();
  }
  const range = { from: "2026-01-15T12:08Z", to: "2026-01-15T12:23Z" };
  await explorer.open(site.url, "demo", { ...range, tab: "changes", graph_group_by: "container_name" });
  await expect(page.getByText(/12:1[67]:.*12:19:.*was found from the rows/)).toBeVisible();
  await expect(first).toContainText(/^payments/);

  await choose("A dragged stretch");
  await explorer.dragHistogram(0.82, 0.98);
  expect(explorer.parameter("baseline")).toMatch(/^\d+\.\.\d+$/);
  await expect(first).toContainText(/^payments/);

  await choose("Another value of a field");
  await page.getByRole("button", { name: "Choose the field" }).click();
  await page.getByRole("option", { name: "stream", exact: true }).click();
  await page.getByRole("menuitem", { name: /^stdout/ }).click();
  expect(explorer.parameter("baseline")).toBe('stream = "stdout"');

  await choose("Just before");
  await first
    .getByRole("button", { name: new RegExp(CAUSE) })
    .first()
    .click();
  expect((await explorer.messages()).filter((message) => !message.includes(CAUSE))).toEqual([]);
  expect(await explorer.count()).toBeGreaterThan(20);
});
