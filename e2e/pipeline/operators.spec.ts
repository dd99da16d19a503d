import { writeFile } from "node:fs/promises";
import type { Locator, Page } from "@playwright/test";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { chooseFile } from "../support/files.ts";
import { expect, test } from "../support/gateway.ts";
import { Wizard } from "../support/wizard.ts";

const ORDERS = [
  "15.01.2026 09:30:00 # order=7 state=late",
  "15.01.2026 09:30:01 * order=8 state=<b>paid</b>",
  "15.01.2026 09:30:02 * order=0 state=probe",
  "a stray line",
].join("\n");

const ORDER_REGEX = "^(?P<timestamp>\\S+ \\S+) (?P<level>\\W) (?P<message>.*)$";

const stage = (page: Page, name: string): Locator => page.getByRole("listitem", { name, exact: true });

async function openStep(page: Page, home: string, lines: string): Promise<Wizard> {
  const wizard = new Wizard(page);
  await page.goto(`${home}sources/new`);
  await wizard.chooseKind("Files");
  for (let step = 0; step < 3; step++) await wizard.button("Next").click();
  await page.getByRole("region", { name: "Operator editor" }).waitFor();
  await wizard.field("Lines to try").fill(lines);
  return wizard;
}

async function addOperator(wizard: Wizard, type: string, settings: Record<string, string>): Promise<void> {
  await wizard.button("Add operator").click();
  await wizard.page.getByRole("menuitem", { name: new RegExp(`^${type} `) }).click();
  for (const [key, text] of Object.entries(settings)) await wizard.field(key).last().fill(text);
}

test("operators are built as forms, previewed line by line, and shape the explorer's rows", async ({
  page,
  gateway,
}) => {
  const wizard = await openStep(page, gateway.url, ORDERS);
  await addOperator(wizard, "regex_parser", { regex: "(?P<level>" });
  await expect(wizard.field("regex")).toHaveAttribute("aria-invalid", "true");
  await wizard.field("regex").fill(ORDER_REGEX);
  await addOperator(wizard, "key_value_parser", { parse_from: "attributes.message" });
  await addOperator(wizard, "filter", { expr: 'attributes.state == "probe"' });
  await addOperator(wizard, "severity_parser", { parse_from: "attributes.level", mapping: '{ warn: "#", info: "*" }' });

  await expect(stage(page, "After operator 4")).toContainText(/added severity\s*WARN/);
  await expect(stage(page, "After operator 2")).toContainText(/added attributes.state\s*late/);
  await expect(wizard.rule("Operator 1")).toContainText(/3 passed\s*1 failed/);
  await expectAccessible(page);

  await wizard.field("Line to follow").press("ArrowDown");
  await expect(stage(page, "Result")).toContainText("<b>paid</b>");
  await page.getByText("Failed 1", { exact: true }).click();
  await expect(stage(page, "After operator 1")).toContainText("the regex does not match");
  await page.getByText("Dropped 1", { exact: true }).click();
  await expect(stage(page, "Result")).toHaveText("The line is dropped.");

  // Before the pairs are parsed, the filter has nothing to match.
  await wizard.button("Move operator 3 up").click();
  await expect(page.getByText("Dropped 0", { exact: true })).toBeVisible();
  await wizard.button("Move operator 2 down").click();

  await wizard.button("Next").click();
  await wizard.create("Orders");
  await chooseFile(wizard.button("Choose files"), "orders.log", ORDERS);
  const explorer = new Explorer(page);
  await explorer.expectCount(3);
  await explorer.search("state = late");
  expect((await explorer.shownRows()).map(({ severity }) => severity)).toEqual(["WARN"]);
  await explorer.search("stray");
  await explorer.rows.first().click();
  await expect(explorer.details).toContainText("regex_parser: the regex does not match");
});

