import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fieldValues } from "../format/values.ts";
import { stringifyJson } from "../model/json.ts";
import { parseIsoTime } from "../model/time.ts";
import { MODIFIERS } from "./modifiers/table.ts";
import { parseField, parseFields } from "./parse-fields.ts";
import { evaluatePlan } from "./stages/evaluate.ts";
import { parsePlan } from "./stages/parse-plan.ts";
import { scopeOf } from "./stages/plan.ts";
import { CLOCK, matches, rowOf } from "./testing/rows.ts";

/** A page's sample lines, and the first two cells of each row of the tables that start with `heading`. */
function examplesIn(page, heading) {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), "utf8");
  const tables = text.split("\n\n").filter((block) => block.startsWith(heading));
  const cellsOf = (row) =>
    row
      .split(/(?<!\\)\|/)
      .slice(1, 3)
      .map((cell) => cell.trim().replace(/^`|`$/g, "").replaceAll("\\|", "|"));
  return {
    lines: /```log\n(.*?)\n```/s.exec(text)[1].split("\n"),
    examples: tables.flatMap((table) => table.trim().split("\n").slice(2).map(cellsOf)),
  };
}

describe("docs/query.md", () => {
  const { lines, examples } = examplesIn("query.md", "| Query | Lines |");
  const rows = lines.map((line) =>
    rowOf(line, {
      time: parseIsoTime(/\d{4}-.*?Z/.exec(line)[0], "UTC"),
      severity: /error|warn|info/i.exec(line)[0].toUpperCase(),
      columns: { file: "app.log" },
    }),
  );

  test("has examples", () => expect(examples.length).toBeGreaterThan(30));

  test.each(examples)("%s", (query, expected) => {
    expect(rows.flatMap((row, at) => (matches(query, row) ? [at + 1] : [])).join(", ") || "none").toBe(expected);
  });
});

describe("docs/fields.md", () => {
  const { lines, examples } = examplesIn("fields.md", "| Field | Value |");

  test("shows every modifier", () => {
    const shown = examples.flatMap(([field]) => parseField(field).modifiers.map(({ name }) => name));
    expect(new Set(shown)).toEqual(new Set(Object.keys(MODIFIERS)));
  });

  test.each(examples)("%s", async (field, expected) => {
    const [[value]] = await fieldValues([rowOf(lines[0])], parseFields(field));
    expect(value === undefined ? "missing" : stringifyJson(value)).toBe(expected);
  });
});

describe("docs/stages.md", () => {
  const { lines, examples } = examplesIn("stages.md", "| Query | Result |");
  const rows = lines.map((line) => rowOf(line, { time: parseIsoTime(JSON.parse(line).time, "UTC") }));

  test.each(examples)("%s", (query, expected) => {
    const plan = parsePlan(query, []);
    const cellsOf = ({ made }) =>
      scopeOf(plan.stages)
        .names.map((name) => made[name])
        .join(", ");
    expect(evaluatePlan(plan, rows, CLOCK).rows.map(cellsOf).join("; ")).toBe(expected);
  });
});
