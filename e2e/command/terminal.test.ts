import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify, stripVTControlCharacters } from "node:util";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { progressLine } from "../../server/query/terminal.ts";
import { clientOf, PASSWORD } from "../../server/testing/test-gateway.ts";
import { skipClickHouse, startClickHouse } from "../support/clickhouse.ts";
import { COMMAND, type GatewayProcess, startGateway } from "../support/gateway-process.ts";
import { findProgram, mustSkip } from "../support/programs.ts";

const folder = mkdtempSync(join(tmpdir(), "logloupe-terminal-"));
afterAll(() => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, "logloupe"), `#!/bin/sh\nexec '${process.execPath}' '${COMMAND}' "$@"\n`, { mode: 0o755 });

const env = { ...process.env, PATH: folder + delimiter + process.env.PATH, TZ: "UTC", TERM: "xterm", NO_COLOR: "" };
const WAIT = { timeout: 30_000 };
const stamp = (second: number) => new Date(Date.UTC(2026, 0, 15, 10) + second * 1000).toISOString();
const line = (n: number, text = "", level = "INFO") => `${stamp(n)} ${level} n=${n} ${text}\n`;

function file(name: string, text: string) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

function run(program: string, args: string[], more = {}) {
  return spawnSync(program, args, {
    cwd: folder,
    env: { ...env, ...more },
    encoding: "utf8",
    ...WAIT,
    killSignal: "SIGKILL",
  });
}
const query = (...args: string[]) => run("logloupe", ["query", ...args]);

function follow(args: string[], more = {}) {
  const child = spawn("logloupe", ["query", "--follow", ...args], { cwd: folder, env: { ...env, ...more } });
  const heard = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (text) => (heard[name] += text));
  onTestFinished(() => void child.kill("SIGKILL"));
  const prints = (text: string) => expect.poll(() => heard.stdout, WAIT).toBe(text);
  return { child, heard, prints, closed: once(child, "close") };
}

const HOSTILE = "a\x1b]0;title\x07b\x1b[2Jc\x9b8md\re\u202ef";
const SHOP = file(
  "shop.log",
  [
    { time: stamp(0), level: "info", service: "cart", msg: "order placed", order: 17 },
    { time: stamp(1), level: "error", service: "payments", msg: "card timeout\n2026 forged", [HOSTILE]: HOSTILE },
    { time: stamp(2), level: HOSTILE, service: HOSTILE, msg: "\x1b[8;30;40mhidden\x1b[0m" },
  ]
    .map((row) => `${JSON.stringify(row)}\n`)
    .join(""),
);

