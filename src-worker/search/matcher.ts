import { compileCondition } from "../language/conditions.ts";
import { MANY_TERMS, mergedTerms } from "../language/merge-terms.ts";
import { isBareColumn } from "../language/paths.ts";
import { printFieldRef } from "../language/print.ts";
import { resolveTimeLiteral } from "../language/time-literal.ts";
import { encodeText } from "../model/entries.ts";
import { valueToText } from "../model/json.ts";
import type { Condition, FieldRef, Query } from "../model/syntax.ts";
import type { Clock, TimeRange } from "../model/time.ts";
import type { Value } from "../model/value.ts";
import type { Chunk } from "../store/chunk.ts";
import { ByteFinder } from "./byte-finder.ts";
import { type ColumnReader, columnReader } from "./columns.ts";
import { holdsAny, joinsOthers, textMatcher } from "./text-matcher.ts";
import { narrowToRange } from "./time-mask.ts";

/** Takes a byte per row, 1 for the rows still in question, and clears those that do not match. */
export type Matcher = (chunk: Chunk, mask: Uint8Array) => void;

function rangeOf(condition: Condition, clock: Clock): TimeRange | undefined {
  if (condition.type !== "compare" || !isBareColumn(condition.field, "time")) return undefined;
  const time = resolveTimeLiteral(condition.value, clock);
  if (time === undefined) return undefined;
  const ranges = {
    ">": { from: time + 1n, to: null },
    ">=": { from: time, to: null },
    "<": { from: null, to: time },
    "<=": { from: null, to: time + 1n },
    "=": { from: time, to: time + 1n },
    "!=": undefined,
  };
  return ranges[condition.operator];
}

/** For an equality that only values with these bytes can pass, so that a field of unique ids need not be decoded. */
function finderOf(condition: Condition): ByteFinder | undefined {
  if (condition.type !== "compare" || condition.operator !== "=" || typeof condition.value !== "string")
    return undefined;
  // A list or a map is compared as compact JSON, which need not be how the line spells it.
  return /^[^[{]/.test(condition.value) ? new ByteFinder(encodeText(condition.value)) : undefined;
}

function keepUsed(verdicts: Uint8Array, codes: Uint16Array, mask: Uint8Array): void {
  const used = new Uint8Array(verdicts.length);
  for (let row = 0; row < mask.length; row++) used[codes[row]!]! |= mask[row]!;
  for (let code = 0; code < used.length; code++) verdicts[code]! &= used[code]!;
}

function applyVerdicts(verdicts: Uint8Array, codes: Uint16Array, mask: Uint8Array): void {
  for (let row = 0, { length } = mask; row < length; row++) mask[row]! &= verdicts[codes[row]!]!;
}

function valueMatcher(read: ColumnReader, test: (value: Value | undefined) => boolean, finder?: ByteFinder): Matcher {
  return (chunk, mask) => {
    const { codes, size, valueAt, mayHold } = read(chunk);
    const verdicts = (finder && mayHold?.(finder)) ?? new Uint8Array(size).fill(1);
    // With nearly a value per row, only those of the rows still in question are worth testing.
    if (size * 4 > mask.length) keepUsed(verdicts, codes, mask);
    for (let code = 0; code < size; code++) if (verdicts[code] === 1 && !test(valueAt(code))) verdicts[code] = 0;
    applyVerdicts(verdicts, codes, mask);
  };
}

/** The column of a field that a stage made, which hides the rows' own. */
type MadeFields = (field: FieldRef) => ColumnReader | undefined;

function conditionMatcher(condition: Condition, clock: Clock, patterns: ColumnReader, made?: MadeFields): Matcher {
  const own = made?.(condition.field);
  if (own) return valueMatcher(own, compileCondition(condition, clock));
  const range = rangeOf(condition, clock);
  if (range) return (chunk, mask) => narrowToRange(chunk, mask, range);
  return valueMatcher(columnReader(condition.field, patterns), compileCondition(condition, clock), finderOf(condition));
}

/** Words that are looked for in one place: a field, or else the row's text. */
interface Words {
  field?: FieldRef;
  words: string[];
  terms: Query[];
}

function wordOf(term: Query): { field?: FieldRef; word: string } | undefined {
  if (term.type === "text") return { word: term.text };
  const isContains = term.type === "match" && term.operator === "contains" && !term.negated;
  return isContains ? { field: term.field, word: term.pattern } : undefined;
}

function wordsMatcher({ field, words }: Words, read: (field: FieldRef) => ColumnReader): Matcher {
  if (!field) return textMatcher(words);
  const holds = holdsAny(words);
  return valueMatcher(read(field), (value) => (value ?? null) !== null && holds(valueToText(value)));
}

/** A matcher for each alternative of an `or`, but one for all the words where there are many. */
function alternatives(
  terms: Query[],
  compile: (term: Query) => Matcher,
  read: (field: FieldRef) => ColumnReader,
): Matcher[] {
  const places = new Map<string, Words>();
  for (const term of terms) {
    const { field, word = "" } = wordOf(term) ?? {};
    if (!joinsOthers(word)) continue;
    const key = field ? printFieldRef(field) : "";
    const place = places.get(key) ?? { field, words: [], terms: [] };
    place.words.push(word);
    place.terms.push(term);
    places.set(key, place);
  }
  const many = [...places.values()].filter(({ words }) => words.length >= MANY_TERMS);
  const taken = new Set(many.flatMap((place) => place.terms));
  return [...many.map((place) => wordsMatcher(place, read)), ...terms.filter((term) => !taken.has(term)).map(compile)];
}

function all(terms: Matcher[]): Matcher {
  return (chunk, mask) => {
    for (const term of terms) if (mask.includes(1)) term(chunk, mask);
  };
}

function not(term: Matcher): Matcher {
  return (chunk, mask) => {
    const matched = mask.slice();
    term(chunk, matched);
    for (let row = 0; row < mask.length; row++) mask[row]! ^= matched[row]!;
  };
}

/** Closures over columns. A property test holds them equal to the plain evaluator. */
export function compileMatcher(query: Query, clock: Clock, patterns: ColumnReader, made?: MadeFields): Matcher {
  const compile = (term: Query): Matcher => compileMatcher(term, clock, patterns, made);
  const read = (field: FieldRef): ColumnReader => made?.(field) ?? columnReader(field, patterns);
  switch (query.type) {
    case "and":
      return all(mergedTerms(query).map(compile));
    case "or":
      // Written this way, each term is tried only on the rows that no earlier one matched.
      return not(all(alternatives(mergedTerms(query), compile, read).map(not)));
    case "not":
      return not(compile(query.term));
    case "text":
      return textMatcher([query.text]);
    default:
      return conditionMatcher(query, clock, patterns, made);
  }
}
