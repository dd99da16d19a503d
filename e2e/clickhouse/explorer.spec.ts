import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { Page } from "@playwright/test";
import { writeDatabase } from "../../server/telescope/testing/database.ts";
import { expectAccessible } from "../support/axe.ts";
import { skipClickHouse, startClickHouse, type TestClickHouse } from "../support/clickhouse.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { COMMAND } from "../support/gateway-process.ts";
import { Wizard } from "../support/wizard.ts";

const START = Date.parse("2026-01-15T00:00:00Z");
const ALL = { from: "all", to: "all" };
const sum = (counts: number[]) => counts.reduce((total, count) => total + count, 0);

test.skip(skipClickHouse(), "ClickHouse is not available");

let clickhouse: TestClickHouse;
test.beforeAll(async () => {
  clickhouse = await startClickHouse();
  await clickhouse.sql(`CREATE TABLE requests ENGINE = MergeTree ORDER BY time AS SELECT number AS id,
    toDateTime(${START / 1000} + intDiv(id, 50)) AS time, ['info', 'INFO', 'warning', 'err'][id % 4 + 1] AS level,
    concat('request ', toString(id), if(id % 10 = 0, ' timed out, card 4111111111111111', ' done')) AS message,
    map('region', ['eu', 'us', 'ap'][id % 3 + 1]) AS labels, [toString(id % 2), 'x'] AS tags FROM numbers(30000)`);
});
test.afterAll(() => clickhouse.stop());

async function chooseTable(page: Page, wizard: Wizard): Promise<void> {
  await wizard.button("Test").click();
  await expect(page.getByText(/Connected to ClickHouse \d/)).toBeVisible();
  await wizard.button("Next").click();
  await wizard.field("Database").click();
  await page.getByRole("option", { name: clickhouse.database, exact: true }).click();
  await wizard.field("Table").click();
  await page.getByRole("option", { name: /^requests\b/ }).click();
  await expect(wizard.field("Time column")).toHaveValue("time");
  await expect(wizard.field("Body column")).toHaveValue("message");
  await expect(wizard.field("Severity column")).toHaveValue("level");
}

test("the wizard makes a source that the gateway reads, whose counts all agree", async ({ page, gateway }) => {
  const [wizard, explorer] = [new Wizard(page), new Explorer(page)];
  await page.goto(`${gateway.url}sources/new`);
  await wizard.chooseKind("ClickHouse");
  await wizard.field("URL").fill(clickhouse.reader.url);
  await wizard.field("User").fill(clickhouse.reader.user);
  await wizard.field("Password").fill(clickhouse.reader.password);
  await chooseTable(page, wizard);
  await wizard.field("Order").fill("rand()");
  await expect(page.getByText("neither a column nor a rounding").first()).toBeVisible();
  await wizard.field("Order").fill("time, id");
  await page.getByRole("checkbox", { name: "Allow a raw SQL condition" }).check();
  await expectAccessible(page);
  await wizard.create("Requests");

  await explorer.open(gateway.url, "requests", ALL);
  expect(await explorer.legend()).toEqual({ INFO: 15_000, WARN: 7500, ERROR: 7500 });
  expect((await explorer.shownRows())[0]).toMatchObject({ severity: "ERROR", cells: ["request 29999 done"] });
  await explorer.scrollToEnd();
  expect((await explorer.messages()).at(-1)).toMatch(/^request 0 timed out/);

  await explorer.open(gateway.url, "requests", {
    ...ALL,
    query: '"timed out" and severity = warn',
    raw_query: "id < 6000 OR id < 0",
  });
  expect(await explorer.count()).toBe(300);
  expect(await explorer.facetCounts("labels.region")).toEqual([100, 100, 100]);
  expect((await explorer.exportAs("NDJSON")).trimEnd().split("\n")).toHaveLength(300);
  await explorer.statusBar.getByRole("button", { name: "Show SQL" }).click();
  await expect(page.getByRole("dialog")).toContainText("`requests`");
});

