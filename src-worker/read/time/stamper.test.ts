import { describe, expect, test } from "vitest";
import { openReader, type ReadOptions, read, timesOf } from "../../testing/read.ts";

const log = (dates: string[]): string => dates.map((date) => `${date} 09:30:00 INFO served\n`).join("");
const daysOf = (dates: string[], options?: ReadOptions) =>
  timesOf(log(dates), options).map((time) => time?.slice(0, 10));

test("a line with no time takes the one before it", () => {
  expect(timesOf("first\n2026-01-15 09:30:05.000000001 a\nplain")).toEqual([
    null,
    "2026-01-15T09:30:05.000000001",
    "2026-01-15T09:30:05.000000001",
  ]);
});

test("the source's zone overrides the viewer's, and a written one overrides both", () => {
  const input = "2026-07-01 12:00:01 a\n2026-07-01 12:00:01Z b";
  expect(timesOf(input, { timeZone: "Asia/Tokyo" })).toEqual(["2026-07-01T03:00:01", "2026-07-01T12:00:01"]);
  expect(timesOf(input, { timeZone: "Asia/Tokyo", source: { timezone: "Europe/Berlin" } })[0]).toBe(
    "2026-07-01T10:00:01",
  );
});

test("the hour that repeats in autumn keeps its order, and slight disorder does not start it", () => {
  const input = ["02:58:00", "02:57:00", "02:00:10", "02:30:00", "03:00:00"].map((clock) => `2025-10-26 ${clock} a`);
  const times = timesOf(input.join("\n"), { timeZone: "Europe/Berlin" }).map((time) => time?.slice(11));
  expect(times).toEqual(["00:58:00", "00:57:00", "01:00:10", "01:30:00", "02:00:00"]);
});

test("a source's own layout gives a row its time and its level", () => {
  const layouts = [{ name: "Till", pattern: "sale of <item> rung up as <level> at <time>" }];
  const { rows } = read("sale of two pears rung up as warning at 2026-01-15 09:30:00", { source: { layouts } });
  expect(rows).toMatchObject([{ time: expect.stringContaining("2026-01-15T09:30:00"), level: "WARN" }]);
});

test("an abbreviation that several zones share means the source's own, if that is one of them", () => {
  expect(timesOf("2026-01-15 12:00:01 CST a")).toEqual(["2026-01-15T18:00:01"]);
  expect(timesOf("2026-01-15 12:00:01 CST a", { timeZone: "Asia/Shanghai" })).toEqual(["2026-01-15T04:00:01"]);
});

describe("with no year", () => {
  const modifiedMs = Date.UTC(2024, 0, 3);

  test("dates lie before the file's last change, and roll over into a new year", () => {
    expect(daysOf(["Dec 31", "Jan  1", "Dec 31", "Jan  2"], { modifiedMs })).toEqual([
      "2023-12-31",
      "2024-01-01",
      "2023-12-31",
      "2024-01-02",
    ]);
  });

  test("a long gap stays in the year, and an earlier month does not leap into the future", () => {
    expect(daysOf(["Feb  1", "Nov  1", "Jul  1"], { modifiedMs })).toEqual(["2023-02-01", "2023-11-01", "2023-07-01"]);
  });

  test("29 February is in a leap year", () => {
    expect(daysOf(["Feb 29"], { modifiedMs })).toEqual(["2020-02-29"]);
  });

  test("a line that repeats its date with a year dates the lines before it too", () => {
    const input = "Feb 25 16:19:01 lb a[1]: up\nFeb 25 16:19:02 lb a[1]: 192.0.2.1:1 [25/Feb/2019:16:19:01.143] web";
    expect(timesOf(input)).toEqual(["2019-02-25T16:19:01", "2019-02-25T16:19:02"]);
  });
});

test("times with no date start on the file's day, pass midnight, and are remarked on", () => {
  const options = { modifiedMs: Date.UTC(2026, 0, 16, 0, 5) };
  const input = "23:59:59 INFO a\n00:00:01 INFO b";
  expect(timesOf(input, options)).toEqual(["2026-01-15T23:59:59", "2026-01-16T00:00:01"]);
  expect(read(input, options).remarks).toEqual([expect.stringContaining("taken to start on 2026-01-15")]);
});

describe("day and month", () => {
  test.each([
    ["a later day over 12", ["03/04/2025", "13/04/2025"], ["2025-04-03", "2025-04-13"]],
    ["a later day over 12, month first", ["03/04/2025", "03/14/2025"], ["2025-03-04", "2025-03-14"]],
    ["small steps", ["03/04/2025", "04/04/2025", "05/04/2025"], ["2025-04-03", "2025-04-04", "2025-04-05"]],
    ["dots", ["03.04.2025"], ["2025-04-03"]],
    ["steps, with a short year first", ["17/06/09", "17/06/10"], ["2017-06-09", "2017-06-10"]],
    ["a day that equals its month", ["04/04/2025"], ["2025-04-04"]],
  ])("are settled by %s, with no remark", (_, dates, days) => {
    expect(daysOf(dates)).toEqual(days);
    expect(read(log(dates)).remarks).toEqual([]);
  });

  test("the deciding line may be far down the file", () => {
    const days = daysOf([...Array(5000).fill("03/04/2025"), "13/04/2025"]);
    expect([days.length, days[0], days.at(-2)]).toEqual([5001, "2025-04-03", "2025-04-03"]);
  });

  test.each<[string, string, ReadOptions, string, string]>([
    ["the zone's custom", "03/04/2025", { timeZone: "America/New_York" }, "2025-03-04", "month/day/year"],
    ["another zone's custom", "03/04/2025", { timeZone: "Europe/London" }, "2025-04-03", "day/month/year"],
    ["the file's last change", "03/04/2025", { modifiedMs: Date.UTC(2025, 3, 3, 12) }, "2025-04-03", "day/month/year"],
    ["what is not in the future", "11/02/2026", {}, "2026-02-11", "day/month/year"],
  ])("are guessed from %s, with a remark", (_, date, options, day, order) => {
    expect(daysOf([date], options)).toEqual([day]);
    expect(read(log([date]), options).remarks).toEqual([
      expect.stringMatching(`${date} are ambiguous.*read as ${order}`),
    ]);
  });

  test("a followed stream that proves the guess wrong switches, and says so", () => {
    const { reader, rows, remarks, push } = openReader();
    for (const date of ["03/04/2025", "13/04/2025", "01/05/2025"]) {
      push(log([date]));
      reader.flush();
    }
    expect(rows.map(({ time }) => time!.slice(0, 10))).toEqual(["2025-03-04", "2025-04-13", "2025-05-01"]);
    expect(remarks.at(-1)).toContain("earlier dates that were read as month/day/year may be wrong");
  });
});
