import { appendFileSync } from "node:fs";
import { expect, test } from "./testing/test.ts";

const line = (level: string, text: string) => `${new Date().toISOString()} ${level} ${text}\n`;

test("a hidden live tab counts new matches in its title and icon, and notifies when asked to", async ({
  explorer,
  show,
  page,
}) => {
  // Playwright keeps every page visible, and a headless browser shows no notification.
  await page.addInitScript(() => {
    const raised: string[] = [];
    class Recorded {
      static requestPermission = async () => "granted";
      constructor(title: string, { body }: NotificationOptions) {
        raised.push(`${title}: ${body}`);
      }
      close() {}
    }
    Object.assign(window, { Notification: Recorded, raised });
  });
  const setHidden = (value: boolean) =>
    page.evaluate((hidden) => {
      Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  const raised = () => page.evaluate(() => Reflect.get(window, "raised"));
  const icon = page.locator("link[rel=icon]");

  const { path } = await show({ live: "true", query: "severity = error" }, line("ERROR", "seen already"));
  const title = await page.title();
  await setHidden(true);
  appendFileSync(path, line("ERROR", "one") + line("INFO", "no match") + line("ERROR", "two"));
  await expect(page).toHaveTitle(`(2) ${title}`);
  await expect(icon).toHaveAttribute("href", /^data:image\/png/);
  appendFileSync(path, line("ERROR", "three"));
  await expect(page).toHaveTitle(`(3) ${title}`);
  expect(await raised()).toEqual([]);
  await setHidden(false);
  await expect(page).toHaveTitle(title);
  await expect(icon).toHaveAttribute("href", /favicon\.svg$/);

  await page.getByRole("button", { name: "Watch" }).click();
  await page.getByRole("button", { name: "Pause" }).click();
  await setHidden(true);
  appendFileSync(path, line("ERROR", "<b>four</b>"));
  await expect(page).toHaveTitle(`(1) ${title}`);
  await expect.poll(raised).toEqual([expect.stringMatching(/^1 new row in Log \d+: .*<b>four<\/b>$/)]);
  await explorer.expectCount(4);
});