test("a direct connection reads from the browser, and its password never reaches the gateway", async ({
  page,
  context,
  gateway,
}) => {
  const [wizard, explorer] = [new Wizard(page), new Explorer(page)];
  const toGateway: string[] = [];
  context.on("request", (request) => {
    if (request.url().startsWith(gateway.url)) toGateway.push(`${request.url()} ${request.postData()}`);
  });
  await page.goto(`${gateway.url}sources/new`);
  await wizard.chooseKind("ClickHouse");
  await wizard.field("URL").fill(clickhouse.reader.url);
  await page.getByRole("radio", { name: /^Each viewer's browser/ }).check();
  await wizard.field("Your user").fill(clickhouse.reader.user);
  await wizard.field("Your password").fill(clickhouse.reader.password);
  await chooseTable(page, wizard);
  await wizard.create("Direct");

  await page.goto(`${gateway.url}sources/direct/explore?v=1&from=all&to=all&query=labels.region%3Deu`);
  await wizard.field("User").fill(clickhouse.reader.user);
  await wizard.field("Password").fill(clickhouse.reader.password);
  await page.keyboard.press("Enter");
  expect(await explorer.count()).toBe(10_000);
  expect(toGateway.join()).toContain("api/v1/sources");
  expect(toGateway.join()).not.toMatch(new RegExp(`${clickhouse.reader.password}|direct/table`));
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain(
    clickhouse.reader.password,
  );
});

test("no response holds what masking hides", async ({ page, context, gateway }) => {
  const { reader: connection, database } = clickhouse;
  const masking = [{ text: "\\d{16}", placeholder: "[card]" }];
  await gateway.api("POST", "sources", {
    source: { slug: "masked", name: "Masked", kind: "clickhouse", connection, database, table: "requests", masking },
  });
  const replies: Promise<string>[] = [];
  context.on("response", (response) => {
    if (response.url().includes("/api/")) replies.push(response.text().catch(() => ""));
  });
  const explorer = new Explorer(page);
  await explorer.open(gateway.url, "masked", { from: String(START), to: String(START + 2000), query: "card" });
  expect(await explorer.messages()).toContain("request 90 timed out, card [card]");
  await explorer.search("4111");
  expect(await explorer.count()).toBe(0);
  const received = (await Promise.all(replies)).join();
  expect(received).toContain("[card]");
  expect(received).not.toContain("41111111");
});

test("the demo table is live", async ({ page, gateway }) => {
  const explorer = new Explorer(page);
  await explorer.open(gateway.url, "demo-clickhouse");
  expect(sum(Object.values(await explorer.legend()))).toBe(await explorer.count());
  expect((await explorer.legend()).ERROR).toBeGreaterThan(500);
  await explorer.search("severity = error | stats count() by service");
  const payments = page.getByRole("table", { name: "Stats" }).getByRole("row", { name: /^payments/ });
  const counted = Number(await payments.getByRole("cell").last().innerText());
  await payments.getByRole("button").last().click();
  await explorer.expectCount(counted);
  await explorer.search("");
  const newest = () => explorer.rows.first().getByRole("gridcell").first().innerText();
  await page.getByRole("button", { name: "Live" }).click();
  await explorer.settled();
  const before = await newest();
  await expect.poll(newest).not.toBe(before);
});

test("after an import, Telescope's links open on the rows that its SQL selects", async ({ page, gateway }, info) => {
  const { url, user, password } = clickhouse.reader;
  const { hostname: host, port } = new URL(url);
  const query = 'message="*timed*" or level=err and tags.1=0 and labels.region!=us';
  const [from, to] = [START + 10_000, START + 12_000];
  const database = info.outputPath("db.sqlite3");
  await writeDatabase(database, {
    telescope_connection: [{ kind: "clickhouse", name: "main", data: { host, port, user, password } }],
    telescope_source: [
      {
        kind: "clickhouse",
        slug: "web",
        name: "Web",
        conn_id: 1,
        data: { database: clickhouse.database, table: "requests" },
        time_column: "time",
        severity_column: "level",
        default_chosen_columns: ["message"],
      },
    ],
    telescope_savedview: [
      { slug: "slow-1a2b3c", name: "Slow", source_id: 1, scope: "source", data: { query, columns: "id", from, to } },
    ],
  });
  await promisify(execFile)(process.execPath, [
    COMMAND,
    "import",
    "telescope",
    database,
    "--data-dir",
    gateway.dataDir,
  ]);
  const expected = await clickhouse.sql(`SELECT id FROM requests WHERE time BETWEEN ${from / 1000} AND ${to / 1000}
    AND ((message LIKE '%timed%' OR level = 'err') AND tags[1] = '0') AND labels['region'] != 'us' ORDER BY id`);
  expect(expected.split("\n")).toHaveLength(10);

  const explorer = new Explorer(page);
  const link = new URLSearchParams({ query, columns: "level,id", from: String(from), to: String(to), limit: "50" });
  for (const search of [link, "view=slow-1a2b3c"]) {
    await page.goto(`${gateway.url}sources/web/explore?${search}`);
    expect((await explorer.messages()).sort()).toEqual(expected.split("\n"));
  }
});
