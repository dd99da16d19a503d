import { readFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { chooseFile, downloadedBy, dropFiles } from "../support/files.ts";
import { type StaticHost, startStaticHost } from "../support/static-host.ts";
import { Wizard } from "../support/wizard.ts";

const LOG = { "till.log": "2026-01-15T10:00:00Z <<bad>> jammed\n2026-01-15T10:00:01Z <<fine>> cleared\n" };

const MANUAL = readFileSync(new URL("../../docs/static-hosting.md", import.meta.url), "utf8");
const POLICY = /^default-src .*/m.exec(MANUAL)![0];

let host: StaticHost;

test.beforeEach(async () => {
  host = await startStaticHost(POLICY);
});

test.afterEach(() => {
  host.stop();
  expect(host.missed).toEqual([]);
});

test("the demo is one click away, and its link shows a colleague the same rows", async ({ page, browser }) => {
  await page.goto(host.url);
  await expect(page.getByText(/need the gateway, which/)).toBeVisible();
  await expectAccessible(page);
  await page.getByRole("link", { name: /Try the demo.*Generated data/ }).click();
  const explorer = new Explorer(page);
  expect(await explorer.count()).toBeGreaterThan(30_000);
  expect(Object.keys(await explorer.legend()).sort()).toEqual(["DEBUG", "ERROR", "INFO", "WARN"]);
  await explorer.search("PaymentException");
  expect((await explorer.messages())[0]).toMatch(/was not placed/);

  const colleague = new Explorer(await (await browser.newContext()).newPage());
  await colleague.page.goto(await explorer.copyLink({ pinned: true }));
  expect((await colleague.shownRows()).slice(0, 5)).toEqual((await explorer.shownRows()).slice(0, 5));
  await colleague.page.context().close();
});

test("sources stay in the browser and move to another by export, and a snapshot opens there", async ({
  page,
  browser,
}) => {
  const wizard = new Wizard(page);
  await page.goto(`${host.url}index.html#/sources/new`);
  await expect(page.getByRole("radio", { name: /^Docker Needs the gateway/ })).toBeDisabled();
  await wizard.goTo("Severity");
  await wizard.addExtraction("Regex", "<<(\\w+)>>");
  await wizard.addRemap("bad", "ERROR");
  await wizard.create("Till");
  await page.reload();
  await dropFiles(page, LOG);
  const explorer = new Explorer(page);
  expect(await explorer.legend()).toEqual({ ERROR: 1, fine: 1 });
  await explorer.share("Snapshots…");
  const snapshot = await downloadedBy(page, () =>
    page
      .getByRole("dialog")
      .getByRole("button", { name: /Download/ })
      .click(),
  );
  await page.goto(host.url);
  const backup = await downloadedBy(page, () => wizard.button("Export sources and views").click());

  const other = await (await browser.newContext()).newPage();
  await other.goto(host.url);
  await chooseFile(other.getByRole("button", { name: "Import sources and views" }), "catalog.json", backup);
  await expect(other.getByRole("list", { name: "Sources" })).toContainText("Till");
  await dropFiles(other, { renamed: snapshot });
  await other.waitForURL(/#\/snapshots\/local/);
  expect(await new Explorer(other).legend()).toEqual({ ERROR: 1, fine: 1 });
  await other.context().close();
});
