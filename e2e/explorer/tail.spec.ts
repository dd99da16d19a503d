import { appendFileSync } from "node:fs";
import { jsonLines, SHOP, sum } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

const lines = (from: number, to: number) => jsonLines(SHOP.slice(from, to));

test("a live tail follows, holds still when paused or scrolled, counts new rows and resumes", async ({
  explorer,
  show,
  page,
}) => {
  const { path } = await show({ columns: "n" }, lines(0, 100));
  await page.getByRole("button", { name: "Live" }).click();
  await expect(explorer.statusBar).toContainText("Following");
  appendFileSync(path, lines(100, 110));
  await explorer.expectCount(110);
  await expect.poll(async () => sum(Object.values(await explorer.legend()))).toBe(110);

  await page.getByRole("button", { name: "Pause" }).click();
  appendFileSync(path, lines(110, 135));
  await expect(page.getByRole("button", { name: "Paused · 25 new rows" })).toBeVisible();
  expect((await explorer.messages())[0]).toBe("109");
  await page.getByRole("button", { name: "Resume" }).click();
  await explorer.expectCount(135);

  await explorer.grid.hover();
  await page.mouse.wheel(0, 220);
  await expect(page.getByRole("button", { name: "Resume" })).toBeVisible();
  const held = await explorer.shownRows();
  appendFileSync(path, lines(135, 140));
  await expect(page.getByRole("button", { name: "Paused · 5 new rows" })).toBeVisible();
  expect(await explorer.shownRows()).toEqual(held);
  await page.mouse.wheel(0, -400);
  await explorer.expectCount(140);

  await page.getByRole("button", { name: "Newest first" }).click();
  appendFileSync(path, lines(140, 400));
  await expect(explorer.grid.getByRole("gridcell", { name: "399", exact: true })).toBeInViewport({ ratio: 1 });
});

test("a sampled tail keeps errors and slow rows, and shows what it dropped", async ({ explorer, show, page }) => {
  const { path } = await show({ live: "true" }, lines(0, 10));
  await page.getByRole("button", { name: "Sampling" }).click();
  await page.getByLabel("Keep, of the rest").fill("0");
  await page.getByLabel("Slow when this field").fill("duration_ms");
  await page.getByLabel("is over").fill("390");
  await page.getByRole("button", { name: "Sample", exact: true }).click();
  await explorer.settled();
  expect(explorer.parameter("sample")).toBe("0");

  appendFileSync(path, lines(10, 510));
  const kept = SHOP.slice(10, 510).filter(({ level, duration_ms }) => level === "error" || duration_ms > 390).length;
  await expect(explorer.statusBar).toContainText(`Sampling: ${kept} kept, ${500 - kept} dropped`);
  await explorer.expectCount(10 + kept);
  await expect.poll(async () => sum(Object.values(await explorer.legend()))).toBe(510);
  await expect(page.getByText("Counted before sampling")).toBeVisible();
});

test("auto-refresh reads again, and rows that come in above move neither the reader nor the cursor", async ({
  explorer,
  show,
  page,
}) => {
  const { path } = await show({ refresh: "1s", columns: "n" }, lines(0, 200));
  const row = (n: number) => explorer.rows.filter({ has: page.getByText(String(n), { exact: true }) });
  await row(198).click();
  await page.keyboard.press("Escape");
  await page.mouse.wheel(0, 11);
  await page.keyboard.press("j");
  await expect(row(197)).toHaveAttribute("data-cursor");
  await expect.poll(async () => (await row(198).boundingBox())!.y - (await explorer.grid.boundingBox())!.y).toBe(37);
  const { y } = (await row(190).boundingBox())!;
  appendFileSync(path, lines(200, 500));
  await explorer.expectCount(500);
  await expect(row(190)).toHaveAttribute("aria-rowindex", "311");
  expect((await row(190).boundingBox())!.y).toBe(y);
  await expect(row(197)).toHaveAttribute("data-cursor");
});

test("past the memory budget a tail keeps the newest rows, and says what it covers", async ({
  explorer,
  show,
  page,
}) => {
  await page.addInitScript(() => localStorage.setItem("logloupe.memory-budget-mb", "4"));
  const padding = "x".repeat(8000);
  const { path } = await show({ columns: "n", live: "true" }, lines(0, 1));
  await expect(explorer.statusBar).toContainText("Following");
  appendFileSync(path, jsonLines(SHOP.slice(1).map((entry) => ({ ...entry, padding }))));
  await expect.poll(async () => (await explorer.messages())[0]).toBe("1199");
  await expect(async () => {
    const dropped = SHOP.length - (await explorer.count());
    await expect(explorer.statusBar).toContainText(
      new RegExp(
        `Memory budget reached: ${dropped.toLocaleString("en")} older rows dropped, complete from 2026-01-15 12:\\d\\d.*ClickHouse`,
      ),
      { timeout: 500 },
    );
  }).toPass();
});
