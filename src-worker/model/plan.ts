import type { TextSpan } from "./errors.ts";
import type { Field, FieldRef, Query, Scalar } from "./syntax.ts";
import type { Value } from "./value.ts";

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%";
export type FunctionName = "coalesce" | "concat" | "round" | "floor" | "abs";

/** One value for each row. `language/stages/operations.ts` defines each type, and every compiler walks this tree. */
export type Expr =
  /** A quantity such as `5m` stays text, and counts by its size wherever a number is needed. */
  | { type: "literal"; value: Scalar }
  | { type: "field"; field: FieldRef }
  | { type: "arithmetic"; operator: ArithmeticOperator; args: [Expr, Expr] }
  | { type: "call"; name: FunctionName; args: Expr[] }
  | { type: "if"; test: Query; args: [Expr, Expr] }
  /** `$1` to `$9` in the replacement stand for the regex's groups. */
  | { type: "replace"; regex: string; replacement: string; args: [Expr] }
  /** For a time, the step is in milliseconds. */
  | { type: "bin"; step: number; args: [Expr] }
  /** A group of the first match. `literals` are the texts around a template's names, and find the same as `regex`. */
  | { type: "capture"; regex: string; group: number; literals?: string[]; args: [Expr] };

/** A field that a stage makes, or a key that it groups by. */
export interface Definition {
  name: string;
  expr: Expr;
  /** The expression as written, without its name. */
  text: string;
}

export type Aggregate = { name: string; text: string } & (
  | { fn: "rows" }
  | { fn: "count_if"; test: Query }
  | { fn: "count" | "dc" | "sum" | "avg" | "min" | "max" | "first" | "last"; of: Expr }
  /** The value at index `floor(percent × n / 100)` in sorted order. */
  | { fn: "percentile"; percent: number; of: Expr }
);

/** What every question about groups comes down to. */
export interface Aggregation {
  /** Only these rows take part. */
  where?: Query;
  keys: Definition[];
  /** Never empty. */
  aggregates: Aggregate[];
  /**
   * `keys` sorts as the stage `sort` does. `largest` goes by the first aggregate, descending, and then by the keys.
   * `largest, then text` breaks its ties by the keys' text instead, a missing key first.
   */
  order: "keys" | "largest" | "largest, then text";
  /** How many of the first groups to give. */
  limit?: number;
}

export type Cells = (Value | undefined)[];

export interface Table {
  /** A row for each group: its keys, then its aggregates. A missing or null value is undefined. */
  rows: Cells[];
  /** How many rows were grouped. */
  rowsIn: number;
  /** For each aggregate, how many values it passed over for being no number. */
  skipped: number[];
}

export interface SortKey {
  field: FieldRef;
  descending: boolean;
}

/** `text` is the stage without its `|`, and parses to the same stage in the same place. */
interface Written {
  text: string;
  span: TextSpan;
}

/** A stage that takes rows and gives rows. */
export type RowStage = Written &
  (
    | { type: "where"; query: Query }
    /** `parse`, or one assignment of `eval`. Each definition sees only the fields from before the stage. */
    | { type: "define"; definitions: Definition[] }
    | { type: "fields"; fields: Field[]; definitions: Definition[] }
    | { type: "dedup"; fields: FieldRef[] }
    | { type: "sort"; keys: SortKey[] }
    | { type: "head"; count: number }
  );

export interface GroupStage extends Written {
  type: "group";
  /** `top` adds the column `percent`. A `timechart` with no span has a step of 0 until `withSpan` gives it one. */
  verb: "stats" | "timechart" | "top";
  aggregation: Aggregation;
}

export type Stage = RowStage | GroupStage;

export interface Plan {
  filter: Query;
  stages: Stage[];
}
