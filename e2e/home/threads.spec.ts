import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { type MixedLog, writeMixed } from "../bench/logs/mixed.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";

const ENGINE_SCRIPT = /\/worker-[\w-]+\.js/;

async function expectWhole(page: Page, url: string, log: MixedLog): Promise<void> {
  const explorer = new Explorer(page);
  await page.goto(url);
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: /Open files/ }).click();
  await (await chooser).setFiles(log.paths);
  await explorer.expectCount(log.rows);
  expect(await explorer.legend()).toEqual(log.severity);
  await explorer.search("deadlock");
  await explorer.expectCount(log.deadlock);
  await explorer.search("http.status = 404");
  await explorer.expectCount(log.status[404]!);
}

let folder = "";
test.beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "logloupe-threads-"));
});
test.afterEach(() => rmSync(folder, { recursive: true }));

test("a large file is read whole on several threads, which then end", async ({ page, gateway }) => {
  await page.context().route(ENGINE_SCRIPT, async (route) => {
    const response = await route.fetch();
    const cores = 'Object.defineProperty(navigator, "hardwareConcurrency", { value: 3 });\n';
    await route.fulfill({ response, body: cores + (await response.text()) });
  });
  const started: string[] = [];
  page.on("worker", (worker) => started.push(worker.url()));
  await expectWhole(page, gateway.url, writeMixed(folder, 300_000));
  expect(started).toContainEqual(expect.stringContaining("helper-worker"));
  await expect.poll(() => page.workers().length).toBe(1);
  const compiles = () => new WebAssembly.Module(Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0)) !== undefined;
  expect(await page.workers()[0]!.evaluate(compiles)).toBe(true);
});

test("a host whose policy forbids WebAssembly gets the same answers", async ({ page, gateway }) => {
  await page.context().route(ENGINE_SCRIPT, async (route) => {
    const response = await route.fetch();
    await route.fulfill({
      response,
      headers: { ...response.headers(), "content-security-policy": "script-src 'self'" },
    });
  });
  await expectWhole(page, gateway.url, writeMixed(folder, 5000));
  const compiling = page
    .workers()[0]!
    .evaluate(() => void new WebAssembly.Module(Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0)));
  await expect(compiling).rejects.toThrow(/Content Security/i);
});
