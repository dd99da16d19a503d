import { writeFileSync } from "node:fs";
import puppeteer, { type Page } from "puppeteer-core";
import { expect, test } from "../support/gateway.ts";
import { findProgram, mustSkip } from "../support/programs.ts";

// Playwright drives only its own patched Firefox, so the stock one is driven over WebDriver BiDi.
const firefox = findProgram("firefox-esr", "firefox");
test.skip(mustSkip("Firefox", firefox !== undefined));

/** Their rows are taller together than Firefox lets an element be. */
const LINES = 850_000;

const click = (page: Page, label: string) => page.locator(`[aria-label="${label}"], button::-p-text(${label})`).click();
const texts = (page: Page, selector: string) => page.$$eval(selector, (all) => all.map((each) => each.textContent));
const matches = (page: Page, count: number) =>
  page.waitForSelector(`[data-settled=true] [role=grid][aria-rowcount="${count + 1}"]`, { timeout: 90_000 });

test("the main flow works in Firefox", async ({ serve }, info) => {
  const file = info.outputPath("till.log");
  const line = (index: number) => `<<${index % 1000 === 999 ? "bad" : "ok"}>> n${index}\n`;
  writeFileSync(file, `2026-01-15T10:00:00Z ${Array.from({ length: LINES }, (_, index) => line(index)).join("")}`);
  const gateway = await serve({ args: ["--allow-folder", info.outputPath()] });
  const source = { slug: "till", name: "Till", include: [file], defaults: { from: "all", to: "all" } };
  await gateway.api("POST", "sources", { source });

  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: firefox,
    defaultViewport: { width: 1440, height: 900 },
  });
  try {
    const page = await browser.newPage();
    const errors: unknown[] = [];
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(`${gateway.url}sources/till/edit`);
    await click(page, "Severity");
    await click(page, "Add Regex rule");
    await page.keyboard.type("<<(bad)>>");
    await click(page, "Remap bad");
    await page.locator("input[aria-label=Level]").fill("ERROR");
    await page.waitForSelector("tr[data-severity=ERROR] mark");
    await click(page, "Save");

    await matches(page, LINES);
    await page.waitForSelector("canvas");
    await page.$eval("[role=grid]", (grid) => grid.scrollTo({ top: grid.scrollHeight }));
    await page.waitForSelector(`[aria-rowindex="${LINES + 1}"]::-p-text(<<ok>> n0)`, { visible: true });

    await page.locator("[aria-label=Query]").click();
    await page.keyboard.type("severity = ERROR ");
    await page.keyboard.press("Enter");
    await matches(page, LINES / 1000);
    const rows = await texts(page, "[role=row][data-severity=ERROR]");
    expect(rows[0]).toContain(`n${LINES - 1}`);
    await page.reload();
    await matches(page, LINES / 1000);
    expect(await texts(page, "[role=row][data-severity=ERROR]")).toEqual(rows);

    await page.goto(gateway.url);
    await page.locator("a::-p-text(Try the demo)").click();
    await page.waitForSelector("[role=row][data-severity=INFO]");
    expect(errors).toEqual([]);
  } finally {
    await browser.close();
  }
});
