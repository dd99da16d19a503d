import type { Condition, FieldRef, Query } from "../model/syntax.ts";
import { isTimeCall } from "./time-literal.ts";

export type Leaf = Condition | Extract<Query, { type: "text" }>;

/** The text terms and conditions of a query in written order. `wanted` is false under an odd number of `not`. */
export function leavesOf(query: Query, wanted = true): { leaf: Leaf; wanted: boolean }[] {
  if (query.type === "not") return leavesOf(query.term, !wanted);
  return "terms" in query ? query.terms.flatMap((term) => leavesOf(term, wanted)) : [{ leaf: query, wanted }];
}

export function fieldsOfQuery(query: Query): FieldRef[] {
  return leavesOf(query).flatMap(({ leaf }) => (leaf.type === "text" ? [] : [leaf.field]));
}

/** Whether what the query matches depends on the present time or on the viewer's zone. */
export function readsClock(query: Query): boolean {
  return leavesOf(query).some(({ leaf }) => {
    if (leaf.type === "text") return false;
    const literals = leaf.type === "in" ? leaf.values : leaf.type === "compare" ? [leaf.value] : [];
    return leaf.field.path[0] === "time" || literals.some(isTimeCall);
  });
}
