import { expect, test } from "vitest";
import type { Trace } from "../../../src-worker/model/traces.ts";
import { timeDifferences, unmatchedSpans } from "./compare.ts";

const traceOf = (services: string[], legs: [string, string, number][]) =>
  ({
    spans: services.map((service) => ({ service, name: "work" })),
    legs: legs.map(([from, to, durationMs]) => ({ from, to, durationMs })),
    durationMs: legs.reduce((sum, leg) => sum + leg[2], 0),
  }) as Trace;

test("two traces differ by the spans that one has more of, and by where their time went", () => {
  const slow = traceOf(
    ["web", "db", "db"],
    [
      ["web", "db", 900],
      ["db", "db", 12],
    ],
  );
  const usual = traceOf(
    ["web", "db", "mail"],
    [
      ["web", "db", 5],
      ["db", "db", 10],
      ["mail", "mail", 80],
    ],
  );
  expect([[...unmatchedSpans(slow, usual)], [...unmatchedSpans(usual, slow)]]).toEqual([[2], [2]]);
  expect(timeDifferences(slow, usual)).toEqual([
    { place: "web → db", extraMs: 895 },
    { place: "in mail", extraMs: -80 },
  ]);
});
