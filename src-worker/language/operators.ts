import type { CompareOperator, MatchOperator } from "../model/syntax.ts";

type Test =
  | { type: "compare"; operator: CompareOperator }
  | { type: "match"; operator: MatchOperator }
  | { type: "in" | "has" | "null" };

export interface Operator {
  test: Test;
  negated: boolean;
  /** In lower case, with single spaces. The first is how it is printed. */
  spellings: [string, ...string[]];
  summary: string;
}

type Spellings = Operator["spellings"];

function compare(operator: CompareOperator, summary: string, ...others: string[]): Operator {
  return { test: { type: "compare", operator }, negated: false, spellings: [operator, ...others], summary };
}

function pair(test: Test, summary: string, spellings: Spellings, negative?: Spellings): Operator[] {
  return [
    { test, negated: false, spellings, summary },
    { test, negated: true, spellings: negative ?? [`not ${spellings[0]}`], summary: `not: ${summary}` },
  ];
}

function match(operator: MatchOperator, summary: string): Operator[] {
  return pair({ type: "match", operator }, summary, [operator]);
}

export const OPERATORS: readonly Operator[] = [
  compare("=", "equals", "=="),
  compare("!=", "is present and differs", "<>"),
  compare(">", "greater than"),
  compare(">=", "at least"),
  compare("<", "less than"),
  compare("<=", "at most"),
  ...match("contains", "has this text, in any case"),
  ...pair({ type: "match", operator: "~" }, "a regex matches anywhere", ["~", "=~"], ["!~"]),
  ...pair({ type: "in" }, "one of a list", ["in"]),
  ...match("like", "a pattern with % and _"),
  ...match("ilike", "a pattern with % and _, in any case"),
  ...match("starts with", "begins with this text, in any case"),
  ...match("ends with", "ends with this text, in any case"),
  ...pair({ type: "has" }, "a substring, list member or key", ["has"]),
  ...pair(
    { type: "match", operator: "regex" },
    "a regex matches from the start",
    ["regex"],
    ["regex not", "not regex"],
  ),
  ...pair({ type: "null" }, "missing, null or empty", ["is null"], ["is not null"]),
];

/** Operators of other languages, and the one that is meant. */
export const MISSPELT_OPERATORS: Readonly<Record<string, string>> = {
  "===": "=",
  "!==": "!=",
  "=>": ">=",
  "=<": "<=",
  "~=": "~",
};

export function findOperator(written: string): Operator | undefined {
  const spelling = written.toLowerCase().replace(/\s+/g, " ");
  return OPERATORS.find(({ spellings }) => spellings.includes(spelling));
}
