import { expect, test } from "vitest";
import { readState, writeState } from "../state/url.ts";
import { DEFAULTS } from "../testing/states.ts";
import { aggregateOf, statsQuestionOf, withGrouping } from "./grouping.ts";

const questionOf = (settings: object) => statsQuestionOf({ ...DEFAULTS, ...settings }, []);

test.each([
  "a | stats count(), p95(ms) as slow by svc, bin(ms, 10) as band | sort -slow | head 3",
  '| parse "took <ms>" | timechart span=90s avg(ms) by svc|lower',
  "| timechart count()",
  "| top 5 svc, path",
])("the builder writes back what it read: %s", (query) => {
  expect(withGrouping(query, questionOf({ query }).grouping, [])).toBe(query);
});

test("an edit keeps the later stages that still have their columns, and names columns apart", () => {
  const query = "| stats p95(ms) as slow by svc | sort -slow | head 3";
  const figures = [{ text: "count()" }, aggregateOf("sum", "disk-1")];
  expect(withGrouping(query, { figures, keys: [{ text: "count" }], span: null }, [])).toBe(
    '| stats count() as count_2, sum(["disk-1"]) by count | head 3',
  );
});

test("the stats_ parameters stand for stages, and a plot that lacks its field is left out", () => {
  const { query, chartQuery } = questionOf({ query: "x", statsBy: "a as b", statsMeasure: "ms", statsPlot: "mean" });
  expect(query).toMatch(/^x \| stats count\(\), .* max\(ms\) by a as b$/);
  expect(chartQuery).toBe("x | timechart avg(ms) by a as b");
  expect(questionOf({ statsBy: "", statsPlot: "p95" }).chartQuery).toMatch(/^\| stats .* as error_percent$/);
  expect(questionOf({ query: "| fields a" }).query).toBe("| fields a | stats count()");
});

test("a link that groups opens on its result, unless it names a tab or is from before stages", () => {
  expect(readState("v=2&query=|top a", DEFAULTS).tab).toBe("stats");
  expect(readState("v=1&query=cpu | top 5", DEFAULTS).tab).toBe("logs");
  expect(readState(writeState({ ...DEFAULTS, query: "| top a" }, DEFAULTS), DEFAULTS).tab).toBe("logs");
});
