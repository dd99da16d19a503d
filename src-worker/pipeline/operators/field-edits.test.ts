import { expect, test } from "vitest";
import { applyToMap, JSON_BODY, run } from "../testing/run.ts";

const body = { a: { b: 1, c: { d: 2 } }, "x.y": "z", list: [1, 2] };
const { a: _, ...withoutA } = body;

test.each([
  [{ type: "add", field: "a", value: { c: 5, e: 6 } }, { body: { ...body, a: { b: 1, c: 5, e: 6 } } }],
  [{ type: "add", field: "list.k", value: "EXPR(a.b + 1)" }, { body: { ...body, list: { k: 2 } } }],
  [
    { type: "copy", from: 'body.["x.y"]', to: "resource['k.l']" },
    { body, resource: { "k.l": "z" } },
  ],
  [
    { type: "move", from: "$record.a", to: "attributes" },
    { body: withoutA, attributes: body.a },
  ],
  [{ type: "move", from: 'body["x.y"]', to: "body" }, { body: "z" }],
  [{ type: "move", from: "body", to: "body.inner" }, { body: { inner: body } }],
  [{ type: "remove", field: "a" }, { body: withoutA }],
  [{ type: "retain", fields: ["a.c", "absent"] }, { body: { a: { c: { d: 2 } } } }],
  [{ type: "flatten", field: "a" }, { body: { ...withoutA, ...body.a } }],
  [{ type: "assign_keys", field: "list", keys: ["p", "q"] }, { body: { ...body, list: { p: 1, q: 2 } } }],
])("%j", (operator, result) => {
  expect(applyToMap(operator, body)).toEqual(result);
});

test.each([
  [{ type: "move", from: "list", to: "attributes" }, "attributes cannot be a list"],
  [{ type: "copy", from: "a.z", to: "b" }, "body.a.z is missing"],
  [{ type: "remove", field: "attributes.z" }, "attributes.z is missing"],
  [{ type: "flatten", field: "list" }, "body.list is a list, not a map"],
  [{ type: "assign_keys", field: "list", keys: ["p"] }, "expected 1 values, but found 2"],
])("%j fails and loses nothing", (operator, reason) => {
  expect(applyToMap(operator, body)).toEqual({ body, failures: [`${operator.type}: ${reason}`] });
});

test("flatten overwrites no sibling", () => {
  expect(applyToMap({ type: "flatten", field: "a" }, { a: { b: 1 }, b: 2 }).failures).toEqual([
    'flatten: body already has "b"',
  ]);
});

test("copies and constants are not shared", () => {
  const operators = [
    JSON_BODY,
    { type: "add", field: "attributes", value: { m: {} } },
    { type: "copy", from: "attributes", to: "resource" },
    { type: "move", from: "n", to: "attributes.m.n", on_error: "send_quiet" },
  ];
  expect(run(operators, ['{"n":1}', "{}"])).toEqual([
    { body: {}, attributes: { m: { n: 1 } }, resource: { m: {} } },
    { body: {}, attributes: { m: {} }, resource: { m: {} } },
  ]);
});
