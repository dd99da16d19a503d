import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseIsoTime } from "../../model/time.ts";
import { addRowStage, addTerm, removeTerm, sortBy, sortRowsBy, unsortRows } from "../edit-query.ts";
import { applyFix, faultOf } from "../faults.ts";
import { parseQuery } from "../parse-query.ts";
import { printQuery } from "../print.ts";
import { compilePattern } from "../regex/pattern.ts";
import { planText } from "../testing/plans.ts";
import { CLOCK, rowOf, shapeOf } from "../testing/rows.ts";
import { compileExpr, evaluatePlan } from "./evaluate.ts";
import { parsePlan } from "./parse-plan.ts";
import { printStages, scopeOf } from "./plan.ts";
import { upgradeQuery } from "./upgrade.ts";

const ROWS = [
  ["09:00:10", { svc: "api", ms: 10, "user-id": "ann", msg: "took 12ms for ann lee" }],
  ["09:01:20", { svc: "api", ms: 300, "user-id": "bob", msg: "waited 7ms" }],
  ["09:02:30", { svc: "db", ms: "1.5s", "user-id": "ann" }],
  ["09:06:00", { svc: "db", ms: "n/a" }],
  ["09:17:00", { ms: 5 }],
].map(([time, keys]) => rowOf(JSON.stringify(keys), { time: parseIsoTime(`2026-01-15 ${time}`, "UTC") }));

/** Each row's made fields, with a space between them. */
function run(text: string, timeZone = "UTC"): string[] {
  const plan = parsePlan(text, []);
  const { names } = scopeOf(plan.stages);
  const { rows } = evaluatePlan(plan, ROWS, { ...CLOCK, timeZone });
  return rows.map(({ made }) => names.map((name) => made?.[name] ?? "-").join(" "));
}

test.each([
  ["| stats count() by svc", ["api 2", "db 2", "- 1"]],
  ["| stats sum(ms), avg(ms), min(ms), max(ms), count(ms), dc(user-id), median(ms)", ["1815 453.75 5 1500 5 2 300"]],
  ["svc = none | stats count(), sum(ms), dc(ms), last(ms)", ["0 - 0 -"]],
  ["| stats first(user-id), last(user-id), count_if(ms > 7 or svc = db)", ["ann ann 4"]],
  ["| stats max(time) as b, min(time) as a by svc | eval took = b-a | fields took", ["0", "210000", "70000"]],
  ["| stats count() by bin(ms, 100)", ["0 2", "300 1", "1500 1", "- 1"]],
  ["| timechart span=15m count()", ["2026-01-15T09:00:00.000000000Z 4", "2026-01-15T09:15:00.000000000Z 1"]],
  ["| top 1 user-id", ["ann 2 40"]],
  ["| sort -ms | fields ms", ["1.5s", "300", "10", "5", "n/a"]],
  ["| sort svc desc, ms | fields ms", ["1.5s", "n/a", "10", "300", "5"]],
  ["| head 2 | fields ms", ["n/a", "5"]],
  ["| sort ms | dedup svc | fields ms", ["5", "300", "n/a"]],
  [
    "| head 1 | eval a = 2 + 3 * -ms/2, b = a % 4, c = 1 / 0, d = round(2.345, 1), e = round(-2.5)",
    ["-5.5 -1.5 - 2.3 -3"],
  ],
  [
    '| head 1 | eval a = concat(svc, ms, "!"), b = replace(a, "(\\d)", "[$1]"), c = time + 1h',
    ["5! [5]! 2026-01-15T10:17:00.000000000Z"],
  ],
  ['svc = api | parse msg "took <n>ms for <who>" | parse msg "waited <n>ms"', ["12 ann lee", "7 -"]],
  ["| stats sum(ms) by svc|upper | where sum(ms) > 5 and svc|upper != DB | fields svc|upper, sum(ms)", ["API 310"]],
  ["| stats count() by svc | sort count() | where api or db | stats sum(count), first(svc)", ["4 api"]],
  ["| timechart span=1m sum(ms) as s by svc | dedup svc | fields s", ["300", "-", "5"]],
])("%s", (text, rows) => expect(run(text)).toEqual(rows));

test("time bins start at round times in the viewer's zone", () => {
  expect(run("| stats count() by bin(time, 1d)", "Asia/Kolkata")).toEqual(["2026-01-14T18:30:00.000000000Z 5"]);
  expect(run("| stats count() by bin(time, 1w)", "UTC")).toEqual(["2026-01-12T00:00:00.000000000Z 5"]);
});

test("a template finds what its regex finds", () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab. \n") });
  const template = fc.constantFrom("a<x>b<y>", "<x> <_>.<y>b", "<x>", "ab<x>a<y>a", "<x>.<y>");
  fc.assert(
    fc.property(template, text, (pattern, line) => {
      const [stage] = parsePlan(`| parse "${pattern}"`, []).stages;
      for (const { expr } of stage?.type === "define" ? stage.definitions : expect.fail()) {
        if (expr.type !== "capture") expect.fail();
        expect(compileExpr(expr, CLOCK)(rowOf(line))).toBe(compilePattern(expr.regex).exec(line)?.[expr.group]);
      }
    }),
    { numRuns: 500 },
  );
});

test("the text of stages parses back to the same stages", () => {
  fc.assert(
    fc.property(planText, (text) => {
      const { stages } = parsePlan(text, []);
      expect(shapeOf(parsePlan(printStages(stages), []).stages)).toEqual(shapeOf(stages));
    }),
  );
});

test("any cut of a plan parses, or fails at a place inside it", () => {
  fc.assert(
    fc.property(planText, fc.nat(), fc.nat(6), (text, spot, length) => {
      const cut = text.slice(0, spot % text.length) + (length === 0 ? "" : text.slice((spot % text.length) + length));
      const { from = 0, to = 0 } = faultOf(() => parsePlan(cut, [])) ?? {};
      expect(from >= 0 && from <= to && to <= cut.length).toBe(true);
    }),
    { numRuns: 500 },
  );
});

