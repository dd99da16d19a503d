import { expect, test } from "vitest";
import { operatorChoices } from "./operator-forms.ts";
import { CLOCK } from "./testing/run.ts";
import { traceOperators } from "./trace.ts";

test("shows each line before and after each operator, and what became of it", () => {
  const operators = [
    { type: "recombine", combine_field: "body", combine_with: "", is_last_entry: 'body != "{"' },
    { type: "json_parser", parse_to: "body", on_error: "drop" },
  ];
  const { lines = [] } = traceOperators(operators, ["{", '"a":{"b.c":1}}', "x"], CLOCK);
  expect(lines.map(({ fate }) => fate)).toEqual(["row", "joined", "dropped"]);
  expect(lines[0]?.steps[1]).toMatchObject({
    outcome: "passed",
    before: [{ field: "body", text: '{"a":{"b.c":1}}' }],
    after: [{ field: 'body.a["b.c"]', text: "1" }],
  });
  expect(lines[2]?.steps[1]).toMatchObject({ outcome: "dropped", reason: "the text is not a JSON object" });
});

test("a bad setting is placed at its operator and key", () => {
  const operators = [{ type: "noop" }, { type: "json_parser", timestamp: { parse_from: "a" } }];
  expect(traceOperators(operators, [], CLOCK).fault).toEqual({
    index: 1,
    key: "timestamp",
    message: "layout: this setting is required",
  });
});

test("an operator's form comes from its schema", () => {
  const settingsOf = (type: string) => operatorChoices().operators.find((form) => form.type === type)!.settings;
  expect(settingsOf("dedupe").slice(0, 2)).toMatchObject([
    { key: "fields", input: "yaml", required: false, fallback: '["body"]' },
    { key: "window", input: "text", fallback: "30m", advanced: false },
  ]);
  expect(settingsOf("add").slice(0, 2)).toMatchObject([
    { input: "text", required: true },
    { input: "yaml", required: true },
  ]);
  expect(settingsOf("noop").at(-1)).toMatchObject({
    key: "on_error",
    input: "choice",
    fallback: "send",
    advanced: true,
  });
});
