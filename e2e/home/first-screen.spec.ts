import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { chooseFile, dropFiles } from "../support/files.ts";
import { expect, test } from "../support/gateway.ts";

test("dropped files merge by time on any page, and never leave the browser", async ({ page, context, gateway }) => {
  const sent: string[] = [];
  context.on("request", (request) => sent.push(`${request.method()} ${request.url()}`));
  page.on("websocket", (socket) => sent.push(`SOCKET ${socket.url()}`));
  const explorer = new Explorer(page);
  await page.goto(`${gateway.url}connections`);
  await dropFiles(page, {
    "private-a.log": "2026-01-15T10:00:00Z INFO private one\n2026-01-15T10:00:02Z ERROR private three\n",
    "private-b.log": "2026-01-15T10:00:01Z WARN private two\n",
  });
  await explorer.expectCount(3);
  expect((await explorer.shownRows()).map(({ severity }) => severity)).toEqual(["ERROR", "WARN", "INFO"]);
  await page.getByRole("button", { name: "Open files: 2 files" }).click();
  await page.getByRole("menuitem", { name: "Close private-a.log" }).click();
  await explorer.expectCount(1);
  expect(sent.filter((request) => !request.startsWith(`GET ${gateway.url}`) || request.includes("private"))).toEqual(
    [],
  );

  await explorer.search("three");
  await page.reload();
  await expect(page.getByRole("button", { name: "Choose files" })).toBeVisible();
  await expectAccessible(page);
  await dropFiles(page, { "a.log": "INFO one\nINFO three\n" });
  expect(await explorer.messages()).toEqual(["three"]);
});

test("a binary file is refused by name", async ({ page, gateway }) => {
  await page.goto(gateway.url);
  const program = Buffer.from(Array.from({ length: 4096 }, (_, index) => (index % 3 ? (index * 37) % 256 : 0)));
  await chooseFile(page.getByRole("button", { name: "Open files" }), "core.bin", program);
  await expect(page.getByText(/core\.bin.*binary/).first()).toBeVisible();
});

test("a gateway that does not answer is not taken for a static host", async ({ page, gateway }) => {
  await page.route("**/api/v1/**", (route) => route.abort());
  await page.goto(gateway.url);
  await expect(page.getByRole("alert")).toContainText("does not answer");
  await expect(page.getByText("without a gateway")).toBeHidden();
  await page.unrouteAll();
  await page.getByRole("button", { name: "Try again" }).click();
  await expect(page.getByRole("alert")).toBeHidden();
});

test("the chosen theme is in force before the page's code has loaded", async ({ page, gateway }) => {
  await page.goto(gateway.url);
  await page.getByRole("button", { name: "Switch to the dark theme" }).click();
  await page.route("**/assets/*.js", (route) => route.abort());
  await page.reload();
  await expect(page.locator("#root")).toBeEmpty();
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(21, 23, 28)");
});
