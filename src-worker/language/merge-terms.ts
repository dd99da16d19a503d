import type { Condition, Literal, Query } from "../model/syntax.ts";
import { printFieldRef } from "./print.ts";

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

function flattened(query: Query, type: "and" | "or"): Query[] {
  return query.type === type && "terms" in query ? query.terms.flatMap((term) => flattened(term, type)) : [query];
}

/** The terms of an `and` or an `or`, with the same meaning, and merged so that a pasted list of ids is one test. */
export function mergedTerms(query: Extract<Query, { terms: Query[] }>): Query[] {
  const terms = flattened(query, query.type);
  return query.type === "or" ? mergeEqualities(terms, false) : mergeEqualities(mergeExclusions(terms), true);
}
