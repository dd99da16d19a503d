import type { Condition, Literal, Query } from "../model/syntax.ts";
import { likeToRegex } from "./like.ts";
import { isBareColumn } from "./paths.ts";
import { printFieldRef } from "./print.ts";
import { toRe2 } from "./regex/pattern.ts";
import { PatternError } from "./regex/tree.ts";

/** The values that a term compares its field with, if it is an equality of this sign. */
function valuesOf(term: Query, negated: boolean): Literal[] | undefined {
  if (term.type === "compare") return term.operator === (negated ? "!=" : "=") ? [term.value] : undefined;
  return term.type === "in" && term.negated === negated ? term.values : undefined;
}

/** `a = 1 or a = 2` is `a in [1, 2]`, and `a != 1 and a != 2` is `a not in [1, 2]`. */
function mergeEqualities(terms: readonly Query[], negated: boolean): Query[] {
  const merged: Query[] = [];
  const lists = new Map<string, { at: number; values: Literal[] }>();
  for (const term of terms) {
    const values = valuesOf(term, negated);
    if (!values) {
      merged.push(term);
      continue;
    }
    const { field, span } = term as Condition;
    const key = printFieldRef(field);
    const list = lists.get(key);
    if (list) {
      list.values.push(...values);
      merged[list.at] = { type: "in", field, span, negated, values: list.values };
    } else {
      lists.set(key, { at: merged.push(term) - 1, values: [...values] });
    }
  }
  return merged;
}

/** `not a and not b` is `not (a or b)`, whose alternatives can be tried together. */
function mergeExclusions(terms: readonly Query[]): Query[] {
  const excluded = terms.flatMap((term) => (term.type === "not" ? [term.term] : []));
  if (excluded.length < 2) return [...terms];
  return [...terms.filter(({ type }) => type !== "not"), { type: "not", term: { type: "or", terms: excluded } }];
}

/** From this many terms of a kind on, one pass for all of them is quicker than a pass for each. */
export const MANY_TERMS = 8;

/** Many terms with one field and operator become what `merge` makes of them. */
function mergeMany<T extends Condition>(
  terms: readonly Query[],
  canMerge: (term: Query) => term is T,
  merge: (alike: T[]) => Query[],
): Query[] {
  const groups = new Map<string, T[]>();
  for (const term of terms.filter(canMerge)) {
    const key = `${printFieldRef(term.field)} ${"operator" in term ? term.operator : ""}`;
    if (!groups.get(key)?.push(term)) groups.set(key, [term]);
  }
  const many = [...groups.values()].filter(({ length }) => length >= MANY_TERMS);
  const taken = new Set<Query>(many.flat());
  return [...terms.filter((term) => !taken.has(term)), ...many.flatMap(merge)];
}

type Bound = Extract<Condition, { type: "compare" }> & { value: number };
type Match = Extract<Condition, { type: "match" }>;

function isBound(term: Query): term is Bound {
  return (
    term.type === "compare" &&
    /^[<>]/.test(term.operator) &&
    typeof term.value === "number" &&
    !isBareColumn(term.field, "time")
  );
}

function widestBound(bounds: Bound[]): Query[] {
  return [
    bounds.reduce((widest, bound) => (bound.value < widest.value === bound.operator.startsWith(">") ? bound : widest)),
  ];
}

/** On `severity`, `like` ignores case, which its regex would not. */
function isPatternMatch(term: Query): term is Match {
  return (
    term.type === "match" &&
    !term.negated &&
    ["~", "regex", "like"].includes(term.operator) &&
    !isBareColumn(term.field, "severity")
  );
}

/** Patterns that only the backtracking engine can run, or that are too long together, stay apart. */
function onePattern(matches: Match[]): Query[] {
  try {
    const options = matches.map(({ operator, pattern }) =>
      toRe2(operator === "like" ? likeToRegex(pattern) : pattern, { fromStart: operator === "regex" }),
    );
    return [{ ...matches[0]!, operator: "~", pattern: toRe2(options.join("|")) }];
  } catch (error) {
    if (error instanceof PatternError) return matches;
    throw error;
  }
}

function flattened(query: Query, type: "and" | "or"): Query[] {
  return query.type === type && "terms" in query ? query.terms.flatMap((term) => flattened(term, type)) : [query];
}

/** The terms of an `and` or an `or`, with the same meaning, and merged so that a pasted list of ids is one test. */
export function mergedTerms(query: Extract<Query, { terms: Query[] }>): Query[] {
  const terms = flattened(query, query.type);
  if (query.type === "and") return mergeEqualities(mergeExclusions(terms), true);
  return mergeMany(mergeMany(mergeEqualities(terms, false), isBound, widestBound), isPatternMatch, onePattern);
}
