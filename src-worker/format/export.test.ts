import { expect, it } from "vitest";
import { ExactNumber } from "../model/value.ts";
import { lineWriter } from "./export.ts";

it.each([
  ["=SUM(A1)", "'=SUM(A1)"],
  ["+1", "'+1"],
  ["-2+3", "'-2+3"],
  ["@cmd", "'@cmd"],
  [" =1", "' =1"],
  ["\t=1", `"'\t=1"`],
  ["a;=1", '"a;=1"'],
  ['say "hi", twice\r\n', '"say ""hi"", twice\r\n"'],
  ["-12.5", "-12.5"],
])("writes %j in a CSV cell as %j", (text, cell) => {
  expect(lineWriter("csv", ["a"]).line([text])).toBe(`${cell}\r\n`);
});

it("guards a CSV header too", () => {
  expect(lineWriter("csv", ["=a", "b"]).header).toBe("'=a,b\r\n");
});

it("writes NDJSON with digits intact, a missing field as empty text and no time as null", () => {
  const line = lineWriter("ndjson", ["id", "gone", "time"]).line([
    new ExactNumber("9007199254740993"),
    undefined,
    null,
  ]);
  expect(line).toBe('{"id":9007199254740993,"gone":"","time":null}\n');
});

it("lets no control character reach a terminal, and NDJSON still reads back the same", () => {
  const hostile = "a\u001b]0;title\u0007\u009b2J\rb";
  expect(lineWriter("text", ["a"]).line([hostile])).toBe("a\\u001b]0;title\\u0007\\u009b2J\\u000db\n");
  const line = lineWriter("ndjson", ["a"]).line([hostile]);
  expect(line).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(line).a).toBe(hostile);
});
