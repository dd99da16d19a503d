import { expect, test } from "vitest";
import { locate, suggestName, templateFor } from "./template.ts";

/** The piece is between « and ». */
function patternOf(marked: string): string | null {
  const text = marked.replace(/[«»]/g, "");
  const template = templateFor(text, { from: marked.indexOf("«"), to: marked.indexOf("»") - 1 });
  return template && `${template.before}<x>${template.after}`;
}

test.each([
  ["12:00:01 INFO job 7 took «15»ms for ann", "took <x>ms"],
  ["took 15ms for «ann»", "for <x>"],
  ["took 15ms for «ann»\n  at main", "for <x>"],
  ["«10.0.0.1» - - GET /", "<x> "],
  ['{"msg":"order ord-«12» placed"}', "ord-<x> "],
  ['"GET /a HTTP/1.1" 200 «512» "-"', 'HTTP/<_>" <_> <x> '],
  ["user «Ann Lee» logged in", "user <x> logged"],
  ["sent to a then to «b» too", "then to <x> "],
  ["List<String> of «3» items", "of <x> "],
  ["got <Token> «abc» ok", "got <<_>> <x> "],
  ["a «x» <b>", "a <x> "],
  ["«a b» <b>", "<x> <"],
  ["«aa»a", null],
])("%j gives %j", (marked, pattern) => {
  expect(patternOf(marked)).toBe(pattern);
});

test("of several places, the one with the same lead is meant", () => {
  expect(locate('{"a":200,"status":200}', "200", 'status":')).toEqual({ from: 18, to: 21 });
  expect(locate("abc", "x", "")).toBeNull();
});

test("a name comes from the word before, unless it is taken or a keyword", () => {
  const nameFor = (before: string, taken: string[] = []) => suggestName({ before, after: "" }, taken);
  expect([nameFor("User="), nameFor("user=", ["user", "value"]), nameFor("and "), nameFor("")]).toEqual([
    "user",
    "value2",
    "value",
    "value",
  ]);
});