describe.skipIf(mustSkip("script", findProgram("script") !== undefined && process.platform === "linux"))(
  "on a terminal",
  () => {
    const inTerminal = (command: string, more = {}) =>
      run("script", ["-qec", command, "/dev/null"], more).stdout.replaceAll("\r\n", "\n");

    test("rows look as in the page, and no escape sequence is the log's", () => {
      const shown = inTerminal("logloupe query shop.log -q 'timeout or not timeout'");
      expect(shown).toContain("\x1b[1;31mERROR\x1b[0m");
      expect(shown).toContain("\x1b[30;43mtimeout\x1b[0m");
      // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the command's own colours
      const bare = shown.replace(/\x1b\[(?:0|1;31|3[1-6]|90|30;43|38;5;\d+)m/g, "");
      expect(bare.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
      expect(bare).toMatch(/^2026-01-15 10:00:00\.000 INFO +cart +order placed {2}order=17\n.*\n {4}2026 forged\n/);
      expect(inTerminal("logloupe query shop.log", { NO_COLOR: "1" })).toBe(bare);
      expect(inTerminal("logloupe query shop.log --raw")).toBe(query("shop.log").stdout);
    });
  },
);

test("the progress bar fills with the share read, and fits a narrow terminal", () => {
  const reached = { rows: 1200, bytesRead: 3e6, progress: 0.25 };
  expect(progressLine(reached, 30_000, 80)).toBe("Reading: █████░░░░░░░░░░░░░░░ 25%, 1,200 rows, 3 MB, 1:30 left");
  expect(progressLine(reached, 30_000, 20)).toBe("Reading: █░░░░ 25%,");
});

test("a pipe gets colours only when it asks for them", () => {
  expect(query("shop.log").stdout).toMatch(/^2026-01-15T10:00:00.000000000Z INFO \{"time"/);
  const colored = query("--color", "shop.log").stdout;
  expect(stripVTControlCharacters(colored)).not.toBe(colored);
  expect(run("logloupe", ["query", "--color=always", "shop.log"], { NO_COLOR: "1" }).stdout).toBe(colored);
  expect(query("shop.log", "--color", "alway")).toMatchObject({ status: 2, stderr: expect.stringContaining("always") });
});

describe("-A, -B and -C", () => {
  const hits = new Set([0, 3, 4, 11, 16, 1998, 2001, 4499]);
  file("grep.log", Array.from({ length: 4500 }, (_, n) => line(n, hits.has(n) ? "needle" : "hay")).join(""));

  test.each([["-C2"], ["-A1"], ["-B3"], ["-C5", "-A0"]])("print what grep does: %s", (...flags) => {
    const { stdout } = run("grep", [...flags, "needle", "grep.log"]);
    expect(query("grep.log", "-q", "needle", "--fields", "body", ...flags)).toMatchObject({ status: 0, stdout });
  });

  test("keep to the match's own file, and to the newest matches", () => {
    file("odd.log", [1, 3, 5, 7].map((n) => line(n)).join(""));
    file("even.log", [0, 2, 4, 6].map((n) => line(n)).join(""));
    const args = ["odd.log", "even.log", "-q", "n in [0, 5]", "-C1", "--limit=1", "--fields=n", "--format=csv"];
    expect(query(...args).stdout).toBe("n\r\n3\r\n5\r\n7\r\n");
  });
});

test.each([
  [1, ["-q", "absent"]],
  [1, ["-q", "absent | stats count()"]],
  [1, ["-q", "| stats count() by service | where count > 1"]],
  [1, ["-q", "absent", "--count-by", "service"]],
  [0, ["-q", "timeout", "--limit", "0"]],
  [2, ["-q", "absent", "gone.log"]],
])("--fail-empty exits with %i on %j", (status, args) => {
  expect(query("shop.log", "--fail-empty", ...args).status).toBe(status);
});

describe("--follow", () => {
  test("prints a pipe's matches as they come, and ends with it", async () => {
    const { child, prints, heard, closed } = follow(["-q", "later = 1 or needle", "--fields", "n", "-B1"]);
    child.stdin.write(line(1) + line(2, "needle") + line(3));
    await prints("1\n2\n");
    child.stdin.write(line(4, "later=1") + line(5) + line(6));
    await prints("1\n2\n3\n4\n");
    child.stdin.end(line(7, "needle").trim());
    expect(await closed).toEqual([0, null]);
    expect(heard).toEqual({ stdout: "1\n2\n3\n4\n--\n6\n7\n", stderr: expect.stringContaining("No row so far") });
  });

  test("starts with the newest matches of more than it holds, and goes on through a rotation", async () => {
    const past = (odd: number) => Array.from({ length: 6000 }, (_, n) => line(2 * n + odd, "wide ".repeat(250)));
    const [first, second] = [file("first.log", past(0).join("")), file("second.log", past(1).join(""))];
    const { child, prints, closed } = follow([first, second, "--limit", "3", "--fields", "n"]);
    await prints("11997\n11998\n11999\n");
    appendFileSync(first, line(5));
    await prints("11997\n11998\n11999\n5\n");
    renameSync(second, `${second}.1`);
    file("second.log", line(12_000));
    await prints("11997\n11998\n11999\n5\n12000\n");
    child.kill("SIGINT");
    expect(await closed).toEqual([null, "SIGINT"]);
  });

  test("reads no faster than its output is taken, and loses nothing", async () => {
    const { child, heard, closed } = follow(["--fields", "body"]);
    const sent = Array.from({ length: 40_000 }, (_, n) => line(n, "wide ".repeat(250))).join("");
    child.stdout.pause();
    child.stdin.end(sent);
    await new Promise((resolve) => setTimeout(resolve, 2000));
    expect(child.stdin.writableFinished).toBe(false);
    child.stdout.resume();
    await closed;
    expect(heard.stdout === sent).toBe(true);
  });

  test.each([
    [["-q", "| stats count()"], '"| stats count()" does not go with --follow'],
    [["--fields", "pattern"], "patterns"],
    [["--to", "now"], "--to"],
  ])("refuses %j", (args, cause) => {
    expect(query("-f", ...args, "shop.log")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(cause),
    });
  });

  test.skipIf(skipClickHouse())("gives each row of a table once, a late one too", async () => {
    const { reader, database, sql, stop } = await startClickHouse();
    onTestFinished(stop);
    await sql("CREATE TABLE app (Timestamp DateTime64(3), Body String) ENGINE = MergeTree ORDER BY Timestamp");
    const now = Date.now();
    const insert = (...rows: [number, string][]) =>
      sql(`INSERT INTO app VALUES ${rows.map(([ago, body]) => `(${now / 1000 - ago}, '${body}')`)}`);
    await insert([9000, "hit 1"], [8000, "miss a"], [7000, "hit 2"], [6000, "miss b"], [5000, "miss c"], [5, "hit 3"]);
    const source = file(
      "table.yaml",
      JSON.stringify({ kind: "clickhouse", connection: reader, database, table: "app" }),
    );
    const args = ["--source", source, "-q", "hit", "--fields", "body"];
    const around = await promisify(execFile)("logloupe", ["query", ...args, "-A1"], { env });
    expect(around.stdout).toBe("hit 1\nmiss a\nhit 2\nmiss b\n--\nhit 3\n");

    const { prints } = follow([...args, "--limit", "2", "--from", "now-1d"]);
    await prints("hit 2\nhit 3\n");
    await insert([1, "hit 4"], [1, "miss d"], [1, "hit 4"]);
    await prints("hit 2\nhit 3\nhit 4\nhit 4\n");
    await insert([20, "hit late"], [1, "hit 4"]);
    await prints("hit 2\nhit 3\nhit 4\nhit 4\nhit late\nhit 4\n");
  });
});

describe("with --url", () => {
  const live = file("live.log", line(1, "password hunter2"));
  let gateway: GatewayProcess;
  let admin: ReturnType<typeof clientOf>;
  let token: { id: string; token: string };
  beforeAll(async () => {
    const masked = file(
      "live.yaml",
      JSON.stringify({ include: [live], masking: [{ text: "hunter\\d", placeholder: "X" }] }),
    );
    gateway = await startGateway({ args: ["--accounts", SHOP, "--source", masked] });
    const setup = { token: /setup#(\S+)/.exec(gateway.output())![1], username: "admin", password: PASSWORD };
    admin = clientOf(gateway.url, { cookie: (await clientOf(gateway.url)("POST", "auth/setup", setup)).cookie });
    token = await admin.ok("POST", "account/tokens", {
      name: "t",
      days: 1,
      readOnly: true,
      sources: ["files", "live"],
    });
  });
  afterAll(() => gateway?.stop());

  test.each([
    ["--color=always", "-q", "timeout or order | eval twice = order * 2"],
    ["-q", "order", "-A1"],
    ["-q", "absent | stats count()", "--fail-empty"],
  ])("the output is that of the file: %s %s %s", (...args) => {
    const remote = ["query", "--url", gateway.url, "--source", "files", ...args];
    const { status, stdout } = query(SHOP, ...args);
    expect(run("logloupe", remote, { LOGLOUPE_TOKEN: token.token })).toMatchObject({ status, stdout, stderr: "" });
  });

  test("a tail is masked, outlasts a restart, and ends with its token", async () => {
    const args = ["--url", gateway.url, "--source", "live", "--fields", "msg"];
    const { prints, heard, closed } = follow(args, { LOGLOUPE_TOKEN: token.token });
    await prints("n=1 password X\n");
    await gateway.halt();
    appendFileSync(live, line(2, "hunter3"));
    await gateway.start();
    await prints("n=1 password X\nn=2 X\n");
    await admin.ok("DELETE", `tokens/${token.id}`);
    expect(await closed).toEqual([2, null]);
    expect(heard.stderr).toMatch(/Trying again\n.*Connected again\n/s);
  });
});

describe("completion", () => {
  const lines = ["logloupe qu", "logloupe query --format n", "logloupe query --fail", "logloupe query --color=ne"];
  /** Each types a line, and prints what the shell offers for its last word. */
  const SHELLS: Record<string, string> = {
    bash: `source <(logloupe completion bash)
      for COMP_LINE in "$@"; do COMP_POINT=\${#COMP_LINE}; _logloupe; echo "\${COMPREPLY[@]}"; done`,
    fish: "logloupe completion fish | source; for line in $argv[2..]; complete -C $line; end",
    zsh: `zmodload zsh/zpty; zpty z zsh -f
      zpty -w z 'autoload -U compinit; compinit -u -D; source <(logloupe completion zsh); echo re""ady'
      zpty -r z seen '*ready*'
      for line in "$@"; do
        zpty -w z "$line"$'\\t\\001echo ty""ped '; zpty -r z seen '*typed *'$'\\n'; echo \${seen##*typed }
      done`,
  };
  for (const [shell, script] of Object.entries(SHELLS)) {
    test.skipIf(mustSkip(shell, findProgram(shell) !== undefined))(`works in ${shell}`, () => {
      const { stdout } = run(shell, ["-c", script, "-", ...lines], { HOME: folder, EDITOR: "emacs", VISUAL: "emacs" });
      expect(stdout).toMatch(/query\s.*ndjson.*--fail-empty.*never/s);
    });
  }
});