test("YAML and forms edit the same operators, and a bad one cannot be saved", async ({ page, gateway }) => {
  const wizard = await openStep(page, gateway.url, '{"user":"admin"}');
  await page.getByText("YAML", { exact: true }).click();
  const yaml = wizard.field("Operators as YAML");
  await yaml.fill("- type: json_parser\n  parse_to: [body");
  await expect(page.getByText(/at line 2/)).toBeVisible();
  await yaml.fill("- type: json_parser\n  parse_to: body\n- type: move\n  from: user\n  too: resource.user");
  await expect(page.getByRole("main").getByText("Operator 2: too: unknown setting", { exact: true })).toBeVisible();
  await expect(stage(page, "After operator 1")).toContainText(/added body.user\s*admin/);
  await expectAccessible(page);

  await page.getByText("Forms", { exact: true }).click();
  await expect(wizard.field("from")).toHaveValue("user");
  await expect(wizard.rule("Operator 2").getByRole("alert")).toContainText("too: unknown setting");
  await expect(wizard.button("Next")).toBeDisabled();
  await wizard.goTo("Name");
  await wizard.field("Name").fill("Users");
  await wizard.button("Next").click();
  await expect(wizard.button("Create source")).toBeDisabled();
  await expect(page.getByRole("contentinfo")).toContainText("Operator 2: too: unknown setting");
});

test("the trap preset fills in its operators", async ({ page, gateway }) => {
  const trap = [
    "2026-01-15 09:30:00 core-1 [UDP: [192.0.2.1]:50000->[192.0.2.9]:162]:",
    ".1.3.6.1.6.3.1.1.4.1.0 = OID: .1.3.6.1.6.3.1.1.5.3\t.1.3.6.1.2.1.2.2.1.1.2 = INTEGER: 2",
  ];
  const wizard = await openStep(page, gateway.url, [...trap, ...trap].join("\n"));
  await wizard.button("Preset: SNMP traps from snmptrapd").click();
  await expect(stage(page, "Result")).toContainText(/body.trap\s*linkDown.*attributes.repeats\s*1/);
  await wizard.field("exclude_devices").fill("[core-*]");
  await expect(page.getByText("Dropped 2", { exact: true })).toBeVisible();
});

test("an OpsRamp file imports, names what it cannot honour, and runs", async ({ page, serve }, info) => {
  const log = info.outputPath("orders.log");
  await writeFile(log, ORDERS);
  const gateway = await serve({ args: ["--allow-folder", info.outputDir] });
  const config = `inputs:
  events:
    type: windowseventlog
  orders:
    type: file
    source: Orders
    include: [${JSON.stringify(log)}]
    start_at: end
    parser_type: regex
    regex: '${ORDER_REGEX}'
    timestamp: { layout_type: strptime, layout: "%d.%m.%Y %H:%M:%S", location: Europe/Berlin }
    severity_mapping: { warn: ["#"], info: ["*"] }
    filters: [{ key: message, exclude: probe }]
    masking: [{ text: paid, placeholder: "[hidden]" }]
`;
  const wizard = new Wizard(page);
  await page.goto(`${gateway.url}sources/new`);
  await wizard.button("Import").click();
  await chooseFile(wizard.button("Choose a file"), "log-config.yaml", config);
  const dialog = page.getByRole("dialog");
  await expect(dialog).toContainText('log-config.yaml:3: inputs.events.type: "windowseventlog" is not supported');
  await expect(dialog).toContainText("log-config.yaml:8: inputs.orders.start_at: not supported");
  await wizard.button("Fill in the wizard").click();

  await wizard.goTo("Operators");
  await expect(wizard.field("regex")).toHaveValue(ORDER_REGEX);
  await expect(stage(page, "After operator 2")).toContainText("2026-01-15T08:30:00.000000000Z");
  await wizard.create("Orders");

  const explorer = new Explorer(page);
  await explorer.open(gateway.url, "orders", { from: "all", to: "all", fields: "message", query: "level is not null" });
  const rows = (await explorer.shownRows()).map(({ severity, cells }) => [severity, cells.at(-1)]);
  expect(rows).toEqual([
    ["INFO", "order=8 state=<b>[hidden]</b>"],
    ["WARN", "order=7 state=late"],
  ]);
});

test("a ClickHouse source is told that operators are for display", async ({ page, gateway }) => {
  const wizard = new Wizard(page);
  // Nothing is asked of a server: the note does not depend on one.
  await page.route("**/api/v1/drafts/**", (route) => route.fulfill({ json: { lines: [] } }));
  await page.goto(`${gateway.url}sources/new`);
  await wizard.button("Import").click();
  await wizard.field("YAML or JSON").fill(`{ kind: clickhouse, connection: { url: "${gateway.url}" }, table: logs }`);
  await wizard.button("Fill in the wizard").click();
  await wizard.goTo("Operators");
  await expect(page.getByRole("note")).toContainText("operators apply to fetched rows for display only");
});
