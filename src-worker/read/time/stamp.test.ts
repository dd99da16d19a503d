import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeText } from "../../model/entries.ts";
import { formatNanos, parseIsoTime, wallToEpochMs } from "../../model/time.ts";
import { read, timesOf } from "../../testing/read.ts";
import { Stamp } from "./stamp.ts";
import { Zone } from "./zones.ts";

test.each([
  ["2026-01-15T09:30:05.123456789123Z", "05.123456789"],
  ["2026-01-15 09:30:05,25", "05.25"],
  ["2026-01-15 15:00:05+05:30", "05"],
  ["2026-01-15 04:30:05 -0500 EST", "05"],
  ["2026-01-15 11:30:05 GMT+2", "05"],
  ["2026-01-15 09:30:05 -10 degrees", "05"],
  ["2026-01-15 10:30:05 Europe/Berlin", "05"],
  ["2026-01-15 09:30:05 PST-gateway", "05"],
  ["2026-01-15-09.30.05.000001", "05.000001"],
  ["2026/1/15 9:30", "00"],
  ["2026:01:15-09:30:05", "05"],
  ["20260115093005", "05"],
  ["20260115093005007", "05.007"],
  ["20260115-9:30:5:7", "05.007"],
  ["260115 093005", "05"],
  ["2026-01-15\u00a009:30:05", "05"],
  ["15-Jan-26 09:30:05", "05"],
  ["15/Jan/2026:10:30:05 +0100", "05"],
  ["15.01.2026 09:30:05", "05"],
  ["1/15/2026, 9:30:05\u202fAM", "05"],
  ["Jan 15th, 2026 9:30:05 a.m.", "05"],
  ["Thu Jan 15 01:30:05 PST 2026", "05"],
  ["Jan 15 09:30:05 2001:db8::1", "05"],
  ["09:30:05 2026-01-15", "05"],
  ["1768469405", "05"],
  ["1768469405.25", "05.25"],
  ["1768469405001", "05.001"],
  ["1768469405000001", "05.000001"],
  ["1768469405000000001", "05.000000001"],
])("%s is read", (written, seconds) => {
  expect(timesOf(`${written} started`)).toEqual([`2026-01-15T09:30:${seconds}`]);
});

test("twelve o'clock is midnight in the morning and noon after it", () => {
  expect(timesOf("1/15/2026 12:05:01 AM a\n1/15/2026 12:05:01 PM b")).toEqual([
    "2026-01-15T00:05:01",
    "2026-01-15T12:05:01",
  ]);
});

test.each([
  "2026-02-30 09:30:05 no such day",
  "2026-01-15 25:61:00 no such time",
  "10:20:30:40:50:60 is an address",
  "10.1.12.20 asked",
  "1.2.3 was released",
  "9999999999 is too late",
  "the lease ends 2030-01-01 00:00:00",
  "user=admin expires=2030-01-01T00:00:00Z",
  "shop[1768469405]: a process id",
])("%s has no time", (line) => {
  expect(timesOf(line)).toEqual([null]);
});

const digits = (count: number, max: number) => fc.nat(max).map((value) => String(value).padStart(count, "0"));
const isoText = fc
  .tuple(
    fc.integer({ min: 1971, max: 2099 }),
    digits(2, 13),
    digits(2, 32),
    fc.constantFrom("T", " "),
    digits(2, 23),
    digits(2, 60),
    digits(2, 59),
    fc.constantFrom("", ".5", ",123", ".000000001"),
    fc.constantFrom("", "Z", "+05:30", "-0800"),
  )
  .map(
    ([year, month, day, t, hour, minute, second, fraction, zone]) =>
      `${year}-${month}-${day}${t}${hour}:${minute}:${second}${fraction}${zone}`,
  );

test("ISO times agree with the platform's reading", () => {
  fc.assert(
    fc.property(isoText, fc.constantFrom("UTC", "Europe/Berlin", "Australia/Lord_Howe"), (text, timeZone) => {
      const expected = parseIsoTime(text, timeZone);
      expect(read(`${text} a`, { timeZone }).rows[0]!.time).toBe(expected === undefined ? null : formatNanos(expected));
    }),
    { numRuns: 400 },
  );
});

test("the quick path for ISO times agrees with the general one", () => {
  class GeneralStamp extends Stamp {
    protected override iso = (): boolean => false;
  }
  const outcome = (stamp: Stamp, bytes: Uint8Array) =>
    stamp.read(bytes, 0, bytes.length) && { ...stamp, digits: 0, iso: undefined };
  fc.assert(
    fc.property(isoText, fc.nat(40), fc.constantFrom("", "7", "x", " "), (text, at, damage) => {
      const bytes = encodeText(text.slice(0, at) + damage + text.slice(at + 1));
      expect(outcome(new Stamp(), bytes)).toEqual(outcome(new GeneralStamp(), bytes));
    }),
    { numRuns: 1000 },
  );
});

test.each([
  ["Europe/Berlin", Date.UTC(2026, 2, 29)],
  ["Europe/Berlin", Date.UTC(2026, 9, 25)],
  ["Australia/Lord_Howe", Date.UTC(2026, 3, 5)],
  ["Pacific/Chatham", Date.UTC(2026, 8, 27)],
])("kept offsets are right through a clock change in %s", (name, dayMs) => {
  const zone = new Zone(name);
  for (let wallMs = dayMs; wallMs < dayMs + 5 * 3_600_000; wallMs += 299_000) {
    expect(wallMs - zone.offsetMs(wallMs)).toBe(wallToEpochMs(wallMs, name));
  }
});
