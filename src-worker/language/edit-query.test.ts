import fc from "fast-check";
import { expect, test } from "vitest";
import { addTerm, removeTerm, topLevelTerms } from "./edit-query.ts";
import { faultOf } from "./faults.ts";
import { parseQuery } from "./parse-query.ts";
import { typedText } from "./testing/arbitraries.ts";

test.each([
  [" ", "a = 1", "a = 1"],
  ["timeout  x=2", "a = 1", "timeout  x=2 and a = 1"],
  ["x or y", "not a = 1", "(x or y) and not a = 1"],
  ["file not found", "a = 1", "(file not found) and a = 1"],
  ["x", "a = 1 or a = 2", "x and (a = 1 or a = 2)"],
  ["a=1 x", "a = 1", "a=1 x"],
  ["x (", "a = 1", "x ( and a = 1"],
])("adds to %s", (query, term, expected) => {
  expect(addTerm(query, term, ["file"])).toBe(expected);
});

test("adding keeps every term that was there", () => {
  fc.assert(
    fc.property(typedText, (text) => {
      fc.pre(!faultOf(() => parseQuery(text, [])));
      expect(topLevelTerms(addTerm(text, "z = 1", []), [])).toEqual([...topLevelTerms(text, []), "z = 1"]);
    }),
    { numRuns: 500 },
  );
});

test("removes a term however it is spelt, and only from the top level", () => {
  expect(removeTerm("(x or y) A=1 and not b:c='2'", 'not b.c = "2"', [])).toBe('("x" or "y") and A = 1');
  expect(removeTerm("a=1 or x", "a = 1", [])).toBe("a=1 or x");
  expect(removeTerm("a=1", "a = 1", [])).toBe("");
});
