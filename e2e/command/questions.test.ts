import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { defaultState } from "../../app/explorer/state/defaults.ts";
import { readState } from "../../app/explorer/state/url.ts";
import { EXAMPLES } from "../../server/mcp/tools.ts";
import { type Client as ApiClient, clientOf, PASSWORD } from "../../server/testing/test-gateway.ts";
import { parseSource } from "../../src-worker/model/source/source.ts";
import { COMMAND, type GatewayProcess, startGateway } from "../support/gateway-process.ts";

const START_MS = Date.UTC(2026, 0, 15, 10);
const ROWS = 12_000;
const stamp = (second: number) => new Date(START_MS + second * 1000).toISOString();
const line = (n: number) => {
  const fails = n > 11_000 && n % 2 === 0;
  const own = { time: stamp(n), level: fails ? "error" : "info", service: n % 2 ? "cart" : "pay", n };
  return JSON.stringify({ ...own, msg: fails ? "card declined" : "order placed" }).replace(
    /}$/,
    ',"id":9007199254740993}',
  );
};

const folder = mkdtempSync(join(tmpdir(), "logloupe-questions-"));
function file(name: string, lines: string[]) {
  writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  return join(folder, name);
}
const appLog = file(
  "app.log",
  Array.from({ length: ROWS }, (_, n) => line(n)),
);

let gateway: GatewayProcess;
let admin: ApiClient;
let token: string;
let script: ApiClient;

async function tokenFor(sources: string[]) {
  return admin.ok("POST", "account/tokens", { name: "agent", days: 1, readOnly: true, sources });
}

