import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type BrowserContext, chromium, type Page } from "@playwright/test";
import { Explorer } from "../support/explorer.ts";
import { findChromium } from "../support/programs.ts";
import { jsonLines, SHOP, sum } from "./testing/shop.ts";
import { test as base, expect } from "./testing/test.ts";

const CARD = "4111111111111111";
/** About 10 MB, on a budget of 4. */
const logOf = (word: string) => jsonLines(SHOP.map((entry) => ({ ...entry, card: CARD, padding: word.repeat(2000) })));
const SMALL_BUDGET = () => localStorage.setItem("logloupe.memory-budget-mb", "4");

/** A browser with a profile on disk, which a private window lacks. */
const test = base.extend<{ profile: { start(): Promise<BrowserContext>; stored(): string } }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  profile: async ({}, use) => {
    const folder = mkdtempSync(join(tmpdir(), "logloupe-profile-"));
    const storage = join(folder, "Default", "File System");
    let context: BrowserContext | undefined;
    await use({
      async start() {
        context = await chromium.launchPersistentContext(folder, {
          executablePath: findChromium(),
          args: ["--js-flags=--expose-gc"],
        });
        await context.addInitScript(SMALL_BUDGET);
        return context;
      },
      stored() {
        const paths = readdirSync(storage, { recursive: true, encoding: "utf8" }).map((name) => join(storage, name));
        const large = paths.filter((path) => (statSync(path, { throwIfNoEntry: false })?.size ?? 0) > 1e6);
        return large.map((path) => readFileSync(path, "latin1")).join("");
      },
    });
    await context?.close();
    rmSync(folder, { recursive: true, maxRetries: 5 });
  },
});

async function openIn(context: BrowserContext, url: string, slug: string): Promise<Explorer> {
  const explorer = new Explorer(await context.newPage());
  await explorer.open(url, slug, { columns: "n" });
  await expect(explorer.statusBar).toContainText("on disk");
  return explorer;
}

async function expectWhole(explorer: Explorer, word: string): Promise<void> {
  await explorer.search(word.repeat(3));
  expect(await explorer.count()).toBe(SHOP.length);
  await explorer.scrollToEnd();
  expect((await explorer.messages()).at(-1)).toBe("0");
}

test("two tabs each hold a log beyond their budget whole, masked on disk, and leave nothing", async ({
  site,
  profile,
}) => {
  const masking = [{ text: "\\d{16}", placeholder: "[card]" }];
  const context = await profile.start();
  const first = await openIn(context, site.url, (await site.addLog(logOf("abcd"), { masking })).slug);
  const second = await openIn(context, site.url, (await site.addLog(logOf("wxyz"), { masking })).slug);
  await expectWhole(first, "abcd");
  await expectWhole(second, "wxyz");
  const holds = (): boolean[] => {
    const stored = profile.stored();
    return ["abcdabcd", "wxyzwxyz", "[card]", CARD].map((text) => stored.includes(text));
  };
  expect(holds()).toEqual([true, true, true, false]);

  await first.page.close();
  await expect.poll(holds).toEqual([false, true, true, false]);
  await expectWhole(second, "wxyz");
  await second.page.close();
  await expect.poll(holds).toEqual([false, false, false, false]);
});

test("rows that a crash left are removed at the next start", async ({ site, profile }) => {
  const crashing = await profile.start();
  await openIn(crashing, site.url, (await site.addLog(logOf("abcd"))).slug);
  const session = await crashing.browser()!.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const closed = crashing.waitForEvent("close");
  process.kill(processInfo.find(({ type }) => type === "browser")!.id, "SIGKILL");
  await closed;
  expect(profile.stored().includes("abcdabcd")).toBe(true);

  await (await (await profile.start()).newPage()).goto(site.url);
  await expect.poll(() => profile.stored().length).toBe(0);
});

test("a picked file is read to its end, whenever garbage is collected", async ({ site, profile }, info) => {
  const path = info.outputPath("large.log");
  writeFileSync(path, logOf("abcd").repeat(5));
  const explorer = new Explorer(await (await profile.start()).newPage());
  const { page } = explorer;
  const engine = page.waitForEvent("worker");
  await page.goto(site.url);
  await (await engine).evaluate("setInterval(gc, 30)");
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: /Open files/ }).click();
  await (await chooser).setFiles(path);
  await explorer.settled(30_000);
  expect(await explorer.count()).toBe(5 * SHOP.length);
});

/** Makes each chunk's text take a tenth of a second to come back. */
const SLOW_DISK = `{
  const { read } = FileSystemSyncAccessHandle.prototype;
  FileSystemSyncAccessHandle.prototype.read = function (into, options) {
    for (const end = performance.now() + (into.length > 1e5 ? 100 : 0); performance.now() < end; );
    return read.call(this, into, options);
  };
}`;

test("a long search shows its first matches, and can be cancelled, exported and resumed", async ({
  explorer,
  show,
  page,
}) => {
  await page.addInitScript(SMALL_BUDGET);
  await show({ columns: "n" }, logOf("abcd"));
  await page.workers()[0]!.evaluate(SLOW_DISK);
  await explorer.queryBox.fill("abcd");
  await explorer.queryBox.press("ControlOrMeta+Enter");
  await page.getByRole("button", { name: "Cancel search" }).click();
  await expect(explorer.statusBar).toContainText(/Search cancelled at \d+%/);
  const soFar = await explorer.count();
  expect(soFar).toBeLessThan(SHOP.length);
  expect((await explorer.messages())[0]).toBe("1199");
  await expect(page.getByLabel("Matches")).toHaveText(`${soFar.toLocaleString("en")} rows so far`);
  expect(sum(Object.values(await explorer.legend()))).toBe(soFar);

  expect((await explorer.exportAs("NDJSON")).trimEnd().split("\n")).toHaveLength(SHOP.length);
  await page.keyboard.press("Escape");
  await page.getByRole("button", { name: "Resume search" }).click();
  await explorer.expectCount(SHOP.length);
  await expect(explorer.statusBar).not.toContainText("Search");
});

async function limitStorage(page: Page, url: string, quotaSize: number): Promise<void> {
  const session = await page.context().newCDPSession(page);
  await session.send("Storage.overrideQuotaForOrigin", { origin: new URL(url).origin, quotaSize });
}

for (const [what, quotaSize] of [
  ["a full disk", 3e6],
  ["no storage", 1],
] as const) {
  test(`with ${what} the page keeps the newest rows, and says why`, async ({ site, explorer, show, page }) => {
    await page.addInitScript(SMALL_BUDGET);
    await limitStorage(page, site.url, quotaSize);
    await show({ columns: "n" }, logOf("abcd"));
    const notice = explorer.statusBar.getByRole("button", { name: /No room on disk/ });
    await notice.click();
    await expect(page.getByText(/but the disk is full, or the browser gives this site no more/)).toBeVisible();
    const kept = await explorer.count();
    await expect(notice).toContainText(`${(SHOP.length - kept).toLocaleString("en")} older rows dropped`);
    // The browser grants room in steps that double.
    expect(kept * 8000).toBeGreaterThan(quotaSize / 2);
    await explorer.scrollToEnd();
    expect((await explorer.messages()).at(-1)).toBe(String(SHOP.length - kept));
  });
}
