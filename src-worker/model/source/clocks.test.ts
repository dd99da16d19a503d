import { expect, test } from "vitest";
import { formatClockRules, namesFile, parseClockRules } from "./clocks.ts";

test("rules are written as they are read", () => {
  const text = "web1/*=Asia/Tokyo,-90s;day=3/db.log=+1h30m";
  expect(parseClockRules(text)).toEqual([
    { files: "web1/*", timezone: "Asia/Tokyo", offset: "-90s" },
    { files: "day=3/db.log", offset: "+1h30m" },
  ]);
  expect(formatClockRules(parseClockRules(text))).toBe(text);
  // In a link that was typed by hand, a plus sign arrives as a space.
  expect(parseClockRules("a= 2m")).toEqual([{ files: "a", offset: "2m" }]);
});

test.each([
  ["UTC", "as FILES=ZONE"],
  ["a=Tokio", '"Tokio", which is neither'],
  ["a=+02:00", '"+02:00", which is neither'],
  ["a=99999999w", "which is neither"],
  ["a=UTC;".repeat(101), "the limit is 100"],
])("rule %# is refused", (text, message) => {
  expect(() => parseClockRules(text)).toThrow(message);
});

test("a pattern names whole parts of a path", () => {
  const file = "/tmp/b.tgz/web1/log/app.log";
  const names = ["app.log", "*.log", "*", "web1", "web1/", "./b.tgz", "web*/app.log", "web1/**/log/*.log", file];
  expect(names.filter((pattern) => !namesFile(pattern, file))).toEqual([]);
  expect(["pp.log", "web", "app", "web1/app.log", "*.gz"].filter((pattern) => namesFile(pattern, file))).toEqual([]);
});
