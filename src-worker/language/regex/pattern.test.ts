import fc from "fast-check";
import { RE2JS } from "re2js";
import { afterEach, describe, expect, test } from "vitest";
import { patternSource, patternSubject } from "../testing/patterns.ts";
import { backtrackingDegree } from "./backtracking.ts";
import { onePassFinder } from "./one-pass.ts";
import { parsePattern } from "./parse.ts";
import { compilePattern, escapePattern, toRe2 } from "./pattern.ts";
import { watchRiskyPatterns } from "./watch.ts";

const r = String.raw;
const groups = (found) => found && [...found];

describe.each([false, true])("syntax (linear: %s)", (linear) => {
  test.each([
    [r`(?i)\Alvl<(?P<l>[^]>]+)>`, "LVL<Warn> x", ["LVL<Warn>", "Warn"]],
    ["[[:alpha:]]+[[:^alpha:]]", "12ab3", ["ab3"]],
    ["{a}x{,2}", "{a}xxx", ["{a}xx"]],
    [r`a\Z`, "a\nba", ["a"]],
    ["a$", "a\n", null],
    ["(?m)^b$", "a\rb\nb\n", ["b"]],
    ["a.b", "a\nb a\rb", ["a\rb"]],
    ["(?s)a.b", "a\nb", ["a\nb"]],
    ["a(?i)b|c", "aB", ["aB"]],
    ["(?i:a)b", "AB Ab", ["Ab"]],
    ["(?i)[^a]é", "AÉ bÉ", ["bÉ"]],
    ["(?x) a \\  b + # comment\n c", "a bbc", ["a bbc"]],
    [r`\Qa.b\E+`, "axb a.bb", ["a.bb"]],
    [r`\x41\x{1F600}\u00e9\101\-\/`, "A😀éA-/", ["A😀éA-/"]],
    [r`\p{Cyrillic}+\PL`, "ok да!", ["да!"]],
    [r`(?u)\w+`, "größe", ["größe"]],
    [r`[\w-.]+`, "a-b.c d", ["a-b.c"]],
    ["(?U)a+", "aaa", ["a"]],
    ["^.$", "😀", ["😀"]],
    ["(?:(a)|b)+", "ab", ["ab", "a"]],
    [r`^app(?:/(\w+))?:`, "app: x", ["app:", undefined]],
  ])("%s", (source, text, expected) => {
    expect(groups(compilePattern(source, { linear }).exec(text))).toEqual(expected);
  });

  test("options, names, places and replacement", () => {
    const whole = compilePattern("e|err", { whole: true, ignoreCase: true, linear });
    expect(["ERR", "error", "err\n"].map(whole.test)).toEqual([true, false, false]);
    const pair = compilePattern(r`(?P<key>\w+)=(?<value>\d+)?`, { linear });
    expect(pair).toMatchObject({ groupCount: 2, groupNames: { key: 1, value: 2 } });
    expect([1, 2, 3].map((group) => pair.locate("😀 ab=", group))).toEqual([{ from: 3, to: 5 }, null, null]);
    expect(pair.replaceAll("a=1 b=2", ([, key, value]) => `${value}$&${key}`)).toBe("1$&a 2$&b");
    expect(compilePattern("a*", { linear }).replaceAll("baa😀", () => "-")).toBe("-b-😀-");
  });
});

test.each([
  ["(oops", /"\(oops".*never closed.*character 1/],
  ["a)", /closes nothing/],
  ["[a", /never closed/],
  ["[z-a]", /backwards/],
  ["*a", /nothing before it/],
  ["a**", /repeated/],
  ["a++", /possessive/],
  ["(?>a)", /atomic/],
  ["(a{100}){100}", /1000/],
  [r`\y`, /not an escape/],
  ["a\\", /backslash/],
  [r`\p{Nope}`, /Nope/],
  [r`\1`, /no earlier group/],
  ["(?P<a>x)(?P<a>y)", /two groups/],
  ["(".repeat(5000), /128/],
])("refuses a bad pattern (%#)", (source, message) => {
  expect(() => compilePattern(source)).toThrow(message);
});

test.each([
  ["a(?!b)", "ab ac", /lookahead/],
  ["(?<=a)b", "ab", /lookbehind/],
  ["(?i)(?P<x>a)(?P=x)", "aA", /backreference/],
])("%s runs natively and is refused by name elsewhere", (source, text, name) => {
  expect(compilePattern(source).test(text)).toBe(true);
  expect(() => compilePattern(source, { linear: true })).toThrow(name);
  expect(() => toRe2(source)).toThrow(name);
});

