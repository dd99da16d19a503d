import { expect, test } from "vitest";
import { settingFromText, settingToText } from "./setting-text.ts";

test.each([
  ["text", '^"(?P<a>\\d+)": #', '^"(?P<a>\\d+)": #'],
  ["text", '"quoted"', '"quoted"'],
  ["text", " ", " "],
  ["text", "\t", '"\\t"'],
  ["text", "", '""'],
  ["text", undefined, ""],
  ["number", 0.5, "0.5"],
  ["yaml", ["a", "b"], "[ a, b ]"],
  ["yaml", { error: ["5xx"] }, "{ error: [ 5xx ] }"],
  ["yaml", "200", '"200"'],
  ["yaml", 'EXPR(a ? "x" : "y")', 'EXPR(a ? "x" : "y")'],
] as const)("a %s setting of %j is typed as %s", (input, value, text) => {
  expect(settingToText(value, input)).toBe(text);
  expect(settingFromText(text, input)).toEqual(value);
});
