import { joinNanos } from "../../src-worker/model/time.ts";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { lokiStandIn } from "../support/store-stand-ins.ts";
import { givenOr, lokiShelf } from "../support/stores.ts";
import { Wizard } from "../support/wizard.ts";

const LINES = 24_000;

test("an admin adds Loki, whose large range is counted there, paged in and narrowed", async ({ page, gateway }) => {
  const loki = await givenOr(process.env.LOGLOUPE_TEST_LOKI, lokiStandIn);
  try {
    const shelf = await lokiShelf(loki.url);
    const startMs = Date.now() - 300_000;
    await shelf.add(
      Array.from({ length: LINES }, (_, index) => ({
        time: joinNanos(startMs + 10 * index),
        text: `line ${index}${index % 1000 === 0 ? " ReadTimeoutError" : ""}`,
        app: index % 4 === 0 ? "cart" : "web",
        fields: { level: index % 1000 === 0 ? "error" : "info" },
      })),
    );
    const wizard = new Wizard(page);
    await page.goto(`${gateway.url}sources/new`);
    await wizard.chooseKind("Loki");
    await wizard.field("URL").fill(loki.url);
    await wizard.button("Test").click();
    await expect(page.getByRole("alert")).toContainText("no org id");
    await wizard.field("Tenant").fill("shop");
    await wizard.button("Test").click();
    await expect(page.getByRole("alert")).toContainText("A selector can use");
    await wizard.button("Next").click();
    await wizard.field("Selector").fill(String(shelf.source.selector));
    await expect(page.getByText("app=cart")).toBeVisible();
    await expectAccessible(page);
    await wizard.goTo("Severity");
    await expect(wizard.previewRows.last()).toContainText(`line ${LINES - 1}`);
    await wizard.create("Shop");

    const explorer = new Explorer(page);
    const bar = page.getByRole("contentinfo");
    await explorer.expectCount(LINES);
    await expect(bar).toContainText("Queried in Loki");
    expect(await explorer.legend()).toEqual({ ERROR: 24, INFO: LINES - 24 });
    await explorer.scrollToEnd();
    await expect.poll(async () => (await explorer.messages()).at(-1)).toMatch(/^line 0 ReadTimeoutError/);

    await explorer.search("timeout");
    await explorer.expectCount(24);
    await page.getByRole("button", { name: "Show SQL" }).click();
    await expect(page.getByRole("dialog", { name: /What was sent to Loki/ })).toContainText("(?i)timeout");
    await page.keyboard.press("Escape");

    await page.getByText("line 22000").click();
    await explorer.search("");
    await page.reload();
    await expect(page.getByRole("row", { selected: true })).toContainText("line 22000");

    await explorer.search("body|len = 6");
    await explorer.expectCount(9);
    await explorer.open(gateway.url, "shop", { ctx_label: "app=cart" });
    await explorer.expectCount(LINES / 4);
  } finally {
    await loki.stop();
  }
});
