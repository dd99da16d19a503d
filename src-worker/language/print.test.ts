import fc from "fast-check";
import { expect, test } from "vitest";
import { stringifyJson } from "../model/json.ts";
import { parseField, parseFields } from "./parse-fields.ts";
import { parseQuery } from "./parse-query.ts";
import { printEquals, printFieldRef, printFields, printPath, printQuery } from "./print.ts";
import { anyText, condition, fieldRef, query, scalar, textTerm, value } from "./testing/arbitraries.ts";
import { matches, rowOf, shapeOf } from "./testing/rows.ts";
import { fieldsOfQuery } from "./walk.ts";

const key = fc.oneof(anyText, fc.constantFrom("not", "OR", "as", "in", "has", "e", "a-", "__proto__"));
const anyPath = fc.array(key, { minLength: 1, maxLength: 3 });
const timeCall = fc.constantFrom(
  { call: "ago", args: ["1h30m"] },
  { call: "now", args: [] },
  { call: "startOf", args: ["week", "Asia/Tokyo"] },
);

test("a query prints and parses back to the same tree", () => {
  const leaf = fc.oneof(textTerm, {
    weight: 4,
    arbitrary: condition(fieldRef(anyPath), fc.oneof(scalar, anyText, timeCall)),
  });
  fc.assert(
    fc.property(query(leaf), (tree) => {
      // Only a column can be tested by its name alone.
      const columns = fieldsOfQuery(tree).map(({ path }) => path[0]);
      expect(shapeOf(parseQuery(printQuery(tree), columns))).toEqual(shapeOf(tree));
    }),
    { numRuns: 1000 },
  );
});

test("fields print and parse back to the same list", () => {
  const field = fc.record({ ref: fieldRef(anyPath), alias: fc.option(key, { nil: undefined }) });
  fc.assert(
    fc.property(fc.array(field, { maxLength: 3 }), (list) => {
      const fields = list.map(({ ref, alias }) => ({ ...ref, alias, text: printFieldRef(ref) }));
      expect(shapeOf(parseFields(printFields(fields)))).toEqual(shapeOf(fields));
    }),
    { numRuns: 500 },
  );
});

test("printEquals selects any value under any key, on one line", () => {
  fc.assert(
    fc.property(key, fc.oneof(anyText, value), (name, held) => {
      const term = printEquals(printPath(["body", name]), held);
      const rowWith = (member) => rowOf(`{${JSON.stringify(name)}:${stringifyJson(member)}}`);
      expect(term).not.toMatch(/[\r\n]/);
      expect(term.isWellFormed()).toBe(true);
      expect(matches(term, rowWith(held))).toBe(true);
      expect(matches(`not ${term}`, rowWith(`${stringifyJson(held)}!`))).toBe(true);
    }),
    { numRuns: 1000 },
  );
});

test.each([
  [200, "a = 200"],
  ["200", 'a = "200"'],
  ['say "hi"', `a = 'say "hi"'`],
  ["C:\\temp", 'a = "C:\\temp"'],
  ["C:\\", 'a = e"C:\\\\"'],
  [undefined, "a = null"],
])("printEquals writes %j in the plainest form", (held, term) => {
  expect(printEquals("a", held)).toBe(term);
});

test("printFields keeps the spelling, and moves a look from after the alias", () => {
  expect(printFields([parseField("a:b|fmt AS my name|hl")])).toBe('a:b|fmt|hl as "my name"');
});
