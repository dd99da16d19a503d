import { mkdirSync, writeFileSync } from "node:fs";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { test as base, expect } from "../support/gateway.ts";

const HOSTILE = `<img src=x onerror="document.title='owned'"></span><script>document.title='owned'</script>`;
const LINES = [
  JSON.stringify({ level: "info", service: "cart", http: { status: 200 }, secret: "s1", message: "added to the cart" }),
  JSON.stringify({ level: "info", service: "cart", http: { status: 200 }, message: "file saved" }),
  JSON.stringify({ level: "error", service: "pay ments", http: { status: 502 }, message: "upstream timeout" }),
  "level=warn service=search queue_depth=7",
  JSON.stringify({ link: "a&b c", message: `GET\t/x\t{"html":${JSON.stringify(HOSTILE)},"id":9007199254740993}` }),
];
const SOURCE = { columns: { secret: { suggest: false, autocomplete: false }, level: { values: ["loud", "quiet"] } } };

const test = base.extend<{ home: string; explorer: Explorer }>({
  home: async ({ serve }, use, { outputDir }) => {
    mkdirSync(outputDir, { recursive: true });
    writeFileSync(`${outputDir}/app.log`, LINES.join("\n"));
    writeFileSync(`${outputDir}/source.json`, JSON.stringify({ slug: "rules", ...SOURCE }));
    await use((await serve({ args: [`${outputDir}/app.log`, "--source", `${outputDir}/source.json`] })).url);
  },
  explorer: async ({ page, home }, use) => {
    const explorer = new Explorer(page);
    await explorer.open(home, "files");
    await expect(page.locator(".cm-editor")).toHaveCount(2);
    await use(explorer);
  },
});

const suggestions = (page) => page.getByRole("listbox", { name: "Completions" }).getByRole("option");

test("completes names, operators, values with counts and modifiers", async ({ page, explorer }) => {
  const { queryBox, fieldsBox } = explorer;
  await queryBox.pressSequentially("stat");
  await expect(suggestions(page)).toHaveText([/^http\.statusnumber$/]);
  await page.keyboard.press("Tab");
  await expect(suggestions(page).first()).toHaveText("=equals");
  await page.keyboard.press("Tab");
  await expect(suggestions(page)).toHaveText([/^200\s*2$/, /^502\s*1$/]);
  await expectAccessible(page);
  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("Enter");
  await expect(queryBox).toHaveText("http.status = 502");
  await explorer.expectCount(1);

  await page.keyboard.type(" and service in [");
  await expect(suggestions(page)).toHaveText(["pay ments1"]);
  await suggestions(page).click();
  await expect(queryBox).toHaveText('http.status = 502 and service in ["pay ments"');

  await fieldsBox.fill("");
  await fieldsBox.pressSequentially("que");
  await expect(suggestions(page)).toHaveText([/^queue_depth/]);
  await page.keyboard.press("Tab");
  await page.keyboard.type("|sli");
  await expect(suggestions(page).first()).toContainText("slice(from[, to])");
  await page.keyboard.press("Tab");
  await page.keyboard.type("1");
  await expect(fieldsBox).toHaveText("queue_depth|slice(1)");
});

test("suggestions follow the source's column settings", async ({ page, explorer }) => {
  await explorer.queryBox.pressSequentially("se");
  await expect(suggestions(page).filter({ hasText: "service" })).toBeVisible();
  await expect(suggestions(page).filter({ hasText: "secret" })).toHaveCount(0);
  await explorer.queryBox.fill("");
  await explorer.queryBox.pressSequentially("level = ");
  await expect(suggestions(page)).toHaveText(["loud", "quiet"]);
});

test("an error is underlined and mended, while the last good result stays", async ({ page, explorer }) => {
  await explorer.queryBox.fill("timeout");
  await explorer.expectCount(1);
  await expect(explorer.grid.locator("mark")).toHaveText(["timeout"]);

  await explorer.queryBox.fill("service|uper = CART");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("uper");
  await expect(explorer.queryBox).toHaveAccessibleDescription(/no modifier "uper"/);
  await explorer.expectCount(1);
  await expectAccessible(page);
  await page.getByRole("button", { name: "Change to upper" }).click();
  await explorer.expectCount(2);
  await expect(page.locator(".cm-lintRange-error")).toHaveCount(0);

  await explorer.fieldsBox.fill("service, mesage");
  await expect(page.locator(".cm-lintRange-warning")).toHaveText("mesage");
  await expect(explorer.rows.first()).toContainText("cart");
  await page.keyboard.press("Control+.");
  await expect(explorer.fieldsBox).toHaveText("service, message");
});

