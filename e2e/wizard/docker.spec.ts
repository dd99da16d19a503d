import { levelColor } from "../../app/shell/level-color.ts";
import { expectAccessible } from "../support/axe.ts";
import { type DockerEngine, mustSkipDocker, startDocker } from "../support/docker.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { Wizard } from "../support/wizard.ts";

test.skip(mustSkipDocker());

let engine: DockerEngine;
const nameOf = (service: string) => `${service}-${engine.label.split("=")[1]}`;

test.beforeAll(async () => {
  engine = await startDocker();
  const labels = { "com.docker.compose.project": "shop", tier: "back" };
  const json = (grade: string, count: number) =>
    `for n in $(seq ${count}); do echo '{"log":{"grade":"${grade}"},"msg":"${grade} order '$n'"}'; done`;
  await engine.run(nameOf("api"), [json("good", 12), json("Iffy", 5), `${json("bad", 3)} >&2`].join("; "), { labels });
  await engine.run(nameOf("worker"), "echo 'job 1 <<bad>> gave up'; echo 'job 2 <<dead>> gave up'; echo banner", {
    labels,
  });
  await engine.run(nameOf("outsider"), "echo 'job 3 <<bad>> is out of scope'");
});

test.afterAll(() => engine?.stop());

const rgb = (hex: string) => `rgb(${[1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)).join(", ")})`;

test("a Docker source made in the wizard shows its levels, filters, and opens from a link", async ({
  page,
  gateway,
  browser,
}) => {
  const wizard = new Wizard(page);
  await page.goto(gateway.url);
  await page.getByRole("link", { name: "Add a source" }).click();
  await wizard.field("Address").fill(engine.address);
  await wizard.button("Test").click();
  await expect(page.getByRole("alert")).toContainText(/Docker \d+/);
  await wizard.button("Next").click();

  for (const service of ["api", "worker"])
    await page.getByRole("checkbox", { name: nameOf(service), exact: true }).check();
  await wizard.field("Display name of container_name").fill("Service");
  await wizard.field("Default fields").fill("container_name, body");
  await expectAccessible(page);
  await wizard.button("Next").click();

  await expect(wizard.button("UNKNOWN 100% (23 of 23)")).toBeVisible();
  await wizard.addExtraction("JSON path", "log, grade");
  await wizard.addExtraction("Regex", "<<(\\w+)>>");
  await wizard.addRemap("good", "INFO");
  await wizard.addRemap("iffy", "WARN");
  await wizard.rule("Remap rule 2").getByRole("button", { name: "Ignore case" }).click();
  await wizard.addRemap("bad", "ERROR");
  await wizard.addRemap("dead", "FATAL");
  await expect(wizard.rule("Extraction rule 1")).toContainText("20 hits");
  await expect(wizard.rule("Remap rule 3")).toContainText("4 hits");
  await wizard.create("Shop");

  const explorer = new Explorer(page);
  await explorer.expectCount(23);
  expect(await explorer.legend()).toEqual({ FATAL: 1, ERROR: 4, WARN: 5, INFO: 12, UNKNOWN: 1 });
  await expect(explorer.grid.getByRole("columnheader", { name: "Service" })).toBeVisible();
  for (const level of ["FATAL", "ERROR", "WARN", "INFO", "UNKNOWN"]) {
    const bar = await explorer.grid
      .locator(`[role=row][data-severity=${level}]`)
      .first()
      .evaluate((row) => getComputedStyle(row, "::before").backgroundColor);
    expect(bar, level).toBe(rgb(levelColor(level, "light")));
  }

  await explorer.search("severity in [ERROR, FATAL]");
  await explorer.expectCount(5);
  await page.getByRole("button", { name: "Scope: All containers" }).click();
  const picker = page.getByRole("group", { name: "containers" });
  await expect(picker.getByRole("checkbox")).toHaveCount(3);
  await expect(picker).toContainText(/shop.*exited/);
  await wizard.button(`Labels of ${nameOf("worker")}`).click();
  await expect(picker).toContainText("tier=back");
  await picker.getByRole("checkbox", { name: nameOf("worker") }).check();
  await expectAccessible(page);
  await wizard.button("Apply").click();
  await explorer.expectCount(2);
  expect(await explorer.messages()).toEqual(["job 2 <<dead>> gave up", "job 1 <<bad>> gave up"]);

  const link = await explorer.copyLink({ pinned: true });
  const colleague = new Explorer(await (await browser.newContext()).newPage());
  await colleague.page.goto(link);
  expect(await colleague.shownRows()).toEqual(await explorer.shownRows());
  await colleague.page.context().close();
});
