import { expect, test } from "vitest";
import { faultOf } from "../../../src-worker/language/faults.ts";
import { parseQuery } from "../../../src-worker/language/parse-query.ts";
import { queryWhileTyping } from "./drafts.ts";

const parses = (text: string) => !faultOf(() => parseQuery(text, []));

test.each([
  ["a = 1 or severity >= ", "a = 1"],
  ["a = 1 and ", "a = 1"],
  ['a = 1 and b = "this or that', "a = 1"],
  ["a = 1 and (b = 2 or c >", "a = 1"],
  ["severity >= ", ""],
  ["a = 1 or b = 2", "a = 1 or b = 2"],
])("typing %j letter by letter applies %j", (text, expected) => {
  const typed = Array.from(text, (_, index) => text.slice(0, index + 1));
  expect(typed.reduce((applied, next) => queryWhileTyping(next, applied, parses), "")).toBe(expected);
});

test("erasing a value takes its term back, and a mistake in the middle changes nothing", () => {
  expect(queryWhileTyping("a = 1 and b = ", "a = 1 and b = 2", parses)).toBe("a = 1");
  expect(queryWhileTyping("a = and b = 2", "a = 1 and b = 2", parses)).toBe("a = 1 and b = 2");
});
