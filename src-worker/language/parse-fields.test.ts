import fc from "fast-check";
import { expect, test } from "vitest";
import { applyFix, faultOf } from "./faults.ts";
import { parseField, parseFields } from "./parse-fields.ts";
import { printFieldRef, printFields } from "./print.ts";
import { typedText } from "./testing/arbitraries.ts";

test.each([
  ["  ", []],
  ["a, b,", ["a", "b"]],
  ["a:b | FMT() | hl( SQL )", ['a.b|format|highlight("sql")']],
  ['a|split(",")|join(\\t) as x, as as as', ['a|split(",")|join("\\t") → x', "as → as"]],
  ["a|split(|)|join(,)|split(0)|chars('2', -1)", ['a|split("|")|join|split("0")|chars(2, -1)']],
  ["a AS 'x, y'|href(https://h/?q=1, open it)", ['a|href("https://h/?q=1", "open it") → x, y']],
  ["a as Status code , b", ["a → Status code", "b"]],
])("reads %s", (text, expected) => {
  expect(parseFields(text).map((field) => printFieldRef(field) + (field.alias ? ` → ${field.alias}` : ""))).toEqual(
    expected,
  );
});

test.each([
  ["a b", "b", /comma is missing/, "a, b"],
  ["a,,b", ",", /field is missing/, "a,b"],
  ["a as", "as", /name is missing/, "a"],
  ["a|", "|", /modifier is missing/, "a"],
  ["a|uper", "uper", /no modifier "uper".*"upper"/, "a|upper"],
  ["a|constructor", "constructor", /no modifier/, undefined],
  ["a|chars", "|chars", /chars\(a\[, b\]\)/, undefined],
  ["a|chars(x)", "x", /whole numbers/, undefined],
  ["a|chars(1", "(", /never closed/, "a|chars(1)"],
  ["a|chars(1,2,3)", "3", /Too many/, "a|chars(1, 2)"],
  ["a|hl(jsno)", "jsno", /no language/, "a|hl(json)"],
  ["a as x|lower", "|lower", /before "as"/, "a|lower as x"],
  ["a.", ".", /cannot be part/, "a"],
  ["a, 'b c", "'b c", /quote/, "a, 'b c'"],
])("refuses %s", (text, place, message, mended) => {
  const fault = faultOf(() => parseFields(text));
  expect(text.slice(fault.from, fault.to)).toBe(place);
  expect(fault.message).toMatch(message);
  expect(fault.fix && applyFix(text, fault.fix)).toBe(mended);
});

test("parseField takes exactly one", () => {
  expect(() => parseField("")).toThrow(/missing/);
  expect(() => parseField("a, b")).toThrow(/Only one/);
});

test("any text gives fields that print, or an error with a place", () => {
  fc.assert(
    fc.property(typedText, (text) => {
      const fault = faultOf(() => parseFields(text));
      if (fault) return 0 <= fault.from && fault.from <= fault.to && fault.to <= text.length;
      const printed = printFields(parseFields(text));
      return printFields(parseFields(printed)) === printed;
    }),
    { numRuns: 3000 },
  );
});
