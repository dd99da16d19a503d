import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { patternsOf } from "./testing/generate.ts";

test("the manual's lines have the pattern that it shows", () => {
  const page = readFileSync(new URL("../../../docs/patterns.md", import.meta.url), "utf8");
  const rows = [...page.matchAll(/^\| `(.+)` \| `(.+)` \|$/gm)];
  expect(rows.length).toBeGreaterThan(0);
  expect(patternsOf(rows.map(([, line]) => line!))).toEqual(rows.map(([, , pattern]) => pattern));
});
