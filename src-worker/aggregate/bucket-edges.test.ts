import fc from "fast-check";
import { expect, it } from "vitest";
import { bucketEdges } from "./bucket-edges.ts";

const edges = (from: string, to: string, buckets: number, zone: string) =>
  bucketEdges(Date.parse(from), Date.parse(to), buckets, zone).edgesMs.map((ms) =>
    new Date(ms).toISOString().slice(0, 16),
  );

it("starts daily buckets at local midnight", () => {
  expect(edges("2026-01-01T00:00Z", "2026-01-03T00:00Z", 2, "Asia/Kolkata")).toEqual([
    "2025-12-31T18:30",
    "2026-01-01T18:30",
    "2026-01-02T18:30",
    "2026-01-03T18:30",
  ]);
});

it("gives the day on which clocks go back 25 hours", () => {
  expect(edges("2025-10-24T22:00Z", "2025-10-27T23:00Z", 4, "Europe/Berlin")).toEqual([
    "2025-10-24T22:00",
    "2025-10-25T22:00",
    "2025-10-26T23:00",
    "2025-10-27T23:00",
  ]);
});

it("gives a repeated hour two buckets", () => {
  expect(edges("2025-10-25T23:00Z", "2025-10-26T02:00Z", 3, "Europe/Berlin")).toHaveLength(4);
});

it("follows the calendar for weeks and months", () => {
  expect(edges("2026-01-15T00:00Z", "2026-01-20T00:00Z", 1, "UTC")[0]).toBe("2026-01-12T00:00");
  expect(edges("2026-01-15T00:00Z", "2026-03-02T00:00Z", 2, "UTC").slice(1, 3)).toEqual([
    "2026-02-01T00:00",
    "2026-03-01T00:00",
  ]);
});

it("covers any range with ascending edges, and about as many buckets as were asked for", () => {
  const zone = fc.constantFrom("UTC", "Europe/Berlin", "Asia/Kathmandu", "Australia/Lord_Howe", "America/Santiago");
  const length = fc.integer({ min: 0, max: 42 }).map((power) => 2 ** power);
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 2e12 }), length, zone, (fromMs, lengthMs, timeZone) => {
      const { edgesMs } = bucketEdges(fromMs, fromMs + lengthMs, 50, timeZone);
      expect(edgesMs[0]).toBeLessThanOrEqual(fromMs);
      expect(edgesMs.at(-1)).toBeGreaterThanOrEqual(fromMs + lengthMs);
      expect(edgesMs.length).toBeLessThanOrEqual(53);
      expect(edgesMs).toEqual([...new Set(edgesMs)].sort((a, b) => a - b));
    }),
  );
});
