import type { Row } from "../../model/row.ts";
import type { Query } from "../../model/syntax.ts";
import type { Clock } from "../../model/time.ts";
import { compileQuery } from "../evaluate.ts";
import { parseQuery } from "../parse-query.ts";

/** A Thursday. */
export const CLOCK: Clock = { nowMs: Date.parse("2026-01-15T12:00:00Z"), timeZone: "UTC" };

export function rowOf(text: string, more: Partial<Row> = {}): Row {
  return { ref: "0", time: null, severity: "UNKNOWN", text, body: text, columns: {}, extras: {}, ...more };
}

export function matches(query: string, row: Row | string): boolean {
  const subject = typeof row === "string" ? rowOf(row) : row;
  return compileQuery(parseQuery(query, Object.keys(subject.columns)), CLOCK)(subject);
}

/** A tree without its places in the text, for comparing two spellings of it. */
export function shapeOf(tree: Query | object): unknown {
  return JSON.parse(JSON.stringify(tree, (key, value) => (key === "span" ? undefined : value)));
}
