import fc from "fast-check";
import { expect, test } from "vitest";
import { UserError } from "../../model/errors.ts";
import { Failure } from "../failure.ts";
import { recordOf } from "../record.ts";
import { compileExpression } from "./compile.ts";
import { compileTemplate } from "./template.ts";

const text = '{"level":"warn","n":3,"big":9007199254740993,"price":1.50,"tags":["a","b"],"a.b":{"c":null}}';
const record = recordOf(
  { text, time: 0n, line: 1, extras: { structured: true, attributes: { env: "prod" } } },
  { pod: "p" },
);

test.each([
  ['body.level == "warn" and attributes["env"] != \'dev\'', true],
  ["$record.n + 2 * 3 - -1", 10],
  ["(n + 1) % 3 / 2", 0.5],
  ["$.n >= 3 && !(n < 3) || false", true],
  ["not false and false", false],
  ["true or false and false", true],
  ["big == 9007199254740993 and big != 9007199254740992 and price == 1.5", true],
  ['n == "3"', false],
  ['level + "!"', "warn!"],
  ['level < "x"', true],
  ['level matches "^w\\\\w+$" and level matches "^w\\w+$" and "{}" matches `^{.*}$`', true],
  ['level not matches "^w"', false],
  ['level contains "ar" and level startsWith "w" and level endsWith "n"', true],
  ['body.absent contains "x"', false],
  ['level in ["info", "warn"] and "a" in tags and "n" in body and "z" not in tags', true],
  ["tags[-1] + tags[0]", "ba"],
  ['body["a.b"].c?.d.e ?? "none"', "none"],
  ["body.absent == nil and body.constructor == nil", true],
  ['n > 5 ? "many" : n > 2 ? "some" : "few"', "some"],
  ['len(tags) + len("é😀") + int("7.9") + float("0.5")', 11.5],
  ['upper(trim(" a ")) + lower("B") + string(n)', "Ab3"],
  ["columns.pod + timestamp", "p1970-01-01T00:00:00.000000000Z"],
  ["false and level.x", false],
])("%s", (source, value) => {
  expect(compileExpression(source)(record)).toEqual(value);
});

test.each([
  ["level.x", 'cannot read "x" from text'],
  ["level > 1", "expected text, but got a number"],
  ["level and true", "expected true or false, but got text"],
  ["n / 0", "the result is not a number"],
])("%s fails the entry", (source, reason) => {
  expect(() => compileExpression(source)(record)).toThrow(new Failure(reason));
});

test.each([
  ['env("HOME")', "there is no function env()"],
  ['a == "b', "this quote is never closed (at character 6"],
  ["a = 1", "unexpected = (at character 3"],
  ["a matches b", "expected a regex in quotes"],
  ['a matches "("', "at character 11"],
  ["a b", 'expected an operator, but found "b"'],
  ["(".repeat(200), "nested more than 128 deep"],
  [`1${"+1".repeat(3000)}`, "longer than 4000 tokens"],
])("refuses expression %#", (source, message) => {
  expect(() => compileExpression(source)).toThrow(message);
});

test("any text gives a value, a failure or a placed error", () => {
  const pieces =
    `body level n tags nil true 1 "a" ( ) [ ] . ?. ?? ? : , ! - + == < in not and matches len constructor`.split(" ");
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 7 }), (parts) => {
      let outcome: unknown;
      try {
        outcome = compileExpression(parts.join(" "))(record);
      } catch (error) {
        outcome =
          error instanceof Failure ||
          (error instanceof UserError && error.message.includes("at character")) ||
          undefined;
      }
      expect(outcome).toBeDefined();
    }),
    { numRuns: 2000 },
  );
});

test("a template is a constant, one expression of any type, or text with several", () => {
  const values = [5, "plain", "EXPR(tags)", 'EXPR(level + ")") x EXPR((n))'].map((value) =>
    compileTemplate(value)(record),
  );
  expect(values).toEqual([5, "plain", ["a", "b"], "warn) x 3"]);
  expect(() => compileTemplate("EXPR(n")).toThrow("never closed");
});
