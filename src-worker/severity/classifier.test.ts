import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compilePattern } from "../language/regex/pattern.ts";
import { patternSource, patternSubject } from "../language/testing/patterns.ts";
import { batchOf, type Entry } from "../model/entries.ts";
import { severityRulesSchema } from "../model/source/severity-rules.ts";
import { createClassifier } from "./classifier.ts";
import { MAX_LEVELS, OVERFLOW_LEVEL } from "./level-codes.ts";

const classifierOf = (rules: object) => createClassifier(severityRulesSchema.parse(rules));
const entryOf = (text: string, index = 0): Entry => ({ text, time: null, line: index + 1 });

/** Checks on the way that `explain` agrees. */
function levelsBy(rules: object, ...lines: (string | Entry)[]): string[] {
  const classifier = classifierOf(rules);
  const entries = lines.map((line, index) => (typeof line === "string" ? entryOf(line, index) : line));
  const { codes, names } = classifier.classify(batchOf(entries));
  const levels = Array.from(codes, (code) => names[code]!);
  expect(entries.map((entry) => classifier.explain(entry).level)).toEqual(levels);
  return levels;
}

const json = (...path: string[]) => ({ type: "json", path });
const regex = (pattern: string, group?: number, case_insensitive?: boolean) => ({
  type: "regex",
  pattern,
  group,
  case_insensitive,
});

describe("a json rule", () => {
  test.each([
    ['{"a":{"b":"warn"}}', "warn"],
    ['{"a":{"b":"w\\u00e4rn \\"x\\""}}', 'wärn "x"'],
    ['{"a":{"b":3.10}}', "3.10"],
    ['{"a":{"b":false}}', "false"],
    ['{"a":{"b":"first"},"a":{"b":"last"}}', "last"],
    ['{"a":{"b":""}}', "UNKNOWN"],
    ['{"a":{"b":null}}', "UNKNOWN"],
    ['{"a":{"b":["warn"]}}', "UNKNOWN"],
    ['{"a":{"b":{}}}', "UNKNOWN"],
    ['{"a.b":"warn"}', "UNKNOWN"],
    ['{"a":{"b":"warn"},"cut":"sho', "UNKNOWN"],
  ])("reads %s as %s", (line, level) => {
    expect(levelsBy({ extract: [json("a", "b")] }, line)).toEqual([level]);
  });
});

describe("a regex rule", () => {
  test("gives what the pattern's own engine does", () => {
    fc.assert(
      fc.property(
        patternSource.filter(Boolean),
        fc.nat(2),
        fc.boolean(),
        fc.array(patternSubject, { minLength: 8 }),
        (source, wanted, ignoreCase, lines) => {
          const pattern = compilePattern(source, { ignoreCase });
          const group = Math.min(wanted, pattern.groupCount);
          const expected = lines.map((line) => pattern.exec(line)?.[group] || "UNKNOWN");
          expect(levelsBy({ extract: [regex(source, group, ignoreCase)] }, ...lines)).toEqual(expected);
        },
      ),
      { numRuns: 400 },
    );
  });

  test("a line on which backtracking would take long still gets its level", () => {
    expect(levelsBy({ extract: [regex("\\w*\\w*\\w*!(\\w+)", 1)] }, `${"a".repeat(5000)} !warn`)).toEqual(["warn"]);
  });

  test("may look around", () => {
    expect(levelsBy({ extract: [regex("(?<=sev:)\\w+")] }, "é sev:high")).toEqual(["high"]);
  });
});

test("the first rule with a value wins, then the first remap that matches all of it, once", () => {
  const rules = {
    extract: [json("level"), regex("^app(?:/(\\w*))?:", 1), regex("\\[(\\w+)\\]", 1)],
    remap: [
      { pattern: "warn.*", value: "WARN", case_insensitive: true },
      { pattern: "WARN|e|err|UNKNOWN", value: "ERROR" },
    ],
  };
  const lines = ['{"level":"Warning","a":"[e]"}', '{"level":"","a":"[err]"}', "app/: [terror]", "app: [E]", "plain"];
  expect(levelsBy(rules, ...lines)).toEqual(["WARN", "ERROR", "terror", "E", "UNKNOWN"]);
});

test("a level that the entry came with replaces extraction, and is remapped", () => {
  const given = (level: string): Entry => ({ ...entryOf("ERROR budget fine"), extras: { level } });
  expect(levelsBy({ remap: [{ pattern: "audit", value: "WARN" }] }, given("INFO"), given("audit"))).toEqual([
    "INFO",
    "WARN",
  ]);
});

test("auto does not guess a number's scale, which a remap rule can name", () => {
  expect(levelsBy({}, '{"level":2}')).toEqual(["UNKNOWN"]);
  expect(levelsBy({ extract: [json("level")], remap: [{ pattern: 2, value: "ERROR" }] }, '{"level":2}')).toEqual([
    "ERROR",
  ]);
});

test("a rule that captures ids cannot make levels without end", () => {
  const lines = Array.from({ length: MAX_LEVELS }, (_, index) => `id${index}`);
  const levels = levelsBy(
    { extract: [regex("\\w+")], remap: [{ pattern: "late", value: "AUDIT" }] },
    ...lines,
    "id0",
    "ERROR",
    "late",
  );
  expect(levels.slice(-4)).toEqual([OVERFLOW_LEVEL, "id0", "ERROR", "AUDIT"]);
});

test.each([
  [{ extract: [{ type: "auto" }, regex("(oops")] }, /^Extraction rule 2: .*"\(oops"/],
  [{ extract: [regex("(a)", 2)] }, 'it asks for group 2, but the pattern "(a)" has only one group'],
  [{ remap: [{ pattern: "[a", value: "INFO" }] }, /^Remap rule 1: .*"\[a"/],
])("%j is refused by name", (rules, message) => {
  expect(() => classifierOf(rules)).toThrow(message);
});

test.each<[object, string, string, string]>([
  [
    {},
    '{"é":1,"level":"warning"}',
    "warning",
    'Rule 1 (auto) read "warning" from the JSON key level, which means WARN.',
  ],
  [{}, "🙂 \x1b[31m[ERROR]\x1b[0m x", "ERROR", 'Rule 1 (auto) read "ERROR" in the line\'s header.'],
  [{}, "<11>Jan 15 09:30:00 a b: c", "<11>", "Rule 1 (auto) read the syslog priority <11>, which means ERROR."],
  [{}, "é GET: 1 GET /é 404", "404", "Rule 1 (auto) read the HTTP status 404 of an access log, which means WARN."],
  [
    { extract: [regex("x"), json("log", "level")], remap: [{ pattern: "w", value: "WARN" }] },
    '{"é":1,"log":{"level":"w"}}',
    "w",
    'Rule 2 (json) read "w" from the key log > level, and remap rule 1 made it WARN.',
  ],
  [{ extract: [regex("<(\\w+)>", 1)] }, "é <oops>", "oops", 'Rule 1 (regex) matched "oops" in group 1.'],
])("%j explains %s", (rules, line, matched, reason) => {
  const trace = classifierOf(rules).explain(entryOf(line));
  expect([trace.text.slice(trace.match!.from, trace.match!.to), trace.reason]).toEqual([matched, reason]);
});

test("a line with no level is explained too", () => {
  expect(classifierOf({}).explain(entryOf("plain"))).toMatchObject({
    level: "UNKNOWN",
    extractRule: null,
    reason: "The line states no level in a field or in its header.",
  });
});
