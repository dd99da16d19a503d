import { stringifyJson, valueToText } from "../model/json.ts";
import type { Condition, Field, FieldRef, Literal, Query } from "../model/syntax.ts";
import { isMap, type Value } from "../model/value.ts";
import { keyword, name } from "./grammar/lexemes.ts";
import { OPERATORS } from "./operators.ts";
import { isQuantityLiteral } from "./quantity.ts";
import { quote, quoteArgument } from "./strings.ts";
import { isTimeCall } from "./time-literal.ts";

export function printPath(path: readonly string[]): string {
  const segments = path.map((key, at) => {
    const plain = name(key, 0) >= 0 && (path.length > 1 || keyword(key, 0) < 0);
    return plain ? `${at > 0 ? "." : ""}${key}` : `[${quote(key)}]`;
  });
  return segments.join("");
}

export function printFieldRef({ path, modifiers }: Pick<FieldRef, "path" | "modifiers">): string {
  const calls = modifiers.map((call) => {
    const args = call.args.map((argument) => (typeof argument === "number" ? argument : quoteArgument(argument)));
    return `|${call.name}${args.length > 0 ? `(${args.join(", ")})` : ""}`;
  });
  return printPath(path) + calls.join("");
}

/** Keeps each field as it was written. */
export function printFields(fields: readonly Pick<Field, "text" | "alias">[]): string {
  const printAlias = (alias: string): string => (name(alias, 0) >= 0 ? alias : quote(alias));
  return fields.map(({ text, alias }) => (alias === undefined ? text : `${text} as ${printAlias(alias)}`)).join(", ");
}

function printLiteral(literal: Literal): string {
  if (isTimeCall(literal)) return `${literal.call}(${literal.args.map(quoteArgument).join(", ")})`;
  if (isQuantityLiteral(literal)) return literal.quantity;
  return typeof literal === "string" ? quote(literal) : stringifyJson(literal);
}

function printOperand(condition: Condition): string {
  if (condition.type === "in") return ` [${condition.values.map(printLiteral).join(", ")}]`;
  if (condition.type === "match") return ` ${quote(condition.pattern)}`;
  return "value" in condition ? ` ${printLiteral(condition.value)}` : "";
}

function printCondition(condition: Condition): string {
  const wanted = { operator: undefined, negated: false, ...condition };
  const operator = OPERATORS.find(
    ({ test, negated }) =>
      test.type === wanted.type &&
      negated === wanted.negated &&
      (!("operator" in test) || test.operator === wanted.operator),
  );
  return printFieldRef(condition.field) + (operator ? ` ${operator.spellings[0]}${printOperand(condition)}` : "");
}

/** A query as one term of a larger one. Empty text is in every row, which is how an empty `and` or `or` is written. */
export function printTerm(query: Query): string {
  if (query.type === "not") return `not ${printTerm(query.term)}`;
  if (query.type === "text") return quote(query.text);
  if (!("terms" in query)) return printCondition(query);
  if (query.terms.length === 0) return query.type === "and" ? '""' : 'not ""';
  return `(${printQuery(query)})`;
}

/** Text that parses back to the same tree. */
export function printQuery(query: Query): string {
  if (!("terms" in query) || (query.type === "or" && query.terms.length === 0)) return printTerm(query);
  return query.terms.map(printTerm).join(` ${query.type} `);
}

/** A term that selects the rows where a field has this value. A missing value gives the null test. */
export function printEquals(fieldText: string, value: Value | undefined): string {
  const literal = Array.isArray(value) || isMap(value) ? valueToText(value) : (value ?? null);
  return `${fieldText} = ${printLiteral(literal)}`;
}

/**
 * A term that selects the rows of one group. Groups are told apart by their text, and so is a quoted value: `"7"` is the
 * number 7 and the text 7, where a bare `7` would also be `007` and `7.0`.
 */
export function printKeyEquals(fieldText: string, key: Value | undefined): string {
  return printEquals(fieldText, key === undefined || key === null ? null : valueToText(key));
}
