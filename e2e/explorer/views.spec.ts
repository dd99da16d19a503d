import { rmSync } from "node:fs";
import type { Explorer } from "../support/explorer.ts";
import { chooseFile, downloadedBy } from "../support/files.ts";
import { jsonLines, SHOP } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

async function inViews({ page }: Explorer, button: string) {
  await page.getByRole("button", { name: /^Views/ }).click();
  await page.getByRole("button", { name: button }).click();
}

test("two people saving one view get a conflict, and neither edit is lost", async ({
  explorer,
  colleague,
  site,
  page,
}) => {
  const { slug } = await site.addLog(jsonLines(SHOP));
  const saved = { name: "Trouble", description: "", scope: "shared", state: "v=1&query=refused" };
  const view = await site.api<{ slug: string }>("POST", `sources/${slug}/views`, saved);
  for (const person of [explorer, colleague]) await person.page.goto(`${site.url}v/${view.slug}`);
  expect(await explorer.count()).toBe(24);

  await explorer.search("service = api");
  await expect(page.getByRole("button", { name: "Views: Trouble, changed" })).toBeVisible();
  await colleague.search("retrying");
  await inViews(colleague, "Save changes");
  await expect(colleague.page.getByRole("button", { name: "Views: Trouble", exact: true })).toBeVisible();

  await inViews(explorer, "Save changes");
  await page
    .getByRole("dialog", { name: "Someone else changed this view" })
    .getByRole("button", { name: "Save mine as new" })
    .click();
  await page.getByRole("textbox", { name: "Name" }).fill("Mine");
  await page.getByRole("radio", { name: "Personal" }).check();
  await page.getByRole("button", { name: "Save", exact: true }).click();
  await expect(page.getByRole("button", { name: "Views: Mine", exact: true })).toBeVisible();
  expect(await explorer.count()).toBe(400);

  await inViews(explorer, "Rename Trouble");
  await page.getByRole("textbox", { name: "Name" }).fill("Retries");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog", { name: "Rename the view" })).toBeHidden();
  await page.goto(`${site.url}v/${view.slug}`);
  expect(await explorer.count()).toBe(120);
  await explorer.search("");
  await page.reload();
  expect(await explorer.count()).toBe(SHOP.length);
  await inViews(explorer, "Reset");
  await explorer.expectCount(120);

  await colleague.search("refused");
  await inViews(colleague, "Save changes");
  await colleague.page.getByRole("button", { name: "Replace theirs" }).click();
  await expect(colleague.page.getByRole("button", { name: "Views: Retries", exact: true })).toBeVisible();
  await page.reload();
  expect(await explorer.count()).toBe(24);

  await inViews(explorer, "Delete Retries");
  await page.getByRole("button", { name: "Delete", exact: true }).click();
  await expect(page.getByRole("button", { name: "Views", exact: true })).toBeVisible();
  await page.goto(`${site.url}v/${view.slug}`);
  await expect(page.getByRole("heading", { name: "This view cannot be opened" })).toBeVisible();
});

test("a snapshot opens by link after its log is gone, and by file after its source is", async ({
  explorer,
  show,
  colleague,
  site,
  page,
}) => {
  const { slug, path } = await show({ query: "severity = error", columns: "service, msg", order: "oldest" });
  const rows = await explorer.shownRows();
  await explorer.share("Snapshots…");
  await page.getByRole("textbox", { name: "Name" }).fill("Refusals");
  const file = await downloadedBy(page, () => page.getByRole("button", { name: "Download as a file" }).click());
  const link = await explorer.copied(() => page.getByRole("button", { name: "Save with a link" }).click());
  await expect(page.getByRole("link", { name: "Refusals" })).toBeVisible();

  rmSync(path);
  await colleague.page.goto(link);
  expect(await colleague.shownRows()).toEqual(rows);
  await expect(colleague.page.getByRole("heading", { name: "Refusals" })).toBeVisible();
  await colleague.search("service = api");
  expect(await colleague.count()).toBe(8);

  await page.getByRole("button", { name: "Delete Refusals" }).click();
  await page.getByRole("button", { name: "Delete for good" }).click();
  await expect(page.getByRole("link", { name: "Refusals" })).toBeHidden();

  await site.api("DELETE", `sources/${slug}`);
  await page.goto(`${site.url}snapshots/local`);
  await chooseFile(page.getByRole("button", { name: "Choose a snapshot file" }), "notes.txt", "not a snapshot");
  await expect(page.getByRole("alert")).toContainText("not a Logloupe snapshot");
  await chooseFile(page.getByRole("button", { name: "Choose a snapshot file" }), "refusals.logloupe", file);
  expect(await explorer.shownRows()).toEqual(rows);
});

test("a snapshot made during Live shows the rows that have no time, or one ahead of the clock", async ({
  explorer,
  show,
  page,
}) => {
  const ahead = { time: new Date(Date.now() + 3_600_000).toISOString() };
  await show({ live: "true" }, jsonLines([{ msg: "no time" }, SHOP[0]!, ahead]));
  await explorer.expectCount(3);
  await explorer.share("Snapshots…");
  await page.goto(await explorer.copied(() => page.getByRole("button", { name: "Save with a link" }).click()));
  expect(await explorer.count()).toBe(3);
});
