import type { Row } from "../model/row.ts";
import type { Query } from "../model/syntax.ts";
import type { Clock } from "../model/time.ts";
import { compileCondition } from "./conditions.ts";
import { readField } from "./resolve.ts";
import { foldCase, readingsOf } from "./text-search.ts";

/** The plain definition of what a query matches. The store's fast paths and the SQL compiler are tested against it. */
export function compileQuery(query: Query, clock: Clock): (row: Row) => boolean {
  if ("terms" in query) {
    const tests = query.terms.map((term) => compileQuery(term, clock));
    return query.type === "and" ? (row) => tests.every((test) => test(row)) : (row) => tests.some((test) => test(row));
  }
  if (query.type === "not") {
    const test = compileQuery(query.term, clock);
    return (row) => !test(row);
  }
  if (query.type === "text") {
    const wanted = foldCase(query.text);
    return (row) => readingsOf(row.text).some((text) => foldCase(text).includes(wanted));
  }
  const test = compileCondition(query, clock);
  return (row) => test(readField(row, query.field));
}
