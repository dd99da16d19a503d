import { expect, test } from "vitest";
import { apply, applyToMap } from "../testing/run.ts";

test("regex_replace fills in groups as Go does", () => {
  const replace_with = ["$", "{2}x $key $$ $&$9"].join("");
  const operator = { type: "regex_replace", field: "body", regex: "(?P<key>\\w)=(\\d)", replace_with };
  expect(apply(operator, "a=1;b=2").body).toBe("1x a $ $&;2x b $ $&");
});

test("regex_replace knows colour codes by name", () => {
  const operator = { type: "regex_replace", field: "m", regex_name: "ansi_control_sequences" };
  expect(applyToMap(operator, { m: "\x1b[1;31mhot\x1b[0m" }).body).toEqual({ m: "hot" });
});

test.each([
  [String.raw`"a\t\"b\" it's \\ \u00e9 \xc3\xa9 \101 \U0001F600"`, 'a\t"b" it\'s \\ é é A 😀'],
  ["`a\\n`", "a\\n"],
  ["'\\''", "'"],
  ["'ab'", undefined],
  ['"a"b"', undefined],
  ['"\\q"', undefined],
  ['"a\\"', undefined],
  ["bare", undefined],
])("unquote %s", (line, text) => {
  const { body, failures } = apply({ type: "unquote", field: "body" }, line);
  expect([body, failures?.length]).toEqual(text === undefined ? [line, 1] : [text, undefined]);
});

test("sanitize_utf8 replaces half a character", () => {
  expect(applyToMap({ type: "sanitize_utf8", field: "m" }, { m: "a\ud83d" }).body).toEqual({ m: "a\ufffd" });
});
