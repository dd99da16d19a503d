import { expectAccessible } from "../support/axe.ts";
import { expect, test } from "./testing/test.ts";

const OUTAGE = { from: "2026-01-15T12:15Z", to: "2026-01-15T12:19Z" };
const CAUSE = "connection pool exhausted";

test("a row opens its whole trace, the link holds it, and the list sets one beside a typical trace", async ({
  explorer,
  site,
  colleague,
  page,
}) => {
  await explorer.open(site.url, "demo", { ...OUTAGE, query: `"${CAUSE}"` });
  const rowMs = Date.parse(`2026-01-15T${(await explorer.shownRows())[0]!.time.slice(-12)}Z`);
  await explorer.rows.first().click();
  await explorer.details.getByRole("button", { name: "Trace", exact: true }).click();
  const services = /edge.*api.*payments.*checkout/;
  const waterfall = page.getByRole("list", { name: "This trace" });
  await expect(waterfall).toHaveText(services);
  await expect(page.getByText("Inferred from services")).toBeVisible();
  await expect(page.getByRole("button", { name: /^First error/ })).toContainText("in payments");
  await expect(waterfall).toHaveText(/payments\s*charge\s*error\s*4(\.\d+)? s/);
  await waterfall.locator("[data-first-error]").click();
  await expect(explorer.details).toContainText("attempt=1");

  // Only one millisecond is in range, so the rest of the trace has to be read for it.
  const link = new URL(page.url());
  for (const [name, value] of Object.entries({ from: rowMs, to: rowMs + 1, row: "" }))
    link.searchParams.set(name, String(value));
  await colleague.page.goto(link.href);
  await expect(colleague.page.getByRole("list", { name: "This trace" })).toHaveText(services);

  await page.keyboard.press("Escape");
  await page.keyboard.press("Escape");
  await page.getByText("Failed", { exact: true }).click();
  await explorer.settled();
  const failed = page.getByRole("table", { name: "Traces" }).getByRole("row").nth(1);
  await expect(failed).toContainText(new RegExp(`POST /api/orders.*payments ${CAUSE}`));
  await failed.click();
  await page.getByRole("button", { name: "Beside a typical one" }).click();
  await expect(page.getByRole("list", { name: "A typical trace" })).toContainText("charge captured");
  await expect(page.getByText(/the median of \d+ others of its kind/)).toBeVisible();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Show in Logs" }).click();
  expect((await explorer.messages()).filter((message) => message.includes(CAUSE))).toHaveLength(4);
  await page.goBack();
  await expect(page.getByRole("list", { name: "A typical trace" })).toBeVisible();
});
