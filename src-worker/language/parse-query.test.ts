import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compileQuery } from "./evaluate.ts";
import { applyFix, faultOf } from "./faults.ts";
import { parseQuery } from "./parse-query.ts";
import { printQuery } from "./print.ts";
import { typedText } from "./testing/arbitraries.ts";
import { CLOCK, rowOf } from "./testing/rows.ts";

const r = String.raw;
const parse = (text) => parseQuery(text, ["file", "line", "events.name"]);

describe("pasted text searches for itself", () => {
  test.each([
    "https://example.com/a/b?x=1&y=2#top",
    "http://host/a=1",
    r`C:\Users\me\file.txt /var/log/app.log ~/x`,
    "error: timeout",
    "user@host 10.0.0.1:80 [::1]:443",
    "can't connect, it's 5 o'clock",
    "ошибка соединения 日本語 😀",
    "at com.shop.Cart.add(Cart.java:10)",
    "run(a, b) count(*) connect(",
    "[ERROR] got <nil> List<T> a->b a => b",
    '"level":"error" {"a": "b c"}',
    "dGVzdA== ===== 100% $5 #tag --flag=1",
    "error|warn a | b",
    "file not found",
    "line 42",
    "ERROR IN HANDLER",
    "connection has been closed",
    "this is not like it was",
    "the value is nullable",
    "did not",
  ])("%s", (text) => {
    const query = parse(text);
    const terms = query.type === "and" ? query.terms : [query];
    expect(terms.map((term) => term.text).join(" ")).toBe(text);
  });
});

test.each([
  ["", ""],
  ["a or b and not c d", '"a" or ("b" and not "c" and "d")'],
  ["NOT(a)AND(b) || c && d", '(not "a" and "b") or ("c" and "d")'],
  ["a\tor\nb", '"a" or "b"'],
  [
    "a<5 b>=-3 c<>4 d==1 e=<nil> f=~x g!~y",
    'a < 5 and b >= -3 and c != 4 and d = 1 and e = "<nil>" and f ~ "x" and g !~ "y"',
  ],
  [
    "a=1.50 b=007 c=10.0.0.1 d=NULL url=/a?b=1",
    'a = 1.50 and b = "007" and c = "10.0.0.1" and d = null and url = "/a?b=1"',
  ],
  ["ok = True", 'ok in [true, "True"]'],
  ["a=\"b\"and c='d'", 'a = "b" and c = "d"'],
  ["a NOT  IN (1, x,) b Not Regex y c REGEX NOT z", 'a not in [1, "x"] and b regex not "y" and c regex not "z"'],
  ["(msg ~ ^a(b|c)\\))", r`msg ~ "^a(b|c)\)"`],
  ["a.'b.c':d[0].[\"e\"] = 1", 'a["b.c"].d.0.e = 1'],
  ['"my key" = 1 @ts > 1 уровень = 1', '["my key"] = 1 and @ts > 1 and уровень = 1'],
  ["labels.app.kubernetes.io/name = x", 'labels.app.kubernetes.io/name = "x"'],
  ['a | LOWER|split(", ") has x', 'a|lower|split(", ") has "x"'],
  ["tags has prod status=1", 'tags has "prod" and status = 1'],
  ["time > -7d and t < StartOf(Week, UTC)", 'time > "-7d" and t < startOf("week", "UTC")'],
  ['t > "-7d" and t = "-7d" and n > "-7"', 't > ago("7d") and t = "-7d" and n > "-7"'],
  ["time > 2026-01-15 09:30 status== 200", 'time > "2026-01-15 09:30" and status = 200'],
  ["a=1 file not found", 'a = 1 and "file" and "not" and "found"'],
  ["a=1 not timeout", 'a = 1 and not "timeout"'],
  ['file not "found"', '"file" and not "found"'],
  ["reset not peer or x", '("reset" and not "peer") or "x"'],
  ["not file or events.name or events or line 4", 'not file or events.name or "events" or ("line" and "4")'],
])("reads %s", (text, meaning) => {
  expect(printQuery(parse(text))).toBe(meaning);
});

