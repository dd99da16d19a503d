import fc from "fast-check";
import { expect, test } from "vitest";
import { formatNanos } from "../model/time.ts";
import { parseQuery } from "./parse-query.ts";
import { CLOCK, matches, rowOf } from "./testing/rows.ts";
import { foldCase } from "./text-search.ts";
import { resolveTimeLiteral } from "./time-literal.ts";

/** Each case is a test, the JSON values that pass it, and those that fail. `-` is a missing value. */
test.each([
  ["= 1", '1 1.0 "1" "01" "1e0"', '- null true "1x" "" [1]'],
  ['= "1"', '1 "1"', '1.0 "01"'],
  ["!= 1", '2 "x" true {}', '- null 1 "1"'],
  ["= true", 'true "true"', '1 "True"'],
  ["= TRUE", 'true "true" "TRUE"', "1"],
  ["= null", "- null", '"" "null" 0'],
  ["!= null", '"" 0 false', "- null"],
  ["in [1, x, null]", '- null 1 "x"', '"X" 2'],
  ["not in [1, null]", "2", "- null 1"],
  ["not in []", "1", "-"],
  [
    "= 123456789012345678901234567890",
    '123456789012345678901234567890 "123456789012345678901234567890"',
    "123456789012345678901234567891",
  ],
  ["> 9007199254740992", '9007199254740993 "1e400"', "9007199254740992 -9007199254740993"],
  ["> 5", '5.5 "10"', '5 "x" "" true [9] null'],
  ['> "5"', '10 "10" "x"', '"-" true'],
  ['> "\uffff"', '"😀"', '"z"'],
  ["> 1s", '"1.5s" "1m" "1001ms"', '"900ms" "1000ms" "2GB" 2000 "2000" "timeout"'],
  ['<= "1KiB"', '"1KB" "1024B" "0x"', '"1MB" "1025B"'],
  ["= 1.1s", '"1.1s" "1100ms"', '"1s" "1100B" 1100'],
  ['= "1s"', '"1s"', '"1000ms"'],
  ["not in [1m30s, 1KB]", '"1m" "1KiB" 90', '"90s" "1000B" -'],
  [">= null", "", "- null 1"],
  ["has 1", '[1] ["1"] {"1":null} "210" 210', "[11] {} null"],
  ["has null", '[null] "nullable"', '["null"] -'],
  ["not has x", '[] "X"', '- null ["x"]'],
  ["is null", '- null "" [] {}', "0 false [null]"],
  ['like "a_c"', '"a😀c" "a\\nc"', '"ac" "Abc" "abc\\n"'],
  ['like "%a%\\%"', '"\\na\\n%"', '"ab"'],
  ['like "a\\b.\\\\%"', '"a\\\\b.\\\\"', '"a\\\\bx\\\\"'],
  ['like "%"', '"" 1', "- null"],
  ['ilike "É%"', '"école"', '"ecole"'],
  ["contains ΟΔΟΣ", '"οδος" "οδοσα"', '"οδο"'],
  ['regex "a|b"', '"ax" "bx"', '"xb"'],
  ['!~ "^1"', '21 "x"', "- null 12"],
  ["> ago(1h)", '"2026-01-15T11:30:00Z" 1768478400000', '"2026-01-15T11:30:00+01:00" "soon" 5'],
])("a %s", (condition, passing, failing) => {
  const holds = (json) => matches(`a ${condition}`, json === "-" ? "{}" : `{"a":${json}}`);
  expect(
    `${passing} ${failing}`
      .split(" ")
      .filter((json) => json && holds(json))
      .join(" "),
  ).toBe(passing);
});

test("a path from a column, alone, tests truthiness", () => {
  const values = ["1", '"0"', "[0]", "true", "0", "0.0", '""', "false", "null", "[]", "{}"];
  expect(values.filter((json) => matches("body.a", `{"a":${json}}`))).toEqual(["1", '"0"', "[0]", "true"]);
});

