import fc from "fast-check";
import { expect, it } from "vitest";
import { compileQuery } from "../language/evaluate.ts";
import { toAmount } from "../language/quantity.ts";
import { readPath } from "../language/resolve.ts";
import * as arbitrary from "../language/testing/arbitraries.ts";
import { patternSource, patternSubject } from "../language/testing/patterns.ts";
import { CLOCK } from "../language/testing/rows.ts";
import { encodeText } from "../model/entries.ts";
import { stringifyJson } from "../model/json.ts";
import type { Query } from "../model/syntax.ts";
import { formatNanos } from "../model/time.ts";
import { rowAt } from "../store/rows.ts";
import { Store } from "../store/store.ts";
import { fill, streamOf, type TestEntry } from "../store/testing/fill.ts";
import { ByteFinder } from "./byte-finder.ts";
import { constantColumn } from "./column.ts";
import { fieldScanner } from "./field-scanner.ts";
import { compileMatcher } from "./matcher.ts";

const TIMES = [0n, 1n, 999_999n, 1_000_000n, 1_000_001n, 7_000_000_000n];

const scraps = fc.constantFrom(
  ...'a b a.b message = = " " \\ , [ ] { } : 0 1 é \\u0061 "a": "b":'.split(" "),
  " ",
  " ",
  "\n",
);
const line = fc.oneof(
  arbitrary.logLine,
  fc.string({ unit: scraps, minLength: 1, maxLength: 14 }),
  fc.constantFrom('{"\\u0061":{"b":1}}', '{"a":{"b":1},"a":2}', ' ["a=1"] ', "[x] a=1 [y]", "a=1, b=2,", 'a="x"b=2'),
);
const map = fc.dictionary(fc.constantFrom(...arbitrary.KEYS), arbitrary.value, { maxKeys: 2, noNullPrototype: true });
const entry: fc.Arbitrary<TestEntry> = fc.record({
  text: line,
  time: fc.constantFrom(...TIMES),
  level: fc.constantFrom("ERROR", "INFO", "a"),
  extras: fc.option(fc.record({ attributes: map, columns: map }, { requiredKeys: [] }), { nil: undefined, freq: 2 }),
});

function chunkOf(entries: TestEntry[]) {
  const store = new Store();
  fill(store, streamOf("f", { file: "ab", labels: { a: "1" } }), entries);
  return store.chunks[0]!;
}

const entries = fc.array(entry, { minLength: 1, maxLength: 25 });
const path = fc.oneof(
  { weight: 5, arbitrary: arbitrary.linePath },
  fc.constantFrom(
    ["body"],
    ["severity"],
    ["file"],
    ["line"],
    ["labels", "a"],
    ["attributes", "a"],
    ["a", "b", "a"],
    ["0"],
  ),
);

it("finds a needle in the rows where a plain search does", () => {
  const text = (minLength: number) => fc.string({ unit: fc.constantFrom(..."aAb\né"), minLength, maxLength: 24 });
  const foldAscii = (value: string) => value.replace(/[A-Z]/g, (char) => char.toLowerCase());
  fc.assert(
    fc.property(fc.array(text(0), { minLength: 1 }), text(1), fc.nat(), (texts, needle, spot) => {
      const planted = texts.map((each, index) => (index === spot % 5 ? each + needle + each : each));
      const chunk = chunkOf(planted.map((each) => ({ text: each })));
      const found = new ByteFinder(encodeText(needle)).rowsWith(chunk.text, chunk.length);
      expect([...found]).toEqual(planted.map((each) => Number(foldAscii(each).includes(foldAscii(needle)))));
    }),
    { numRuns: 1000 },
  );
});

it("scans a key from bytes to the value that parsing the line gives", () => {
  const scanned = path.filter(([root, next]) => !["severity", "line"].includes(root!) && (root !== "body" || !!next));
  fc.assert(
    fc.property(entries, scanned, (rows, keys) => {
      const chunk = chunkOf(rows);
      const { codes, valueAt } = fieldScanner(keys)(chunk);
      expect([...codes].map(valueAt)).toEqual(rows.map((_, row) => readPath(rowAt(chunk, row), keys)));
    }),
    { numRuns: 1000 },
  );
});

it("matches the rows that the plain evaluator matches, from cached columns too", () => {
  const time = arbitrary.fieldRef(fc.constant(["time"]), null);
  const leaf: fc.Arbitrary<Query> = fc.oneof(
    arbitrary.textTerm,
    { weight: 3, arbitrary: arbitrary.condition(arbitrary.fieldRef(path)) },
    arbitrary.condition(time, fc.constantFrom(...TIMES.map(formatNanos))),
  );
  fc.assert(
    fc.property(entries, arbitrary.query(leaf), (rows, query) => {
      const chunk = chunkOf(rows);
      const matches = compileQuery(query, CLOCK);
      const expected = rows.map((_, row) => Number(matches(rowAt(chunk, row))));
      for (const _pass of ["first", "cached"]) {
        const mask = new Uint8Array(chunk.length).fill(1);
        compileMatcher(query, CLOCK, () => constantColumn(undefined))(chunk, mask);
        expect([...mask]).toEqual(expected);
      }
    }),
    { numRuns: 1000 },
  );
});

