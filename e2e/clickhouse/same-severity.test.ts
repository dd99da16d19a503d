import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { compilePattern } from "../../src-worker/language/regex/pattern.ts";
import * as any from "../../src-worker/language/testing/arbitraries.ts";
import { patternSource, patternSubject } from "../../src-worker/language/testing/patterns.ts";
import type { ExtractRule, SeverityRules } from "../../src-worker/model/source/severity-rules.ts";
import { createClassifier } from "../../src-worker/severity/classifier.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
import { idsOf, select, signal, useClickHouse } from "./testing/tables.ts";

const RUNS = Number(process.env.LOGLOUPE_TEST_RUNS ?? 18);

const escapeSequence = fc.constantFrom(
  "\x1b[31m",
  "\x1b[0m",
  "\x1b[?1h",
  "\x1b=",
  "\x1b]0;title\x07",
  "\x1b]",
  "\x1b",
  "\x1b(B",
);
const coloured = fc.array(fc.oneof(escapeSequence, patternSubject), { maxLength: 4 }).map((parts) => parts.join(""));
const LINES = [
  '{"a":"first","a":"last"}',
  '{"a":19.90,"b":123456789012345678901234567890}',
  ' {"\\u0061" : "escaped key", "b": {"a": true}} ',
  '{"a":"x"} and more',
  '["a"]',
  ...fc.sample(fc.oneof(any.logLine, any.jsonLine, patternSubject, coloured), 120),
];

const extractRule: fc.Arbitrary<ExtractRule> = fc.oneof(
  fc
    .array(fc.constantFrom(...any.KEYS), { minLength: 1, maxLength: 2 })
    .map((path) => ({ type: "json" as const, path })),
  fc.tuple(patternSource.filter(Boolean), fc.nat(3), fc.boolean()).map(([pattern, group, case_insensitive]) => ({
    type: "regex" as const,
    pattern,
    group: group % (compilePattern(pattern).groupCount + 1),
    case_insensitive,
  })),
);
const remapRule = fc.record({
  pattern: fc.oneof(patternSource.filter(Boolean), fc.constantFrom("a|true", "\\d+", "error", ".")),
  value: fc.constantFrom("ERROR", "WARN", "it's \\ odd"),
  case_insensitive: fc.boolean(),
});
const rules: fc.Arbitrary<SeverityRules> = fc.record({
  extract: fc.array(extractRule, { minLength: 1, maxLength: 3 }),
  remap: fc.array(remapRule, { maxLength: 2 }),
});

const AUTO_LINES: readonly (readonly [string, string])[] = [
  ["WARN", '{"level":"warning","msg":"low disk"}'],
  ["ERROR", '{"level":50,"pid":7}'],
  ["DEBUG", '{"severity":"DEBUG","level":"n/a"}'],
  ["INFO", '{"log":{"level":"notice"}}'],
  ["FATAL", '{"severityNumber":22}'],
  ["CRITICAL", '{"PRIORITY":"2","MESSAGE":"fan stopped"}'],
  ["INFO", '{"@t":"2026-01-15T09:30:00Z","@mt":"started"}'],
  ["WARN", 'ts=2026-01-15T09:30:00Z caller="a b" level=warn msg="level=error was seen"'],
  ["DEBUG", "2026-01-15 09:30:00.678 DEBUG --- [main] ready"],
  ["INFO", "09:30:00.001 [main] INFO  shop.Cart - recovered from ERROR"],
  ["WARN", "2026-01-15 09:30:00,001 - shop.cart - WARNING - slow"],
  ["ERROR", "ERROR:root:no route"],
  ["ERROR", "2026/01/15 09:30:00 [error] 7#7: *1 connect() failed"],
  ["WARN", "2026-01-15T09:30:00.001Z\twarn\tcart/main.go:9\tslow"],
  ["INFO", "[09:30:00 INF] started"],
  ["ERROR", "[2026-01-15T09:30:00+00:00] app.ERROR: no stock [] []"],
  ["WARN", "W, [2026-01-15T09:30:00.000001 #7]  WARN -- : slow"],
  ["ERROR", "2026-01-15 09:30:00.001 UTC [7] ERROR:  deadlock detected"],
  ["INFO", "2026-01-15 09:30:00.001 CET [7] LOG:  checkpoint complete"],
  ["CRITICAL", "crit: Shop.Db[1]"],
  ["WARN", "\x1b[33mWARN\x1b[0m low disk"],
  ["INFO", "I0115 09:30:00.000006 1 trace.go:9] up"],
  ["DEBUG", "01-15 09:30:00.001  412  430 D Cart: tapped"],
  ["ERROR", "<27>Jan 15 09:30:00 web cart[7]: no stock"],
  ["WARN", '192.0.2.1 - - [15/Jan/2026:09:30:00 +0000] "GET /x?show=error HTTP/1.1" 404 12'],
  ["UNKNOWN", '{"status":200,"referer":"/x?level=error","err":null}'],
  ["UNKNOWN", '{"level":2}'],
  ["UNKNOWN", "the last ERROR was a day ago"],
  ["UNKNOWN", "ALERTING enabled, etag: Zk9CrItq2w=="],
  ["UNKNOWN", "battery level=critical"],
];

