import { expect, test } from "vitest";
import { apply, applyToMap, CLOCK, run } from "../testing/run.ts";

const parser = (layout_type: string, layout: string, location?: string) => ({
  type: "time_parser",
  parse_from: "body",
  layout_type,
  layout,
  location,
});

test.each([
  ["strptime", "%Y-%m-%dT%H:%M:%S.%f%z", "2026-01-15T09:30:00,123456789+02:00", "2026-01-15T07:30:00.123456789"],
  ["strptime", "%Y-%m-%dT%H:%M:%S.%s%j", "2026-01-15T09:30:00Z", "2026-01-15T09:30:00.0"],
  ["strptime", "%F %T", "2026-01-15 09:30:00.5", "2026-01-15T09:30:00.5"],
  ["strptime", "%Y%m%d%H%M%S", "20260115093000", "2026-01-15T09:30:00.0"],
  ["strptime", "%D %r", "01/15/2026 12:05:00 AM", "2026-01-15T00:05:00.0"],
  ["strptime", "%A, %g %B %y %l:%M%P", "Thursday, 5 March 98 1:07pm", "1998-03-05T13:07:00.0"],
  ["strptime", "%c %Z", "Thu Jan 15 09:30:00 2026 PST", "2026-01-15T17:30:00.0"],
  ["strptime", "%F %R %Z", "2026-07-01 09:30 Europe/Berlin", "2026-07-01T07:30:00.0"],
  ["strptime", "%b %e %T", "Jan  5 09:30:00", "2026-01-05T09:30:00.0"],
  ["strptime", "%b %e %T", "Dec 31 09:30:00", "2025-12-31T09:30:00.0"],
  ["strptime", "%T", "09:30:00", "2026-01-15T09:30:00.0"],
  ["strptime", "%F", "2026-02-30", undefined],
  ["strptime", "%F %T", "2026-01-15 24:00:00", undefined],
  ["strptime", "%F %Z", "2026-01-15 XYZ", undefined],
  ["gotime", "2006-01-02T15:04:05.000Z07:00", "2026-01-15T09:30:00.250-05:30", "2026-01-15T15:00:00.25"],
  ["gotime", "Mon Jan _2 3:04PM 2006", "Mon Jan  5 9:30PM 2026", "2026-01-05T21:30:00.0"],
  ["gotime", "02.01.2006 -0700", "15.01.2026 +0100", "2026-01-14T23:00:00.0"],
  ["gotime", "2006 002", "2024 366", "2024-12-31T00:00:00.0"],
  ["epoch", "ns", "1768469400123456789", "2026-01-15T09:30:00.123456789"],
  ["epoch", "s.ms", "1.5", "1970-01-01T00:00:01.005"],
  ["epoch", "s.ms", "1", undefined],
  ["epoch", "s", "1.5", undefined],
  ["epoch", "s", "1768469400123456789", undefined],
])("%s %j reads %j", (type, layout, text, time) => {
  const result = apply(parser(type, layout), text);
  expect(result.time).toBe(time && `${time.padEnd(29, "0")}Z`);
  expect(result.failures?.[0]?.includes("does not fit the layout") ?? false).toBe(time === undefined);
});

test.each([
  ["s", 1.9, "01.000"],
  ["s.ms", 7, "07.000"],
  ["s.ms", 1.5, "01.500"],
])("the number's epoch layout %s reads %d", (layout, at, seconds) => {
  expect(applyToMap({ ...parser("epoch", layout), parse_from: "at" }, { at }).time).toBe(
    `1970-01-01T00:00:${seconds}000000Z`,
  );
});

test("a zone comes from the value, then the location, then a literal Z, then the source", () => {
  const hourOf = (layout: string, text: string, location?: string) =>
    run([parser("strptime", layout, location)], [text], "a", { ...CLOCK, timeZone: "Asia/Tokyo" })[0]?.time?.slice(
      11,
      16,
    );
  expect(hourOf("%F %R%z", "2026-01-15 12:00-01", "Europe/Berlin")).toBe("13:00");
  expect(hourOf("%F %RZ", "2026-01-15 12:00Z", "Europe/Berlin")).toBe("11:00");
  expect(hourOf("%F %RZ", "2026-01-15 12:00Z")).toBe("12:00");
  expect(hourOf("%F %R", "2026-01-15 12:00")).toBe("03:00");
  expect(hourOf("%F %R %Z", "2026-01-15 12:00 CST", "Asia/Shanghai")).toBe("04:00");
});

test.each([
  ["strptime", "2006-01-02", "has no digits"],
  ["strptime", "%Q", "%Q is not a strptime directive"],
  ["strptime", "%s", "must follow"],
  ["gotime", "yyyy", "names no part of a time"],
  ["epoch", "min", "not an epoch layout"],
])("refuses the %s layout %s", (type, layout, message) => {
  expect(() => apply(parser(type, layout), "x")).toThrow(new RegExp(`layout: .*${message}`));
});