function expectPlainVerdicts(texts: string[], query: Query) {
  const chunk = chunkOf(texts.map((text) => ({ text })));
  const mask = new Uint8Array(chunk.length).fill(1);
  compileMatcher(query, CLOCK, () => constantColumn(undefined))(chunk, mask);
  const matches = compileQuery(query, CLOCK);
  expect([...mask]).toEqual(texts.map((_, row) => Number(matches(rowAt(chunk, row)))));
}

it("searches through escapes as the plain evaluator does, for one word and for many at once", () => {
  const written = fc.constantFrom(
    ...String.raw`a b n / É " \ \\ \" \/ \n \u00e9 \u0061 \u005c \u003d u00e9 \ud83d \ude00`.split(" "),
  );
  const read = fc.string({ unit: fc.constantFrom(...'abné/"\\\n=😀'), minLength: 1, maxLength: 4 });
  const texts = fc.array(fc.string({ unit: written, minLength: 1, maxLength: 8 }), { minLength: 10, maxLength: 30 });
  const words = fc.oneof(
    fc.tuple(read),
    fc.array(
      read.filter(({ length }) => length > 1),
      { minLength: 8, maxLength: 14 },
    ),
  );
  const span = { from: 0, to: 0 };
  const field = { path: ["message"], modifiers: [], span };
  fc.assert(
    fc.property(texts, words, (rows, terms) => {
      expectPlainVerdicts(rows, { type: "or", terms: terms.map((text) => ({ type: "text", text, span })) });
      const contains = terms.map(
        (pattern): Query => ({ type: "match", operator: "contains", pattern, negated: false, field, span }),
      );
      expectPlainVerdicts(rows, { type: "and", terms: contains.map((term) => ({ type: "not", term })) });
    }),
    { numRuns: 500 },
  );
});

it("merges the equalities of one field without changing what they match", () => {
  const field = arbitrary.fieldRef(fc.constant(["a"]), null);
  const equality = arbitrary
    .condition(field)
    .filter((one) => one.type === "in" || (one.type === "compare" && /^!?=/.test(one.operator)));
  const rows = fc.array(fc.record({ a: arbitrary.scalar }, { requiredKeys: [] }).map(stringifyJson), { minLength: 10 });
  fc.assert(fc.property(rows, arbitrary.query(equality), expectPlainVerdicts), { numRuns: 300 });
});

it("merges many patterns or bounds of one field without changing what they match", () => {
  const common = { field: { path: ["a"], modifiers: [], span: { from: 0, to: 0 } }, span: { from: 0, to: 0 } };
  const many = <T>(one: fc.Arbitrary<T>) => fc.array(one, { minLength: 8, maxLength: 10 });
  const patterns = fc
    .tuple(
      fc.constantFrom("~", "regex", "like"),
      many(
        fc.oneof(
          patternSource.map((source) => `${source.replaceAll("|", "")}a`),
          fc.constantFrom("a%k", "_b"),
        ),
      ),
    )
    .map(([operator, sources]) =>
      sources.map((pattern): Query => ({ type: "match", operator, pattern, negated: false, ...common })),
    );
  const bounds = fc
    .tuple(fc.constantFrom(">", ">=", "<", "<="), many(fc.integer({ min: -9, max: 9 })))
    .map(([operator, values]) => values.map((value): Query => ({ type: "compare", operator, value, ...common })));
  const rows = fc.array(
    fc.record({ a: fc.oneof(patternSubject, fc.integer({ min: -10, max: 10 })) }).map(stringifyJson),
    { minLength: 20 },
  );
  fc.assert(
    fc.property(rows, fc.oneof(patterns, bounds), (texts, terms) => expectPlainVerdicts(texts, { type: "or", terms })),
    { numRuns: 150 },
  );
});

it("reads lines that differ from the one before by a byte or a value, as parsing each does", () => {
  const scalars = [
    "0",
    "12.5",
    "1.50",
    "0.0000001",
    "-1",
    "1e3",
    "true",
    "false",
    "null",
    '""',
    '"é\\"x"',
    '"long enough"',
    "[1]",
  ];
  const scalar = fc.constantFrom(...scalars, "123456789012345", "0.1234567890123", "1234567890123456789");
  const whole = fc.tuple(scalar, scalar, scalar).map(([x, y, z]) => `{"a":{"b":${x}},"b": ${y},"message":${z}}`);
  const damaged = fc
    .tuple(whole, fc.nat(), fc.constantFrom("", '"', "\\", "\t", "}", "a", "0", " "))
    .map(([text, spot, sign]) => text.slice(0, spot % text.length) + sign + text.slice((spot % text.length) + 1));
  const lines = fc.array(fc.oneof(whole, whole, damaged), { minLength: 2, maxLength: 12 });
  fc.assert(
    fc.property(lines, (texts) => {
      const chunk = chunkOf(texts.map((text) => ({ text })));
      for (const keys of [["a", "b"], ["b"], ["a"], ["message"]]) {
        const { codes, valueAt, numberAt } = fieldScanner(keys)(chunk);
        expect([...codes].map(valueAt)).toEqual(texts.map((_, row) => readPath(rowAt(chunk, row), keys)));
        for (const code of codes) expect([Number.NaN, toAmount(valueAt(code))]).toContainEqual(numberAt!(code));
      }
    }),
    { numRuns: 500 },
  );
});