describe.skipIf(skipClickHouse())("severity in SQL and in the classifier", () => {
  const clickhouse = useClickHouse();

  async function store(table: string, lines: readonly string[]) {
    await clickhouse.sql(`CREATE TABLE ${table} (id UInt32, at DateTime DEFAULT id, line String) ENGINE = Memory`);
    await clickhouse.insert(
      table,
      lines.map((line, id) => ({ id, line })),
    );
  }

  async function levelsOf(keys: object): Promise<string[]> {
    const rows = await select(await clickhouse.open(keys)).rows("oldest", 0, 1000, signal);
    return rows.map(({ severity }) => severity);
  }

  function classified(severity_rules: SeverityRules, lines: readonly string[], asLevel = false): string[] {
    return lines.map((text) => {
      const entry = { text, time: null, line: 1, extras: asLevel ? { level: text } : undefined };
      return createClassifier(severity_rules).explain(entry).level;
    });
  }

  const autoLines = AUTO_LINES.map(([, line]) => line);
  beforeAll(() => Promise.all([store("lines", LINES), store("shapes", autoLines)]));

  test("agree for any rules", async () => {
    const seen = new Set<string>();
    await fc.assert(
      fc.asyncProperty(rules, async (severity_rules) => {
        const levels = await levelsOf({ table: "lines", severity_rules });
        const expected = classified(severity_rules, LINES);
        expect(LINES.map((line, id) => [line, levels[id]])).toEqual(LINES.map((line, id) => [line, expected[id]]));
        for (const level of levels) seen.add(level);
      }),
      { numRuns: RUNS, endOnFailure: true, examples: [[{ extract: [{ type: "json", path: ["a"] }], remap: [] }]] },
    );
    expect([...seen]).toEqual(expect.arrayContaining(["UNKNOWN", "ERROR", "last", "19.90"]));
  });

  test("agree for a severity column and any remap rules", () =>
    fc.assert(
      fc.asyncProperty(fc.array(remapRule, { minLength: 1, maxLength: 3 }), async (remap) => {
        const severity_rules = { extract: [], remap };
        const levels = await levelsOf({ table: "lines", severity_column: "line", severity_rules });
        expect(levels).toEqual(classified(severity_rules, LINES, true));
      }),
      { numRuns: Math.ceil(RUNS / 3), endOnFailure: true },
    ));

  test("agree on the common shapes of auto", async () => {
    const levels = await levelsOf({ table: "shapes" });
    expect(levels.map((level, id) => [level, autoLines[id]])).toEqual(AUTO_LINES);
    expect(classified({ extract: [{ type: "auto" }], remap: [] }, autoLines)).toEqual(levels);
  });

  test("a filter on severity selects the rows of that colour", async () => {
    const found = await idsOf(select(await clickhouse.open({ table: "shapes" }), "severity = warn"));
    expect(found).toEqual(AUTO_LINES.flatMap(([level], id) => (level === "WARN" ? [id] : [])));
  });

  test("a pattern that ClickHouse cannot run is refused by name", async () => {
    const severity_rules = { extract: [{ type: "regex", pattern: "(?<=level=)\\w+" }] };
    await expect(levelsOf({ table: "lines", severity_rules })).rejects.toThrow(/\(\?<=level=\).*lookbehind/);
  });
});
