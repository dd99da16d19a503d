import { afterEach, beforeEach, expect, it, onTestFinished, vi } from "vitest";
import type { AlertCondition, AlertRule } from "../../model/alerts.ts";
import { UserError } from "../../model/errors.ts";
import type { Feed, FeedEvent } from "../../model/feed.ts";
import { type ConnectedSource, parseSource } from "../../model/source/source.ts";
import { Doorbell } from "../../model/waiting.ts";
import { filterOf } from "../session.ts";
import { container, drive, lines, signal, viewOf } from "../testing/open-engine.ts";
import { Monitor } from "./monitor.ts";
import { previewAlert } from "./preview.ts";
import type { Finding, Progress } from "./rule-run.ts";

/** Times here are seconds after this one. */
const START = 1_800_000_000;
const secondOf = (ms: number) => ms / 1000 - START;
const above = (threshold: number, figure?: string): AlertCondition => ({
  type: "threshold",
  comparison: ">",
  threshold,
  figure,
});
const ruleOf = (query: string, condition: AlertCondition, more = {}): AlertRule => ({
  ...{ query, condition, scope: {}, timeZone: "UTC", windowSeconds: 10, waitSeconds: 5 },
  ...more,
});
const progressOf = (rule: AlertRule, at = 0): Progress => {
  return { serial: at, rule, sinceMs: START * 1000, firedMs: null, checkedMs: null, shapes: null };
};
const shifted = (entries: [number, string][]) =>
  lines("api", ...entries.map(([at, text]): [number, string] => [START + at, text]));

beforeEach(() => {
  vi.useFakeTimers({ now: START * 1000, toFake: ["Date", "setTimeout", "clearTimeout"] });
  // Long work then never pauses for a message, which would let the false clock run on ahead.
  vi.spyOn(performance, "now").mockReturnValue(0);
});
afterEach(() => void vi.useRealTimers().restoreAllMocks());

/** A container's log that keeps its history, under rules that report to the test. */
async function watch(rules: Progress[], history: [number, string][] = []) {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const bell = new Doorbell();
  const queue: (FeedEvent | Error)[] = [];
  const findings: [number, Finding][] = [];
  let readings = 0;
  const feed: Feed = async function* (_request, own) {
    readings++;
    yield* [container("api"), { type: "listed" }, shifted(history), { type: "caught-up", key: "api" }];
    for (; ; await bell.wait(own)) {
      for (const next of queue.splice(0)) {
        if (next instanceof Error) throw next;
        yield next;
      }
    }
  };
  const source = parseSource({ kind: "docker", multiline: "off" }) as ConnectedSource;
  const monitor = new Monitor(
    { source, scope: {}, timeZone: "UTC" },
    {
      supplyOf: async (_source, wrap) => ({ type: "lines", feed: wrap(feed) }),
      report: (some) => findings.push(...some),
      working() {},
      limitMs: 1000,
    },
  );
  monitor.setRules(rules);
  monitor.run(stop.signal).catch(() => {});
  await vi.dynamicImportSettled();
  const send = (event: FeedEvent | Error) => queue.push(event) && bell.ring();
  const own = (id: number) => findings.flatMap(([serial, finding]) => (serial === id ? finding : []));
  return {
    send,
    monitor,
    stop: () => stop.abort(),
    readings: () => readings,
    until: (second: number) => vi.advanceTimersByTimeAsync((START + second) * 1000 - Date.now()),
    write: (...entries: [number, string][]) => history.push(...entries) && send(shifted(entries)),
    last: (id = 0) => own(id).at(-1)!,
    fired: (id = 0) => own(id).flatMap(({ changes }) => changes)[0]!.measure,
    changes: (id = 0) =>
      own(id).flatMap(({ changes }) =>
        changes.map(
          ({ atMs, isFiring, measure }) => `${secondOf(atMs)} ${isFiring ? "fired" : "resolved"} ${measure.value}`,
        ),
      ),
  };
}

it("judges every kind of rule on one reading, and fires and resolves once", async () => {
  const rules = [
    ruleOf("severity = error", above(1)),
    ruleOf("| stats p95(ms) by route", above(500, "p95(ms)")),
    ruleOf("beat", { type: "no_rows" }),
    ruleOf("", { type: "new_pattern" }),
    ruleOf("| stats count_if(severity = error) as bad, count() as all | eval share = bad / all", above(0.9, "share")),
  ];
  const log = await watch(rules.map(progressOf), [
    [-900, "ERROR disk 7 is full"],
    [-7, "INFO beat"],
    [-1, "INFO beat"],
  ]);
  await log.until(3);
  log.write(
    [1, "ERROR disk 9 is full"],
    [2, "ERROR cannot reach the bank"],
    [2, "INFO route=a ms=900"],
    [2, "INFO route=b ms=20"],
  );
  await log.until(40);
  expect(log.changes(0)).toEqual(["3 fired 2", "14 resolved 0"]);
  expect(log.fired(0).lines.map(({ text }) => text)).toEqual(["ERROR disk 9 is full", "ERROR cannot reach the bank"]);
  expect(log.changes(1)).toEqual(["3 fired 900", "15 resolved null"]);
  expect(log.fired(1).groups).toEqual([{ label: "route=a", value: 900 }]);
  expect(log.changes(2)).toEqual(["10 fired 0"]);
  expect(log.changes(3)).toEqual(["3 fired 1", "13 resolved 0"]);
  expect(log.fired(3).groups).toEqual([{ label: "cannot reach the bank", value: null }]);
  expect(log.changes(4)).toEqual([]);
  expect(log.readings()).toBe(1);
});

