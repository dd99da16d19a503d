import type { Locator } from "@playwright/test";
import { jsonLines, SHOP } from "./testing/shop.ts";
import { expect, test } from "./testing/test.ts";

const LAST = SHOP.at(-1)!;

async function expectInside(inner: Locator, outer: Locator) {
  const [a, b] = [(await inner.boundingBox())!, (await outer.boundingBox())!];
  expect(a.x >= b.x && a.x + a.width <= b.x + b.width + 1).toBe(true);
}

test("rows show their message first, r shows them raw, and copying gives the raw lines", async ({
  explorer,
  show,
  page,
}) => {
  const { slug } = await show();
  await expect(explorer.fieldsBox).toHaveText("service, body");
  const pairs = `n=1199 duration_ms=${LAST.duration_ms} http.status=200 trace_id=${LAST.trace_id}`;
  expect((await explorer.shownRows())[0]!.cells).toEqual([LAST.service, `${LAST.msg}  ${pairs}`]);
  const colors = await explorer.rows.evaluateAll((rows) => rows.map((row) => getComputedStyle(row.children[2]!).color));
  expect([new Set(colors).size, colors[3]]).toEqual([3, colors[0]]);

  const copy = () => explorer.copied(() => page.keyboard.press("ControlOrMeta+c"));
  const body = (index: number) => explorer.rows.nth(index).getByRole("gridcell").last();
  await body(0).selectText();
  expect(await copy()).toBe(JSON.stringify(LAST));
  await body(1).click({ modifiers: ["Shift"] });
  expect(`${await copy()}\n`).toBe(jsonLines([LAST, SHOP.at(-2)!]));
  await body(0).getByText(LAST.trace_id).selectText();
  expect(await copy()).toBe(LAST.trace_id);

  await page.keyboard.press("r");
  await page.reload();
  expect((await explorer.shownRows())[0]!.cells).toEqual([LAST.service, JSON.stringify(LAST)]);

  // A link as the first release wrote it.
  await page.goto(new URL(`../${slug}/explore?v=1&query=&columns=body`, page.url()).href);
  expect((await explorer.shownRows())[0]!.cells).toEqual([JSON.stringify(LAST)]);
});

test("a search hit far into a line is in sight, and a link to a row can be read on a phone", async ({
  explorer,
  show,
  page,
}) => {
  const log = jsonLines(SHOP.slice(0, 50).map((entry) => ({ ...entry, msg: `${"word ".repeat(80)}needle` })));
  await show({ query: "needle" }, log, { name: "Payments in production" });
  for (const form of ["readable", "raw"]) {
    await expect(explorer.rows.first().locator("mark"), form).toBeInViewport({ ratio: 0.95 });
    await page.keyboard.press("r");
    await explorer.settled();
  }

  await explorer.rows.first().click();
  await page.getByRole("button", { name: "Context" }).click();
  for (const width of [800, 390]) {
    await page.setViewportSize({ width, height: 780 });
    const boxes = await page
      .getByRole("banner")
      .getByRole("button")
      .evaluateAll((buttons) => buttons.map((button) => button.getBoundingClientRect().toJSON() as DOMRect));
    const overlaps = (a: DOMRect, b: DOMRect) =>
      a !== b && a.left + 1 < b.right && b.left + 1 < a.right && a.top < b.bottom && b.top < a.bottom;
    expect(boxes.filter((box) => box.right > width || boxes.some((other) => overlaps(box, other)))).toEqual([]);
    expect((await page.getByRole("heading", { level: 1 }).boundingBox())!.width).toBeGreaterThan(150);
    const context = page.getByRole("grid", { name: "Context" });
    expect((await context.boundingBox())!.height).toBeGreaterThan(150);
    await expectInside(context.getByRole("gridcell").last(), context);
    await expectInside(explorer.details, page.locator("body"));
  }
});
