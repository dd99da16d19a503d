import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { followSource } from "../../server/testing/stream-client.ts";
import { firstAdmin, PASSWORD, sessionFrom } from "../gateway/testing/team.ts";
import { startClickHouse } from "../support/clickhouse.ts";
import { callApi, startGateway } from "../support/gateway-process.ts";

/*
 * A team at work on one gateway: each user has a session, tails a growing file, and meanwhile queries a ClickHouse table.
 * Usage: npm run build && npx tsx e2e/bench/team.ts [--users 50] [--seconds 300] [--rate 500]
 */
const option = (fallback: number) => ({ type: "string", default: String(fallback) }) as const;
const { values } = parseArgs({ options: { users: option(50), seconds: option(300), rate: option(500) } });
const [users, seconds, rate] = [Number(values.users), Number(values.seconds), Number(values.rate)];
const TABLE_ROWS = 100_000;
const THINK_MS = 4000;
const ALLOWED_GROWTH = 1.1;

const errors: string[] = [];
const queryMs: number[] = [];
const memoryMb: number[] = [];
let running = true;
let written = 0;

const percentile = (list: number[], share: number): number =>
  Math.round(list.toSorted((a, b) => a - b)[Math.floor(share * list.length)] ?? Number.NaN);

/** Checks that every numbered line comes once and in order. */
function tail(url: string, cookie: string): { received(): number; ended(): string | undefined; close(): void } {
  let [next, rest] = [0, ""];
  const stream = followSource({ url, headers: { cookie } }, "files", (text) => {
    const lines = (rest + text).split("\n");
    rest = lines.pop()!;
    for (const line of lines) {
      if (Number.parseInt(line, 10) !== next) errors.push(`line ${next} was expected, not: ${line}`);
      next = Number.parseInt(line, 10) + 1;
    }
  });
  return { received: () => next, ended: () => stream.ended, close: stream.close };
}

/** Opens the source and its views, then asks for the newest rows of one service, over and over. */
async function query(url: string, cookie: string, user: number): Promise<void> {
  const call = <Reply>(method: string, path: string, body?: unknown) =>
    callApi<Reply>(url, method, path, body, { cookie });
  await sleep((THINK_MS * user) / users);
  for (let round = 0; running; round++, await sleep(THINK_MS)) {
    const service = `service-${(user + round) % 10}`;
    const filter = {
      query: `service = "${service}"`,
      range: { from: null, to: null },
      clock: { nowMs: Date.now(), timeZone: "UTC" },
    };
    try {
      await call("GET", "sources/table");
      await call("GET", "sources/table/views");
      const started = performance.now();
      const reply = await call("POST", "sources/table/table", {
        ask: "rows",
        filter,
        order: "newest",
        skip: 0,
        limit: 100,
      });
      queryMs.push(performance.now() - started);
      const rows = JSON.stringify(reply).split(`from ${service}`).length - 1;
      if (rows !== 100) errors.push(`a query gave ${rows} rows of ${service}`);
    } catch (error) {
      errors.push(`${error} ${(error as Error).cause ?? ""}`);
    }
  }
}

const folder = mkdtempSync(join(tmpdir(), "logloupe-team-"));
const log = join(folder, "app.log");
writeFileSync(log, "");
const clickhouse = await startClickHouse();
const gateway = await startGateway({ args: [log, "--accounts", "--metrics", "--log-level", "warn"] });
try {
  await clickhouse.sql(`CREATE TABLE logs ENGINE = MergeTree ORDER BY at AS SELECT now64(3) - number / 100 AS at,
    concat('service-', toString(number % 10)) AS service, concat('INFO request from ', service) AS message FROM numbers(${TABLE_ROWS})`);
  const admin = await firstAdmin(gateway);
  const table = { database: clickhouse.database, table: "logs", time_column: "at", body_column: "message" };
  await admin("POST", "sources", {
    source: { slug: "table", kind: "clickhouse", connection: clickhouse.reader, ...table },
  });
  for (const slug of ["files", "table"])
    await admin("POST", `sources/${slug}/grants`, { subject: { type: "everyone", id: "" }, role: "user" });
  const cookies: string[] = [];
  for (let user = 0; user < users; user++) {
    await admin("POST", "users", { username: `user-${user}`, password: PASSWORD });
    cookies.push(await sessionFrom(gateway.url, "sign-in", { username: `user-${user}` }));
  }

  const tails = cookies.map((cookie) => tail(gateway.url, cookie));
  const querying = cookies.map((cookie, user) => query(gateway.url, cookie, user));
  const started = performance.now();
  for (let elapsed = 0; elapsed < seconds; elapsed = (performance.now() - started) / 1000) {
    let text = "";
    while (written < elapsed * rate)
      text += `${written++} INFO GET /api/orders answered 200 in 12 ms for a client of the shop\n`;
    appendFileSync(log, text);
    if (memoryMb.length < elapsed / 2)
      memoryMb.push(Number(execFileSync("ps", ["-o", "rss=", "-p", String(gateway.process.pid)])) / 1024);
    await sleep(100);
  }
  running = false;
  await Promise.all(querying);
  for (let wait = 0; wait < 300 && tails.some(({ received }) => received() < written); wait++) await sleep(100);
  for (const { received, ended, close } of tails) {
    if (received() !== written || ended()) errors.push(`a tail got ${received()} of ${written} lines (${ended()})`);
    close();
  }
  errors.push(
    ...gateway
      .output()
      .split("\n")
      .filter((line) => line.startsWith("{")),
  );
} finally {
  await Promise.all([gateway.stop(), clickhouse.stop()]);
  rmSync(folder, { recursive: true });
}

// The first fifth is warm-up.
const fifths = [0, 1, 2, 3, 4].map((part) =>
  percentile(memoryMb.slice((part * memoryMb.length) / 5, ((part + 1) * memoryMb.length) / 5), 0.5),
);
const flat = fifths[4]! <= fifths[1]! * ALLOWED_GROWTH;
console.log(`${users} users for ${seconds} s
Lines tailed: ${written} by each user
Table queries: ${queryMs.length}; median ${percentile(queryMs, 0.5)} ms, 95th percentile ${percentile(queryMs, 0.95)} ms
Gateway memory, by fifth of the run: ${fifths.join(", ")} MB (${flat ? "flat" : "growing"})
Errors: ${errors.length}`);
for (const error of errors.slice(0, 10)) console.log(error);
process.exitCode = errors.length === 0 && flat ? 0 : 1;
