import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compilePattern } from "../language/regex/pattern.ts";
import { batchOf } from "../model/entries.ts";
import { type ExtractRule, type SeverityRules, severityRulesSchema } from "../model/source/severity-rules.ts";
import { createClassifier } from "./classifier.ts";
import { proposeRegex, suggestRules } from "./suggest.ts";
import { loadCorpus } from "./testing/corpus.ts";

function levelsBy(rules: SeverityRules, lines: string[]): string[] {
  const { codes, names } = createClassifier(rules).classify(
    batchOf(lines.map((text, index) => ({ text, time: null, line: index + 1 }))),
  );
  return Array.from(codes, (code) => names[code]!);
}

describe("suggested rules", () => {
  test("spell out a mixed log, and cover levels that the sample lacks", () => {
    const rules = suggestRules([
      "09:30:00 \x1b[32m[INFO]\x1b[0m a",
      "ts=1 level=info msg=b",
      '{"log":{"level":"info"}}',
      "plain",
    ]);
    expect(rules.extract).toEqual([
      { type: "json", path: ["log", "level"] },
      { type: "regex", pattern: "\\[([A-Z]+) *\\]", group: 1 },
      { type: "regex", pattern: "\\blevel=(\\w+)", group: 1 },
    ]);
    expect(levelsBy(rules, ["09:30:00 [WARN ] a", "level=warning", '{"log":{"level":"fatal"}}'])).toEqual([
      "WARN",
      "WARN",
      "FATAL",
    ]);
  });

  test("bring in a whole numeric scale, and leave one that is unknown for the user to name", () => {
    expect(levelsBy(suggestRules(['{"level":30}']), ['{"level":50}'])).toEqual(["ERROR"]);
    expect(suggestRules(['{"level":2}'])).toEqual({ extract: [{ type: "json", path: ["level"] }], remap: [] });
  });

  test.each([[[]], [["plain"]], [['192.0.2.1 - - [15/Jan/2026:09:30:00 +0000] "GET / HTTP/1.1" 404 1']]])(
    "are just auto for %j",
    (lines) => {
      expect(suggestRules(lines)).toEqual({ extract: [{ type: "auto" }], remap: [] });
    },
  );

  test("are valid, and give every stream of the corpus the levels that auto gives", () => {
    for (const { name, entries } of loadCorpus(new URL("fixtures/corpus.txt", import.meta.url))) {
      // A json rule also takes values that auto does not know.
      if (entries.some(({ text, level }) => text.startsWith("{") && level === "UNKNOWN")) continue;
      const lines = entries.map(({ text }) => text);
      expect(levelsBy(severityRulesSchema.parse(suggestRules(lines)), lines), name).toEqual(
        entries.map(({ level }) => level),
      );
    }
  });
});

describe("a proposed regex", () => {
  const capture = (rule: ExtractRule, line: string) =>
    rule.type === "regex" && compilePattern(rule.pattern).exec(line)?.[rule.group!];

  test.each([
    ["09:30 web1 sev:HIGH disk", "HIGH", "10:45 db other sev:LOW cpu", "LOW"],
    ["[main] 09:30 <<oops>> a", "oops", "[pool-1] x 10:45 <<fine>> b", "fine"],
    ["[main] [bad] a", "[bad]", "[worker] [good] b", "good"],
    ["09:30 AUDIT user", " AUDIT ", "10:45   SECURITY login", "SECURITY"],
    ['{"p": 3}', "3", '{"a":1,"p": 7}', "7"],
    ["7 ! full", "!", "12 * ready", "*"],
    ["09:30 ошибка диск", "ошибка", "10:45 внимание сеть", "внимание"],
  ])("from %s and %j fits a similar line", (line, selected, similar, value) => {
    const from = line.indexOf(selected);
    expect(capture(proposeRegex(line, { from, to: from + selected.length }), similar)).toBe(value);
  });

  test("always captures something of the selection in its own line", () => {
    const characters = fc.array(fc.constantFrom(...'aAB1 []()<>|-=:\\.*"é🙂\n'), { minLength: 1, maxLength: 16 });
    fc.assert(
      fc.property(characters, characters, characters, (before, selected, after) => {
        fc.pre(selected.join("").trim() !== "");
        const from = before.join("").length;
        const line = [before, selected, after].flat().join("");
        const captured = capture(proposeRegex(line, { from, to: from + selected.join("").length }), line);
        expect(captured).toBeTruthy();
        expect(selected.join("")).toContain(captured);
      }),
      { numRuns: 150 },
    );
  });

  test("needs a selection", () => {
    expect(() => proposeRegex("a  b", { from: 1, to: 3 })).toThrow("Select the text");
  });
});
