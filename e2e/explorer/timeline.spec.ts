import { expectAccessible } from "../support/axe.ts";
import type { Explorer } from "../support/explorer.ts";
import { jsonLines, SHOP, SHOP_START_MS } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

const NOTE = "<b>refused</b> *again*";
const itemsOf = ({ page }: Explorer) => page.getByRole("complementary", { name: "Timeline" }).getByRole("listitem");

async function expectTimeline(explorer: Explorer) {
  await expect(itemsOf(explorer)).toHaveText([/payment 1157 was refused/, /\+41 s.*served order 1198/]);
  await expect(itemsOf(explorer).first().getByRole("textbox")).toHaveValue(NOTE);
  await expect(itemsOf(explorer).locator("mark[data-term]")).toHaveText(["payment", "order"]);
}

test("marks, notes and highlights outlast the query and Back, and travel in links, views, snapshots and Markdown", async ({
  explorer,
  colleague,
  show,
  page,
}) => {
  await show({ timeZone: "UTC" });
  await explorer.search("n > 600");
  await explorer.rows.nth(1).getByRole("button", { name: "Mark this row" }).dblclick();
  await page.keyboard.press("e");
  await expect(explorer.grid.locator("[data-cursor]")).toContainText("payment 1157");
  await page.keyboard.press("n");
  await expect(itemsOf(explorer).first().getByRole("textbox")).toBeFocused();
  await page.keyboard.type(NOTE);
  await page.keyboard.press("Enter");
  await page.keyboard.press("h");
  for (const term of ["PAYMENT", "order"]) {
    await page.getByLabel("Text to highlight").fill(term);
    await page.keyboard.press("Enter");
  }
  await page.keyboard.press("Escape");
  await page.goBack();
  await explorer.expectCount(SHOP.length);
  await expectTimeline(explorer);
  const colorOf = (term: number) =>
    page
      .locator(`[data-term="${term}"]`)
      .first()
      .evaluate((mark) => getComputedStyle(mark).backgroundColor);
  expect(await colorOf(0)).not.toBe(await colorOf(1));
  await expect(page.locator("[data-marked-index='1'], [data-marked-index='42']")).toHaveCount(2);
  await expectAccessible(page);

  await explorer.search("retrying");
  await expectTimeline(explorer);
  await expect(page.locator("[data-marked-index]")).toHaveCount(0);
  await page.getByRole("button", { name: `Mark at 2026-01-15 12:19:17.000: ${NOTE}` }).click();
  await expect(page.getByRole("grid", { name: "Context" }).locator("[data-marked][aria-selected=true]")).toBeVisible();
  await page.getByRole("button", { name: "Remove all marks" }).click();
  await page.getByRole("button", { name: "Undo" }).click();
  await expectTimeline(explorer);

  const markdown = await explorer.copied(() => page.getByRole("button", { name: "Copy as Markdown" }).click());
  expect(markdown).toContain(`\\<b\\>refused\\</b\\> \\*again\\*\n\n\`\`\`text\n${JSON.stringify(SHOP[1157])}\n`);
  const [all, first] = Array.from(markdown.matchAll(/\]\(<(.+?)>\)/g), ([, link]) => link!);
  await colleague.page.goto(first!);
  await expect(colleague.grid.locator("[aria-selected=true]")).toContainText("payment 1157");
  await colleague.page.goto(all!);
  await expectTimeline(colleague);

  await page.getByRole("button", { name: /^Views/ }).click();
  await page.getByRole("button", { name: "Save this view" }).click();
  await page.getByRole("textbox", { name: "Name" }).fill("Post-mortem");
  await page.keyboard.press("Enter");
  await expect.poll(() => explorer.parameter("view")).not.toBeNull();
  await colleague.page.goto(`${page.url().split("?")[0]}?view=${explorer.parameter("view")}`);
  await expectTimeline(colleague);

  await explorer.share("Snapshots…");
  await colleague.page.goto(
    await explorer.copied(() => page.getByRole("button", { name: "Save with a link" }).click()),
  );
  await expectTimeline(colleague);
  await colleague.expectCount(120);
});

test("selected rows give the time between them, and are copied raw or marked", async ({ explorer, show, page }) => {
  await show({ order: "oldest", columns: "service" });
  const summary = page.getByLabel("Selected rows");
  await page.keyboard.press("j");
  await explorer.scrollToEnd();
  await explorer.rows.last().click({ modifiers: ["Shift"] });
  await page.keyboard.press("Shift+ArrowUp");
  await expect(summary).toHaveText("1,199 rows · 19 min 58 s from first to last");
  expect(`${await explorer.copied(() => page.keyboard.press("ControlOrMeta+c"))}\n`).toBe(jsonLines(SHOP.slice(0, -1)));
  await page.keyboard.press("m");
  await expect(page.getByRole("alert").filter({ hasText: "at most 100 marks" })).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(summary).toBeHidden();

  for (const key of ["End", "Shift+K", "Shift+K"]) await page.keyboard.press(key);
  await expect(summary).toContainText("3 rows · 2 s");
  await page.keyboard.press("m");
  await expect(itemsOf(explorer)).toHaveCount(3);
});

test("the range steps back and forward, and goes along to another source", async ({ explorer, show, site, page }) => {
  await site.addLog(jsonLines(SHOP.slice(0, 90)), { name: "Shorter" });
  await show({ from: String(SHOP_START_MS + 120_000), to: String(SHOP_START_MS + 180_000) });
  await page.getByRole("button", { name: "Step back" }).dblclick();
  await page.keyboard.press("]");
  await expect.poll(async () => (await explorer.messages())[0]).toContain("order 119 ");
  await page.getByRole("heading", { level: 1 }).getByRole("button").click();
  await page.getByRole("menuitem", { name: /^Shorter/ }).click();
  await explorer.expectCount(30);
  await page.getByRole("button", { name: /^Time range/ }).click();
  await page.getByRole("button", { name: "Yesterday" }).click();
  await expect(page.getByRole("button", { name: "Time range: Yesterday" })).toBeVisible();
});
