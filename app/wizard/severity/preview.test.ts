import { expect, it } from "vitest";
import type { SeverityTrace } from "../../../src-worker/model/levels.ts";
import { excerptOf, percent } from "./preview.ts";

const excerpt = (text: string, word?: string) => {
  const match = word ? { from: text.indexOf(word), to: text.indexOf(word) + word.length } : null;
  const { from, to } = excerptOf({ text, match } as SeverityTrace);
  return text.slice(from, to);
};

it("never rounds a few lines away", () => {
  expect([percent(0, 500), percent(1, 500), percent(125, 500), percent(499, 500), percent(500, 500)]).toEqual([
    "0%",
    "<1%",
    "25%",
    ">99%",
    "100%",
  ]);
});

it("shows the match of a long entry, wherever it is", () => {
  expect(excerpt("first\nsecond")).toBe("first");
  expect(excerpt("first\nWARN second\nthird", "WARN")).toBe("first\nWARN second");
  const far = excerpt(`${"x".repeat(5000)} WARN ${"y".repeat(5000)}`, "WARN");
  expect(far).toContain("x WARN y");
  expect(far.length).toBeLessThan(300);
});