test.each(['"a | top b"', "a || top", "msg ~ (head|top)", "a | top-level", "don't | b", "msg|len > 2", "a|table"])(
  "%s has no stage",
  (text) => expect(parsePlan(text, []).stages).toEqual([]),
);

test.each([
  ["| stats count by svc", "| stats count() by svc"],
  ["| stats by (svc) count(*)", "| stats count() by svc"],
  ["| STATS n = COUNT() BY svc", "| stats count() as n by svc"],
  ["| sort by (ms desc) | limit 2 | fields ms", "| sort -ms | head 2 | fields ms"],
  ["| top 2 by (svc)", "| top limit=2 svc"],
  ["| timechart count by svc span=5m", "|timechart span=5m count() by svc"],
])("%s is %s", (habit, ours) => expect(run(habit)).toEqual(run(ours)));

test.each([
  ["a | summarize n = count() by svc", "a | stats n = count() by svc"],
  ['| rex field=msg "(?<n>\\d+)"', '| parse msg regex "(?<n>\\d+)"'],
  ['| parse "(?P<n>\\d+)"', '| parse regex "(?P<n>\\d+)"'],
  ["a | take 5", "a | head 5"],
  ["a | count", "a | stats count()"],
  ["a | stast count()", "a | stats count()"],
  ["| top svc | haed 3", "| top svc | head 3"],
  ["| stats dcount(user)", "| stats dc(user)"],
  ["| stats avrg(ms)", "| stats avg(ms)"],
  ["| stats quantile(0.95, ms)", "| stats p95(ms)"],
  ["| stats perc99(ms)", "| stats p99(ms)"],
  ["| stats sum(ms", "| stats sum(ms)"],
  ["| stats count() sum(ms)", "| stats count(), sum(ms)"],
  ["| stats count() by a b", "| stats count() by a, b"],
  ["| stats count() by svc | sort scv", "| stats count() by svc | sort svc"],
  ["| eval a = tolower(svc)", "| eval a = svc|lower"],
  ["| top svc | where a => 1", "| top svc | where a >= 1"],
])("%s is mended to %s", (text, mended) => {
  expect(applyFix(text, faultOf(() => parsePlan(text, []))!.fix!)).toBe(mended);
});

test.each([
  ["| stats", "An aggregate is missing"],
  ["| stats sum()", "sum needs something to work on"],
  ["| stats p100(ms)", "from p1 to p99"],
  ["| top count", 'Two columns are called "count"'],
  ["| stats count() by bin(time, 0)", "is not a step"],
  ["| fields a | where b > 1", 'There is no field "b" after fields'],
  ['| parse "<a><b>"', "side by side"],
  ['| parse regex "(\\d)"', "names no field"],
  ["| head -1", "A whole number should stand where"],
  [`| eval a = ${"(".repeat(5000)}1`, "limit of 256 parts"],
  ["| head 1".repeat(65), "limit of 64 stages"],
])("fault %#", (text, message) => expect(() => parsePlan(text, [])).toThrow(message));

describe("released text", () => {
  test.each([
    ["cpu | top 5", '"cpu" "|" "top" "5"'],
    ["msg ~ a|head and file", 'msg ~ "a|head" and file'],
    ["level = error and msg|len > 2", "level = error and msg|len > 2"],
  ])("%s becomes %s", (text, upgraded) => expect(upgradeQuery(text)).toBe(upgraded));

  test("keeps its meaning, whatever the source's columns", () => {
    const pieces = `| | | top stats count( a file body.x not and or = ( ) "q" ' take a|top , ~`.split(" ");
    const texts = fc.array(fc.tuple(fc.constantFrom(...pieces), fc.constantFrom(" ", " ", " ", "")), { maxLength: 7 });
    fc.assert(
      fc.property(texts, fc.constantFrom([], ["file"]), (parts, columns) => {
        const text = parts.flat().join("");
        if (faultOf(() => [parseQuery(text, columns), parseQuery(text, [])])) return;
        const { filter, stages } = parsePlan(upgradeQuery(text), columns);
        expect([printQuery(filter), stages]).toEqual([printQuery(parseQuery(text, columns)), []]);
      }),
      { numRuns: 4000 },
    );
  });
});

test.each([
  ["| top svc", "a = 1", "a = 1 | top svc"],
  ["x or y | fields a | head", "a = 1", "(x or y) and a = 1 | fields a | head"],
  ["| eval a = n | head", "a = 1", "| eval a = n | where a = 1 | head"],
  ["| eval a = n | where b > 2 | top a", "a = 1", "| eval a = n | where b > 2 and a = 1 | top a"],
])("%s with %s", (text, term, added) => {
  expect(addTerm(text, term, [])).toBe(added);
  expect(run(removeTerm(added, term, []))).toEqual(run(text));
  expect(removeTerm(added, term, [])).not.toContain(term);
});

test("sorting by a column replaces the last sort", () => {
  expect(sortBy("| stats sum(ms) by svc | sort svc", '["sum(ms)"]', true)).toBe(
    '| stats sum(ms) by svc | sort -["sum(ms)"]',
  );
});

test("edits of the rows go before the grouping", () => {
  const query = '"| top" | sort ms | top svc | sort svc';
  expect(sortRowsBy(query, "http.status", true)).toBe('"| top" | sort -http.status | top svc | sort svc');
  expect(unsortRows(query)).toBe('"| top" | top svc | sort svc');
  expect(addRowStage(query, "head 5")).toBe('"| top" | sort ms | head 5 | top svc | sort svc');
});
