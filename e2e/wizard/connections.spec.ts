import { expectAccessible } from "../support/axe.ts";
import { skipClickHouse, startClickHouse, type TestClickHouse } from "../support/clickhouse.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { startStaticHost } from "../support/static-host.ts";
import { Wizard } from "../support/wizard.ts";

test.skip(skipClickHouse());

let clickhouse: TestClickHouse;

test.beforeAll(async () => {
  clickhouse = await startClickHouse();
  await clickhouse.sql(
    "CREATE TABLE events (at DateTime, level String, message String) ENGINE = MergeTree ORDER BY at",
  );
  await clickhouse.sql("INSERT INTO events VALUES (now() - 9, 'E', 'jammed'), (now() - 8, 'INFO', 'cleared')");
});

test.afterAll(() => clickhouse?.stop());

async function finishOnTable(wizard: Wizard): Promise<void> {
  await wizard.button("Next").click();
  for (const [label, name] of Object.entries({ Database: clickhouse.database, Table: "events" })) {
    await wizard.field(label).click();
    await wizard.page.getByRole("option", { name }).click();
  }
  await expect(wizard.field("Display name of message")).toBeVisible();
  await wizard.button("Next").click();
  await wizard.button("Remap E").click();
  await expect.poll(wizard.previewLevels).toEqual(["ERROR", "INFO"]);
  await wizard.create("Events");
}

test("a shared connection keeps its secret, never shows it, and serves a source", async ({ page, gateway }) => {
  const { url, user, password } = clickhouse.reader;
  const wizard = new Wizard(page);
  await page.goto(`${gateway.url}connections`);
  await page.getByRole("link", { name: "Add a connection" }).click();
  await wizard.chooseKind("ClickHouse");
  for (const [label, value] of Object.entries({ URL: url, User: user, Password: password, Name: "warehouse" })) {
    await wizard.field(label).fill(value);
  }
  await wizard.button("Save").click();

  await page.getByRole("link", { name: "warehouse" }).click();
  await expect(wizard.field("Password")).toHaveAttribute("placeholder", /^Stored/);
  await expect(wizard.field("Password")).toHaveValue("");
  await wizard.button("Test").click();
  await expect(page.getByRole("alert")).toContainText("Connected to ClickHouse");
  await wizard.button("TLS certificates").click();
  await expectAccessible(page);
  await wizard.field("URL").fill(`${url}/`);
  await expect(page.getByText("Enter it again")).toBeVisible();
  await expect(page.getByRole("alert")).toBeHidden();

  await page.goto(`${gateway.url}sources/new`);
  await wizard.chooseKind("ClickHouse");
  await wizard.field("Use a shared connection").selectOption("warehouse");
  await finishOnTable(wizard);
  expect(await new Explorer(page).legend()).toEqual({ ERROR: 1, INFO: 1 });

  await page.goto(`${gateway.url}connections`);
  await expect(page.getByRole("list", { name: "Connections" })).toContainText("1 source");
  await wizard.act("warehouse", "Delete");
  await expect(page.getByRole("dialog")).toContainText("It is in use");
  await expect(wizard.button("Delete")).toBeDisabled();
  await expectAccessible(page);
});

async function describeDirectSource(wizard: Wizard): Promise<void> {
  const { url, user, password } = clickhouse.reader;
  await wizard.chooseKind("ClickHouse");
  await wizard.field("URL").fill(url);
  await wizard.page.getByRole("radio", { name: "Each viewer's browser" }).check();
  await wizard.field("Your user").fill(user);
  await wizard.field("Your password").fill(password);
  await wizard.button("Test").click();
  await expect(wizard.page.getByRole("alert")).toContainText("Connected to ClickHouse");
}

test("a direct address can be tried before it is saved, without the gateway seeing the password", async ({
  page,
  gateway,
}) => {
  const sent: string[] = [];
  page.on(
    "request",
    (request) => request.url().startsWith(gateway.url) && sent.push(request.url() + request.postData()),
  );
  await page.goto(`${gateway.url}sources/new`);
  await describeDirectSource(new Wizard(page));
  expect(sent.join()).not.toContain(clickhouse.reader.password);
});

test("a direct source works from a static host, and its password is asked for again after a reload", async ({
  page,
}) => {
  const { user, password } = clickhouse.reader;
  const host = await startStaticHost();
  try {
    const wizard = new Wizard(page);
    await page.goto(`${host.url}#/sources/new`);
    await describeDirectSource(wizard);
    await finishOnTable(wizard);
    await new Explorer(page).expectCount(2);
    expect(await page.evaluate(() => JSON.stringify([{ ...localStorage }, { ...sessionStorage }]))).not.toContain(
      password,
    );
    await page.reload();
    await wizard.field("User").fill(user);
    await wizard.field("Password").fill(password);
    await wizard.button("Connect").click();
    expect(await new Explorer(page).messages()).toEqual(["cleared", "jammed"]);
  } finally {
    host.stop();
  }
});
