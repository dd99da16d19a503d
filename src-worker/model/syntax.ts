import type { TextSpan } from "./errors.ts";
import type { ExactNumber } from "./value.ts";

export interface ModifierCall {
  /** The canonical name: `format` for `fmt`. */
  name: string;
  args: (string | number)[];
  span: TextSpan;
}

/** A path and the modifiers applied to its value. */
export interface FieldRef {
  /** Never empty. Adjacent segments also find a key that holds them joined by dots. */
  path: string[];
  modifiers: ModifierCall[];
  span: TextSpan;
}

/** One item of the fields box. */
export interface Field extends FieldRef {
  alias?: string;
  /** The field as it was written, without its alias. */
  text: string;
}

export type Scalar = string | number | ExactNumber | boolean | null;

/** `now()`, `ago(1h)`, `today()`, `startOf('week')`: kept unresolved, so that a saved query stays relative. */
export interface TimeCall {
  call: "now" | "ago" | "today" | "startOf";
  args: string[];
}

/** `1.5s` or `10MiB` with no quotes, which stands for that size however a value spells it. */
export interface QuantityLiteral {
  quantity: string;
}

export type Literal = Scalar | TimeCall | QuantityLiteral;
export type CompareOperator = "=" | "!=" | ">" | ">=" | "<" | "<=";
export type MatchOperator = "~" | "regex" | "like" | "ilike" | "contains" | "starts with" | "ends with";

/** A test of one field. `negated` is the operator's own `not`, which is false for a missing field too. */
export type Condition = { field: FieldRef; span: TextSpan } & (
  | { type: "compare"; operator: CompareOperator; value: Literal }
  | { type: "match"; operator: MatchOperator; pattern: string; negated: boolean }
  | { type: "in"; values: Literal[]; negated: boolean }
  | { type: "has"; value: Scalar; negated: boolean }
  | { type: "null"; negated: boolean }
  | { type: "truthy" }
);

/** The one syntax tree, which both the in-memory matcher and the SQL compiler take. An empty `and` matches every row. */
export type Query =
  | { type: "and" | "or"; terms: Query[] }
  | { type: "not"; term: Query }
  | { type: "text"; text: string; span: TextSpan }
  | Condition;
