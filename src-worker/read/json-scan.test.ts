import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeText, encodeText } from "../model/entries.ts";
import { MAX_JSON_DEPTH, parseJson } from "../model/json.ts";
import { getKey, isMap, type Value } from "../model/value.ts";
import { FOUND, JsonPathScanner } from "./json-scan.ts";

type Outcome = "invalid" | "missing" | { value: Value | undefined };

function byFullParse(line: string, path: string[]): Outcome {
  let value = parseJson(line);
  if (!isMap(value)) return "invalid";
  for (const key of path) value = isMap(value) ? getKey(value, key) : undefined;
  return value === undefined ? "missing" : { value };
}

/** The line lies between neighbours that would complete it, if the scan strayed outside. */
function byScan(line: string, path: string[], after = '"}}'): Outcome {
  const bytes = encodeText(`{"a":${line}${after}`);
  const scanner = new JsonPathScanner(path);
  const found = scanner.scan(bytes, 5, bytes.length - after.length);
  if (found === FOUND.invalid) return "invalid";
  return found === FOUND.missing ? "missing" : { value: parseJson(decodeText(bytes, scanner.start, scanner.end)) };
}

const space = fc.constantFrom("", "", "", " ", "\n\t");
const key = fc.constantFrom('"a"', '"b"', '"a.b"', '"\\u0061"', '"é"', '""', '"__proto__"');
const scalar = fc.constantFrom(
  ...[
    "0",
    "-1.5e+3",
    "9007199254740993",
    "true",
    "false",
    "null",
    '""',
    '"x"',
    '"\\"a\\":1"',
    '"\\\\"',
    '"é\\u00e9\\n"',
  ],
);
const { map } = fc.letrec<{ value: string; map: string }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    scalar,
    tie("map"),
    fc.array(tie("value"), { maxLength: 2 }).map((items) => `[${items.join(", ")}]`),
  ),
  map: fc
    .array(fc.tuple(space, key, space, tie("value"), space), { maxLength: 4 })
    .map((members) => `{${members.map(([a, name, b, value, c]) => `${a}${name}${b}:${b}${value}${c}`).join(",")}}`),
}));
const path = fc.array(fc.constantFrom("a", "b", "a.b", "é", ""), { minLength: 1, maxLength: 3 });

test("finds what a full parse would", () => {
  fc.assert(
    fc.property(space, map, path, (pad, line, keys) => {
      expect(byScan(pad + line + pad, keys)).toEqual(byFullParse(line, keys));
    }),
    { numRuns: 1000 },
  );
});

test("refuses what a full parse would, after any small damage", () => {
  const insert = fc.constantFrom("", ...'{}[]",:\\0.e-u\t x');
  const after = fc.constantFrom('"}}', "}", "1}", "e}", "");
  fc.assert(
    fc.property(
      map,
      path,
      fc.nat(),
      fc.constantFrom(0, 1, 999),
      insert,
      after,
      (whole, keys, place, drop, text, next) => {
        const at = place % (whole.length + 1);
        const line = whole.slice(0, at) + text + whole.slice(at + drop);
        expect(byScan(line, keys, next)).toEqual(byFullParse(line, keys));
      },
    ),
    { numRuns: 3000 },
  );
});

test.each([MAX_JSON_DEPTH - 1, MAX_JSON_DEPTH, 10_000])("agrees with a full parse on lists nested %i deep", (depth) => {
  const line = `{"a":1,"b":${"[".repeat(depth)}${"]".repeat(depth)}}`;
  expect(byScan(line, ["a"])).toEqual(depth < MAX_JSON_DEPTH ? { value: 1 } : "invalid");
  expect(byScan(line, ["a"])).toEqual(byFullParse(line, ["a"]));
});
