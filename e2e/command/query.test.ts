import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { FAULT_MS, simulate } from "../../src-worker/explain/testing/simulate.ts";
import { writeMixed } from "../bench/logs/mixed.ts";
import { COMMAND } from "../support/gateway-process.ts";

const folder = mkdtempSync(join(tmpdir(), "logloupe-query-"));
afterAll(() => rmSync(folder, { recursive: true }));

const FILES = {
  "a.log": [
    '{"time":"2026-01-15T00:00:03Z","level":"error","service":"pay","ms":900}',
    '{"time":"2026-01-15T00:00:01Z","level":"info","service":"pay","ms":100}',
    '{"time":"2026-01-15T00:00:02Z","level":"info","service":"cart","ms":20}',
  ].join("\n"),
  "b.log": "2026-01-15T00:00:02Z WARN slow \u0007disk\n",
  "runaway.log": `${"a".repeat(40)}!\n`,
};
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);

function logloupe(args: string[], input = "") {
  return spawnSync(process.execPath, [COMMAND, ...args], { cwd: folder, input, encoding: "utf8", maxBuffer: 1e8 });
}
const query = (...args: string[]) => logloupe(["query", ...args]);
const json = (stdout: string) => stdout.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));

describe("rows", () => {
  it("of a folder merge by each file's own clock", () => {
    const { stdout } = query(
      ".",
      "--query",
      "severity in [WARN, ERROR] and file in [a.log, b.log]",
      "--fields",
      "file",
      "--clock",
      "b.*=+2s",
    );
    expect(stdout).toBe("a.log\nb.log\n");
    expect(query("a.log", "--clock", "a.log=Mars")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Mars"),
    });
  });

  it("merge oldest first, ties in the order of the arguments", () => {
    const { stdout } = query("b.log", "a.log", "--fields", "file,line");
    expect(stdout).toBe("a.log 2\nb.log 1\na.log 3\na.log 1\n");
  });

  it("come from standard input, as text that cannot act on a terminal", () => {
    expect(logloupe(["query", "-"], FILES["b.log"]).stdout).toMatch(
      /^2026-01-15T00:00:02\.000000000Z WARN 2026-01-15T00:00:02Z WARN slow (\\u0007)?disk\n$/,
    );
  });

  it("cannot reorder a terminal's text", () => {
    expect(logloupe(["query", "--fields", "body"], "a\u202eb\u2066c\n").stdout).toBe("a\\u202eb\\u2066c\n");
  });

  it("come from every --source", () => {
    for (const name of ["a", "b"]) writeFileSync(join(folder, `${name}.yaml`), `include: [${name}.log]`);
    const { stdout } = query("--source", "a.yaml", "--source", "b.yaml", "--fields", "file");
    expect(stdout).toBe("a.log\na.log\nb.log\na.log\n");
  });

  it("are asked for with remarks on likely slips, each with its place and its fix", () => {
    const { status, stderr } = query("a.log", "--query", "x", "--query", "service => pay or ms > 1,000 or ms < 1s");
    expect(status).toBe(0);
    expect(stderr.trim().split("\n")).toEqual([
      expect.stringContaining("--query is given more than once"),
      expect.stringContaining("(at character 1). Try: service = pay or"),
      expect.stringContaining("(at character 19). Try: service => pay or ms > 1000 or"),
      expect.stringContaining("ms holds numbers with no unit"),
    ]);
  });

  it("are bounded by time, and --limit keeps the newest", () => {
    const args = ["a.log", "--format", "ndjson", "--fields", "ms as took"];
    expect(json(query(...args, "--limit", "2").stdout)).toEqual([{ took: 20 }, { took: 900 }]);
    expect(json(query(...args, "--from", "2026-01-15T00:00:02Z", "--to", "1768435203000").stdout)).toEqual([
      { took: 20 },
    ]);
  });

  it("may be none, which is no error", () => {
    expect(query("a.log", "--query", "nothing here")).toMatchObject({ status: 0, stdout: "", stderr: "" });
  });
});

