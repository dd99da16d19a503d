import { appendFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { mustSkipJournal, mustSkipSsh, Sshd, writeJournal } from "../support/hosts.ts";
import { Wizard } from "../support/wizard.ts";

test("an admin accepts a host's key and reads its files, until the key changes", async ({ page, serve }) => {
  test.skip(mustSkipSsh());
  const [sshd, folder] = [await Sshd.start(), test.info().outputPath("logs")];
  try {
    mkdirSync(folder, { recursive: true });
    appendFileSync(join(folder, "app.log"), "INFO serving\nERROR out of memory\n");
    const { host, port, user, private_key, host_key } = sshd.connection;
    const gateway = await serve({ args: ["--allow-ssh", `${host}:${port}${folder}`] });
    const wizard = new Wizard(page);
    await page.goto(`${gateway.url}sources/new`);
    await wizard.chooseKind("SSH");
    for (const [label, value] of Object.entries({
      Host: host,
      Port: `${port}`,
      User: user,
      "Private key": private_key,
    }))
      await wizard.field(label).fill(value);
    await expect(page.getByText("Press Test, and accept the host's key")).toBeVisible();
    await wizard.button("Test").click();
    await expect(page.getByRole("alert")).toContainText(host_key);
    await expectAccessible(page);
    await wizard.button("Accept this key").click();
    await expect(page.getByRole("alert")).toContainText(`Signed in to ${host} as ${user}`);
    await wizard.field("Include").fill("*.log");
    await page.keyboard.press("Enter");
    await wizard.button("Next").click();
    await expect(page.getByText("Files that match now: 1.")).toBeVisible();
    await wizard.goTo("Severity");
    await expect.poll(wizard.previewLevels).toEqual(["INFO", "ERROR"]);
    await wizard.goTo("Review");
    await expect(page.getByRole("main")).toContainText(host_key);
    await expect(page.getByRole("main")).not.toContainText("PRIVATE KEY");
    await wizard.create("Web");
    await new Explorer(page).expectCount(2);
    expect(JSON.stringify(await gateway.api("GET", "sources/web"))).not.toContain("PRIVATE KEY");

    sshd.hostKeys = [sshd.newKey()];
    await sshd.restart();
    await page.reload();
    await expect(page.getByRole("alert").first()).toContainText("has changed, so the connection was refused");
    await page.goto(`${gateway.url}sources/web/edit`);
    await wizard.button("Test").click();
    await expect(page.getByRole("alert")).toContainText(sshd.hostKeys[0]!.fingerprint);
    await expect(wizard.button("Accept this key")).toBeHidden();
    await wizard.field("Host key").clear();
    await wizard.button("Test").click();
    await wizard.button("Accept this key").click();
    await expect(wizard.button("Save")).toBeDisabled();
    await wizard.field("Private key").fill(private_key);
    await wizard.button("Test").click();
    await expect(page.getByRole("alert")).toContainText("Found 1 file");
  } finally {
    await sshd.stop();
  }
});

test("a journal is bounded by its units, and narrowed by priority", async ({ page, serve }) => {
  test.skip(mustSkipJournal());
  const folder = test.info().outputPath("journal");
  const entries = [
    ["web", "6", "serving"],
    ["db", "6", "private"],
    ["web", "3", "out of memory"],
  ].map(([unit, PRIORITY, MESSAGE]) => ({ fields: { _SYSTEMD_UNIT: `${unit}.service`, PRIORITY, MESSAGE } }));
  await writeJournal(folder, entries);
  const gateway = await serve({ args: ["--allow-folder", folder] });
  const wizard = new Wizard(page);
  await page.goto(`${gateway.url}sources/new`);
  await wizard.chooseKind("Journal");
  await expect(page.getByText("start the gateway with --allow-journal")).toBeVisible();
  await page.getByRole("radio", { name: "Journal files in a folder" }).check();
  await wizard.field("Folder").fill(folder);
  await wizard.button("Test").click();
  await expect(page.getByRole("alert")).toContainText("Found 2 units and 1 boot");
  await wizard.button("Next").click();
  await page.getByRole("checkbox", { name: "web.service" }).check();
  await expectAccessible(page);
  await wizard.create("Units");

  const explorer = new Explorer(page);
  await expect.poll(() => explorer.messages()).toEqual(["out of memory", "serving"]);
  await wizard.button("Scope: All units").click();
  await page.getByRole("tab", { name: "boots" }).click();
  await page.getByRole("tab", { name: "priorities" }).click();
  await page.getByRole("checkbox", { name: "err", exact: true }).check();
  await wizard.button("Apply").click();
  await expect.poll(() => explorer.messages()).toEqual(["out of memory"]);
  expect(explorer.parameter("ctx_priority")).toBe("err");
});
