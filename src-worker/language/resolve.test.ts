import { expect, test } from "vitest";
import { parseField } from "./parse-fields.ts";
import { readField } from "./resolve.ts";
import { rowOf } from "./testing/rows.ts";

const read = (row, field) => readField(typeof row === "string" ? rowOf(row) : row, parseField(field));

test.each([
  ['{"a":{"b":1},"a.b":2}', "a.b", 1],
  ['{"a":{"b":1},"a.b":2}', '["a.b"]', 2],
  ['{"a":{"x":1},"a.b":{"c.d":3}}', "a.b.c.d", 3],
  ['{"a":"[{\\"b\\":\\"{\\\\\\"c\\\\\\":4}\\"}]"}', "a.0.b.c", 4],
  ['{"a":[1]}', "a.length", undefined],
  ['{"a":[1]}', "a.00", undefined],
  ['{"a":"x"}', "a.0", undefined],
  ['{"a":{}}', "a.constructor", undefined],
  ['{"__proto__":1}', "__proto__", 1],
  ['{"msg":"a=1"}', "message", undefined],
  ['{"msg":"x a=1"}', "a", undefined],
  ["just text", "message", "just text"],
  ["a=1", "body.message", "a=1"],
  ["a=1 message=hi", "message", "hi"],
  ['{"cut":', "message", '{"cut":'],
  ["[1,[2]]", "body.1.0", 2],
  ["[1,[2]]", "message", "[1,[2]]"],
  ["[INFO] http.status=200", "http.status", "200"],
  ['p="{\\"id\\":7}"', "p.id", 7],
  ['{"n":5}', "n|chars(1)|split|join|lower|len|json", 5],
  ['{"s":"null"}', "s|json|type", "null"],
  ['{"s":"a😀"}', 's|split("")', ["a", "😀"]],
  ['{"s":"a\\r\\nb\\r\\nc"}', "s|lines(-1)", "a\nb"],
  ["{}", "nope|str", undefined],
])("in %s, %s", (line, field, expected) => {
  expect(read(line, field)).toEqual(expected);
});

test("a name is a column, then in the body, then an attribute, then a resource", () => {
  const row = rowOf('{"time":1,"status":{"x":1},"a":null}', {
    time: 5n,
    columns: { status: "running", "events.name": ["e"] },
    extras: { attributes: { a: 2, b: 2 }, resource: { b: 3, "c.d": 3 } },
  });
  const fields = ["time", "body.time", "status", "status.x", "events.name.0", "a", "b", "c.d", "resource.b"];
  expect(fields.map((field) => read(row, field))).toEqual([
    "1970-01-01T00:00:00.000000005Z",
    1,
    "running",
    undefined,
    "e",
    null,
    2,
    3,
    3,
  ]);
  expect(["time", "attributes"].map((field) => read("x", field))).toEqual([null, {}]);
});

test("a body that an operator made is read as it is", () => {
  expect(read(rowOf('{"a":1}', { body: { a: 1 }, extras: { structured: true } }), "body")).toEqual({ a: 1 });
});
