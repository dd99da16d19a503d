import type { SqlBuilder } from "../builder.ts";
import { and, cases, FALSE, not, or, type Sql, TRUE, when } from "../syntax.ts";

const KINDS = ["text", "number", "boolean", "null", "list", "map"] as const;
type Kind = (typeof KINDS)[number];

/** A field's value in SQL. Its kind may differ from row to row. No expression here is ever NULL or throws. */
export interface SqlValue {
  /** False where the value is missing. A null is present. */
  present: Sql;
  /** When it has each kind. One that it never has is left out. */
  is: Partial<Record<Kind, Sql>>;
  /** As `valueToText` gives it, wherever the value is present. */
  text: Sql;

  /** The rest are shortcuts that a column's type allows. Without them, everything is read from `text`. */
  integer?: Sql;
  /** What it counts as in arithmetic: a Float64, which is NaN for no number. */
  amount?: Sql;
  /** The time that it is: an Int64 of nanoseconds, and the one expression that may be NULL. */
  nanos?: Sql;
  /** Whether it is a time in this half-open range of nanoseconds. */
  between?(from: bigint | null, to: bigint | null): Sql;
  member?(key: string): SqlValue;
  items?: Items;
}

export interface Items {
  array: Sql;
  read(item: Sql): SqlValue;
}

export const MISSING: SqlValue = { present: FALSE, is: {}, text: "''" };

export function valueOfKind(kind: Kind, text: Sql, present: Sql = TRUE): SqlValue {
  return { present, is: { [kind]: present }, text };
}

export function is(value: SqlValue, ...kinds: Kind[]): Sql {
  return or(...kinds.map((kind) => value.is[kind] ?? FALSE));
}

/** Neither missing nor null. */
export function isKnown(value: SqlValue): Sql {
  return and(value.present, not(is(value, "null")));
}

/** `then` where the condition holds, and `otherwise` elsewhere. */
export function choose(sql: SqlBuilder, condition: Sql, then: SqlValue, otherwise: SqlValue): SqlValue {
  if (condition === FALSE || then === otherwise) return otherwise;
  if (condition === TRUE) return then;
  const test = sql.share(condition);
  const pick = (a: Sql, b: Sql): Sql => {
    if (a === b) return a;
    if (b === FALSE) return a === condition ? test : sql.share(and(test, a));
    return sql.share(a === condition ? or(test, b) : when(test, a, b));
  };
  const kinds = KINDS.filter((kind) => is(then, kind) !== FALSE || is(otherwise, kind) !== FALSE);
  return {
    present: pick(then.present, otherwise.present),
    is: Object.fromEntries(kinds.map((kind) => [kind, pick(is(then, kind), is(otherwise, kind))])),
    text: otherwise.present === FALSE ? then.text : sql.share(when(test, then.text, otherwise.text)),
  };
}

export function firstPresent(sql: SqlBuilder, values: readonly SqlValue[]): SqlValue {
  return values.reduceRight(
    (rest, value) => (rest.present === FALSE ? value : choose(sql, value.present, value, rest)),
    MISSING,
  );
}

/** The value as a `WireValue`, in which a null reads as missing. */
export function wire(value: SqlValue): Sql {
  const known = isKnown(value);
  return cases(
    [[is(value, "text"), `concat('"', ${value.text})`]],
    is(value, "text") === known ? "''" : when(known, value.text, "''"),
  );
}
