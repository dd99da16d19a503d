import { defineConfig } from "@playwright/test";
import { findChromium } from "./e2e/support/programs.ts";

export default defineConfig({
  testDir: "e2e",
  testMatch: "**/*.spec.ts",
  forbidOnly: Boolean(process.env.CI),
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  use: {
    viewport: { width: 1440, height: 900 },
    timezoneId: "UTC",
    locale: "en-US",
    // The same engine without the browser's own windows, which take a third of the tests' time.
    launchOptions: { executablePath: findChromium("chromium-headless-shell") },
  },
});
