import fc from "fast-check";
import { expect, it } from "vitest";
import { MAX_JSON_DEPTH, parseJson, stringifyJson } from "./json.ts";

function builtIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

it("accepts and reads what JSON.parse does", () => {
  const damaged = fc
    .tuple(fc.json(), fc.nat(40), fc.constantFrom("", " ", ",", '"', "\\", "0", "}", "\n"))
    .map(([text, at, insert]) => text.slice(0, at) + insert + text.slice(at + 1));
  fc.assert(
    fc.property(fc.oneof(fc.json(), damaged), (text) => {
      const value = parseJson(text);
      expect(value === undefined ? undefined : JSON.parse(stringifyJson(value))).toEqual(builtIn(text));
    }),
    { numRuns: 2000 },
  );
});

it("keeps every number's digits", () => {
  const text = '{"id":9007199254740993,"price":19.90,"huge":1e400,"zero":-0}';
  expect(stringifyJson(parseJson(text)!)).toBe(text);
});

it("treats __proto__ as any other key", () => {
  const value = parseJson('{"__proto__":{"admin":true}}') as Record<string, unknown>;
  expect(Object.keys(value)).toEqual(["__proto__"]);
  expect(value.admin).toBeUndefined();
});

it("takes text nested too deeply as not JSON", () => {
  const nested = (depth: number) => "[".repeat(depth) + "]".repeat(depth);
  expect(parseJson(nested(MAX_JSON_DEPTH))).toBeInstanceOf(Array);
  expect(parseJson(nested(10_000))).toBeUndefined();
});
