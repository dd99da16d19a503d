import { HttpResponse, http } from "msw";
import { mockReplies } from "../support/mock-replies.ts";
import { jsonLines, SHOP } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

test("a source that is slow shows that it is coming; one that is broken or forbidden says so", async ({
  explorer,
  site,
  page,
}) => {
  const { slug } = await site.addLog(jsonLines(SHOP));
  const route = `*/api/v1/sources/${slug}`;
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await mockReplies(page, [
    http.get(route, () => released.then(() => HttpResponse.html("<h1>Bad gateway</h1>", { status: 502 })), {
      once: true,
    }),
    http.get(route, () => HttpResponse.json({ error: "You may not use this source" }, { status: 403 }), { once: true }),
  ]);
  await page.goto(`${site.url}sources/${slug}/explore`);
  await expect(page.getByRole("status", { name: "Opening the source" })).toBeVisible();
  release();
  await expect(page.getByRole("alert")).toContainText("502");
  await page.getByRole("button", { name: "Try again" }).click();
  await expect(page.getByRole("alert")).toContainText("You may not use this source");
  await page.getByRole("button", { name: "Try again" }).click();
  expect(await explorer.count()).toBe(SHOP.length);
});

test("a view, a snapshot or an export that is refused says why, and loses nothing", async ({
  explorer,
  show,
  page,
}) => {
  await mockReplies(page, [
    http.post("*/views", () => HttpResponse.json({ error: "You may not save views" }, { status: 403 }), { once: true }),
    http.post("*/snapshots", () => HttpResponse.error()),
    http.post("*/exports", () => HttpResponse.json({ error: "The audit log is full" }, { status: 500 }), {
      once: true,
    }),
  ]);
  await show({ query: "refused" });
  const dialog = page.getByRole("dialog");
  await page.getByRole("button", { name: "Views" }).click();
  await page.getByRole("button", { name: "Save this view" }).click();
  await page.getByRole("textbox", { name: "Name" }).fill("Refusals");
  await page.keyboard.press("Enter");
  await expect(dialog.getByRole("alert")).toContainText("You may not save views");
  await dialog.getByRole("button", { name: "Save", exact: true }).click();
  await expect(page.getByRole("button", { name: "Views: Refusals" })).toBeVisible();

  await explorer.share("Export…");
  await dialog.getByRole("button", { name: "Export" }).click();
  await expect(dialog.getByRole("alert")).toContainText("The audit log is full");
  await dialog.getByRole("button", { name: "Close" }).click();
  await explorer.share("Snapshots…");
  await dialog.getByRole("button", { name: "Save with a link" }).click();
  await expect(dialog.getByRole("alert")).toContainText(/gateway/i);
  await expect(dialog.getByRole("button", { name: "Download as a file" })).toBeEnabled();
});

test("a gateway that goes away is shown as reconnecting, and the rows stay", async ({ explorer, show, site }) => {
  await show({ live: "true" });
  await site.halt();
  await expect(explorer.statusBar).toContainText("Reconnecting");
  expect(await explorer.count()).toBe(SHOP.length);
  await site.start();
  await expect(explorer.statusBar).not.toContainText("Reconnecting", { timeout: 60_000 });
  expect(await explorer.count()).toBe(SHOP.length);
});

test("a file that cannot be read is named, and the others still show", async ({ explorer, site }) => {
  const logs = [await site.addLog(jsonLines(SHOP)), await site.addLog("\u007fELF\0\0\0\u0001".repeat(500))];
  await site.api("POST", "sources", {
    source: { slug: "mixed", name: "Mixed", include: logs.map(({ path }) => path) },
  });
  await explorer.open(site.url, "mixed");
  expect(await explorer.count()).toBe(SHOP.length);
  await expect(explorer.statusBar).toContainText(new RegExp(`${logs[1]!.slug}\\.log.*binary`));
  await expect(explorer.grid.getByRole("columnheader", { name: "file" })).toBeVisible();
});

test("a long load shows rows as they come, and Cancel keeps them", async ({ explorer, site, page }) => {
  await page.goto(`${site.url}sources/demo/explore?from=now-7d`);
  await expect(explorer.rows.first()).toBeVisible();
  await explorer.statusBar.getByRole("button", { name: "Cancel" }).click();
  await expect(explorer.statusBar).toContainText("Cancelled");
  expect(await explorer.count()).toBeGreaterThan(0);
  await expect(explorer.statusBar.getByRole("button", { name: "Load again" })).toBeVisible();
});

test("with the gateway down, code that cannot load fails only its own panel, and loads on a retry", async ({
  explorer,
  show,
  site,
  page,
}) => {
  await show();
  await site.halt();
  await explorer.rows.first().click();
  await expect(explorer.details.getByRole("alert")).toContainText("did not load");
  await explorer.share("Export…");
  await page.getByRole("alert").getByRole("button", { name: "Close" }).click();
  await page.getByRole("button", { name: "Settings" }).click();
  await page.getByRole("alert").getByRole("button", { name: "Close" }).click();
  await explorer.search("refused");
  expect(await explorer.count()).toBe(24);

  await site.start();
  await explorer.details.getByRole("button", { name: "Try again" }).click();
  // The panel's own style sheet failed too.
  await expect(explorer.details.locator("pre")).toHaveCSS("white-space", "pre-wrap");
  await explorer.share("Export…");
  await expect(page.getByRole("dialog", { name: "Export" })).toBeVisible();
});
