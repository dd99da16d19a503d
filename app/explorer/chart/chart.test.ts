import { expect, test } from "vitest";
import { bucketEdges } from "../../../src-worker/aggregate/bucket-edges.ts";
import { joinNanos } from "../../../src-worker/model/time.ts";
import { stretchOfBuckets } from "./stretch.ts";
import { timeTicks } from "./time-axis.ts";

function labels(from: string, to: string, timeZone: string, width?: number) {
  const { edgesMs } = bucketEdges(Date.parse(from), Date.parse(to), 150, timeZone);
  return timeTicks(edgesMs, timeZone, width).map(({ label }) => label);
}

test("ticks fall on round times of the zone's clock, and midnight shows the date", () => {
  expect(labels("2026-01-15T17:50Z", "2026-01-15T19:10Z", "Asia/Kolkata").slice(3, 6)).toEqual([
    "23:50",
    "Jan 16",
    "00:10",
  ]);
  expect(labels("2025-10-24T22:00Z", "2025-10-27T23:00Z", "Europe/Berlin")).toEqual([
    "Oct 25",
    "12:00",
    "Oct 26",
    "12:00",
    "Oct 27",
    "12:00",
    "Oct 28",
  ]);
  expect(labels("2026-01-15T12:00:00Z", "2026-01-15T12:00:01Z", "UTC").slice(0, 2)).toEqual([
    "12:00:00",
    "12:00:00.100",
  ]);
});

test.each([1, 1e3, 1e5, 1e7, 1e9, 1e10, 1e11, 1e12])("a range of %d ms has a readable number of ticks", (spanMs) => {
  const { length } = labels(
    new Date(1.7e12 - spanMs).toISOString(),
    new Date(1.7e12).toISOString(),
    "America/New_York",
  );
  expect(length > 1 && length <= 13).toBe(true);
});

test("a narrow axis gets fewer ticks, still on round times", () => {
  const minute = (width: number) => labels("2026-01-15T12:00Z", "2026-01-15T12:01Z", "UTC", width);
  expect(minute(1400)).toHaveLength(13);
  expect(minute(330)).toEqual(["12:00:00", "12:00:15", "12:00:30", "12:00:45", "12:01:00"]);
});

test("a zoom stays within the range, though the outer buckets overhang it", () => {
  expect(stretchOfBuckets([0, 10, 20, 30], 2, 0, { from: joinNanos(4), to: null })).toEqual({ fromMs: 4, toMs: 30 });
});
