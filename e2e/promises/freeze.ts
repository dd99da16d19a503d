import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import { firstAdmin, PASSWORD, sessionFrom, signIn } from "../gateway/testing/team.ts";
import { Explorer } from "../support/explorer.ts";
import { downloadedBy, dropFiles } from "../support/files.ts";
import { callApi, startGateway } from "../support/gateway-process.ts";
import { findChromium } from "../support/programs.ts";
import { startStaticHost } from "../support/static-host.ts";
import { Wizard } from "../support/wizard.ts";
import { type Expected, FIXTURES, LOG, LOG_FOLDER, placeLog, printedBy, shownBy } from "./release.ts";

/** Uses the built product as a team would, and keeps what it stored and showed: `tsx e2e/promises/freeze.ts COMMIT`. */

const release = join(FIXTURES, process.argv[2]!);
mkdirSync(release);

function lineOf(n: number): string {
  const time = new Date(Date.UTC(2026, 0, 15, 12) + (n >> 1) * 1000).toISOString();
  const team = ["api", "billing", "search"][n % 3];
  if (n % 10 === 7) return `${time} <<bad>> payment ${n} was refused for 4111111111111111\n\tat Till.pay(Till.java:9)`;
  if (n % 10 === 3) return `${time} WARN job ${n} ran cpu | top 5`;
  return JSON.stringify({ time, level: "info", team, msg: `served order ${n}`, http: { ms: (n * 37) % 400 } });
}
const log = Array.from({ length: 40 }, (_, n) => `${lineOf(n)}\n`).join("");
writeFileSync(join(release, LOG), log);
placeLog(release);

const source = {
  slug: "shop",
  name: "Shop",
  include: [join(LOG_FOLDER, LOG)],
  masking: [{ text: "\\d{16}", placeholder: "[card]" }],
  severity_rules: {
    extract: [{ type: "regex", pattern: "<<(\\w+)>>", group: 1 }, { type: "auto" }],
    remap: [{ pattern: "bad", value: "ERROR" }],
  },
  defaults: { fields: "team, body", query: "severity >= WARN or served" },
};
const QUERIES = ["severity = error", "cpu | top 5", "http.ms > 200 and team in [api, search]", "msg|upper ~ 'R 1'"];

const browser = await chromium.launch({ executablePath: findChromium() });
const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, timezoneId: "UTC" });
const explorer = new Explorer(page);
const wizard = new Wizard(page);
const gateway = await startGateway({
  dataDir: join(release, "data"),
  args: ["--accounts", "--allow-folder", LOG_FOLDER],
});
const host = await startStaticHost();
try {
  const api = await firstAdmin(gateway);
  await api("POST", "sources", { source });
  const settings = { url: "https://clickhouse.example.com:8443", user: "logs", password: "a stored secret" };
  await api("POST", "connections", { name: "warehouse", kind: "clickhouse", settings });
  const reader = await api("POST", "users", { username: "reader", password: PASSWORD });
  const group = await api("POST", "groups", { name: "On call" });
  await api("PUT", `groups/${group.id}/members/${reader.id}`);
  await api("POST", "sources/shop/grants", { subject: { type: "group", id: group.id }, role: "owner" });
  const cookie = await sessionFrom(gateway.url, "sign-in", { username: "reader" });
  const { token } = await callApi<{ token: string }>(
    gateway.url,
    "POST",
    "account/tokens",
    { name: "script", days: 30 },
    { cookie },
  );

  await page.goto(`${gateway.url}sources/shop/explore`);
  await signIn(page, "reader");
  const links = [await explorer.copyLink()];
  await explorer.setFields("time, severity, team as who, team|upper, body");
  for (const query of QUERIES) {
    await explorer.search(query);
    const link = await explorer.copyLink();
    const view = { name: query, description: "", scope: "shared", state: link.split("?")[1] };
    const { slug } = await api<{ slug: string }>("POST", "sources/shop/views", view);
    await explorer.rows.nth(1).click({ position: { x: 20, y: 5 } });
    const toRow = await explorer.copied(() => page.getByRole("button", { name: "Copy a link to this row" }).click());
    await page.getByRole("button", { name: "Close the details" }).click();
    links.push(`${gateway.url}v/${slug}`, toRow);
  }
  await explorer.search("cpu | top 5");
  await explorer.share("Snapshots…");
  await page.getByRole("textbox", { name: "Name" }).fill("Jobs");
  const snapshot = await downloadedBy(page, () => wizard.button("Download as a file").click());
  writeFileSync(join(release, "jobs.logloupe"), snapshot);
  links.push(await explorer.copied(() => wizard.button("Save with a link").click()));
  await page.goto(`${gateway.url}sources/shop/edit`);
  writeFileSync(join(release, "shop.yaml"), await downloadedBy(page, () => wizard.button("Export").click()));

  const expected = { token, links: {}, staticLinks: {}, replies: {} } as Expected;
  for (const link of links) {
    await page.goto(link);
    expected.links[link.slice(gateway.url.length)] = await shownBy(explorer);
  }
  for (const path of ["connections", "groups", "sources/shop/grants", "sources/shop/snapshots", "users"]) {
    expected.replies[path] = await api("GET", path);
  }
  expected.commands = [
    ["--source", "shop.yaml"],
    ["--source", "shop.yaml", "--count-by", "severity"],
    ["--query", "cpu | top 5", "--format", "ndjson", "--limit", "2"],
    ["--query", "http.ms >= 100", "--fields", "time, http.ms as ms", "--format", "csv"],
    ["--query", "served", "--stats", "team", "--measure", "http.ms", "--apdex", "100"],
  ].map((args) => ({ args, output: printedBy(release, args) }));

  await page.goto(`${host.url}#/sources/new`);
  await wizard.goTo("Severity");
  await wizard.addExtraction("Regex", "<<(\\w+)>>");
  await wizard.addRemap("bad", "ERROR");
  await wizard.create("Till");
  await dropFiles(page, { [LOG]: log });
  await explorer.search("severity = error or cpu | top 5");
  await page.getByRole("button", { name: /^Views/ }).click();
  await page.getByRole("button", { name: /^Save/ }).click();
  await page.getByRole("textbox", { name: "Name" }).fill("Trouble");
  await wizard.button("Save").click();
  await page.getByRole("button", { name: "Views: Trouble" }).waitFor();
  expected.staticLinks[`#/v/${explorer.parameter("view")}`] = await shownBy(explorer);
  writeFileSync(join(release, "local-storage.json"), await page.evaluate(() => JSON.stringify(localStorage)));
  await page.goto(host.url);
  await dropFiles(page, { "jobs.logloupe": snapshot });
  expected.snapshotFile = await shownBy(explorer);
  writeFileSync(join(release, "expected.json"), `${JSON.stringify(expected, null, 2)}\n`);
} finally {
  host.stop();
  await Promise.all([gateway.stop(), browser.close()]);
}