test("a word that is read as a column offers the text search", async ({ page, explorer }) => {
  await explorer.queryBox.fill("file");
  await expect(explorer.queryBox).toHaveAccessibleDescription(/read as a column/);
  await explorer.expectCount(LINES.length);
  await page.getByRole("button", { name: "Search for the text" }).click();
  await explorer.expectCount(1);
});

test("help examples run, and history outlives a reload", async ({ page, explorer }) => {
  await explorer.search("service = cart");
  await page.getByRole("button", { name: "Search syntax" }).click();
  const help = page.getByRole("dialog", { name: "Search syntax" });
  await expect(help).toBeInViewport({ ratio: 1 });
  await expectAccessible(page);
  await help.getByRole("button", { name: /^severity >= warn/ }).click();
  await expect.poll(() => explorer.parameter("query")).toBe("severity >= warn");
  await expect(explorer.queryBox).toBeFocused();

  await page.reload();
  await page.getByRole("button", { name: "Recent searches" }).click();
  await expect(page.getByRole("menuitem")).toHaveText(["severity >= warn", "service = cart", "Clear history"]);
  await page.getByRole("menuitem", { name: "service = cart" }).click();
  await expect.poll(() => explorer.parameter("query")).toBe("service = cart");
  await expect(explorer.queryBox).toBeFocused();
});

test("hostile text stays text through every modifier", async ({ page, explorer }) => {
  await explorer.search("onerror");
  await explorer.setFields(
    `message|split(\\t)|slice(-1)|join|format(json)|highlight(json), link|href("https://example.test/?q=\${value}"), link as script|href("javascript:\${value}")`,
  );
  const [row] = await explorer.shownRows();
  expect(row.cells[0]).toBe(`{\n    "html": ${JSON.stringify(HOSTILE)},\n    "id": 9007199254740993\n}`);
  await expect(explorer.rows.locator(".hljs-number")).toHaveText("9007199254740993");
  await expect(explorer.rows.locator(".hljs-number")).toBeInViewport();
  await expect(explorer.rows.locator("img, script")).toHaveCount(0);
  await expect(explorer.rows.getByRole("link")).toHaveAttribute("href", "https://example.test/?q=a%26b%20c");
  expect(await page.title()).not.toBe("owned");
  await expectAccessible(page);
});

test("the plain input hands its text, caret and focus to the editor", async ({ page, home }) => {
  let release: (value?: unknown) => void;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  await page.route("**/create-editor-*.js", (route) => held.then(() => route.continue()));
  const explorer = new Explorer(page);
  await explorer.open(home, "files");
  await explorer.queryBox.pressSequentially("timut");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("ArrowLeft");
  await expect(page.locator(".cm-editor")).toHaveCount(0);
  release();
  await expect(page.locator(".cm-editor")).toHaveCount(2);
  await page.keyboard.type("eo");
  await expect(explorer.queryBox).toHaveText("timeout");
  await explorer.expectCount(1);
});

test("a likely slip gets a remark, and its fix gives the rows that were meant", async ({ page, explorer }) => {
  const { queryBox } = explorer;
  for (const [slip, remark, mended] of [
    ["service => cart", /is no condition/, "service = cart"],
    ["service = (cart or search)", /takes one value/, "service in [cart, search]"],
    ["severity >= wran", /Did you mean WARN/, "severity >= WARN"],
  ]) {
    await queryBox.fill(slip);
    await expect(page.getByText(remark)).toBeVisible();
    await page.keyboard.press("Control+.");
    await expect(queryBox).toHaveText(mended);
  }
  await expect(page.getByRole("grid", { name: "Logs" })).toHaveAttribute("aria-rowcount", "3");
  await queryBox.fill("queue_depth > 1s");
  await expect(page.getByText(/holds numbers with no unit/)).toBeVisible();
});

test("completes stages, aggregates and made fields, and mends another language's stage", async ({ page, explorer }) => {
  const { queryBox } = explorer;
  const take = async (typed: string, offered: string | RegExp) => {
    await page.keyboard.type(typed);
    await expect(suggestions(page).first()).toContainText(offered);
    await page.keyboard.press("Tab");
  };
  await queryBox.click();
  await take("| eval code = http.status + 1 | whe", "Keeps matching rows");
  await take("cod", /^codemade$/);
  await take("", "equals");
  await take("5", /^503\s*1$/);
  await explorer.expectCount(1);
  await take(" | stat", "A row of figures");
  await take("su", "sum(bytes)");
  await take("cod", /^codemade$/);
  await expect(queryBox).toHaveText("| eval code = http.status + 1 | where code = 503 | stats sum(code)");

  await queryBox.fill("cart | take 1");
  await page.getByRole("button", { name: "Change to head" }).click();
  await expect(queryBox).toHaveText("cart | head 1");
  await explorer.expectCount(1);
  expect(explorer.parameter("v")).toBe("2");
});