test("severity ignores case and has an order", () => {
  const levels = ["FATAL", "ERROR", "warning", "INFO", "UNKNOWN", "audit"];
  const passing = (query) => levels.filter((severity) => matches(query, rowOf("", { severity }))).join(" ");
  expect(passing("severity in [error, AUDIT] or severity like 'i%'")).toBe("ERROR INFO audit");
  expect(passing("severity >= warn")).toBe("FATAL ERROR warning");
  expect(passing("severity < error")).toBe("warning INFO");
  expect(passing("severity|str = error")).toBe("");
});

test("time compares by the nanosecond, and a row without one fails", () => {
  const query = 'time > "1970-01-01T00:00:00.0000001Z"';
  expect([100n, 101n, null].map((time) => matches(query, rowOf("", { time })))).toEqual([false, true, false]);
});

test.each([
  ["today()", "America/Los_Angeles", "2026-03-30T07:00"],
  ["today('Asia/Kolkata')", "UTC", "2026-03-29T18:30"],
  ["startOf(week)", "UTC", "2026-03-30T00:00"],
  ["startOf(month)", "Europe/Berlin", "2026-02-28T23:00"],
  ['"-1w2d"', "UTC", "2026-03-21T12:00"],
  ["2026-01-01", "Asia/Tokyo", "2025-12-31T15:00"],
])("%s in %s", (literal, timeZone, expected) => {
  const clock = { ...CLOCK, nowMs: Date.parse("2026-03-30T12:00:00Z"), timeZone };
  expect(formatNanos(resolveTimeLiteral(parseQuery(`time > ${literal}`, []).value, clock)).slice(0, 16)).toBe(expected);
});

test("LIKE with many wildcards finishes on a long line", () => {
  expect(matches(`body like "${"%a".repeat(20)}%b%c"`, `${"a".repeat(200_000)}c`)).toBe(false);
});

test("folding keeps offsets, works per code point and makes nothing ASCII", () => {
  for (let code = 0x80; code < 0x20000; code++) {
    const char = String.fromCodePoint(code);
    if (foldCase(char).length !== char.length || foldCase(char) < "\x80") expect.fail(`U+${code.toString(16)}`);
  }
  const text = fc.string({ unit: fc.constantFrom(..."aAΣσςİ\u212aÉ ") });
  fc.assert(fc.property(text, (one) => foldCase(one) === [...one].map(foldCase).join("")));
});

test.each([
  ["histórico", String.raw`{"m":"HIST\u00d3RICO"}`, true],
  ["/api/orders", String.raw`{"m":"GET \/api\/orders"}`, true],
  ["'user \"ann\"'", String.raw`{"log":"{\"m\":\"user \\\"ann\\\"\"}"}`, true],
  ["😀", String.raw`INFO {"m":"\ud83d\ude00"}`, true],
  [String.raw`"C:\data\new"`, String.raw`{"m":"C:\\data\\new"}`, true],
  [String.raw`"\u00f3"`, String.raw`{"m":"\u00f3"}`, true],
  ["ó", String.raw`{"m":"u00f3 \u00f4 \ud83d"}`, false],
])("the search for %s in %s", (query, line, expected) => {
  expect(matches(query, line)).toBe(expected);
});

test("a level's other spellings find its rows, unless they are quoted or name a level of their own", () => {
  const levelsFor = (query) =>
    ["WARN", "warning", "ERROR", "INFO", "notice"].filter((severity) => matches(query, rowOf("x", { severity })));
  expect(levelsFor("severity = warning")).toEqual(["WARN", "warning"]);
  expect(levelsFor("severity not in (err, Warning)")).toEqual(["INFO", "notice"]);
  expect(levelsFor('severity = "warning"')).toEqual(["warning"]);
  expect(levelsFor("severity = notice")).toEqual(["notice"]);
});
