import { describe, expect, test } from "vitest";
import { requestFor, signal, testEngine, viewOf } from "../engine/testing/open-engine.ts";
import type { Baseline, ReasonKind } from "../model/suspects.ts";
import { floorToMs, joinNanos } from "../model/time.ts";
import { FAULT_MS, type Fault, FORMATS, type Scenario, SHAPES, START_MS, simulate } from "./testing/simulate.ts";

const FROM_FAULT = { from: joinNanos(FAULT_MS), to: null };
const BEFORE: Baseline = { type: "before" };
const systems = Object.keys(SHAPES).flatMap((shape) =>
  Object.keys(FORMATS).map((format) => ({ shape, format }) as Scenario),
);

async function opened(log: string) {
  const { engine, load } = testEngine();
  await load(requestFor({ "all.log": log }));
  return engine;
}

describe.each(systems)("a $shape that logs $format", (system) => {
  const faults: [Fault, ReasonKind][] = [
    ["errors", "new"],
    ["early return", system.format === "syslog" ? "vanished" : "cut_short"],
    ["down", "vanished"],
    ["slow", "slower"],
  ];
  // Each fault meets every shape and every format, though not every pair of them.
  const turn = systems.indexOf(system);
  test.each(faults.filter((_, index) => (index + turn) % 2 === 0))(
    "%s in the ledger leads to the ledger, and each reason to rows",
    async (fault, kind) => {
      const engine = await opened(simulate({ ...system, fault, culprit: "ledger" }));
      const { suspects } = await engine.explain(viewOf(), { incident: FROM_FAULT, baseline: BEFORE }, signal);
      expect(suspects[0]?.service).toBe("ledger");
      expect(suspects[0]!.reasons.map((reason) => reason.kind)).toContain(kind);
      for (const { query } of suspects.flatMap(({ reasons }) => reasons)) {
        expect(await engine.count(viewOf(query), signal), query).toBeGreaterThan(0);
      }
      const found = await engine.explain(viewOf(), { baseline: BEFORE }, signal);
      expect(found.suspects[0]?.service).toBe("ledger");
      expect(Math.abs(floorToMs(found.compared!.incident.range.from!) - FAULT_MS)).toBeLessThan(10_000);
    },
  );

  test("a change in traffic, or none, gives no suspect", async () => {
    const engine = await opened(simulate({ ...system, fault: turn % 4 === 1 ? "none" : "traffic" }));
    for (const incident of [FROM_FAULT, undefined]) {
      expect((await engine.explain(viewOf(), { incident, baseline: BEFORE }, signal)).suspects).toEqual([]);
    }
  });
});

test("a victim is listed after its cause, and says whom it follows", async () => {
  const engine = await opened(simulate({ shape: "chain", format: "spans", fault: "errors", culprit: "vault" }));
  const { suspects } = await engine.explain(viewOf(), { baseline: BEFORE }, signal);
  expect(suspects.map(({ follows }) => follows)).toEqual([null, "vault", "vault", "vault"]);
  expect(suspects[0]!.reasons[0]!.text).toMatch(
    /^The error “no space left on volume <\*>” is new: \d+ of \d+ requests, against none of/,
  );
});

test("a new process in an old one's place is a restart", async () => {
  const engine = await opened(simulate({ shape: "star", format: "syslog", fault: "restart", culprit: "mailer" }));
  const { suspects } = await engine.explain(viewOf(), { incident: FROM_FAULT, baseline: BEFORE }, signal);
  expect(suspects).toMatchObject([{ service: "mailer", reasons: [{ kind: "restarted" }] }]);
});

test("an incident that is over is found with its end", async () => {
  const healedMs = FAULT_MS + 40_000;
  const engine = await opened(
    simulate({ shape: "mesh", format: "requests", fault: "errors", culprit: "basket", healedMs }),
  );
  const { compared, foundOnset } = await engine.explain(viewOf(), { baseline: BEFORE }, signal);
  expect(foundOnset).toBe(true);
  expect(Math.abs(floorToMs(compared!.incident.range.to!) - healedMs)).toBeLessThan(10_000);
});

test("errors that name a silent host count against it, and an ordinary word does not", async () => {
  const lines = (error: string) =>
    Array.from({ length: 600 }, (_, n) => {
      const [service, level, msg] =
        n % 2 ? ["order", "info", "tick"] : n > 400 ? ["web", "error", error] : ["web", "info", "ok"];
      return `${JSON.stringify({ time: START_MS + n * 500, service, level, msg })}\n`;
    }).join("");
  const first = async (error: string) =>
    (await (await opened(lines(error))).explain(viewOf(), { baseline: BEFORE }, signal)).suspects[0]?.service;
  expect(await first("dial tcp order:8080 was refused")).toBe("order");
  expect(await first("the order has no items")).toBe("web");
});

test("the baseline can be a day earlier, any stretch, or another value of a field", async () => {
  const system = { shape: "chain", format: "spans", culprit: "ledger" } as const;
  const tagged = (log: string, version: number) => log.replaceAll('"service":"edge"', `$&,"version":${version}`);
  const yesterday = tagged(simulate({ ...system, fault: "none", seed: 2 }), 1).replaceAll("2026-01-15T", "2026-01-14T");
  const engine = await opened(yesterday + tagged(simulate({ ...system, fault: "slow" }), 2));
  const baselines: Baseline[] = [
    { type: "earlier", byMs: 86_400_000 },
    { type: "range", range: { from: null, to: joinNanos(START_MS) } },
    { type: "value", field: "version", term: "version = 1" },
  ];
  for (const baseline of baselines) {
    const { suspects } = await engine.explain(viewOf(), { incident: FROM_FAULT, baseline }, signal);
    expect(suspects[0], baseline.type).toMatchObject({ service: "ledger" });
  }
  const lastWeek = await engine.explain(
    viewOf(),
    { incident: FROM_FAULT, baseline: { type: "earlier", byMs: 604_800_000 } },
    signal,
  );
  expect(lastWeek).toMatchObject({ suspects: [], remarks: ["The baseline has no rows, so nothing can be compared."] });
});

test("times and ids are no changes, however many rows share one", async () => {
  const lines = Array.from({ length: 400 }, (_, n) => {
    const batch = n >> 4;
    const ids = { orderId: batch, job: `${batch}`.padStart(32, "c0ffee"), due: new Date(batch * 1e8).toISOString() };
    return `${JSON.stringify({ time: START_MS + n * 1000, ...ids, pool_max: n < 180 ? 50 : 2 })}\n`;
  });
  const { values } = await (await opened(lines.join(""))).changes(viewOf(), FROM_FAULT, signal);
  expect(values.map(({ term }) => term)).toEqual(['pool_max = "2"']);
});

test("a duration counts once, whatever its field is called", async () => {
  const log = simulate({ shape: "star", format: "spans", fault: "slow", culprit: "ledger" });
  const scoresOf = async (name: string) => {
    const engine = await opened(log.replaceAll("latency_ms", name));
    const { suspects } = await engine.explain(viewOf(), { incident: FROM_FAULT, baseline: BEFORE }, signal);
    return suspects.map(({ service, score, reasons }) => [service, score, reasons.length]);
  };
  const scores = await scoresOf("latency_ms");
  expect(scores[0]?.[0]).toBe("ledger");
  expect(scores).toEqual(await scoresOf("duration_ms"));
});