test.each([
  [r`\[(\w+)\]`, 1],
  [r`level=(\w+)`, 1],
  [r`(?i)\b(error|emerg|warn)\b`, 1],
  [r`"level":\s*"([^"]+)"`, 1],
  [r`^(\S+) (\S+) \[([^\]]+)\] "(?:[^"\\]|\\.)*" (.*)$`, 1],
  [r`(?:\d{1,3}\.){3}\d{1,3}`, 1],
  ["warn.*", 1],
  [r`\w+`, 1],
  [r`\d+ms`, 2],
  [r`\s+$`, 2],
  [r`\[([^\]]+)\]`, 2],
  ["(?:a+b)+", 2],
  ["error.*timeout", 2],
  ["^(.*) (.*) (.*)x", 3],
  ["(a+)+$", Infinity],
  ["(a|aa)*b", Infinity],
  [r`^(\w+\s?)*$`, Infinity],
  ["(a|a){30}b", Infinity],
  [`${"a?".repeat(30)}${"a".repeat(30)}`, Infinity],
])("%s backtracks with degree %d", (source, degree) => {
  expect(backtrackingDegree(parsePattern(source).root)).toBe(degree);
});

describe("the watcher", () => {
  afterEach(() => watchRiskyPatterns((_source, match) => match()));

  test("sees only the matches that have no bound, and long texts go to the linear engine", () => {
    const seen = [];
    watchRiskyPatterns((source, match) => {
      seen.push(source);
      return match();
    });
    expect(compilePattern(r`level=(\w+)`).test("level=x")).toBe(true);
    expect(compilePattern("(a+)+$").test(`${"a".repeat(100)}!`)).toBe(false);
    expect(compilePattern(r`\d+ms`).test("1".repeat(1_000_000))).toBe(false);
    expect(seen).toEqual([]);
    expect(compilePattern(r`\d+ms`).test("12ms")).toBe(true);
    expect(compilePattern("a(?=b)").test("ab")).toBe(true);
    expect(seen).toEqual(["a(?=b)"]);
  });
});

test("the chosen engine, the linear engine and RE2 on the untranslated pattern agree", () => {
  fc.assert(
    fc.property(patternSource, fc.array(patternSubject, { minLength: 4, maxLength: 4 }), (source, texts) => {
      const found = (pattern, text) =>
        pattern.findAll(text, 99).map((match) => ({ ...match, groups: [...match.groups] }));
      for (const text of texts) {
        const chosen = compilePattern(source);
        expect(found(chosen, text)).toEqual(found(compilePattern(source, { linear: true }), text));
        expect(chosen.test(text)).toBe(RE2JS.compile(source).test(text));
      }
    }),
    { numRuns: 800 },
  );
});

test("a repeated group does not overflow the stack on a long text", () => {
  expect(compilePattern("^(?:((a))((b)))*$").test("ab".repeat(2_000_000))).toBe(true);
});

test("an escaped text matches itself", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), fc.string(), (a, b) =>
      compilePattern(escapePattern(a + b), { whole: true }).test(a + b),
    ),
  );
});

test("one pass finds the matches and groups that RE2 finds by searching afresh", () => {
  const texts = fc.array(patternSubject, { minLength: 1, maxLength: 4 }).map((parts) => parts.join(""));
  fc.assert(
    fc.property(patternSource, texts, (source, text) => {
      const find = onePassFinder(parsePattern(source).root)(text);
      const expected = RE2JS.compile(toRe2(source)).matcher(text);
      for (let from = 0; from <= text.length; ) {
        const match = find(from);
        expect(match !== null).toBe(expected.find(from));
        if (!match) break;
        const groups = match.groups.map((_, group) => expected.group(group) ?? undefined);
        expect(match).toEqual({ from: expected.start(), to: expected.end(), groups });
        from = match.to > match.from ? match.to : match.to + (text.codePointAt(match.to) > 0xffff ? 2 : 1);
      }
    }),
    { numRuns: 1000 },
  );
});

test("a pattern past the limit of size is refused by name", () => {
  expect(() => compilePattern("a".repeat(70_000))).toThrow("longer than the limit of 65,536");
  expect(() => compilePattern("a{1000}".repeat(70))).toThrow("counts written out");
  expect(() => compilePattern(r`\pL`.repeat(20_000))).toThrow("limit of 200,000 ranges");
});
