import { HttpResponse, http } from "msw";
import { skipClickHouse, startClickHouse, type TestClickHouse } from "../support/clickhouse.ts";
import { mockReplies } from "../support/mock-replies.ts";
import { SHOP, shopCount, sum } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

test.skip(skipClickHouse());
const ALL_TIME = { from: "all", to: "all" };
let clickhouse: TestClickHouse;

test.beforeAll(async ({ site }) => {
  clickhouse = await startClickHouse();
  await clickhouse.sql(
    "CREATE TABLE shop (at DateTime64(3, 'UTC'), level String, service String, n UInt32, msg String) ORDER BY at",
  );
  const values = SHOP.map(
    ({ time, level, service, n, msg }) => `('${time.slice(0, -1)}', '${level}', '${service}', ${n}, '${msg}')`,
  );
  await clickhouse.sql(`INSERT INTO shop VALUES ${values.join()}`);
  const table = {
    database: clickhouse.database,
    table: "shop",
    time_column: "at",
    body_column: "msg",
    severity_column: "level",
  };
  const operators = [{ type: "add", field: "attributes.shop", value: "north" }];
  const source = {
    slug: "table",
    name: "Table",
    kind: "clickhouse",
    connection: clickhouse.reader,
    raw_sql: true,
    operators,
    ...table,
  };
  await site.api("POST", "sources", { source });
});
test.afterAll(() => clickhouse?.stop());

test("on ClickHouse, facets and exports add up to the count, raw SQL narrows it, and the SQL is shown", async ({
  explorer,
  site,
  page,
}) => {
  await explorer.open(site.url, "table", ALL_TIME);
  await expect(explorer.statusBar).toContainText("filters and counts see the table's own columns");
  await explorer.queryBox.fill("service != api");
  expect(await explorer.count()).toBe(SHOP.length);
  await page.getByRole("button", { name: "Raw SQL" }).click();
  await page.getByLabel("Raw SQL condition").fill("n % 2 = 1");
  await page.getByRole("button", { name: "Run" }).click();

  const matches = shopCount(({ service, n }) => service !== "api" && n % 2 === 1);
  expect(await explorer.count()).toBe(matches);
  expect(sum(Object.values(await explorer.legend()))).toBe(matches);
  for (const field of ["service", "n"]) expect(sum(await explorer.facetCounts(field))).toBe(matches);
  expect((await explorer.exportAs("NDJSON")).trimEnd().split("\n")).toHaveLength(matches);
  await explorer.scrollToEnd();
  expect((await explorer.messages()).at(-1)).toBe(`${SHOP[1]!.msg}  shop=north`);
  await explorer.showTab("Patterns");
  await page.getByTitle("Show these rows").filter({ hasText: "was refused" }).click();
  expect(await explorer.count()).toBe(shopCount(({ service, level }) => service !== "api" && level === "error"));

  await page.getByRole("button", { name: "Show SQL" }).click();
  await expect(page.getByRole("dialog").getByRole("region").first()).toContainText(
    /rows read in [\d,]+ ms.*SELECT.*`n` % 2 = 1/s,
  );
});

test("on ClickHouse, stats, what changed, details, context and a snapshot work as on lines", async ({
  explorer,
  site,
  page,
}) => {
  await explorer.open(site.url, "table", { ...ALL_TIME, tab: "stats", stats_by: "service" });
  const billing = page.getByRole("table", { name: "Stats" }).getByRole("row", { name: /billing/ });
  await expect(billing.getByRole("cell")).toHaveText(["billing", "400", "8", "2%"]);

  const stretch = { stretch_from: SHOP[500]!.time, stretch_to: SHOP[600]!.time };
  const query = "severity = error or (n >= 500 and n < 600)";
  await explorer.open(site.url, "table", { ...ALL_TIME, ...stretch, query, tab: "changes" });
  await expect(page.getByRole("table", { name: "Patterns" }).getByRole("row").nth(1)).toContainText(/^new/);
  await expect(page.getByRole("table", { name: "Field values" })).toContainText("severity = info");

  await explorer.open(site.url, "table", { ...ALL_TIME, query: "n = 600", columns: "shop, msg" });
  const rows = await explorer.shownRows();
  expect(rows.map(({ cells }) => cells)).toEqual([["north", SHOP[600]!.msg]]);
  await explorer.share("Snapshots…");
  await page.getByRole("textbox", { name: "Name" }).fill("One row");
  const link = await explorer.copied(() => page.getByRole("button", { name: "Save with a link" }).click());
  await page.keyboard.press("Escape");
  await explorer.rows.first().click();
  await expect(explorer.details).toContainText("The column level gave this level");
  await page.getByRole("button", { name: "Context" }).click();
  const context = page.getByRole("grid", { name: "Context" });
  const [ofSameService, ofAnother] = [SHOP[597]!, SHOP[599]!].map(({ msg }) => context.getByText(msg));
  await expect(ofSameService!).toBeInViewport();
  await expect(ofAnother!).toHaveCount(0);
  await page.getByText("Everything").click();
  await expect(ofAnother!).toBeInViewport();

  await page.goto(link);
  expect(await explorer.shownRows()).toEqual(rows);
});

test("slow replies leave the old rows on screen; broken and forbidden ones say so and can be tried again", async ({
  explorer,
  site,
  page,
}) => {
  let reply: () => Promise<Response | undefined> | Response | undefined = () => undefined;
  await mockReplies(page, [http.post("*/table", () => reply())]);
  await explorer.open(site.url, "table", ALL_TIME);

  let release = (_?: undefined) => {};
  const released = new Promise<undefined>((resolve) => (release = resolve));
  reply = () => released;
  await page.getByRole("button", { name: /^error/i }).click();
  await expect(explorer.grid).toHaveAttribute("aria-busy", "true");
  await expect(explorer.rows.first()).toContainText(SHOP.at(-1)!.msg);
  await expect(page.locator("[data-settled]")).toHaveAttribute("data-settled", "false");
  release();
  expect(await explorer.count()).toBe(24);

  reply = () => HttpResponse.json({ error: "You may not use this source" }, { status: 403 });
  await page.getByRole("button", { name: /^error/i }).click();
  await page.getByRole("button", { name: "Run" }).click();
  await expect(page.getByRole("alert")).toContainText("You may not use this source");
  reply = () => HttpResponse.html("<h1>Bad gateway</h1>", { status: 502 });
  await page.getByRole("button", { name: "Try again" }).click();
  await expect(page.getByRole("alert")).toContainText("502");
  reply = () => undefined;
  await page.getByRole("button", { name: "Try again" }).click();
  expect(await explorer.count()).toBe(SHOP.length);
});
