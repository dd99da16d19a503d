import { appendFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import { expectAccessible } from "../support/axe.ts";
import { jsonLines, SHOP, shopCount, sum } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

const tableOf = (page: Page) => page.getByRole("table", { name: "Stats" });
const cellsOf = (page: Page, key: string) => tableOf(page).getByRole("row", { name: key }).getByRole("cell");
const firstCells = (page: Page) => tableOf(page).locator("[aria-rowindex='2']").getByRole("cell");

const billing = SHOP.filter(({ service }) => service === "billing")
  .map(({ duration_ms }) => duration_ms)
  .sort((a, b) => a - b);

test("a released Stats link shows its figures and its plot, and the builder writes stages", async ({
  explorer,
  show,
  page,
}) => {
  await show({ tab: "stats", stats_by: "service", stats_measure: "duration_ms", stats_apdex: "50", stats_plot: "p95" });
  const at = (level: number) => billing[Math.floor(level * billing.length)]!;
  const times = [at(0), sum(billing) / 400, at(0.5), at(0.95), at(0.99), billing.at(-1)].map((ms) => `${ms} ms`);
  const apdex = sum(billing.map((ms) => (ms <= 50 ? 1 : ms <= 200 ? 0.5 : 0))) / billing.length;
  await expect(cellsOf(page, "billing")).toHaveText(["billing", "400", "8", "2%", ...times, apdex.toFixed(3)]);
  await expect(page.getByRole("slider", { name: "p95(duration_ms) over time" })).toBeVisible();

  await show({ tab: "stats" });
  for (const name of ["Stop grouping by severity", "Stop showing failed", "Stop showing error_percent"]) {
    await page.getByRole("button", { name }).click();
  }
  await expect(page.getByRole("list", { name: "Figures" })).toHaveText("1,200 count");
  await page.getByRole("button", { name: "Group by another field" }).click();
  await page.getByRole("option", { name: "service", exact: true }).click();
  await page.getByRole("button", { name: "Add a figure" }).click();
  await page.getByRole("menuitem", { name: "Sum" }).click();
  await page.getByRole("option", { name: "duration_ms", exact: true }).click();
  await expect(explorer.queryBox).toHaveText("| stats count(), sum(duration_ms) by service");
  await expect(page.getByLabel("Figure to draw")).toHaveValue("sum(duration_ms)");
  await expect(cellsOf(page, "billing")).toHaveText(["billing", "400", `${sum(billing) / 1000} s`]);
  await page.getByRole("button", { name: "Add a figure" }).click();
  await page.getByRole("menuitem", { name: "Apdex" }).click();
  await page.getByRole("option", { name: "duration_ms", exact: true }).click();
  await page.getByLabel("Apdex threshold").fill("50");
  await page.keyboard.press("Enter");
  await expect(cellsOf(page, "billing").last()).toHaveText(apdex.toFixed(3));
  await page.getByLabel("Over time", { exact: true }).selectOption("5m");
  await expect(page.getByLabel("Groups")).toHaveText("12 groups");
});

test("a result scrolls, sorts, exports, and opens the rows behind a cell or a bar", async ({
  explorer,
  show,
  page,
}) => {
  await show({ v: "2", query: "| stats sum(duration_ms) as total by n", timeZone: "UTC" });
  await page.getByRole("columnheader", { name: "n", exact: true }).getByRole("button").click();
  await expect(firstCells(page)).toHaveText(["0", "0 ms"]);
  expect(await tableOf(page).getByRole("row").count()).toBeLessThan(60);
  await tableOf(page).evaluate((table) => table.scrollTo({ top: table.scrollHeight }));
  await expect(cellsOf(page, "1199").first()).toBeInViewport();
  expect(
    (await explorer.exportAs("NDJSON"))
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toEqual(SHOP.map(({ n, duration_ms }) => ({ n, total: duration_ms })));
  await page.getByRole("columnheader", { name: "n", exact: true }).getByRole("button").click();
  await expect(firstCells(page).first()).toHaveText("1199");

  const back = async () => {
    await page.goBack();
    await expect(tableOf(page)).toBeVisible();
    await explorer.settled();
  };
  await explorer.search("| stats count(), count_if(severity >= error) as failed by service | sort service");
  expect(await explorer.exportAs("CSV")).toContain("service,count,failed\r\napi,400,8\r\n");
  await cellsOf(page, "billing").last().click();
  await explorer.expectCount(8);
  await back();
  await page.getByRole("button", { name: "search, count: 400" }).click();
  await explorer.expectCount(400);
  await back();
  await page.getByRole("list", { name: "Legend" }).getByRole("button", { name: /^WARN/ }).click();
  await expect(explorer.queryBox).toHaveText(/^severity = .* \| stats count/);
  await expect(cellsOf(page, "billing")).toHaveText(["billing", "40", "0"]);

  // The largest series is at the bottom of the stack, and the smallest at the top.
  await explorer.search("| timechart span=5m count() by severity");
  await expectAccessible(page);
  const chart = page.getByRole("slider", { name: "count over time" });
  const { width, height } = (await chart.boundingBox())!;
  for (const [y, level] of [
    [height - 5, "info"],
    [2, "error"],
  ] as const) {
    await chart.click({ position: { x: 0.4 * width, y } });
    await explorer.expectCount(shopCount((entry) => entry.level === level && entry.n >= 300 && entry.n < 600));
    await back();
  }
  await explorer.showTab("Logs");
  expect(await explorer.count()).toBe(SHOP.length);
});

test("a result follows a live tail, and a link, a view and a snapshot keep it", async ({
  explorer,
  show,
  site,
  page,
}) => {
  const query = "| timechart span=1h count() by service | sort service";
  const { path, slug } = await show({ v: "2", query, live: "true" }, jsonLines(SHOP.slice(0, 30)));
  await page.getByRole("button", { name: "Areas" }).click();
  appendFileSync(path, jsonLines(SHOP.slice(30, 90)));
  const expectResult = async () => {
    await expect(firstCells(page)).toHaveText([/^2026-01-15 /, "api", "30"]);
    await expect(page.getByRole("button", { name: "Areas" })).toHaveAttribute("aria-pressed", "true");
  };
  await expectResult();
  await page.reload();
  await expectResult();

  await explorer.share("Snapshots…");
  const link = await explorer.copied(() => page.getByRole("button", { name: "Save with a link" }).click());
  await page.keyboard.press("Escape");
  await page.getByRole("button", { name: /^Views/ }).click();
  await page.getByRole("button", { name: /^Save/ }).click();
  await page.getByRole("textbox", { name: "Name" }).fill("By service");
  await page.getByRole("button", { name: "Save", exact: true }).click();
  await expect.poll(() => explorer.parameter("view")).toBeTruthy();
  await explorer.open(site.url, slug, { view: explorer.parameter("view")! });
  await expectResult();
  await page.goto(link);
  await expectResult();
});

/** Selects a piece of an element's text, as dragging over it does. */
function select(element: Locator, piece: string): Promise<void> {
  return element.evaluate((root, piece) => {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
      const at = walker.currentNode.textContent!.indexOf(piece);
      if (at >= 0)
        return getSelection()!.setBaseAndExtent(walker.currentNode, at, walker.currentNode, at + piece.length);
    }
  }, piece);
}

test("the mouse makes a field, sorts by it, and shows its spread and top values", async ({ explorer, show, page }) => {
  const lines = SHOP.map(({ time, duration_ms }) => `${time} INFO job took ${duration_ms}ms in all\n`);
  await show({ v: "2" }, lines.join(""));
  await select(explorer.rows.first().getByRole("gridcell").last(), "363");
  await page.getByRole("button", { name: "Make a field of this" }).click();
  await expect(page.getByLabel("Pattern")).toHaveValue("took <took>ms");
  await expect(page.getByRole("table", { name: "Values found" })).toContainText("Commonest values");
  await page.getByLabel("Name").fill("spent");
  await page.keyboard.press("Enter");
  await expect(explorer.queryBox).toHaveText('| parse "took <spent>ms"');

  const choose = async (item: string) => {
    await page.getByRole("columnheader", { name: "spent" }).getByRole("button").click();
    await page.getByRole("menuitem", { name: item }).click();
  };
  await choose("Sort by it, descending");
  expect((await explorer.shownRows()).slice(0, 4).map(({ cells }) => cells[0])).toEqual(["399", "399", "399", "398"]);

  await explorer.facetCounts("spent");
  await page
    .getByRole("figure", { name: "Distribution of spent" })
    .getByRole("button", { name: "20 – 40: 60" })
    .click();
  await expect(explorer.queryBox).toHaveText(/^\| parse .* \| where spent >= 20 and spent < 40 \| sort -spent$/);
  await explorer.expectCount(60);
  await choose("Top values");
  await expect(firstCells(page)).toHaveText(["20", "3", "5%"]);

  await explorer.search('| parse "took <spent>ms" | fields spent as wait, body | head 1');
  expect((await explorer.shownRows()).map(({ cells }) => cells)).toEqual([["363", "job took 363ms in all"]]);
});
