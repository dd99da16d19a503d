import type { Explorer } from "../support/explorer.ts";
import { jsonLines, SHOP, SHOP_START_MS, shopCount, sum } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

const HOUR_MS = 3_600_000;
const hourly = Array.from({ length: 24 * 140 }, (_, hour) => ({
  time: Date.UTC(2025, 6, 1) + hour * HOUR_MS,
  level: "info",
}));

async function pointAtBar(explorer: Explorer, bar: number) {
  const bars = Number(await explorer.histogram.getAttribute("aria-valuemax"));
  const { width } = (await explorer.histogram.boundingBox())!;
  await explorer.histogram.hover({ position: { x: (width * (bar + 0.5)) / bars, y: 30 } });
  return explorer.page.getByRole("tooltip");
}

test("daily bars start at midnight in the chosen zone, and a day with a clock change has 25 hours", async ({
  explorer,
  show,
  site,
  page,
}) => {
  const range = { from: "2025-07-10", to: "2025-11-10" };
  const { slug } = await show({ ...range, timeZone: "Asia/Kolkata" }, jsonLines(hourly));
  await expect(await pointAtBar(explorer, 1)).toContainText(/Jul 11, 2025 00:00 – Jul 12, 2025 00:00INFO24/);
  await page.mouse.down();
  await page.mouse.up();
  expect(await explorer.count()).toBe(24);
  expect(explorer.parameter("from")).toBe(String(Date.parse("2025-07-11T00:00+05:30")));

  await explorer.open(site.url, slug, { ...range, timeZone: "Europe/Berlin" });
  await expect(await pointAtBar(explorer, 108)).toContainText(/Oct 26, 2025 00:00 – Oct 27, 2025 00:00INFO25/);
  await expect(await pointAtBar(explorer, 109)).toContainText(/Oct 27, 2025 00:00 – Oct 28, 2025 00:00INFO24/);
});

test("a typed range is read in the picker's zone, not the browser's", async ({ colleague: explorer, site }) => {
  const { page } = explorer;
  await explorer.open(site.url, (await site.addLog(jsonLines(SHOP))).slug);
  expect((await explorer.shownRows())[0]!.time).toBe("2026-01-15 21:19:59.000");
  await page.getByRole("button", { name: /^Time range/ }).click();
  await page.getByLabel("Time zone").selectOption("UTC");
  await page.getByLabel("From", { exact: true }).fill("2026-01-15 12:05");
  await page.getByLabel("To", { exact: true }).fill("2026-01-15 12:01");
  await page.getByRole("button", { name: "Apply" }).click();
  await expect(page.getByRole("alert")).toContainText("is later than");

  await page.getByLabel("From", { exact: true }).fill("2026-01-15 12:00");
  await page.getByRole("button", { name: "Apply" }).click();
  expect(await explorer.count()).toBe(60);
  expect(explorer.parameter("from")).toBe(String(SHOP_START_MS));
  expect((await explorer.shownRows())[0]!.time).toBe("2026-01-15 12:00:59.000");
});

test("the histogram counts every match, by any field; its legend filters and a drag zooms", async ({
  explorer,
  show,
  page,
}) => {
  await show();
  expect(await explorer.legend()).toEqual({ ERROR: 24, WARN: 120, INFO: 1056 });
  await page.getByRole("button", { name: /^INFO/ }).click({ modifiers: ["Shift"] });
  expect(await explorer.legend()).toEqual({ ERROR: 24, WARN: 120 });

  await page.getByRole("button", { name: /^Group by/ }).click();
  await page.getByRole("option", { name: "service" }).click();
  expect(await explorer.legend()).toEqual({ api: 48, billing: 48, search: 48 });
  await page.getByRole("button", { name: /^api/ }).click();
  await explorer.dragHistogram(0.251, 0.499);
  const expected = shopCount(({ n, service, level }) => n >= 300 && n < 600 && service === "api" && level !== "info");
  expect(await explorer.count()).toBe(expected);
  expect(await explorer.legend()).toEqual({ api: expected });

  await explorer.search("");
  await page.getByRole("button", { name: /^Group by/ }).click();
  await page.getByLabel("Find a field").fill("trace_id");
  await page.keyboard.press("Enter");
  const legend = await explorer.legend();
  expect(legend.other).toBeGreaterThan(0);
  expect(sum(Object.values(legend))).toBe(300);
});
