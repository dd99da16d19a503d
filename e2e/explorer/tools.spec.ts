import { SHOP, shopCount, sum } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

test("details explain the level, and each value filters, excludes, adds, groups and copies", async ({
  explorer,
  show,
  page,
}) => {
  await show({ query: "refused or retrying" });
  await explorer.rows.filter({ hasText: "payment 1157" }).click();
  const act = (name: string) => explorer.details.getByRole("button", { name, exact: true }).click();
  await expect(explorer.details).toContainText(JSON.stringify(SHOP[1157]));
  await expect(explorer.details).toContainText(/Why ERROR: .*level/);

  await act("Exclude this service");
  expect(await explorer.count()).toBe(shopCount(({ level, service }) => level !== "info" && service !== "search"));
  await act("Filter by http.status");
  expect(await explorer.count()).toBe(shopCount(({ level, service }) => level === "error" && service !== "search"));
  await act("Add duration_ms as a column");
  await act("Group by service");
  expect(await explorer.legend()).toEqual({ api: 8, billing: 8 });
  expect(explorer.parameter("columns")).toBe("service, duration_ms, body");
  expect(await explorer.copied(() => act("Copy msg"))).toBe("payment 1157 was refused");

  // A zoom that ends just after the open row, and a click on the link's last letters.
  await page.goto(page.url().replace("to=all", `to=${SHOP[1158]!.time}`));
  const link = explorer.details.getByRole("button", { name: SHOP[1157]!.trace_id });
  await link.hover();
  await link.click({ position: { x: (await link.boundingBox())!.width - 2, y: 8 } });
  expect((await explorer.rawLines()).map((text) => JSON.parse(text).n)).toEqual([1159, 1158, 1157, 1156]);
  await expect(page.getByRole("row", { selected: true })).toContainText("payment 1157");
});

test("context ignores the filter, and loads more on scroll without moving what is read", async ({
  explorer,
  show,
  page,
}) => {
  await show({ query: "n = 600", columns: "msg" });
  await explorer.rows.first().click();
  await page.getByRole("button", { name: "Context" }).click();
  const context = page.getByRole("grid", { name: "Context" });
  const line = (n: number) => context.getByRole("gridcell", { name: SHOP[n]!.msg, exact: true });
  for (const n of [599, 600, 601]) await expect(line(n)).toBeInViewport();

  const height = () => context.evaluate((list) => list.scrollHeight);
  await context.evaluate((list) => list.scrollTo({ top: 0 }));
  await expect.poll(height).toBe(151 * 22);
  await expect(line(550)).toBeInViewport();
  await context.evaluate((list) => list.scrollTo({ top: list.scrollHeight }));
  await expect.poll(height).toBe(201 * 22);
  await expect(line(650)).toBeInViewport();
  await page.keyboard.press("Escape");
  expect(await explorer.count()).toBe(1);
});

test("facets, patterns and exports all add up to the table's count", async ({ explorer, show, page }) => {
  await show({ query: "duration_ms >= 100", columns: "n, msg" });
  const matches = SHOP.filter(({ duration_ms }) => duration_ms >= 100);
  expect(await explorer.count()).toBe(matches.length);
  for (const field of ["severity", "trace_id"]) expect(sum(await explorer.facetCounts(field))).toBe(matches.length);
  expect(sum(await explorer.patternCounts())).toBe(matches.length);

  const exported = (await explorer.exportAs("NDJSON")).trimEnd().split("\n");
  expect(exported.map((line) => JSON.parse(line).n)).toEqual(matches.map(({ n }) => n));
  expect(Object.keys(JSON.parse(exported[0]!))).toEqual(["time", "severity", "n", "msg"]);
  expect((await explorer.exportAs("CSV")).trimEnd().split("\n")).toHaveLength(matches.length + 1);
  for (const format of ["Dynatrace lines", "OTLP JSON"]) {
    const points = [...(await explorer.exportAs(format)).matchAll(/(?:delta=|"asInt":"?)(\d+)/g)];
    expect(sum(points.map(([, count]) => Number(count)))).toBe(matches.length);
  }

  await page.getByRole("button", { name: /^Hide .*served order/ }).click();
  await page.getByRole("list", { name: "Values of severity" }).getByRole("button", { name: /^WARN/ }).click();
  await explorer.showTab("Logs");
  expect(await explorer.count()).toBe(matches.filter(({ level }) => level === "warn").length);
});

test("a large export streams into the file that the user picks", async ({ explorer, show, page }) => {
  // The dialog is the browser's own and cannot be driven, so it hands over a file in the origin's private storage.
  await page.addInitScript(() => {
    const pick = async () => (await navigator.storage.getDirectory()).getFileHandle("export", { create: true });
    Object.assign(window, { showSaveFilePicker: pick });
  });
  await show({}, "2026-01-15 12:00:00 INFO tick\n".repeat(100_000));
  await explorer.share("Export…");
  await page.getByRole("radio", { name: "Text" }).check();
  await page.getByRole("dialog").getByRole("button", { name: "Export" }).click();
  await expect(page.getByText("Exported 100,000 rows")).toBeVisible({ timeout: 60_000 });
  const lines = await page.evaluate(async () => {
    const handle = await (await navigator.storage.getDirectory()).getFileHandle("export");
    return (await (await handle.getFile()).text()).trimEnd().split("\n").length;
  });
  expect(lines).toBe(100_000);
});

test("what changed names the pattern and the value that only the selected stretch has", async ({
  explorer,
  show,
  page,
}) => {
  const lines = SHOP.map((entry) =>
    JSON.stringify(entry.n >= 600 && entry.n < 660 ? { ...entry, msg: "disk is full", service: "db" } : entry),
  );
  await show({ tab: "changes" }, lines.join("\n"));
  await explorer.dragHistogram(0.501, 0.549);
  await expect(page.getByRole("table", { name: "Patterns" }).getByRole("row").nth(1)).toContainText(
    /^new.*disk is full/,
  );
  await page.getByRole("table", { name: "Field values" }).getByRole("button", { name: "service = db" }).click();
  expect(await explorer.count()).toBe(60);
});
