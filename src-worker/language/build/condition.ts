import type { Condition, FieldRef, Literal } from "../../model/syntax.ts";
import { fail, insertAt, remove, replaceWith } from "../faults.ts";
import { type Syntax, spanOf } from "../grammar/tree.ts";
import { MAX_LIST_SIZE } from "../limits.ts";
import { MODIFIERS } from "../modifiers/table.ts";
import { findOperator, MISSPELT_OPERATORS } from "../operators.ts";
import { isBareColumn } from "../paths.ts";
import { parsePattern } from "../regex/parse.ts";
import { escapePattern } from "../regex/print.ts";
import { PatternError } from "../regex/tree.ts";
import { quote } from "../strings.ts";
import { isTimeCall, resolveTimeLiteral } from "../time-literal.ts";
import { buildField } from "./field.ts";
import { buildLiterals, buildScalar } from "./literal.ts";
import { bracketed, textOf } from "./pieces.ts";

function isTime(literal: Literal): boolean {
  return resolveTimeLiteral(literal, { nowMs: 0, timeZone: "UTC" }) !== undefined;
}

function literalsFor(field: FieldRef, node: Syntax): [Literal, ...Literal[]] {
  const literals = buildLiterals(node);
  const [literal] = literals;
  const needsTime = isTimeCall(literal) || (isBareColumn(field, "time") && literal !== null);
  if (!needsTime || isTime(literal)) return literals;
  const fix = isTimeCall(literal) ? undefined : replaceWith(field.span, "body.time", "Use the line's own body.time");
  return fail(node, `${node.text} is not a time. Write "-15m", ago(1h), today() or "2026-01-15 09:30"`, fix);
}

/** OpsQL writes a relative time as text, whatever the field: `created > "-7d"`. */
function asBound(literal: Literal, field: FieldRef): Literal {
  if (typeof literal !== "string" || !/^-.*[a-z]$/.test(literal) || isBareColumn(field, "time")) return literal;
  return isTime(literal) ? { call: "ago", args: [literal.slice(1)] } : literal;
}

function listItems(list: Syntax): Syntax[] {
  const inside = bracketed(list);
  for (const [at, node] of inside.entries()) {
    const previous = inside[at - 1];
    const afterItem = previous !== undefined && previous.name !== "Comma";
    if (node.name === "Comma" && !afterItem) fail(node, "A value is missing before this comma", remove(node));
    if (node.name !== "Comma" && afterItem)
      fail(node, "A comma is missing before this value", insertAt(previous.to, ","));
  }
  const items = inside.filter(({ name }) => name !== "Comma");
  const excess = items[MAX_LIST_SIZE];
  if (excess) fail(excess, `The list size is over the limit of ${MAX_LIST_SIZE.toLocaleString("en")} values`);
  return items;
}

function checkRegex(pattern: string, node: Syntax): void {
  try {
    parsePattern(pattern);
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    // The place within the pattern is exact unless the quotes held escapes.
    const start = node.text.indexOf(pattern);
    const from = node.from + start + (error.at ?? 0);
    const fix = replaceWith(node, quote(escapePattern(pattern)), "Match it as plain text");
    fail(
      start < 0 ? node : { from, to: from + 1 },
      `The regex ${node.text.slice(0, 200)} is not valid: ${error.reason}`,
      fix,
    );
  }
}

function buildTestedField(node: Syntax): FieldRef {
  const field = buildField(node);
  const display = field.modifiers.find(({ name }) => !MODIFIERS[name]!.apply);
  if (!display) return field;
  return fail(display.span, `${display.name} changes how a cell looks, so a query cannot use it`, remove(display.span));
}

export function buildCondition(node: Syntax): Condition {
  const [fieldNode, sign, operand] = node.children as [Syntax, Syntax | undefined, Syntax];
  const field = buildTestedField(fieldNode);
  const common = { field, span: spanOf(node) };
  if (!sign) return { type: "truthy", ...common };

  const meant = MISSPELT_OPERATORS[sign.text];
  if (meant) fail(sign, `"${sign.text}" is not an operator. Did you mean "${meant}"?`, replaceWith(sign, meant));
  const { test, negated } = findOperator(sign.text) ?? fail(sign, `"${sign.text}" is not an operator`);
  if (test.type === "null") return { type: "null", negated, ...common };
  if (operand.name === "Missing") fail(sign, `A value is missing after "${sign.text}"`, insertAt(sign.to, ' ""'));

  if (test.type === "match") {
    const pattern = textOf(operand);
    if (test.operator === "~" || test.operator === "regex") checkRegex(pattern, operand);
    return { ...test, pattern, negated, ...common };
  }
  if (test.type === "compare") {
    const values = literalsFor(field, operand);
    if (/[<>]/.test(test.operator)) return { ...test, value: asBound(values[0], field), ...common };
    return values.length > 1
      ? { type: "in", values, negated: test.operator === "!=", ...common }
      : { ...test, value: values[0], ...common };
  }
  if (test.type === "has") return { type: "has", value: buildScalar(operand), negated, ...common };
  return { type: "in", values: listItems(operand).flatMap((item) => literalsFor(field, item)), negated, ...common };
}
