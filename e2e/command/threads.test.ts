import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { writeRows } from "../bench/logs/writing.ts";
import { COMMAND } from "../support/gateway-process.ts";

const folder = mkdtempSync(join(tmpdir(), "logloupe-threads-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** 70 MB, which is enough for a helper to start and take its share. */
const ROWS = 240_000;
const PRICES = ["19.90", "9007199254740993", '"7"'];
writeRows(join(folder, "large.log"), ROWS, (row) => {
  const [time, level] = [new Date(Date.UTC(2026, 0, 15) + row * 10).toISOString(), row % 4 ? "info" : "error"];
  const msg = `${row % 50_000 === 49_999 ? "marmalade" : "served"} ${"lorem ipsum ".repeat(16)}`;
  return `{"time":"${time}","level":"${level}","msg":"${msg}","n":${row},"price":${PRICES[row % 3]}}\n`;
});

function query(...args: string[]): string {
  const options = { cwd: folder, encoding: "utf8" } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, "query", "large.log", ...args], options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

it("groups on several threads, and keeps the digits of a key", () => {
  const ask = "severity = ERROR | stats count(), sum(n), max(n), p50(n), dc(n) by price | sort max_n";
  const rows = query("--ask", ask.replace("max(n)", "max(n) as max_n"), "--format", "csv").trim().split(/\r?\n/);
  expect(rows.slice(1).sort()).toEqual([
    "19.90,20000,2399880000,239988,120000,20000",
    "7,20000,2400040000,239996,120008,20000",
    "9007199254740993,20000,2399960000,239992,120004,20000",
  ]);
});

it("gives matches their own line numbers, whether threads or a sieve found them", () => {
  const lines = "50000 INFO\n100000 INFO\n150000 INFO\n200000 INFO\n";
  expect(query("--query", "marmalade", "--fields", "line, severity")).toBe(lines);
  expect(query("--query", "msg ~ '^marm'", "--fields", "line, severity")).toBe(lines);
});

it("gives the newest rows and the oldest value, which threads cannot settle alone", () => {
  expect(query("--query", "severity = ERROR", "--limit", "2", "--fields", "n")).toBe("239992\n239996\n");
  expect(query("--ask", "n > 100000 | stats first(n), count()", "--limit", "1", "--format", "csv")).toMatch(
    /\n100001,139999\r?\n$/,
  );
});
