import { expect, test } from "vitest";
import { DOCKER } from "../testing/states.ts";
import { columnsOf, withField, withFieldMoved, withFixedFields, withoutField } from "./field-list.ts";

const FIELDS = `pod as "the pod", body|split(",")|join`;

test("edits by mouse keep the other fields as they were written", () => {
  expect(withField(FIELDS, 'labels["a.b"]')).toBe(`pod as "the pod", labels["a.b"], body|split(",")|join`);
  expect(withField("body, pod", "node")).toBe("body, pod, node");
  expect(withField(FIELDS, "pod")).toBe(FIELDS);
  expect(withFieldMoved(FIELDS, 0, 1)).toBe(`body|split(",")|join, pod as "the pod"`);
  expect(withoutField(FIELDS, 1)).toBe(`pod as "the pod"`);
});

test("time and severity appear once, in the grid and in an export", () => {
  const columns = columnsOf("time, severity|lower, body, pod, pod", {
    ...DOCKER,
    columns: { pod: { display_name: "Pod" } },
  });
  expect(columns.map(({ title, position, stretches }) => [title, position, stretches])).toEqual([
    ["severity|lower", 1, false],
    ["body", 2, true],
    ["Pod", 3, false],
    ["Pod", 4, false],
  ]);
  expect(new Set(columns.map(({ id }) => id)).size).toBe(4);
  expect(withFixedFields("body, time")).toBe("severity, body, time");
});