test.each([
  ['a = "abc', '"abc', /quote is never closed/, 'a = "abc"'],
  ['(a in ["x', '"x', /quote is never closed/, undefined],
  [r`a = "C:\"`, r`"C:\"`, /backslash/, r`a = e"C:\\"`],
  [r`a = e"\d"`, r`e"\d"`, /escapes of JSON/, r`a = "\d"`],
  ["a =", "=", /value is missing/, 'a = ""'],
  ["a = and b", "=", /value is missing/, 'a = "" and b'],
  ["= 5", "=", /field is missing/, '"=" 5'],
  ["a => 5", "=>", /not an operator/, "a >= 5"],
  ["(a or b", "(", /never closed/, "(a or b)"],
  ["a has now( or b", "(", /never closed/, undefined],
  ["a or b)", ")", /closes nothing/, "a or b"],
  ["a ()", "()", /empty/, "a "],
  ["a and", "and", /term is missing after/, "a "],
  ["or a", "or", /term is missing before/, '"or" a'],
  ["a in [1 2]", "2", /comma is missing/, "a in [1, 2]"],
  ["a in [1,,2]", ",", /value is missing/, "a in [1,2]"],
  ["a in [1)", ")", /closed by "\]"/, "a in [1]"],
  ['a ~ "x(y"', "(", /regex "x\(y".*never closed/, r`a ~ "x\(y"`],
  ["a|uper = 1", "uper", /"upper"/, "a|upper = 1"],
  ["a|fmt = 1", "|fmt", /format .* a query cannot/, "a = 1"],
  ["time = 12ms", "12ms", /not a time/, "body.time = 12ms"],
  ["time > ago(5)", "5", /duration/, undefined],
  ["time > ago()", "ago()", /duration is missing/, undefined],
  ["time > ago(99999999w)", "ago(99999999w)", /not a time/, undefined],
  ["time > today(Mars)", "Mars", /time zone/, undefined],
  ["time > startOf(weak)", "weak", /unit/, "time > startOf(week)"],
])("refuses %s", (text, place, message, mended) => {
  const fault = faultOf(() => parse(text));
  expect(text.slice(fault.from, fault.to)).toBe(place);
  expect(fault.message).toMatch(message);
  if (mended === undefined) return;
  expect(applyFix(text, fault.fix)).toBe(mended);
  expect(faultOf(() => parse(mended))).toBeUndefined();
});

test.each([
  [/length limit of 64 KB/, (size) => "é".repeat(size), 32_768],
  [/nesting .* 128/, (size) => `${"(".repeat(size)}a${")".repeat(size)}`, 128],
  [/nesting .* 128/, (size) => `${"not ".repeat(size)}a`, 128],
  [/list size .* 10,000/, (size) => `a in [${"1,".repeat(size)}]`, 10_000],
])("the limit %s", (message, build, limit) => {
  expect(faultOf(() => parse(build(limit)))).toBeUndefined();
  expect(() => parse(build(limit + 1))).toThrow(message);
});

test("nesting far beyond the limit is refused by name too", () => {
  expect(() => parse("(".repeat(60_000))).toThrow(/nesting/);
});

test("any text gives a tree that runs and prints, or an error with a place", () => {
  fc.assert(
    fc.property(typedText, (text) => {
      const fault = faultOf(() => parse(text));
      if (fault) {
        for (const { from, to } of [fault, fault.fix ?? fault])
          expect(0 <= from && from <= to && to <= text.length).toBe(true);
        return;
      }
      const printed = printQuery(parse(text));
      expect(printQuery(parse(printed))).toBe(printed);
      expect(compileQuery(parse(text), CLOCK)(rowOf(text))).toBeTypeOf("boolean");
    }),
    { numRuns: 3000 },
  );
});
