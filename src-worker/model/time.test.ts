import { expect, it } from "vitest";
import { formatNanos, formatWallTime, parseTimeText, resolveRange } from "./time.ts";

const clock = { nowMs: Date.parse("2026-01-15T12:00:00Z"), timeZone: "Europe/Berlin" };

it.each([
  ["now", "2026-01-15T12:00:00.000000000Z"],
  ["now-1h30m", "2026-01-15T10:30:00.000000000Z"],
  ["1768435200053", "2026-01-15T00:00:00.053000000Z"],
  ["-1", "1969-12-31T23:59:59.999000000Z"],
  ["2026-01-15T00:00:00.000000001Z", "2026-01-15T00:00:00.000000001Z"],
  ["2026-01-15T05:30+05:30", "2026-01-15T00:00:00.000000000Z"],
  ["2026-07-01 12:00:00,25", "2026-07-01T10:00:00.250000000Z"],
  ["2026-01-15", "2026-01-14T23:00:00.000000000Z"],
  ["2025-10-26 02:30", "2025-10-26T00:30:00.000000000Z"],
  ["2026-03-29 02:30", "2026-03-29T01:30:00.000000000Z"],
])("reads %s as %s", (text, expected) => {
  expect(formatNanos(parseTimeText(text, clock)!)).toBe(expected);
});

it.each(["", "yesterday", "now-", "now-5", "2026-02-30", "2026-01-15T25:00", "9".repeat(20)])("refuses %j", (text) => {
  expect(parseTimeText(text, clock)).toBeUndefined();
});

it("shows a time on a zone's clock, and one before the epoch", () => {
  expect(formatWallTime(1_768_435_200_000_000_007n, "Asia/Kolkata")).toBe("2026-01-15 05:30:00.000000007");
  expect(formatNanos(-1n)).toBe("1969-12-31T23:59:59.999999999Z");
});

it("names the bound that is wrong", () => {
  expect(resolveRange("all", undefined, clock)).toEqual({ from: null, to: null });
  expect(() => resolveRange("now", "soon", clock)).toThrow('"to" is not a time: "soon"');
  expect(() => resolveRange("now", "now-1m", clock)).toThrow("is later than");
});
