import { expect, test } from "vitest";
import { distinctOriginColors, originColor } from "./origins.ts";

test("origins differ in colour while colours last, keep theirs, and never share one in a chart", () => {
  const names = Array.from({ length: 40 }, (_, index) => `service-${index * 13}`);
  const colors = names.map((name) => originColor(name));
  expect(new Set(colors.slice(0, 13)).size).toBe(13);
  expect(names.toReversed().map((name) => originColor(name))).toEqual(colors.toReversed());
  expect(new Set(distinctOriginColors(names.slice(-13)).values()).size).toBe(13);
  expect([...distinctOriginColors(names.slice(0, 2)).values()]).toEqual(colors.slice(0, 2));
});
