import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { expect, test } from "vitest";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { loadSettings } from "./load.ts";
import { withSettingFlags } from "./options.ts";
import { fileKeyOf, SETTING_NAMES } from "./table.ts";

const parse = (...args: string[]) =>
  withSettingFlags(new Command())
    .exitOverride()
    .configureOutput({ writeErr() {} })
    .parse(args, { from: "user" })
    .opts();
const fileWith = (text: string) => join(scratchFolder({ "settings.yaml": text }), "settings.yaml");

test("a flag wins over the environment, and that over the file, whose paths are relative to it", async () => {
  const config = fileWith(
    "version: 1\nport: 1\nhost: file\nmax_request_mb: 1\nsource: a.yaml\nmetrics: true\naccounts: true",
  );
  const env = { LOGLOUPE_CONFIG: config, LOGLOUPE_PORT: "2", LOGLOUPE_HOST: "env", LOGLOUPE_ALLOW_HOST: "a, b" };
  expect(
    await loadSettings(parse("--port", "0", "--no-accounts", "--allow-folder", "/a", "--allow-folder", "/b"), env),
  ).toMatchObject({
    port: 0,
    host: "env",
    maxRequestMb: 1,
    source: [join(config, "../a.yaml")],
    allowHost: ["a", "b"],
    allowFolder: ["/a", "/b"],
    metrics: true,
    accounts: false,
  });
});

test("the defaults are loopback, no metrics and the user's data folder", async () => {
  const settings = await loadSettings(parse(), { XDG_DATA_HOME: "/data" });
  expect(settings).toMatchObject({
    host: "127.0.0.1",
    metrics: false,
    accounts: undefined,
    basePath: "/",
    dataDir: "/data/logloupe",
  });
});

test("a secret has no flag", () => {
  expect(() => parse("--secret-key", "x")).toThrow("unknown option");
});

test.each([
  ["port: http", 'port takes a whole number, not "http"'],
  ["port: 70000", "at most 65535"],
  ["metrics: maybe", "true or false"],
  ["host: [a, b]", "host takes one value"],
  ["datadir: x", 'Did you mean "data_dir"?'],
  ["version: 2", "reads version 1 only"],
  ["- port", "keys and values"],
  ["public_url: logs.test", "http or https URL"],
  ["public_url: https://logs.test/a/\nbase_path: /b", "public URL is under /a/"],
  ['base_path: /a"><script>', "sub-path"],
  ["log_level: loud", "debug, info"],
  ["secret_key: short", "32 characters"],
  ["oidc_issuer: https://id.test\noidc_client_id: a", "needs public_url"],
  ["github_client_id: a\ngithub_client_secret: b", "needs github_org"],
])("%j is refused", async (text, words) => {
  await expect(loadSettings({ config: fileWith(text) }, {})).rejects.toThrow(words);
});

test("a broken file is not quoted, and a bad variable is named", async () => {
  const error = await loadSettings({ config: fileWith("secret_key: hunter2: x") }, {}).catch(String);
  expect(error).toContain("line 1");
  expect(error).not.toContain("hunter2");
  await expect(loadSettings({}, { LOGLOUPE_PORT: "tcp://10.0.0.1:80" })).rejects.toThrow("LOGLOUPE_PORT");
});

test("the manual has a row for every setting", () => {
  const manual = ["operation", "accounts"]
    .map((page) => readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), "utf8"))
    .join();
  const firstCells = manual.match(/^\| [^|]+/gm)!.join();
  expect(SETTING_NAMES.map(fileKeyOf).filter((key) => !firstCells.includes(`\`${key}\``))).toEqual([]);
});
