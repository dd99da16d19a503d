import fc from "fast-check";
import { expect, it } from "vitest";
import { parseKeyPath, printKeyPath } from "./key-path.ts";

it("splits on commas, never on dots", () => {
  expect(parseKeyPath(" log.level , name,")).toEqual(["log.level", "name"]);
  expect(printKeyPath(["log", "level"])).toBe("log, level");
});

it("shows any keys so that they read back the same", () => {
  const key = fc.string({ unit: fc.constantFrom(...'a1, []".'), maxLength: 5 });
  fc.assert(fc.property(fc.array(key), (path) => void expect(parseKeyPath(printKeyPath(path))).toEqual(path)));
});
