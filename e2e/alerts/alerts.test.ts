import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { type AlertEvent, type AlertRecord, type Notice, noticeSchema } from "../../server/contract/alerts.ts";
import { type Client, clientOf, PASSWORD } from "../../server/testing/test-gateway.ts";
import { logLine, sessionFrom, setupLink } from "../gateway/testing/team.ts";
import { skipClickHouse, startClickHouse } from "../support/clickhouse.ts";
import { type GatewayProcess, startGateway } from "../support/gateway-process.ts";
import { skipAlertmanager, startAlertmanager, startWebhook } from "../support/receivers.ts";
import frozen from "./fixtures/notice-1.json" with { type: "json" };

const folder = mkdtempSync(join(tmpdir(), "logloupe-alerts-"));
const MASKING = [{ text: "\\b\\d{16}\\b", placeholder: "[card]" }];
const ANY_ROW = { type: "threshold", threshold: 0 };
const soon = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 40_000, interval: 200 });

let gateway: GatewayProcess;
let admin: Client;
let hook: Awaited<ReturnType<typeof startWebhook>>;

beforeAll(async () => {
  hook = await startWebhook();
  gateway = await startGateway({ args: ["--accounts", "--allow-folder", folder] });
  const setup = { token: setupLink(gateway).split("#")[1], username: "admin" };
  admin = clientOf(gateway.url, { cookie: await sessionFrom(gateway.url, "setup", setup) });
});

afterAll(async () => {
  await gateway.stop();
  hook.stop();
  rmSync(folder, { recursive: true });
});

async function addLog(slug: string, settings = {}, client = admin) {
  const path = join(folder, `${slug}.log`);
  writeFileSync(path, `${new Date(Date.now() - 60_000).toISOString()} ERROR an old fault\n`);
  await client.ok("POST", "sources", { source: { slug, include: [path], ...settings } });
  return Object.assign((...lines: string[]) => appendFileSync(path, lines.map(logLine).join("")), { path });
}

async function addDestination(
  name: string,
  kind = "webhook",
  url = `${hook.url}/${name}`,
  client = admin,
): Promise<string> {
  return (await client.ok("POST", "destinations", { name, kind, url })).id;
}

async function addRule(slug: string, more: object, client = admin) {
  const rule = { name: slug, condition: ANY_ROW, windowSeconds: 4, waitSeconds: 3, ...more };
  const { id } = await client.ok("POST", `sources/${slug}/alerts`, rule);
  const path = `alerts/${id}`;
  const reaches = (wanted: Partial<Record<keyof AlertRecord, unknown>>, asker = client) =>
    soon(async () => expect(await asker.ok("GET", path)).toMatchObject(wanted));
  const history = async () => ((await client.ok("GET", `${path}/history`)) as AlertEvent[]).reverse();
  return { path, reaches, history };
}

