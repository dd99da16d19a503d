import { jsonLines, SHOP, shopCount } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

test("results follow typing, a half-typed query keeps the last, and Back undoes a whole edit", async ({
  explorer,
  show,
  page,
}) => {
  await show();
  const sockets: string[] = [];
  page.on("websocket", (socket) => sockets.push(socket.url()));
  await explorer.queryBox.click();
  await expect(explorer.queryBox).toHaveAttribute("contenteditable", "true");
  await page.keyboard.type("refused");
  expect(await explorer.count()).toBe(24);
  await expect(explorer.rows.first().locator("mark")).toHaveText("refused");
  await page.keyboard.insertText(" and n >");
  expect(await explorer.count()).toBe(24);
  expect(explorer.parameter("query")).toBe("refused");
  await page.keyboard.type(" 600");
  expect(await explorer.count()).toBe(12);

  await explorer.dragHistogram(0, 0.75);
  expect(await explorer.count()).toBeLessThan(12);
  await page.goBack();
  expect(await explorer.count()).toBe(12);
  await page.goBack();
  expect(await explorer.count()).toBe(SHOP.length);
  await expect(explorer.queryBox).not.toContainText("refused");
  await page.goForward();
  await expect(explorer.queryBox).toHaveText("refused and n > 600");
  expect(sockets).toEqual([]);
});

test("a link to a row opens on that row in another browser and zone", async ({ explorer, show, colleague, page }) => {
  // These times name no zone, so the link must carry the one that they were read in.
  const log = SHOP.map(
    ({ time, level, msg }) => `${time.slice(0, 19).replace("T", " ")} ${level.toUpperCase()} ${msg}\n`,
  );
  await show({ from: "2026-01-15T12:05:00Z", to: "2026-01-15T12:15:00Z", order: "oldest" }, log.join(""));
  await page.getByRole("button", { name: /^INFO/ }).click();
  await explorer.scrollToEnd();
  await explorer.rows.filter({ hasText: "served order 890" }).click();
  const link = await explorer.copied(() => page.getByRole("button", { name: "Copy a link to this row" }).click());

  await colleague.page.goto(link);
  expect(await colleague.count()).toBe(shopCount(({ n, level }) => n >= 300 && n < 900 && level === "info"));
  const selected = colleague.grid.getByRole("row", { selected: true });
  await expect(selected).toBeInViewport();
  await expect(selected).toContainText("2026-01-15 12:14:50.000");
  await expect(colleague.details).toContainText("served order 890");
});

test("a pinned link keeps its range, and neither time nor live=true moves it", async ({ explorer, site, page }) => {
  await explorer.open(site.url, "demo", { from: "now-2m", query: "time < ago(1m)" });
  const rows = await explorer.shownRows();
  expect(await explorer.copyLink()).toContain("from=now-2m&to=now");
  const link = `${await explorer.copyLink({ pinned: true })}&live=true`;
  expect(link).toMatch(/from=\d{13}&to=\d{13}/);

  await page.clock.install();
  await page.goto(link);
  expect(await explorer.shownRows()).toEqual(rows);
  await page.clock.fastForward("05:00");
  expect(await explorer.shownRows()).toEqual(rows);
  expect(page.url()).toBe(link);
  await expect(page.getByRole("button", { name: "Live" })).toHaveAttribute("aria-pressed", "false");
});

test("a link without a version is read in the source's dialect", async ({ explorer, site, page }) => {
  const { slug } = await site.addLog(jsonLines(SHOP), { dialect: "telescope-2" });
  const query = "body.service=api or body.service=search and body.level=error";
  await page.goto(`${site.url}sources/${slug}/explore?${new URLSearchParams({ query, limit: "50" })}`);
  expect(await explorer.count()).toBe(shopCount(({ service, level }) => service !== "billing" && level === "error"));
  await explorer.open(site.url, slug, { query });
  expect(await explorer.count()).toBe(
    shopCount(({ service, level }) => service === "api" || (service === "search" && level === "error")),
  );
});

test("a link that is newer or wrong says what is wrong, and leaves a way on", async ({
  explorer,
  show,
  site,
  page,
}) => {
  const { slug } = await show({ query: "n > 1 and" });
  await page.getByRole("alert").getByRole("button", { name: "Clear the query" }).click();
  expect(await explorer.count()).toBe(SHOP.length);

  await explorer.open(site.url, slug, { from: "yesterday" });
  await expect(page.getByRole("alert")).toContainText('"from" is not a time: "yesterday"');
  await explorer.open(site.url, slug, { columns: "body|nope" });
  await expect(page.getByRole("alert")).toContainText('"nope"');

  await page.goto(`${site.url}sources/${slug}/explore?v=3`);
  await expect(page.getByRole("alert")).toContainText("made by a newer Logloupe (v=3)");
  await page.getByRole("link", { name: /afresh/ }).click();
  expect(await explorer.count()).toBe(SHOP.length);
});

test("Back undoes a change that has not been drawn yet", async ({ explorer, show, page }) => {
  await show({ query: "refused" });
  const before = await explorer.count();
  await page.getByRole("tab", { name: "Patterns" }).evaluate((tab: HTMLElement) => {
    tab.click();
    history.back();
    return new Promise((resolve) => addEventListener("popstate", resolve));
  });
  await expect(page.getByRole("tab", { name: "Logs" })).toHaveAttribute("aria-selected", "true");
  await explorer.expectCount(before);
});
