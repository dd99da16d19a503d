import fc from "fast-check";
import { expect, test } from "vitest";
import { read, textsOf } from "../../testing/read.ts";

test("each element of an array is a row, however the array is laid out", () => {
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 }), { maxLength: 4 });
  fc.assert(
    fc.property(objects, fc.constantFrom("", "  ", "\t"), (elements, indent) => {
      expect(textsOf(JSON.stringify(elements, null, indent))).toEqual(
        elements.map((element) => JSON.stringify(element)),
      );
    }),
    { numRuns: 150 },
  );
});

test("an element has its own line, time, level and digits", () => {
  const input = '[\n  {"id": 9007199254740993},\n  {\n    "level": "warn",\n    "ts": 1768469400\n  }\n]\n';
  expect(read(input).rows).toMatchObject([
    { text: '{"id":9007199254740993}', line: 2 },
    { line: 3, level: "WARN", time: "2026-01-15T09:30:00.000000000Z" },
  ]);
});

test.each([
  ["an array of lines", '[\n "INFO one",\n "WARN \\"two\\""\n]', ["INFO one", 'WARN "two"']],
  ["an array that was cut short", '[{"a":1},{"b":', ['{"a":1}', '{"b":']],
  ["several arrays with text between", '[{"a":1}]\nnext page\n[{"b":2}, 3]', ['{"a":1}', "next page", '{"b":2}', "3"]],
  ["an array below a comment", '// export\n[\n  {"a":1},\n  {"b":2}\n]', ["// export", '{"a":1}', '{"b":2}']],
  ["lines that are arrays", '["a",1]\n["b",2]', ['["a",1]', '["b",2]']],
  ["text that starts with an array", '[{"a":1}] came back\nnext', ['[{"a":1}] came back', "next"]],
])("%s", (_, input, texts) => {
  expect(textsOf(input)).toEqual(texts);
});
