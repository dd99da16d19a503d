import { compileCondition } from "../language/conditions.ts";
import { isBareColumn } from "../language/paths.ts";
import { resolveTimeLiteral } from "../language/time-literal.ts";
import { encodeText } from "../model/entries.ts";
import type { Condition, Query } from "../model/syntax.ts";
import type { Clock, TimeRange } from "../model/time.ts";
import type { Chunk } from "../store/chunk.ts";
import { ByteFinder } from "./byte-finder.ts";
import { type ColumnReader, columnReader } from "./columns.ts";
import { textMatcher } from "./text-matcher.ts";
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

function conditionMatcher(condition: Condition, clock: Clock, patterns: ColumnReader): Matcher {
  const range = rangeOf(condition, clock);
  if (range) return (chunk, mask) => narrowToRange(chunk, mask, range);
  const test = compileCondition(condition, clock);
  const read = columnReader(condition.field, patterns);
  const finder = finderOf(condition);
  return (chunk, mask) => {
    const { codes, size, valueAt, mayHold } = read(chunk);
    const verdicts = (finder && mayHold?.(finder)) ?? new Uint8Array(size).fill(1);
    // With nearly a value per row, only those of the rows still in question are worth testing.
    if (size * 4 > mask.length) keepUsed(verdicts, codes, mask);
    for (let code = 0; code < size; code++) if (verdicts[code] === 1 && !test(valueAt(code))) verdicts[code] = 0;
    applyVerdicts(verdicts, codes, mask);
  };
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
export function compileMatcher(query: Query, clock: Clock, patterns: ColumnReader): Matcher {
  const compile = (term: Query): Matcher => compileMatcher(term, clock, patterns);
  switch (query.type) {
    case "and":
      return all(query.terms.map(compile));
    case "or":
      // Written this way, each term is tried only on the rows that no earlier one matched.
      return not(all(query.terms.map((term) => not(compile(term)))));
    case "not":
      return not(compile(query.term));
    case "text":
      return textMatcher(query.text);
    default:
      return conditionMatcher(query, clock, patterns);
  }
}