describe("groups", () => {
  it("are counted, largest first, with the generator's own counts", () => {
    const truth = writeMixed(folder, 50_000);
    const counts = json(query("mixed.log", "--count-by", "severity").stdout);
    expect(counts.map(({ value }) => value)).toEqual(["INFO", "DEBUG", "WARN", "ERROR"]);
    expect(Object.fromEntries(counts.map(({ value, count }) => [value, count]))).toEqual(truth.severity);
    expect(json(query("mixed.log", "--count-by", "pattern", "--query", "deadlock").stdout)).toContainEqual(
      expect.objectContaining({ value: expect.stringContaining("deadlock while locking table") }),
    );
  });

  it("get figures", () => {
    const { stdout } = query("a.log", "--stats", "service", "--measure", "ms", "--apdex", "100", "--format", "csv");
    expect(stdout.split("\r\n")).toEqual([
      "service,count,failed,error_ratio,min,mean,p50,p95,p99,max,apdex",
      "pay,2,1,0.5,100,500,900,900,900,900,0.5",
      "cart,1,0,0,20,20,20,20,20,20,1",
      "",
    ]);
  });

  it("become metrics", () => {
    const points = query("a.log", "--metrics", "dynatrace", "--group-by", "service").stdout.trimEnd().split("\n");
    expect(points.filter((point) => /service=pay.* count,delta=1 \d+$/.test(point))).toHaveLength(2);
  });
});

describe("bad input is exit 2 with its cause", () => {
  it.each([
    [["a.log", "--query", "ms >"], /--query: .*value.*character/],
    [["a.log", "--query", "servce = pay"], /--query: .*"servce".*"service"/],
    [["a.log", "--fields", "ms|uper"], /--fields: .*uper/],
    [["a.log", "--from", "soon"], /"from" is not a time: "soon"/],
    [["a.log", "--limit", "few"], /--limit.*whole number/],
    [["a.log", "--apdex", "1"], /--apdex needs --measure/],
    [["a.log", "--source", "gone.yaml"], /gone\.yaml/],
    [["gone.log"], /gone\.log/],
    [["runaway.log", "--query", "body ~ '^(?=a)(a+)+$'"], /\^\(\?=a\)\(a\+\)\+\$ took too long.*\n$/],
  ])("%j", (args, cause) => {
    expect(query(...args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(cause) });
  });

  it("still prints the files that could be read", () => {
    const result = query("gone.log", "b.log", "--fields", "file");
    expect(result).toMatchObject({ status: 2, stdout: "b.log\n", stderr: expect.stringContaining("gone.log") });
  });
});

describe("the command", () => {
  it("tells its version and its options", () => {
    const { version } = JSON.parse(readFileSync("package.json", "utf8"));
    expect(logloupe(["--version"])).toMatchObject({ status: 0, stdout: `${version}\n` });
    expect(logloupe(["--help"])).toMatchObject({ status: 0, stdout: expect.stringMatching(/serve[\s\S]*query/) });
    expect(query("--help").stdout).toContain("--count-by");
  });

  it("ends quietly when its reader does", () => {
    writeMixed(folder, 20_000);
    const script = 'set -o pipefail; "$0" "$1" query mixed.log --fields line | head -n 1';
    const result = spawnSync("bash", ["-c", script, process.execPath, COMMAND], { cwd: folder, encoding: "utf8" });
    expect(result).toMatchObject({ status: 0, stdout: "1\n", stderr: "" });
  });

  it("shows progress on a terminal while a read takes long", () => {
    // `script` gives the command a terminal.
    const slowly = `(cat b.log; sleep 3) | '${process.execPath}' '${COMMAND}' query - --fields line`;
    const { stdout } = spawnSync("script", ["-qec", slowly, "/dev/null"], { cwd: folder, encoding: "utf8" });
    expect(stdout).toMatch(/Reading: \d+ rows/);
    expect(stdout.endsWith("\u001b[K1\r\n")).toBe(true);
  });
});

describe("explain", () => {
  const system = { shape: "chain", format: "spans", culprit: "ledger" } as const;

  it("prints the suspects, and a reason's query selects its rows", () => {
    const log = simulate({ ...system, fault: "errors" });
    const { stdout, stderr } = logloupe(["explain", "--format", "ndjson"], log);
    expect(stderr).toMatch(/Found the onset at 2026-01-15T12:03:0/);
    const first = JSON.parse(stdout.split("\n")[0]!);
    expect(Object.keys(first)).toEqual(["service", "score", "reasons"]);
    expect(first).toMatchObject({ service: "ledger", reasons: { 0: { kind: "new" } } });
    const rows = logloupe(["query", "--query", first.reasons[0].query], log).stdout.trim().split("\n");
    expect(rows).toHaveLength(log.split("no space left").length - 1);
  });

  it("prints nothing for a steady log, and refuses a start that is no time", () => {
    const steady = logloupe(["explain", "--at", `${FAULT_MS}`], simulate({ ...system, fault: "none" }));
    expect(steady).toMatchObject({ status: 0, stdout: "", stderr: expect.stringContaining("No service differs") });
    expect(logloupe(["explain", "a.log", "--at", "noon"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--at is not a time: "noon"'),
    });
  });
});
