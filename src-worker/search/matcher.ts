import { compileCondition } from "../language/conditions.ts";
import { isBareColumn } from "../language/paths.ts";
import { resolveTimeLiteral } from "../language/time-literal.ts";
import type { Condition, Query } from "../model/syntax.ts";
import type { Clock, TimeRange } from "../model/time.ts";
import type { Chunk } from "../store/chunk.ts";
import { type ColumnReader, columnReader } from "./columns.ts";
import { textMatcher } from "./text-matcher.ts";
import { narrowToRange } from "./time-mask.ts";

/** Takes a byte per row, 1 for the rows still in question, and clears those that do not match. */
export type Matcher = (chunk: Chunk, mask: Uint8Array) => void;

const UNTESTED = 2;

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

function conditionMatcher(condition: Condition, clock: Clock, patterns: ColumnReader): Matcher {
  const range = rangeOf(condition, clock);
  if (range) return (chunk, mask) => narrowToRange(chunk, mask, range);
  const test = compileCondition(condition, clock);
  const read = columnReader(condition.field, patterns);
  return (chunk, mask) => {
    const { codes, size, valueAt } = read(chunk);
    const verdicts = new Uint8Array(size).fill(UNTESTED);
    for (let row = 0; row < mask.length; row++) {
      if (mask[row] === 0) continue;
      const code = codes[row]!;
      if (verdicts[code] === UNTESTED) verdicts[code] = Number(test(valueAt(code)));
      mask[row] = verdicts[code]!;
    }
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
