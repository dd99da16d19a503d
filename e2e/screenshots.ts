/** Retakes the manual's pictures by following its tour. Run `npm run build` first. */
import { fileURLToPath } from "node:url";
import { chromium } from "@playwright/test";
import { Explorer } from "./support/explorer.ts";
import { startGateway } from "./support/gateway-process.ts";
import { findChromium } from "./support/programs.ts";

/** The demo's rows follow from the time, so a fixed clock gives the same pictures on every run. */
const NOW = new Date("2026-01-15T12:42:00Z");
const WIDTH = 1280;

const gateway = await startGateway();
// Grey text edges compress better than coloured ones, and look right on any screen.
const browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-lcd-text"] });
try {
  const page = await browser.newPage({ timezoneId: "UTC", locale: "en-US" });
  await page.clock.setFixedTime(NOW);
  const explorer = new Explorer(page);

  async function take(name: string, height: number): Promise<void> {
    await page.setViewportSize({ width: WIDTH, height });
    await page.mouse.move(0, 0);
    await page.locator(".cm-editor").first().waitFor();
    await explorer.settled();
    const path = fileURLToPath(new URL(`../docs/images/${name}.png`, import.meta.url));
    await page.screenshot({ path, animations: "disabled" });
  }

  await explorer.open(gateway.url, "demo");
  // Whole rows down, into the outage.
  await explorer.grid.evaluate((grid) => grid.scrollTo({ top: 15_050 * 22 }));
  await explorer.rows.and(page.locator("[data-severity=ERROR]")).first().waitFor();
  await take("explorer", 640);

  await explorer.showTab("What changed");
  await take("tour-changes", 560);

  await page.getByRole("button", { name: /connection pool exhausted.* is new/ }).click();
  await explorer.settled();
  await explorer.rows.nth(5).click();
  await page.getByRole("button", { name: "Context" }).click();
  await take("tour-context", 640);

  await page.keyboard.press("n");
  await page.getByPlaceholder("Add a note").fill("The reload shrank the pool from 50 to 2");
  await page.getByRole("button", { name: "Trace", exact: true }).click();
  await take("trace", 780);

  await page.emulateMedia({ colorScheme: "dark" });
  const query = "| timechart span=1m p95(duration_ms) by service";
  await explorer.open(gateway.url, "demo", { v: "2", query, result: "chart" });
  await take("tour-stats", 560);
} finally {
  await browser.close();
  await gateway.stop();
}