const statuses = (notices: Notice[]) => notices.map(({ status }) => status);
/** Without what differs from run to run. */
const timeless = (notice: object) =>
  JSON.stringify(notice)
    .replace(/\b[0-9a-f]{24}\b/g, "ID")
    .replace(/\d{4}-\d\d-\d\dT[\d:.%A]+Z|\b\d{13}\b/g, "TIME")
    .replace(/"link":"https?:\/\/[^/]+/, "");

describe.concurrent("alerts", () => {
  test.skipIf(skipAlertmanager())(
    "each kind of destination is told once of firing and once of resolving",
    async ({ onTestFinished }) => {
      const alertmanager = await startAlertmanager(`${hook.url}/onward`);
      onTestFinished(alertmanager.stop);
      const write = await addLog("shop", { masking: MASKING });
      const destinations = [
        await addDestination("json", "webhook", `${hook.url.replace("//", "//ann:p%40ss@")}/json`),
        await addDestination("chat", "slack"),
        await addDestination("pager", "alertmanager", alertmanager.url),
      ];
      const { name, query } = frozen.rule;
      const rule = await addRule("shop", { name, query, condition: { ...ANY_ROW, threshold: 1 }, destinations });
      await rule.reaches({ state: "ok" });
      write(
        "ERROR service=pay card 4111111111111111 declined",
        "ERROR service=pay <!channel> @here ``` <http://x.test|click> & go",
      );
      await soon(() => expect(statuses(hook.taken("/onward"))).toEqual(["firing", "resolved"]));
      await rule.reaches({ state: "ok", undelivered: 0 });

      const [firing, resolved, ...others] = hook.taken("/json");
      expect([timeless(firing!), others]).toEqual([timeless(noticeSchema.parse(frozen)), []]);
      expect(resolved).toMatchObject({ status: "resolved", incident: firing!.incident, since: firing!.at, lines: [] });
      expect(hook.heard.find(({ path }) => path === "/json")?.authorization).toBe(`Basic ${btoa("ann:p@ss")}`);
      const { query: ask, from, to } = Object.fromEntries(new URL(firing!.link).searchParams);
      expect((await admin.ok("POST", "sources/shop/ask", { ask, from, to })).rows).toEqual([
        { service: "pay", count: 2 },
      ]);

      const chat = hook.taken<{ text: string }>("/chat").map(({ text }) => text);
      expect(chat).toEqual([
        expect.stringContaining("*Firing: Payments fail*"),
        expect.stringContaining("*Resolved: "),
      ]);
      expect(chat[0]!.match(/<.{4}|@here|```/g)).toEqual(["```", "```", "<http"]);
      const [onward] = hook.taken<{ alerts: { annotations: object }[] }>("/onward")[0]!.alerts;
      expect(onward).toMatchObject({
        labels: { alertname: name, source: "shop" },
        annotations: { value: "2" },
        generatorURL: firing!.link,
      });
      expect(JSON.stringify(onward!.annotations)).toMatch(/^(?!.*(<|@here)).*card \[card\] declined/);
      expect(JSON.stringify(hook.heard)).not.toContain("4111111111111111");

      expect(await admin.ok("POST", `${rule.path}/test`)).toEqual(
        ["chat", "json", "pager"].map((destination) => ({ destination, error: null })),
      );
      const audit = (await admin("GET", "audit?limit=200")).text;
      for (const action of ["destination.create", "alert.create", "alert.notify", "alert.test"])
        expect(audit).toContain(action);
      const stored = readdirSync(gateway.dataDir).filter((file) => file.startsWith("catalog"));
      const files = stored.map((file) => readFileSync(join(gateway.dataDir, file), "latin1"));
      const shown = [audit, gateway.output(), (await admin("GET", "destinations")).text, ...files].join();
      expect(shown).not.toContain(new URL(hook.url).host);
    },
  );

  test("state, seen patterns and undelivered notices survive kill -9, and no redirect is followed", async ({
    onTestFinished,
  }) => {
    const [own, down] = [await startGateway({ args: ["--allow-folder", folder] }), await startWebhook()];
    onTestFinished(() => own.stop().then(down.stop));
    const client = clientOf(own.url);
    const write = await addLog("jobs", {}, client);
    down.status = 307;
    const destinations = [await addDestination("down", "webhook", `${down.url}/hook`, client)];
    const rule = await addRule("jobs", { condition: { type: "new_pattern" }, destinations }, client);
    await rule.reaches({ state: "ok" });
    write("ERROR an old fault", "ERROR cannot lock table 17");
    await rule.reaches({ state: "firing", undelivered: 1, deliveryError: expect.stringContaining("a redirect") });
    await own.halt("SIGKILL");
    writeFileSync(write.path, logLine("ERROR cannot lock table 99"));
    await own.start();
    await rule.reaches({ state: "ok", undelivered: 2 });
    down.status = 200;
    await rule.reaches({ state: "ok", undelivered: 0 });
    expect(down.taken("/hook")).toMatchObject([
      { status: "firing", groups: [{ label: "cannot lock table <*>" }] },
      { status: "resolved" },
    ]);
    expect(new Set(down.heard.map(({ path, body }) => `${path} ${JSON.parse(body).id}`)).size).toBe(2);
    const types = (await rule.history()).map(({ type }) => type);
    expect(types.filter((type) => type === "firing" || type === "resolved")).toEqual(["firing", "resolved"]);
  });

  test("a rule has its owner's present rights, and a mute holds its notice back", async () => {
    const write = await addLog("ledger");
    const { id } = await admin.ok("POST", "users", { username: "ann", password: PASSWORD });
    const grant = () => admin.ok("POST", "sources/ledger/grants", { subject: { type: "user", id }, role: "user" });
    await grant();
    const ann = clientOf(gateway.url, { cookie: await sessionFrom(gateway.url, "sign-in", { username: "ann" }) });
    const rule = await addRule(
      "ledger",
      { query: "fraud", windowSeconds: 60, destinations: [await addDestination("ann")] },
      ann,
    );
    await rule.reaches({ state: "ok" });
    const grants: { id: string; role: string }[] = await admin.ok("GET", "sources/ledger/grants");
    await admin.ok("DELETE", `sources/ledger/grants/${grants.find(({ role }) => role === "user")!.id}`);
    write("WARN fraud");
    const witness = await addRule("ledger", { query: "fraud", windowSeconds: 60 });
    await witness.reaches({ state: "firing" });
    await rule.reaches(
      { state: "unreadable", isFiring: false, problem: expect.stringContaining("no longer read") },
      admin,
    );
    await rule.reaches({ state: "unreadable", latest: null });
    expect((await ann("GET", witness.path)).status).toBe(404);

    await ann.ok("PUT", `${rule.path}/mute`, { minutes: 5 });
    await grant();
    await rule.reaches({ state: "firing", undelivered: 0 });
    const told = () => statuses(hook.taken("/ann")).filter((status) => !status.endsWith("readable"));
    expect(told()).toEqual([]);
    await ann.ok("PUT", `${rule.path}/mute`, { minutes: 0 });
    await soon(() => expect(told()).toEqual(["firing"]));
    await admin.ok("DELETE", "sources/ledger");
    await soon(() => expect(told()).toEqual(["firing", "resolved"]));
  });

  test("a runaway regex stops only its own rule", async () => {
    const write = await addLog("cron");
    const silence = await addRule("cron", { query: "tick", condition: { type: "no_rows" }, windowSeconds: 600 });
    const runaway = await addRule("cron", { query: 'body ~ "(?=(a+)+b)"', windowSeconds: 600 });
    write(`INFO ${"a".repeat(60)}! b`);
    await runaway.reaches({ state: "unreadable", problem: expect.stringContaining("(a+)+b") });
    await silence.reaches({ state: "firing" });
  });

  test("a file that is gone cannot be read, until it is back", async () => {
    const lost = await addLog("lost");
    const rule = await addRule("lost", { query: "back", windowSeconds: 60 });
    await rule.reaches({ state: "ok" });
    rmSync(lost.path);
    await rule.reaches({ state: "unreadable", problem: expect.stringContaining("lost.log") });
    lost("INFO back");
    await rule.reaches({ state: "firing", problem: null });
    // It may fire on the new line before the source has been back for long enough.
    expect((await rule.history()).map(({ type }) => type).sort()).toEqual([
      "changed",
      "firing",
      "readable",
      "unreadable",
    ]);
  });

  test.skipIf(skipClickHouse())(
    "a table and a merged source are judged too, with their masking",
    async ({ onTestFinished }) => {
      const clickhouse = await startClickHouse();
      onTestFinished(clickhouse.stop);
      await clickhouse.sql(
        "CREATE TABLE logs (at DateTime64(3), ms UInt32, message String) ENGINE = MergeTree ORDER BY at",
      );
      await clickhouse.sql(
        "INSERT INTO logs SELECT now64(3) - 20, 100 * number, 'ERROR card 4111111111111111' FROM numbers(10)",
      );
      const table = { database: clickhouse.database, table: "logs", time_column: "at", body_column: "message" };
      await admin.ok("POST", "sources", {
        source: { slug: "table", kind: "clickhouse", connection: clickhouse.reader, ...table, masking: MASKING },
      });
      await addLog("beside");
      const destinations = [await addDestination("tables")];
      const slow = {
        query: "| stats p95(ms)",
        condition: { ...ANY_ROW, threshold: 800 },
        windowSeconds: 300,
        destinations,
      };
      const rule = await addRule("table", slow);
      await addRule("table+beside", { windowSeconds: 300, destinations });
      await soon(() => expect(hook.taken("/tables")).toHaveLength(2));
      const told = hook
        .taken("/tables")
        .map(({ rule: { source }, value, lines }) => [source, value, lines.at(-1)?.text]);
      expect(told.sort()).toEqual([
        ["table+beside", 11, "ERROR card [card]"],
        ["table", 900, "ERROR card [card]"],
      ]);
      await clickhouse.sql("DROP TABLE logs");
      await rule.reaches({ state: "unreadable", isFiring: true });
    },
  );

  test.each([
    [{ query: "a = " }, "at character"],
    [{ query: "| dedup user" }, "cannot use dedup"],
    [{ query: "| stats count()", condition: { ...ANY_ROW, figure: "p95" } }, 'no figure "p95". It has count'],
    [{ windowSeconds: 90_000 }, "windowSeconds"],
    [{ destinations: ["none"] }, 'none has the id "none"'],
  ])("refuses the rule %j", async (more, message) => {
    const { status, json } = await admin("POST", "sources/demo/alerts", {
      name: "x",
      condition: ANY_ROW,
      windowSeconds: 60,
      ...more,
    });
    expect([status, json.error]).toEqual([400, expect.stringContaining(message)]);
  });
});
