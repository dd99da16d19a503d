import type { Page } from "@playwright/test";
import { expectAccessible } from "../support/axe.ts";
import { expect, test } from "../support/gateway.ts";
import { Wizard } from "../support/wizard.ts";

const LINES = [
  '{"log":{"level":"warning"},"msg":"slow <<E>>"}',
  "10:00:01 billing <<E>> <img src=x onerror=alert(1)>",
  "10:00:02 billing <<W>> queue is long",
  "just a banner",
];

async function previewOf(page: Page, url: string, lines: string[]): Promise<Wizard> {
  const wizard = new Wizard(page);
  await page.goto(`${url}sources/new`);
  await wizard.chooseKind("Files");
  await wizard.goTo("Severity");
  await wizard.field("Lines to try").fill(lines.join("\n"));
  await expect(wizard.previewRows).toHaveCount(lines.length);
  return wizard;
}

test("the preview explains each line, and follows the rules as they are moved", async ({ page, gateway }) => {
  const wizard = await previewOf(page, gateway.url, LINES);
  await wizard.button("Remove extraction rule 1").click();
  await wizard.addExtraction("JSON path", "log.level");
  await expect(wizard.rule("Extraction rule 1")).toContainText("For nested keys, write log, level");
  await wizard.field("JSON path").fill("log, level");
  await wizard.addExtraction("Regex", "<<(\\w)>>");
  await expect.poll(wizard.previewLevels).toEqual(["warning", "E", "W", "UNKNOWN"]);
  await wizard.addRemap("w.*", "WARN");
  await expect.poll(wizard.previewLevels).toEqual(["WARN", "E", "W", "UNKNOWN"]);
  await wizard.rule("Remap rule 1").getByRole("button", { name: "Ignore case" }).click();
  await wizard.button("Remap E").click();
  await expect.poll(wizard.previewLevels).toEqual(["WARN", "ERROR", "WARN", "UNKNOWN"]);

  const second = wizard.previewRows.nth(1);
  await expect(second.getByRole("cell")).toHaveText(["ERROR", "2 Regex", "E2", LINES[1]!]);
  await expect(second.locator("mark")).toHaveText(/^(<<E>>|E)$/);
  await expect(page.getByTitle("List these lines")).toHaveText(["1 hit", "2 hits", "2 hits", "1 hit"]);
  await expectAccessible(page);

  await wizard.button("UNKNOWN 25% (1 of 4)").click();
  await expect(wizard.previewRows).toHaveText([/just a banner/]);
  await wizard.rule("Extraction rule 2").getByRole("button", { name: "2 hits" }).click();
  await expect.poll(wizard.previewLevels).toEqual(["ERROR", "WARN"]);
  await wizard.button("List all").click();

  await wizard.button("Move extraction rule 2").press("ArrowUp");
  await expect(wizard.button("Move extraction rule 1")).toBeFocused();
  await expect.poll(wizard.previewLevels).toEqual(["ERROR", "ERROR", "WARN", "UNKNOWN"]);
  await expect(wizard.rule("Extraction rule 1")).toContainText("3 hits");
  await page.keyboard.press("ArrowDown");
  await expect(wizard.button("Move extraction rule 2")).toBeFocused();
  await expect(wizard.rule("Extraction rule 1")).toContainText("JSON");

  await wizard.button("Move extraction rule 1").hover();
  await page.mouse.down();
  const { x, y } = (await wizard.button("Move extraction rule 2").boundingBox())!;
  await page.mouse.move(x + 10, y + 20, { steps: 6 });
  await page.mouse.up();
  await expect(wizard.rule("Extraction rule 1")).toContainText("Regex");
  await expect.poll(wizard.previewLevels).toEqual(["ERROR", "ERROR", "WARN", "UNKNOWN"]);
});

test("a bad pattern is marked as it is typed and cannot be saved, and a runaway one is named", async ({
  page,
  gateway,
}) => {
  const wizard = await previewOf(page, gateway.url, ["2026-01-15 10:00:00 INFO up", `${"a".repeat(60)}!`]);
  await wizard.addExtraction("Regex", "([a-");
  const pattern = wizard.field("Pattern");
  const complaint = wizard.rule("Extraction rule 1").getByRole("alert");
  await expect(pattern).toHaveAttribute("aria-invalid", "true");
  await expect(complaint).toContainText("([a-");
  await expect(wizard.button("Next")).toBeDisabled();
  await expect.poll(wizard.previewLevels).toEqual(["INFO", "UNKNOWN"]);

  await wizard.goTo("Name");
  await wizard.field("Name").fill("Mine");
  await wizard.goTo("Review");
  await expect(wizard.button("Create source")).toBeDisabled();
  await wizard.button("Severity:").click();

  await pattern.fill("no group");
  await expect(complaint).toContainText("no group 1");
  // The lookahead keeps it from the linear-time engine.
  await pattern.fill("^(?=a)(a+)+$");
  await expect(complaint).toContainText("^(?=a)(a+)+$ ran too long");
  await expect(wizard.button("Next")).toBeDisabled();
  await pattern.fill("^(a)a");
  await expect.poll(wizard.previewLevels).toEqual(["INFO", "a"]);
  await expect(wizard.button("Next")).toBeEnabled();
});

test("rules are suggested from the sample, and proposed for selected text", async ({ page, gateway }) => {
  const lines = [
    '{"level":"warning","msg":"a"}',
    '{"level":"error","msg":"b"}',
    "job 17 grade:OUCH gave up",
    "job 18 grade:MEH slow",
  ];
  const wizard = await previewOf(page, gateway.url, lines);
  await wizard.button("Suggest rules").click();
  await expect(wizard.field("JSON path")).toHaveValue("level");
  await expect.poll(wizard.previewLevels).toEqual(["WARN", "ERROR", "UNKNOWN", "UNKNOWN"]);
  await wizard.button("Undo").click();
  await expect(wizard.field("JSON path")).toBeHidden();

  await wizard.previewRows
    .nth(2)
    .getByText("OUCH")
    .evaluate((cell) => {
      const at = cell.textContent!.indexOf("OUCH");
      getSelection()!.setBaseAndExtent(cell.firstChild!, at, cell.firstChild!, at + 4);
    });
  await expect(page.getByRole("region", { name: "Proposed rule" })).toContainText("reads 2 of the 2 UNKNOWN");
  await wizard.button("Add this rule").click();
  await expect.poll(wizard.previewLevels).toEqual(["WARN", "ERROR", "OUCH", "MEH"]);

  await wizard.field("Lines to try").fill("OUCH");
  await page.keyboard.press("Shift+Home");
  await expect(wizard.button("Add this rule")).toBeVisible();
  await wizard.field("Lines to try").fill("just a banner");
  await expect(wizard.button("Add this rule")).toBeHidden();
  await wizard.button("Suggest rules").click();
  await expect(page.getByText("No rule to suggest")).toBeVisible();
  await expect(wizard.field("Pattern")).toHaveValue(/grade/);
});
