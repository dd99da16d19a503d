import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { COMMAND } from "../support/gateway-process.ts";

const folder = mkdtempSync(join(tmpdir(), "logloupe-streaming-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** 24 MB, which is more than the command holds, newest first and with each time twice. */
const ROWS = 12_000;
const levelOf = (row: number) => (row % 3 === 0 ? "ERROR" : "INFO");
const lines = Array.from({ length: ROWS }, (_, row) => {
  const time = new Date(Date.UTC(2026, 0, 15) - (row >> 1) * 1000).toISOString();
  return `${time} ${levelOf(row)} part=${row % 2} ${"lorem ipsum ".repeat(165)}\n`;
});
writeFileSync(join(folder, "large.log"), lines.join(""));
mkdirSync(join(folder, "scratch"));

function query(args: string[], { scratch = "scratch", input = "" } = {}) {
  const env = { ...process.env, TMPDIR: join(folder, scratch) };
  return spawnSync(process.execPath, [COMMAND, "query", ...args], { cwd: folder, env, input, encoding: "utf8" });
}

it("prints a large unsorted input oldest first, with or without a temporary file, and leaves none", () => {
  const oldestFirst = lines.map((_, at) => (ROWS - 1 - at) ^ 1).map((row) => `${row + 1} ${levelOf(row)}\n`);
  const [args, stdout] = [["large.log", "--fields", "line, severity"], oldestFirst.join("")] as const;
  expect(query([...args])).toMatchObject({ status: 0, stdout, stderr: "" });
  expect(readdirSync(join(folder, "scratch"))).toEqual([]);
  const stderr = expect.stringContaining("The matches are held in memory");
  expect(query([...args], { scratch: "missing" })).toMatchObject({ status: 0, stdout, stderr });
});

it("counts the errors of a large input, and refuses a name that it lacks", () => {
  expect(query(["large.log", "--stats", "part", "--format", "text"]).stdout).toMatch(/^0 6000 2000 .*\n1 6000 2000 /);
  const stderr = expect.stringContaining('Did you mean "part"?');
  expect(query(["large.log", "--count-by", "prat"])).toMatchObject({ status: 2, stdout: "", stderr });
});

it("reads again when a late column changes what a word means, and says so where it cannot", () => {
  const wrapped = '{"log":"late\\n","stream":"stderr","time":"2026-01-16T00:00:00Z"}\n';
  writeFileSync(join(folder, "wrapped.log"), wrapped);
  const asked = ["--query", "stream", "--fields", "body"];
  expect(query(["large.log", "wrapped.log", ...asked])).toMatchObject({ status: 0, stdout: "late\n" });
  const stderr = expect.stringContaining("a pipe cannot be read again");
  expect(query(["large.log", "wrapped.log", "-", ...asked], { input: "piped\n" })).toMatchObject({
    status: 2,
    stdout: "",
    stderr,
  });
});
