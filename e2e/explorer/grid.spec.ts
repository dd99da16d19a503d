import type { Explorer } from "../support/explorer.ts";
import { jsonLines, SHOP, SHOP_START_MS } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

const rowAt = (explorer: Explorer, index: number) => explorer.grid.locator(`[aria-rowindex="${index + 2}"]`);
const topOf = async (explorer: Explorer, index: number) => (await rowAt(explorer, index).boundingBox())!.y;

async function wheel(explorer: Explorer, pixels: number) {
  await explorer.grid.hover();
  await explorer.page.mouse.wheel(0, pixels);
}

test("past the tallest element a browser allows, wheel and keys still go row by row to the last", async ({
  explorer,
  show,
  page,
}) => {
  const total = 400_000;
  const lines = Array.from({ length: total }, (_, n) => `{"time":${SHOP_START_MS + n},"n":${n}}\n`);
  await show({ order: "oldest", columns: "n" }, lines.join(""));
  expect(await explorer.count()).toBe(total);
  expect(await explorer.grid.evaluate((grid) => grid.scrollHeight)).toBeLessThan(total * 22);

  await explorer.grid.evaluate((grid) => grid.scrollTo({ top: grid.scrollHeight / 2 }));
  await expect(rowAt(explorer, 0)).toBeHidden();
  const middle = (await explorer.shownRows())[10]!;
  expect(Math.abs(middle.index - total / 2)).toBeLessThan(100);
  expect(middle.cells).toEqual([String(middle.index)]);
  const top = await topOf(explorer, middle.index);
  await wheel(explorer, 22);
  await expect.poll(() => topOf(explorer, middle.index + 1)).toBe(top);

  await explorer.scrollToEnd();
  expect((await explorer.messages()).at(-1)).toBe(String(total - 1));
  await explorer.grid.press("Home");
  await expect(rowAt(explorer, 0)).toBeInViewport({ ratio: 1 });
  await page.keyboard.press("End");
  await expect(rowAt(explorer, total - 1)).toBeInViewport({ ratio: 1 });
  await page.keyboard.press("k");
  await expect(explorer.grid).toHaveAttribute("aria-activedescendant", `log-row-${total - 2}`);
});

test("cells of many lines get their height, scroll by exactly the wheel's pixels, and end in sight", async ({
  explorer,
  show,
}) => {
  const entries = SHOP.slice(0, 300).map(({ time, n }) => ({ time, data: Array.from({ length: n % 9 }, () => n) }));
  await show({ columns: "data|format(json)" }, jsonLines(entries));
  await explorer.scrollToEnd();
  await expect(rowAt(explorer, 299)).toBeInViewport({ ratio: 1 });
  expect((await rowAt(explorer, 296).boundingBox())!.height).toBe(5 * 18 + 4);

  // Going up draws rows whose heights were never measured, which is where a list is apt to jump.
  for (let turn = 0; turn < 4; turn++) {
    const { index } = (await explorer.shownRows())[3]!;
    const before = await topOf(explorer, index);
    await wheel(explorer, -170);
    await expect.poll(() => topOf(explorer, index)).toBe(before + 170);
  }
});

test("a stack trace is one line until rows wrap, and a few tall rows still scroll to their end", async ({
  explorer,
  show,
  page,
}) => {
  const trace = (n: number) => `2026-01-15 12:00:0${n} ERROR failed\n${"\tat shop.Cart.add(Cart.java:7)\n".repeat(30)}`;
  await show({}, [1, 2, 3].map(trace).join(""));
  expect((await rowAt(explorer, 0).boundingBox())!.height).toBe(22);
  await expect(rowAt(explorer, 0).locator("[data-more]")).toHaveAttribute("data-more", "+30 lines");

  await page.getByRole("button", { name: "Wrap" }).click();
  expect((await rowAt(explorer, 0).boundingBox())!.height).toBe(31 * 18 + 4);
  await explorer.scrollToEnd();
  await expect(rowAt(explorer, 2)).toBeInViewport({ ratio: 1 });
});

test("the mouse adds, reorders, resizes and removes columns, which rewrites the fields box", async ({
  explorer,
  show,
  page,
}) => {
  await show({ columns: "service as who, body" });
  const header = (name: string) => explorer.grid.getByRole("columnheader", { name });
  await page.getByRole("button", { name: "Add column" }).click();
  await page.getByRole("option", { name: "http.status" }).click();
  await expect(explorer.fieldsBox).toHaveText("service as who, http.status, body");
  expect((await explorer.shownRows())[0]!.cells.slice(0, 2)).toEqual([SHOP.at(-1)!.service, "200"]);

  await header("http.status").dragTo(header("who"));
  await expect(explorer.fieldsBox).toHaveText("http.status, service as who, body");

  const { x, y, width } = (await header("who").boundingBox())!;
  await page.mouse.move(x + width - 3, y + 12);
  await page.mouse.down();
  await page.mouse.move(x + width + 97, y + 12, { steps: 2 });
  await page.mouse.up();
  await expect.poll(() => explorer.parameter("width")).toBe(`${width + 100}:who`);
  await page.goBack();
  await expect.poll(async () => (await header("who").boundingBox())!.width).toBe(width);
  await expect(explorer.fieldsBox).toHaveText("http.status, service as who, body");
  await page.goForward();
  await page.reload();
  await explorer.settled();
  expect((await header("who").boundingBox())!.width).toBe(width + 100);

  await header("who").getByRole("button").click();
  await page.getByRole("menuitem", { name: "Remove column" }).click();
  await expect(explorer.fieldsBox).toHaveText("http.status, body");
});

test("an empty result says why, and offers the step that finds rows", async ({ explorer, show, page }) => {
  await show({ query: "service = api and unicorn", from: "2025-01-01", to: "2025-01-02" });
  await expect(page.getByText("No rows in this time range")).toBeVisible();
  await page.getByRole("button", { name: "Show all time" }).click();
  await expect(page.getByText("No rows match the query")).toBeVisible();
  await page.getByRole("button", { name: /Drop.*unicorn.*400 rows/ }).click();
  expect(await explorer.count()).toBe(400);
});
