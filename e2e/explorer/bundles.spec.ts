import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { chooseFile } from "../support/files.ts";
import { expect, test } from "./testing/test.ts";

const line = (text: string) => Buffer.from(`2026-01-15 09:30:00 INFO ${text}\n`);

test("a bundle and a folder open with their paths, and a file's clock is set in the page", async ({
  explorer,
  site,
  page,
}, info) => {
  const packed = (program: string) => execFileSync(program, { input: line(program) });
  const bundle = zipSync({ "web1/a.xz": packed("xz"), "web2/a.zst": packed("zstd"), "web2/a.bz2": packed("bzip2") });
  await page.goto(site.url);
  await chooseFile(page.getByRole("button", { name: "Open files" }), "b.zip", Buffer.from(bundle));
  await explorer.expectCount(3);

  const folder = info.outputPath("logs");
  mkdirSync(join(folder, "db"), { recursive: true });
  writeFileSync(join(folder, "db/a.log"), line("db"));
  await page.getByRole("button", { name: "Open files: b.zip" }).click();
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("menuitem", { name: "Add a folder" }).click(),
  ]);
  await chooser.setFiles(folder);
  await explorer.expectCount(4);
  await explorer.setFields("file");

  await page.getByRole("button", { name: "Clocks of the files" }).click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Files", { exact: true }).first().fill("web2/*");
  await expect(dialog).toContainText("Matches 2 files");
  await dialog.getByLabel("Offset").fill("soon");
  await dialog.getByLabel("Offset").press("Enter");
  await expect(dialog).toContainText("Write -90s");
  await dialog.getByLabel("Offset").fill("-90s");
  await dialog.getByLabel("Offset").press("Enter");
  await expect.poll(() => explorer.parameter("clocks")).toBe("web2/*=-90s");
  expect((await explorer.shownRows()).map(({ time, cells }) => `${time.slice(11, 19)} ${cells.at(-1)}`)).toEqual([
    "09:30:00 logs/db/a.log",
    "09:30:00 b.zip/web1/a.xz",
    "09:28:30 b.zip/web2/a.zst",
    "09:28:30 b.zip/web2/a.bz2",
  ]);
});

test("a link's clock holds for a source that the gateway masks", async ({ explorer, show }) => {
  const masking = [{ text: "hush", placeholder: "***" }];
  await show({ clocks: "*.log=Asia/Tokyo,+1s", timeZone: "UTC" }, line("hush").toString(), { masking });
  expect(await explorer.shownRows()).toMatchObject([{ time: "2026-01-15 00:30:01.000" }]);
  expect(await explorer.messages()).toEqual([expect.stringContaining("***")]);
});
