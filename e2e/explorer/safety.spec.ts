import { jsonLines, SHOP } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

const HOSTILE = `<img src=x onerror="document.title='owned'"> got <b>List<T></b> {b|x}`;

test("markup in a log stays text in rows, details, legends, tooltips, facets, patterns and stats", async ({
  explorer,
  show,
  page,
}) => {
  const entries = SHOP.slice(0, 20).map(({ time }) => ({ time, who: HOSTILE, [HOSTILE]: 1 }));
  const expectOnlyText = async () => {
    await expect(page.locator("main :is(img[src=x], b:text('List'))")).toHaveCount(0);
    expect(await page.title()).not.toBe("owned");
  };
  await show({ columns: "who", graph_group_by: "who", stats_by: "who" }, jsonLines(entries));
  expect((await explorer.messages())[0]).toBe(HOSTILE);
  expect(await explorer.legend()).toEqual({ [HOSTILE]: 20 });
  expect(await explorer.facetCounts("who")).toEqual([20]);
  await expect(page.getByRole("list", { name: "Values of who" })).toContainText(HOSTILE);
  await explorer.rows.first().click();
  await expect(explorer.details.getByText(HOSTILE, { exact: true })).toHaveCount(2);
  await explorer.histogram.press("Home");
  await expect(page.getByRole("tooltip")).toContainText(HOSTILE);
  await expectOnlyText();

  await page.getByRole("list", { name: "Legend" }).getByRole("button").click();
  expect(await explorer.count()).toBe(20);
  for (const tab of ["Patterns", "Stats"] as const) {
    await explorer.showTab(tab);
    await expect(page.getByRole("table")).toContainText(/<img src=.*<b>List<T>/);
    await expectOnlyText();
  }
});

test("a runaway pattern is stopped and named, and the page goes on working", async ({ explorer, show, page }) => {
  // The lookahead keeps the pattern from the linear-time matcher.
  const pattern = "^(?=a)(a+)+$";
  await show({}, jsonLines(SHOP.slice(0, 50).map((entry) => ({ ...entry, word: `${"a".repeat(60)}!` }))));
  await explorer.queryBox.fill(`word ~ "${pattern}"`);
  await expect(explorer.statusBar).toContainText(`Stopped the pattern ${pattern}`);
  await expect(page.getByRole("alert")).toContainText(pattern);
  await explorer.search("refused");
  expect(await explorer.count()).toBe(1);
});

test("rows that failed an operator or were cut are counted, and their details say why", async ({ explorer, show }) => {
  const log = `${jsonLines(SHOP.slice(0, 3))}not json\n${"y".repeat(1_100_000)}\n`;
  await show({}, log, { multiline: "off", operators: [{ type: "json_parser", parse_to: "body" }] });
  await expect(explorer.statusBar).toContainText("2 rows failed an operator");
  await expect(explorer.statusBar).toContainText("1 row cut");
  await explorer.rows.filter({ hasText: "yyyy" }).click();
  await expect(explorer.details).toContainText("json_parser");
  await expect(explorer.details).toContainText("bytes of this entry were cut");
});
