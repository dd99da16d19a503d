import { appendFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { logLine } from "../gateway/testing/team.ts";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { Wizard } from "../support/wizard.ts";

test("sources are merged on the spot, followed, saved and frozen, while one of them fails", async ({
  page,
  serve,
}, info) => {
  const [web, bank] = [info.outputPath("web.log"), info.outputPath("bank.log")];
  writeFileSync(web, logLine("ERROR checkout failed"));
  writeFileSync(bank, logLine("WARN card 4111 failed"));
  const { url, api, dataDir } = await serve({ args: ["--allow-folder", dirname(web)] });
  const sources = {
    web: { include: [web] },
    bank: { include: [bank], masking: [{ text: "41\\d\\d ", placeholder: "[card] " }] },
    down: { kind: "docker", connection: { address: `unix://${dataDir}/none.sock` } },
  };
  for (const [slug, source] of Object.entries(sources)) await api("POST", "sources", { source: { ...source, slug } });
  const [explorer, wizard] = [new Explorer(page), new Wizard(page)];
  const choose = async (item: string) => {
    await page.getByRole("heading", { level: 1 }).getByRole("button").click();
    await page.getByRole("menuitem", { name: item }).click();
  };
  const shown = async () => (await explorer.shownRows()).map(({ cells }) => `${cells[0]}: ${cells.at(-1)}`).sort();
  const both = ["bank: card [card] failed", "web: checkout failed"];

  await explorer.open(url, "web", { query: "failed" });
  await choose("Add bank to this timeline");
  await expect.poll(shown).toEqual(both);
  await choose("Add down to this timeline");
  await expect(explorer.statusBar).toContainText("down: Cannot reach the Docker engine");
  expect(page.url()).toMatch(/sources\/bank\+down\+web\/explore.*query=failed/);
  await page.reload();
  await expect.poll(shown).toEqual(both);

  await page.getByRole("button", { name: "Live", exact: true }).click();
  await explorer.settled();
  appendFileSync(bank, logLine("INFO retry failed"));
  await explorer.expectCount(3);
  await page.getByRole("button", { name: "Scope: All sources" }).click();
  await page.getByRole("group", { name: "Sources" }).getByRole("checkbox", { name: "web" }).check();
  await wizard.button("Apply").click();
  await explorer.expectCount(1);

  await choose("Save as a merged source");
  await wizard.button("Test").click();
  await expect(page.getByRole("alert")).toContainText("2 of 3 parts can be read");
  await expectAccessible(page);
  await page.getByRole("checkbox", { name: "down" }).uncheck();
  await wizard.button("Next").click();
  await expect(wizard.previewRows).toHaveCount(3);
  await expect(wizard.previewRows.filter({ hasText: "[card]" })).toContainText("bank");
  await wizard.create("Shop");
  await explorer.expectCount(3);

  await explorer.share("Snapshots…");
  const link = await explorer.copied(() => wizard.button("Save with a link").click());
  await api("DELETE", "sources/web");
  await page.reload();
  await expect(explorer.statusBar).toContainText('There is no source "web"');
  await explorer.expectCount(2);
  await page.goto(link);
  await explorer.search("not retry");
  expect(await shown()).toEqual(both);
});
