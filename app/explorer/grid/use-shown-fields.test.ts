import { expect, test } from "vitest";
import { withField, withFieldMoved, withoutField } from "./field-list.ts";
import { shownFieldsOf, withColumnsEdited } from "./use-shown-fields.ts";

test("a made field goes before the message, and into the box only when it is moved", () => {
  const state = { query: "| eval s = ms / 1000 | top s", fields: "pod, body" };
  expect(shownFieldsOf(state, [])).toBe("pod, s, body");
  expect(withColumnsEdited(state, [], (fields) => withoutField(fields, 0))).toEqual({ fields: "body" });
  expect(withColumnsEdited(state, [], (fields) => withFieldMoved(fields, 1, 0))).toEqual({ fields: "s, pod, body" });
});

test("columns that a fields stage keeps are edited in that stage", () => {
  const state = { query: "x | fields a as b, c | head 3", fields: "body" };
  expect(shownFieldsOf(state, [])).toBe("b, c");
  expect(withColumnsEdited(state, [], (fields) => withField(fields, "d"))).toEqual({
    query: "x | fields a as b, c, d | head 3",
  });
});
