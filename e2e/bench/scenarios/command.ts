import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { COMMAND } from "../../support/gateway-process.ts";
import { findProgram } from "../../support/programs.ts";
import { type Bench, rowsText } from "../bench.ts";
import { RARE_WORD } from "../logs/services.ts";
import type { Log } from "../logs/writing.ts";
import { alwaysUnder, MB } from "../report.ts";

const STREAMS = alwaysUnder(200);
/** With a million rows, this many times as many access lines are a gigabyte. */
const GIGABYTE_TIMES = 7;

interface Outcome {
  ms: number;
  peakMb: number;
  lines: string[];
}

interface Contest {
  name: string;
  log: Log;
  ours: string[];
  /** Throws for a wrong answer. */
  check(lines: string[]): void;
  peer?: { command: [program: string, ...args: string[]]; most?: number; check(lines: string[]): void };
}

function installed(program: string): string {
  return findProgram(program) ?? assert.fail(`${program} is missing. On Debian: apt-get install lnav ripgrep jq time`);
}

/** The scratch folder is its home, so that no settings of the user's apply, and lnav leaves nothing behind. */
export function run({ folder }: Bench, command: string[]): Outcome {
  const usage = join(folder, "usage");
  const startMs = performance.now();
  const { status, stdout, stderr } = spawnSync(installed("time"), ["-f", "%M", "-o", usage, ...command], {
    encoding: "utf8",
    env: { HOME: folder, TZ: "UTC", LANG: "C.UTF-8" },
    stdio: ["ignore", "pipe", "pipe"],
    maxBuffer: 64 * MB,
  });
  const ms = performance.now() - startMs;
  assert.equal(status, 0, `${command.join(" ")}: ${stderr}`);
  return { ms, peakMb: (Number(readFileSync(usage, "utf8")) * 1024) / MB, lines: stdout.trimEnd().split("\n") };
}

function countsAre(expected: Record<string, number>): Contest["check"] {
  return (lines) => {
    const pairs = lines.map((line) => JSON.parse(line)).map(({ value, count }) => [value, count]);
    assert.deepEqual(Object.fromEntries(pairs), expected);
  };
}

/** Each of our lines has a time and a level ahead of the log's own. */
function bodiesAre(expected: string[]): Contest["check"] {
  return (lines) =>
    assert.deepEqual(
      lines.map((line) => line.replace(/^\S+ \S+ /, "")),
      expected,
    );
}

function lnavCounts(column: string, expected: Record<string, number>): Contest["peer"] {
  const query = `;SELECT ${column} AS value, count(*) AS count FROM access_log GROUP BY 1`;
  return { command: ["lnav", "-n", "-c", query, "-c", ":write-jsonlines-to -"], most: 0.5, check: countsAre(expected) };
}

function contestsOf({ log, rows }: Bench): Contest[] {
  const [access, large, json] = [log("access", 2 * rows), log("access", GIGABYTE_TIMES * rows), log("requests", rows)];
  const { INFO = 0, WARN = 0, ERROR = 0 } = access.severity;
  const byKey = Object.fromEntries(json.groups.map(([key, count]) => [key, count]));
  const jqCount = "reduce inputs.k as $k ({}; .[$k] += 1) | to_entries[] | {value: .key, count: .value}";
  return [
    {
      name: `count by level, ${rowsText(access.rows)} of access log`,
      log: access,
      ours: ["--count-by", "severity"],
      check: countsAre(access.severity),
      // To lnav, a status of 404 is an error.
      peer: lnavCounts("log_level", { info: INFO, error: WARN + ERROR }),
    },
    {
      name: "count by client",
      log: access,
      ours: ["--count-by", "client"],
      check: countsAre(access.clients),
      peer: lnavCounts("c_ip", access.clients),
    },
    { name: "the newest ten", log: access, ours: ["--limit", "10"], check: bodiesAre(access.newest) },
    {
      name: `count by a key, ${rowsText(json.rows)} of JSON`,
      log: json,
      ours: ["--count-by", "k"],
      check: countsAre(byKey),
      peer: { command: ["jq", "-nc", jqCount], check: countsAre(byKey) },
    },
    {
      name: `a rare word in ${Math.round(large.bytes / MB).toLocaleString("en")} MB`,
      log: large,
      ours: ["--query", RARE_WORD],
      check: bodiesAre(large.rare),
      peer: { command: ["rg", "-iF", RARE_WORD], most: 5, check: (lines) => assert.deepEqual(lines, large.rare) },
    },
  ];
}

export async function commandScenario(bench: Bench): Promise<void> {
  for (const { name, log, ours, check, peer } of contestsOf(bench)) {
    // Whoever came first would otherwise read the file from disk.
    spawnSync("cat", log.paths, { stdio: "ignore" });
    for (let round = 0; round < bench.runs; round++) {
      const { ms, peakMb, lines } = run(bench, [process.execPath, COMMAND, "query", ...log.paths, ...ours]);
      check(lines);
      const [program = "", ...args] = peer?.command ?? [];
      const theirs = peer && run(bench, [installed(program), ...args, ...log.paths]);
      if (theirs) peer.check(theirs.lines);
      bench.report.add(`Command: ${name}`, ms, "ms", {
        bytes: log.bytes,
        peer: theirs && { name: program, value: theirs.ms, most: peer.most },
      });
      bench.report.add(`Command: peak memory, ${name.split(", ")[0]}`, peakMb, "MB", {
        peer: theirs && { name: program, value: theirs.peakMb },
        targets: [STREAMS],
      });
    }
  }
}