beforeAll(async () => {
  const wide = Array.from({ length: 60_000 }, (_, n) => `${stamp(n)} INFO ${n} ${"wide ".repeat(120)}`);
  const sources = {
    app: { include: [appLog] },
    secret: {
      include: [file("hunter2.log", [`${stamp(0)} INFO password hunter2 ${"a".repeat(60)}!`])],
      masking: [{ text: "hunter\\d", placeholder: "hunter0" }],
    },
    wide: { include: [file("wide.log", wide)] },
    partial: { include: [appLog, join(folder, "gone.log")] },
    piped: { include: ["-"] },
  };
  const declared = Object.entries(sources).flatMap(([slug, source]) => [
    "--source",
    file(`${slug}.yaml`, [JSON.stringify(source)]),
  ]);
  const args = ["--accounts", "--max-questions", "2", "--max-question-mb", "16", ...declared];
  gateway = await startGateway({ args, stdin: "piped in\n" });
  const setup = { token: /setup#(\S+)/.exec(gateway.output())![1], username: "admin", password: PASSWORD };
  admin = clientOf(gateway.url, { cookie: (await clientOf(gateway.url)("POST", "auth/setup", setup)).cookie });
  ({ token } = await tokenFor([...Object.keys(sources), "demo-clickhouse"]));
  script = clientOf(gateway.url, { authorization: `Bearer ${token}` });
});

afterAll(async () => {
  await gateway?.stop();
  rmSync(folder, { recursive: true });
});

const ask = (slug: string, body: object) => script("POST", `sources/${slug}/ask`, body);

function run(args: string[], env = { LOGLOUPE_TOKEN: token }) {
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 2 ** 26 };
    execFile(process.execPath, [COMMAND, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

describe("the ask route", () => {
  test("answers with a link that the explorer reads as the same question, and an audit entry", async () => {
    const question = { ask: "| stats count() by service", from: stamp(0), to: stamp(5), scope: { file: [appLog] } };
    const { link, ...reply } = (await ask("app", question)).json;
    expect(reply).toEqual({
      columns: ["service", "count"],
      rows: [
        { service: "pay", count: 3 },
        { service: "cart", count: 2 },
      ],
      total: 2,
      truncated: false,
      remarks: [],
    });
    const { ask: query, ...rest } = question;
    expect(link.split("?")[0]).toBe(`${gateway.url}sources/app/explore`);
    const defaults = defaultState(parseSource({}), { type: "demo" });
    expect(readState(new URL(link).search, defaults)).toMatchObject({ query, ...rest, timeZone: "UTC", tab: "stats" });
    expect(await admin.ok("GET", "audit?containing=by service")).toMatchObject([
      { action: "ask", target: "app", via: "token agent" },
    ]);
  });

  test("keeps the newest rows and their digits, and says what it left out", async () => {
    const { text, json } = await ask("app", { fields: "n, id", limit: 1 });
    expect(text).toContain('[{"n":11999,"id":9007199254740993}]');
    expect(json).toMatchObject({
      total: ROWS,
      truncated: true,
      remarks: [expect.stringContaining("newest 1 of 12,000 rows")],
    });
    expect((await ask("app", { fields: "n", limit: ROWS })).json.rows).toHaveLength(10_000);
    expect((await ask("partial", { ask: "n = 1" })).json).toMatchObject({
      total: 1,
      truncated: true,
      remarks: [expect.stringContaining("gone.log")],
    });
  });

  test("counts more rows than its memory holds, and says how many it lacks where the disk is spent too", async () => {
    expect((await ask("wide", { ask: "| stats count()" })).json).toMatchObject({
      rows: [{ count: 60_000 }],
      remarks: [],
    });
    const small = await startGateway({ args: [join(folder, "wide.log"), "--max-question-mb", "2"] });
    onTestFinished(small.stop);
    const evicted = (await clientOf(small.url)("POST", "sources/files/ask", { ask: "| stats count()" })).json;
    expect(evicted).toMatchObject({ truncated: true, remarks: [expect.stringContaining("did not fit in memory")] });
    expect(evicted.remarks[0]).toContain(`${(60_000 - evicted.rows[0].count).toLocaleString("en")} rows`);
  });

  test("says why nothing matched, where the question is the likely cause", async () => {
    expect((await ask("app", { from: "now-1h" })).json.remarks).toEqual([expect.stringContaining(stamp(0))]);
    expect((await ask("app", { ask: "select n from app" })).json.remarks).toEqual([expect.stringContaining("not SQL")]);
  });

  test("masks lines and their file's name before the query sees them", async () => {
    const { text, json } = await ask("secret", { fields: "file, body" });
    expect(json.rows[0].body).toContain("password hunter0");
    expect(text).not.toContain("hunter2");
    expect((await ask("secret", { ask: "hunter2" })).json.total).toBe(0);
  });

  test("reads a pipe and a table too, and no source beyond the token's", async () => {
    expect((await ask("piped", { fields: "body" })).json.rows).toEqual([{ body: "piped in" }]);
    const table = await ask("demo-clickhouse", {
      ask: "severity = info",
      from: "now-10m",
      fields: "severity",
      limit: 1,
    });
    expect(table.json.rows, table.text).toEqual([{ severity: "INFO" }]);
    expect((await ask("demo", {})).status).toBe(404);
  });

  test.each([
    [{ ask: "servce = pay" }, 'Did you mean "service"?'],
    [{ ask: "| stats cuont()" }, "ask: "],
    [{ fields: "n,, id" }, "fields: "],
    [{ from: "yesterday-ish" }, '"from" is not a time'],
    [{ query: "pay" }, "query"],
  ])("refuses %j", async (body, cause) => {
    expect(await ask("app", body)).toMatchObject({ status: 400, json: { error: expect.stringContaining(cause) } });
  });

  test("a runaway regex ends its own question, while others are answered and the surplus is refused", async () => {
    const runaway = () => ask("secret", { ask: 'body ~ "(?=(a+)+$)a"' });
    const order: string[] = [];
    const first = runaway().finally(() => order.push("runaway"));
    await script.ok("GET", "/liveness").finally(() => order.push("probe"));
    const others = await Promise.all([runaway(), ...Array.from({ length: 12 }, () => ask("piped", {}))]);
    expect((await first).json.error).toContain("(?=(a+)+$)a took too long");
    expect(order).toEqual(["probe", "runaway"]);
    expect(new Set(others.slice(1).map(({ status }) => status))).toEqual(new Set([200, 429]));
  });

  test("a grouping or a value that outgrows its memory ends its own question", async () => {
    const times20 = (name: string) => `concat(${Array(20).fill(name).join(", ")})`;
    const keys = `long = ${times20("body")}, key = ${times20("long")}`;
    const { json } = await ask("app", { ask: `| eval ${keys} | stats count() by key` });
    expect(json.error).toMatch(/memory budget of 16 MB|more than 160 MB/);
    const swollen = await ask("app", { ask: `| eval ${keys}, more = ${times20("key")} | fields more` });
    expect(swollen.json.error).toContain("needed more than 160 MB");
    expect((await ask("piped", {})).json.total).toBe(1);
  });

  test("a question ends at the limit on time", async () => {
    const slow = await startGateway({ args: ["-", "--max-question-seconds", "1"] });
    onTestFinished(slow.stop);
    // A pipe that stays open is waited for, and for longer than that.
    await expect(slow.api("POST", "sources/files/ask", {})).rejects.toThrow("took more than 1 second");
  });
});

describe("--url", () => {
  test.each([
    ["query", "--format", "ndjson", "--fields", "time, n, id"],
    ["query", "--query", "order placed", "-q", "n < 9 or n > 11990 | stats count(), avg(n) by service"],
    ["query", "--count-by", "severity"],
    ["explain"],
  ])("prints what the command prints of the file: %s %s %s", async (...args) => {
    const [remote, local] = await Promise.all([
      run([...args, "--url", gateway.url, "--source", "app"]),
      run([...args, appLog]),
    ]);
    expect(local.stdout).not.toBe("");
    expect(remote).toEqual(local);
  });

  test("fails where a stream could not be read, and names the variable where a token is missing", async () => {
    const args = ["query", "--url", gateway.url, "--source", "partial", "--limit", "1"];
    expect(await run(args)).toMatchObject({
      status: 2,
      stdout: expect.stringContaining("11999"),
      stderr: expect.stringContaining("gone.log"),
    });
    expect(await run(args, { LOGLOUPE_TOKEN: "" })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("LOGLOUPE_TOKEN"),
    });
  });
});

describe("MCP", () => {
  async function connect(transport: StdioClientTransport | StreamableHTTPClientTransport) {
    const client = new Client({ name: "test", version: "1" });
    await client.connect(transport);
    onTestFinished(() => client.close());
    const call = (name: string, args = {}) => client.callTool({ name, arguments: args });
    async function tool(name: string, args = {}) {
      const { isError, content, structuredContent } = await call(name, args);
      expect(isError, JSON.stringify(content)).toBeFalsy();
      return JSON.parse(JSON.stringify(structuredContent));
    }
    return { client, call, tool };
  }
  const overStdio = (...args: string[]) =>
    connect(
      new StdioClientTransport({
        command: process.execPath,
        args: [COMMAND, "mcp", ...args],
        env: { LOGLOUPE_TOKEN: token },
      }),
    );

  test("an agent reaches the demo's faulty service and its cause through the tools alone", async () => {
    const { client, call, tool } = await overStdio();
    const { tools } = await client.listTools();
    expect(tools.map(({ name }) => name)).toEqual([
      "list_sources",
      "describe_source",
      "ask",
      "patterns",
      "context",
      "trace",
      "explain",
    ]);
    expect(tools.every(({ annotations }) => annotations?.readOnlyHint)).toBe(true);

    const [{ source }] = (await tool("list_sources")).sources;
    const hour = { source, from: "2025-03-04T10:00:00Z", to: "2025-03-04T10:22:00Z" };
    const described = await tool("describe_source", hour);
    expect(described.fields.map(({ name }: { name: string }) => name)).toContain("trace_id");
    const explained = await tool("explain", hour);
    const [suspect] = explained.suspects;
    expect(suspect.service).toBe("payments");
    const errors = await tool("patterns", { ...hour, ask: `${suspect.query} and severity >= error` });
    expect(errors.patterns[0].severities.ERROR).toBeGreaterThan(0);
    const rows = await tool("ask", { ...hour, ask: errors.patterns[0].query });
    expect(rows).toMatchObject({ truncated: true, rows: { length: 20 } });
    expect(rows.rows[0].body).toContain("connection pool exhausted");

    const failed = await tool("trace", { ...hour, ask: errors.patterns[0].query });
    const trace = await tool("trace", { ...hour, id: failed.traces[0].id });
    expect(trace.firstError.service).toBe("payments");
    const opened = readState(new URL(trace.link).search, defaultState(parseSource({}), { type: "demo" }));
    expect(opened).toMatchObject({ tab: "traces", trace: trace.id });
    const around = await tool("context", { ...hour, ask: `${suspect.query} and configuration`, before: 2, after: 1 });
    expect(around).toMatchObject({ index: 2, rows: { length: 4 } });
    expect(around.rows[2].body).toContain("db.pool.max");

    for (const reply of [described, explained, errors, rows, failed, trace, around]) {
      expect(JSON.stringify(reply).length).toBeLessThan(12_000);
      expect(reply.link).toContain("/sources/demo/explore?v=2&from=2025-03-04T10");
    }
    const { isError, content } = await call("ask", { source, ask: "| stat count()" });
    expect(isError).toBe(true);
    expect(JSON.stringify(content)).toMatch(/stats.*A query is a filter/);
    expect(JSON.stringify(await call("ask", { source, query: "pool" }))).toContain("it takes source, ask,");
    for (const query of Object.keys(EXAMPLES)) await tool("ask", { ...hour, to: "2025-03-04T10:01:00Z", ask: query });
  });

  test("the gateway serves a token's sources, until it is revoked", async () => {
    const own = await tokenFor(["secret"]);
    const requestInit = { headers: { authorization: `Bearer ${own.token}` } };
    const { call, tool } = await connect(
      new StreamableHTTPClientTransport(new URL("mcp", gateway.url), { requestInit }),
    );
    expect((await tool("list_sources")).sources).toMatchObject([{ source: "secret" }]);
    expect(await tool("ask", { source: "secret" })).toEqual((await ask("secret", {})).json);
    expect(await tool("ask", { source: "secret", fields: "msg", maxLength: 8 })).toMatchObject({
      rows: [{ msg: "password…" }],
      truncated: true,
    });
    expect(await call("ask", { source: "app" })).toMatchObject({ isError: true });
    await admin.ok("DELETE", `tokens/${own.id}`);
    await expect(call("list_sources")).rejects.toMatchObject({ code: 401 });
  });

  test("the command offers its files beside a gateway's sources", async () => {
    const { tool } = await overStdio(appLog, "--url", gateway.url);
    const slugs = (await tool("list_sources")).sources.map(({ source }: { source: string }) => source);
    expect(slugs).toEqual(expect.arrayContaining(["files", "app"]));
    for (const source of ["files", "app"]) {
      expect((await tool("ask", { source, ask: "n = 7", fields: "id" })).rows).toEqual([{ id: "9007199254740993" }]);
    }
    expect((await tool("describe_source", { source: "demo-clickhouse", from: "now-5m" })).services.field).toBe(
      "ServiceName",
    );
  });
});
