import { appendFileSync } from "node:fs";
import { expect, test } from "../explorer/testing/test.ts";
import { logLine } from "../gateway/testing/team.ts";
import { expectAccessible } from "../support/axe.ts";
import { startWebhook } from "../support/receivers.ts";

const lineAt = (minutesAgo: number, text: string) =>
  `${new Date(Date.now() - minutesAgo * 60_000).toISOString()} ${text}\n`;

test("a query becomes a rule with a preview, which the Alerts page shows, tests and mutes", async ({
  site,
  show,
  page,
}) => {
  const hook = await startWebhook();
  await page.goto(`${site.url}alerts/destinations`);
  await page.getByRole("button", { name: "New destination" }).click();
  await page.getByLabel("Name").fill("On call");
  await page.getByLabel("URL").fill(`${hook.url}/hook`);
  await page.getByRole("button", { name: "Create" }).click();
  await expect(page.getByRole("table", { name: "Destinations" })).toContainText("On call");

  const history = [
    lineAt(60, "INFO up"),
    ...[40, 40, 20].map((minutes) => lineAt(minutes, "ERROR boom")),
    lineAt(1, "INFO up"),
  ];
  const { path } = await show({ query: "severity = error" }, history.join(""));
  await page.getByRole("button", { name: "Alert me" }).click();
  const preview = page.getByRole("region", { name: "Preview" });
  await expect(preview).toContainText("It would have fired 2 times");
  await page.getByRole("textbox", { name: "Threshold" }).fill("1");
  await expect(preview).toContainText("It would have fired once");
  await page.getByLabel("Over the last").fill("soon");
  await expect(page.getByRole("button", { name: "Create alert" })).toBeDisabled();
  await page.getByLabel("Over the last").fill("1m");
  await page.getByLabel("Wait for late lines").fill("2s");
  await page.getByLabel("Name").fill("Booms");
  await page.getByRole("combobox", { name: "Notify" }).click();
  await page.getByRole("option", { name: "On call" }).click();
  await page.getByLabel("Name").click();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Create alert" }).dblclick();
  await page.getByRole("link", { name: "See it under Alerts" }).click();

  appendFileSync(path, logLine("ERROR boom") + logLine("ERROR boom"));
  const row = page.getByRole("row", { name: "Booms" });
  await expect(row).toContainText(/Firing.*2 rows in 1m/, { timeout: 20_000 });
  await row.getByRole("button", { name: "Test Booms" }).click();
  await expect(page.getByText("On call took the test notice")).toBeVisible();
  await row.getByRole("button", { name: "Mute Booms" }).click();
  await page.getByRole("menuitem", { name: "Mute for 1 hour" }).click();
  await expect(row).toContainText("Muted until");
  await expectAccessible(page);
  await row.getByRole("button", { name: "Edit Booms" }).click();
  await page.getByRole("textbox", { name: "Threshold" }).fill("5");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(row).toContainText(/OK.*Rows above 5 in 1m/, { timeout: 20_000 });
  expect(hook.taken("/hook").map(({ status }) => status)).toEqual(["firing", "test", "resolved"]);

  await row.getByRole("button", { name: "History of Booms" }).click();
  await page.getByRole("link", { name: "2 rows in 1m" }).click();
  await expect(page.getByRole("grid", { name: "Logs" })).toHaveAttribute("aria-rowcount", "3");
  hook.stop();
});
