import fc from "fast-check";
import { stringifyJson } from "../../model/json.ts";
import type { Condition, FieldRef, Literal, ModifierCall, Query, Scalar } from "../../model/syntax.ts";
import { numberFromText, type Value } from "../../model/value.ts";
import { patternSource } from "./patterns.ts";

const span = { from: 0, to: 0 };

/** Well-formed text made of what breaks quoting, escaping, case folding and byte scanning. */
export const awkwardText = fc.oneof(
  fc.constantFrom("", "a", "A", "ab", "error", "true", "null", "1", "10", "1.0", "007", "-1", "9007199254740993"),
  fc.string({
    unit: fc.constantFrom(..."abABk1 \"'`\\%_.,:=()[]{}|$*\n\r\t\0éÉßİΣς\u212a日😀"),
    maxLength: 5,
  }),
);

/** Anything that a JavaScript string can hold, half characters included. */
export const anyText = fc.oneof(awkwardText, fc.string({ unit: "binary" }), fc.constantFrom("\ud83d", "\u2028", "and"));

const numberValue = fc
  .constantFrom(
    "0",
    "1",
    "-1",
    "2",
    "10",
    "1.0",
    "1.5",
    "1e1",
    "9007199254740992",
    "9007199254740993",
    "-9007199254740993",
  )
  .map(numberFromText);

const quantityText = fc.constantFrom("1s", "1000ms", "1.1s", "1100ms", "1m30s", "90s", "750µs", "1KB", "1000B", "1KiB");

export const scalar: fc.Arbitrary<Scalar> = fc.oneof(
  quantityText,
  awkwardText,
  awkwardText,
  numberValue,
  fc.constantFrom(true, false, null),
);

/** Few, so that the paths of a query often meet the keys of a line. */
export const KEYS = ["a", "b", "a.b", "message", "é k"];
const key = fc.constantFrom(...KEYS);

export const { value } = fc.letrec<{ value: Value }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: scalar },
    fc.array(tie("value"), { maxLength: 2 }),
    fc.dictionary(key, tie("value"), { maxKeys: 2, noNullPrototype: true }),
    fc.dictionary(key, scalar, { maxKeys: 2 }).map(stringifyJson),
  ),
}));

export const jsonLine = fc.dictionary(key, value, { maxKeys: 4 }).map(stringifyJson);

const logfmtLine = fc
  .tuple(fc.constantFrom("", "INFO done "), fc.array(fc.tuple(key, scalar), { minLength: 1, maxLength: 3 }))
  .map(([header, pairs]) => header + pairs.map(([name, item]) => `${name}=${stringifyJson(item)}`).join(" "));

/** JSON as encoders other than JavaScript's write it: with escapes for non-ASCII, for signs, or for every letter. */
const escapedLine = fc
  .tuple(jsonLine, fc.constantFrom(/[^ -~]/g, /[^ -~]|[=$%*']/g, /(?<!\\)[AB]|k/g), fc.boolean())
  .map(([line, escaped, isWrapped]) => {
    const written = line.replace(escaped, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
    return isWrapped ? stringifyJson({ a: written }) : written;
  });

/** One non-empty line: JSON, JSON cut short, logfmt or plain text. */
export const logLine = fc.oneof(
  { weight: 4, arbitrary: jsonLine },
  jsonLine.map((line) => line.slice(0, -1)),
  logfmtLine,
  escapedLine,
  awkwardText.map((text) => `x${text.replace(/[\r\n\0]/g, " ")}x`),
);

const valueModifier: fc.Arbitrary<ModifierCall> = fc
  .oneof(
    fc.record({
      name: fc.constantFrom("lower", "upper", "len", "str", "type", "json", "firstline", "lastline", "oneline"),
      args: fc.constant([]),
    }),
    fc.record({
      name: fc.constantFrom("chars", "lines", "slice"),
      args: fc.array(fc.integer({ min: -2, max: 3 }), { minLength: 1, maxLength: 2 }),
    }),
    fc.record({ name: fc.constantFrom("split", "join"), args: fc.array(awkwardText, { maxLength: 1 }) }),
  )
  .map((call) => ({ name: call.name, args: [...call.args], span }));

/** Paths into a `logLine`, with and without `body`. */
export const linePath = fc
  .tuple(fc.constantFrom([], ["body"]), key, fc.array(fc.constantFrom(...KEYS, "0", "1"), { maxLength: 1 }))
  .map(([root, first, rest]) => [...root, first, ...rest]);

export function fieldRef(
  path = linePath,
  modifier: fc.Arbitrary<ModifierCall> | null = valueModifier,
): fc.Arbitrary<FieldRef> {
  const none = fc.constant<ModifierCall[]>([]);
  const modifiers = modifier ? fc.oneof(none, none, fc.array(modifier, { maxLength: 2 })) : none;
  return fc.record({ path, modifiers, span: fc.constant(span) });
}

export const quantityLiteral: fc.Arbitrary<Literal> = quantityText.map((quantity) => ({ quantity }));
const anyLiteral = fc.oneof({ weight: 5, arbitrary: scalar }, quantityLiteral);

export function condition(field = fieldRef(), literal: fc.Arbitrary<Literal> = anyLiteral): fc.Arbitrary<Condition> {
  const negated = fc.boolean();
  const of = <T extends string>(...choices: T[]): fc.Arbitrary<T> => fc.constantFrom(...choices);
  const test = fc.oneof(
    {
      weight: 3,
      arbitrary: fc.record({ type: of("compare"), operator: of("=", "!=", ">", ">=", "<", "<="), value: literal }),
    },
    fc.record({
      type: of("match"),
      operator: of("like", "ilike", "contains", "starts with", "ends with"),
      pattern: awkwardText,
      negated,
    }),
    fc.record({ type: of("match"), operator: of("~", "regex"), pattern: patternSource, negated }),
    fc.record({ type: of("in"), values: fc.array(literal, { maxLength: 3 }), negated }),
    fc.record({ type: of("has"), value: scalar, negated }),
    fc.record({ type: of("null"), negated }),
    fc.record({ type: of("truthy") }),
  );
  return fc.tuple(test, field).map(([kind, ref]) => ({ ...kind, field: ref, span }));
}

export const textTerm: fc.Arbitrary<Query> = awkwardText.map((text) => ({ type: "text", text, span }));

/** Trees, not text. A `truthy` on a path that no column roots can be evaluated, but has no written form. */
export function query(leaf: fc.Arbitrary<Query> = fc.oneof(textTerm, condition(), condition())): fc.Arbitrary<Query> {
  return fc.letrec<{ query: Query }>((tie) => ({
    query: fc.oneof(
      { maxDepth: 2 },
      { weight: 3, arbitrary: leaf },
      fc.record({ type: fc.constant("not" as const), term: tie("query") }),
      fc.record({
        type: fc.constantFrom("and" as const, "or" as const),
        terms: fc.array(tie("query"), { minLength: 2, maxLength: 3 }),
      }),
    ),
  })).query;
}

/** Pieces of both languages in any order, as a text is on its way to being right. */
export const typedText = fc.oneof(anyText, {
  weight: 6,
  arbitrary: fc.string({
    unit: fc.constantFrom(
      ...`        "'\\()[],|.:=!~<>*e1a`,
      ..."body time and or not in is null as has like ago( chars lower hl -7d && é😀"
        .split(" ")
        .flatMap((word) => [word, ` ${word} `]),
    ),
    maxLength: 14,
    size: "max",
  }),
});
