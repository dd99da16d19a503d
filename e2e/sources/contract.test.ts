import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { WebSocket } from "ws";
import { eventually, NEVER } from "../../server/backends/testing/recording.ts";
import type { Status } from "../../src-worker/engine/api.ts";
import { createEngine } from "../../src-worker/engine/engine.ts";
import { ALL_TIME } from "../../src-worker/model/time.ts";
import { type GatewayProcess, startGateway } from "../support/gateway-process.ts";
import { BACK_ENDS, type StartedBackEnd } from "./back-ends.ts";

/** One log in every kind of back end, read as the page reads it: by the engine, through the built gateway. */

const CARD = "4111111111111111";
const LINES = [
  '{"level":"info","service":"cart","msg":"started","id":9007199254740993}',
  '{"level":"warn","service":"cart","msg":"slow <b>disk</b> é 日本 🎉"}',
  '{"level":"info","service":"pay","msg":"retry"}',
  '{"level":"info","service":"pay","msg":"retry"}',
  `{"level":"error","service":"pay","msg":"card ${CARD} declined"}`,
  `{"level":"info","service":"cart","msg":"${"x".repeat(40_000)}"}`,
];
const LATER = '{"level":"error","service":"pay","msg":"later"}';
/** A window of this length is judged every second. */
const ALERT = {
  query: '"card [card]"',
  condition: { type: "threshold", threshold: 0 },
  windowSeconds: 119,
  waitSeconds: 2,
};

describe.each(Object.entries(BACK_ENDS))("a %s source", (kind, backEnd) => {
  describe.skipIf(backEnd.skip())("keeps the contract", () => {
    let folder: string;
    let started: StartedBackEnd;
    let gateway: GatewayProcess;

    beforeAll(async () => {
      vi.stubGlobal("WebSocket", WebSocket);
      folder = mkdtempSync(join(tmpdir(), "logloupe-contract-"));
      started = await backEnd.start(LINES, LATER, folder);
      const sources = {
        plain: started.source,
        masked: { ...started.source, masking: [{ text: "\\d{16}\\b ", placeholder: "[card] " }] },
        broken: { ...started.source, ...started.broken },
      };
      const args = Object.entries(sources).flatMap(([slug, source]) => {
        writeFileSync(join(folder, `${slug}.json`), JSON.stringify({ ...source, kind, slug }));
        return ["--source", join(folder, `${slug}.json`)];
      });
      gateway = await startGateway({ args });
      for (const name of ["broken", "masked"]) await gateway.api("POST", `sources/${name}/alerts`, { name, ...ALERT });
    });
    afterAll(async () => {
      await gateway?.stop();
      await started?.stop();
      rmSync(folder, { recursive: true, force: true });
    });

    async function open(slug, follow = false) {
      let status: Status;
      const engine = createEngine((next) => {
        status = next;
      });
      const { source, connection } = await gateway.api("GET", `sources/${slug}`);
      const input = { type: "gateway", baseUrl: gateway.url, slug };
      await engine.open({
        source: { ...source, connection },
        input,
        range: ALL_TIME,
        scope: {},
        follow,
        timeZone: "UTC",
        memoryBudgetBytes: 2 ** 28,
      });
      await eventually(() => status?.phase).toMatch(/ready|following|failed/);
      const view = (query = "", more = {}) => ({
        query,
        range: ALL_TIME,
        clock: { nowMs: Date.now(), timeZone: "UTC" },
        order: "oldest",
        ...more,
      });
      const rows = async (query, fields, more = {}) =>
        (await engine.rows(view(query, more), fields, 0, 100, NEVER)).rows;
      const texts = async (query, fields = "msg|chars(30)", more = {}) => (await rows(query, fields, more)).map(textOf);
      return { engine, view, rows, texts, status: () => status };
    }

    const textOf = ({ cells }) => cells.map((cell) => cell.map(({ text }) => text).join("")).join(" ");

    test("every line is a row, whole, in order, with its level", async () => {
      const { rows, texts } = await open("plain");
      expect((await rows("", "msg")).map(({ severity }) => severity)).toEqual([
        "INFO",
        "WARN",
        "INFO",
        "INFO",
        "ERROR",
        "INFO",
      ]);
      expect(await texts("", "body|len")).toEqual(LINES.map((line) => String([...line].length)));
      expect(await texts("", "body|len", { order: "newest" })).toEqual((await texts("", "body|len")).reverse());
    });

    test("queries select the same rows", async () => {
      const { texts } = await open("plain");
      expect(await texts("DISK")).toEqual(["slow <b>disk</b> é 日本 🎉"]);
      expect(await texts("service = pay and not severity = ERROR")).toEqual(["retry", "retry"]);
      expect(await texts("id = 9007199254740993", "id")).toEqual(["9007199254740993"]);
      expect(await texts("id = 9007199254740992")).toEqual([]);
    });

    test("a range takes its start and leaves its end, to the nanosecond", async () => {
      const { rows, texts } = await open("plain");
      const times = (await rows("", "msg")).map(({ time }) => time);
      expect(await texts("", "level", { range: { from: times[1], to: times[4] } })).toEqual(["warn", "info", "info"]);
      expect(await texts("", "level", { range: { from: times[1] + 1n, to: times[4] + 1n } })).toEqual([
        "info",
        "info",
        "error",
      ]);
    });

    test("the count, the histogram, a facet and the context agree", async () => {
      const { engine, view, rows } = await open("plain");
      const { series } = await engine.histogram(view(), "severity", 20, NEVER);
      const { top } = await engine.facet(view("severity = INFO"), "service", 10, "", NEVER);
      const [{ ref }] = await rows("severity = WARN", "msg");
      expect(await engine.count(view(), NEVER)).toBe(6);
      expect(Object.fromEntries(series.map(({ label, total }) => [label, total]))).toEqual({
        INFO: 4,
        WARN: 1,
        ERROR: 1,
      });
      expect(top.map(({ label, count }) => `${label} ${count}`)).toEqual(["cart 2", "pay 2"]);
      const around = await engine.context({ ref, before: 1, after: 1, sameStream: false }, "level", NEVER);
      expect(around.map(textOf)).toEqual(["info", "warn", "info"]);
    });

    test("masked text can be neither seen nor searched for", async () => {
      const { texts } = await open("masked");
      expect(await texts("declined")).toEqual(["card [card] declined"]);
      expect(await texts('"41111111"')).toEqual([]);
    });

    test("a source that cannot be read says why", async () => {
      expect((await open("broken")).status()).toMatchObject({
        phase: "failed",
        error: expect.stringMatching("missing"),
      });
    });

    test("an alert fires on masked text, and is not fine on a source that cannot be read", async () => {
      await eventually(() => gateway.api("GET", "alerts")).toMatchObject([
        { state: "unreadable", problem: expect.stringMatching("missing") },
        { state: "firing", latest: { value: 1 } },
      ]);
    });

    test("a live tail adds a line that is written while the gateway restarts, once", async () => {
      const { engine, texts } = await open("plain", true);
      await gateway.halt();
      await started.writeLater();
      await gateway.start();
      await eventually(() => texts("service = pay", "msg|chars(5)").catch(String)).toEqual([
        "retry",
        "retry",
        "card ",
        "later",
      ]);
      await engine.cancel();
    });
  });
});