it("waits for late lines, and says which came too late and which field is never there", async () => {
  const rules = [ruleOf("beat", { type: "no_rows" }), ruleOf("stauts = 500", above(0))];
  const log = await watch(rules.map(progressOf), [[-6, "beat"]]);
  await log.until(7);
  log.write([3, "beat"], [-60, "beat"]);
  await log.until(15);
  expect(log.changes(0)).toEqual([]);
  expect(log.last(0).remarks).toEqual([expect.stringContaining("Left out 1 matching row")]);
  expect(log.last(1).remarks).toEqual(['No row so far has a field "stauts"']);
});

it("neither resolves nor takes silence for an answer while the source cannot be read", async () => {
  const rules = [ruleOf("boom", above(0)), ruleOf("beat", { type: "no_rows" }), ruleOf("crash", above(0))];
  const log = await watch(rules.map(progressOf), [
    [-7, "boom"],
    [-7, "beat"],
  ]);
  await log.until(2);
  log.send({ type: "problem", key: "connection", message: "The engine is down" });
  await log.until(30);
  expect([0, 1, 2].map((id) => log.last(id).problem)).toEqual(Array(3).fill("The engine is down"));
  expect([log.changes(0), log.changes(1)]).toEqual([["-5 fired 1"], []]);
  log.write([1, "beat"], [5, "crash"], [9, "beat"], [17, "beat"], [25, "beat"]);
  log.send({ type: "problem", key: "connection", message: null });
  await log.until(38);
  expect([0, 1, 2].map(log.changes)).toEqual([["-5 fired 1", "6 resolved 0"], [], ["6 fired 1", "18 resolved 0"]]);
  expect(log.last().problem).toBeNull();
});

it("goes on where it was after a failure and after a restart, and repeats nothing", async () => {
  const rules = [ruleOf("boom", above(0)), ruleOf("", { type: "new_pattern" })].map(progressOf);
  const history: [number, string][] = [];
  const first = await watch(rules, history);
  await first.until(1);
  first.write([1, "ERROR boom"]);
  await first.until(8);
  first.send(new UserError("The engine is gone"));
  await first.until(13);
  expect([first.readings(), first.changes(0), first.changes(1)]).toEqual([2, ["2 fired 1"], ["2 fired 1"]]);
  first.stop();
  history.push([40, "ERROR boom"]);
  await first.until(90);
  const second = await watch(structuredClone(rules), history);
  await second.until(93);
  expect(second.changes(0)).toEqual(["14 resolved 0", "41 fired 1", "53 resolved 0"]);
  expect(second.changes(1)).toEqual(["12 resolved 0"]);
});

it("a new rule gets its history, and the others keep what the source has lost since", async () => {
  const [old, added] = [
    progressOf(ruleOf("", above(1), { windowSeconds: 60 }), 0),
    progressOf(ruleOf("", above(0)), 1),
  ];
  const history: [number, string][] = [
    [-20, "one"],
    [-19, "two"],
  ];
  const log = await watch([old], history);
  await log.until(10);
  log.write([4, "late"], [9, "not judged yet"]);
  await log.until(11);
  history.splice(0, 2);
  log.monitor.setRules([old, added]);
  await log.until(20);
  expect([log.readings(), log.last(0).latest?.measure.value, log.last(1).latest?.measure.value]).toEqual([2, 4, 1]);
  expect(log.changes(0)).toEqual(["-5 fired 2"]);
});

it("a pattern that comes while the rule fires is told of next", async () => {
  const log = await watch([progressOf(ruleOf("", { type: "new_pattern" }))]);
  await log.until(7);
  log.write([2, "ERROR cannot reach the bank"], [6, "ERROR the disk is full"]);
  await log.until(30);
  expect(log.changes().map((text) => text.replace(/\.999\d*/, ".999"))).toEqual([
    "3 fired 1",
    "12.999 resolved 1",
    "13 fired 1",
    "17 resolved 0",
  ]);
});

it("a rule that cannot run leaves the others be, and is tried again after a rest", async () => {
  const log = await watch([ruleOf("| dedup user", above(0)), ruleOf("", above(0))].map(progressOf), [[-7, "hello"]]);
  await log.until(2);
  expect(log.last(0).problem).toContain("cannot use dedup");
  expect(log.changes(1)).toEqual(["-5 fired 1"]);
  await log.until(80);
  expect([log.readings(), log.last(0).problem, log.last(1).problem]).toEqual([2, expect.any(String), null]);
});

it("the preview fires when the gateway does", async () => {
  const entries: [number, string][] = [-300, -201, -200, -199, -100, -99, -98, -30].map((at) => [at, "ERROR boom"]);
  const rule = ruleOf("boom", above(2));
  const log = await watch([{ ...progressOf(rule), checkedMs: (START - 300) * 1000 }], entries);
  await log.until(2);
  const session = await drive(false, async function* () {
    yield* [container("api"), shifted(entries)];
  });
  const { firings } = await previewAlert(session, filterOf(session, viewOf()), rule, signal);
  expect(firings.map(({ fromMs, toMs }) => [secondOf(fromMs), secondOf(toMs!)])).toEqual([
    [-198, -188],
    [-97, -87],
  ]);
  expect(log.changes()).toEqual(["-198 fired 3", "-188 resolved 0", "-97 fired 3", "-87 resolved 0"]);
});
