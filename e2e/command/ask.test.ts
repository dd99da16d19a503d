import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { COMMAND } from "../support/gateway-process.ts";

const LOG = ["svc=pay ms=900", "svc=pay ms=n/a", "svc=cart ms=20 cpu | top 5"].join("\n");

function query(...args: string[]) {
  return spawnSync(process.execPath, [COMMAND, "query", "-", ...args], { input: LOG, encoding: "utf8" });
}

it("prints groups as a table, and what it skipped on standard error", () => {
  expect(query("-q", "| stats count(), sum(ms) by svc")).toMatchObject({
    status: 0,
    stdout: "svc   count  sum(ms)\npay       2      900\ncart      1       20\n",
    stderr: "logloupe: sum(ms) skipped 1 value that is no number\n",
  });
});

it("goes with --query, --fields, --limit and --count-by", () => {
  const sorted = query(
    "--query",
    "svc = pay",
    "-q",
    "| eval s = ms / 1000 | sort -s",
    "--fields",
    "line, s",
    "--limit",
    "1",
  );
  expect(sorted.stdout).toBe("1 0.9\n");
  expect(query("-q", "| top svc", "--fields", "svc", "--format", "csv").stdout).toBe("svc\r\npay\r\ncart\r\n");
  const counted = query("-q", '| parse "svc=<s> "', "--count-by", "s", "--limit", "1");
  expect(counted.stdout).toBe('{"value":"pay","count":2}\n');
});

it("leaves --query a filter, and says when it looks like stages", () => {
  const { stdout, stderr } = query("--query", "cpu | top 5", "--fields", "line");
  expect([stdout, stderr]).toEqual(["3\n", expect.stringContaining("For stages, use --ask")]);
});

it.each([
  [["-q", "| summarize count()"], "Try: | stats count()"],
  [["-q", "| top scv"], 'Did you mean "svc"? (at character 7)'],
  [["-q", "| top svc", "--stats", "svc"], "does not go with --stats"],
])("refuses %j", (args, message) => {
  expect(query(...args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});
