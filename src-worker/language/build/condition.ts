import { standardSynonym } from "../../model/levels.ts";
import type { Condition, FieldRef, Literal } from "../../model/syntax.ts";
import { fail, insertAt, remove, replaceWith } from "../faults.ts";
import { type Syntax, spanOf } from "../grammar/tree.ts";
import { MAX_LIST_SIZE } from "../limits.ts";
import { MODIFIERS } from "../modifiers/table.ts";
import { findOperator, MISSPELT_OPERATORS } from "../operators.ts";
import { isBareColumn } from "../paths.ts";
import { isQuantityLiteral } from "../quantity.ts";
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

/**
 * Rows hold `warning` and `err` as WARN and ERROR, so with no quotes those words mean both. A word such as `notice` is
 * no other spelling of its level's name, and a source may keep it as a level of its own.
 */
function levelsMeant(word: string): [string, ...string[]] {
  const standard = standardSynonym(word);
  const upper = word.toUpperCase();
  return standard && standard !== upper && standard[0] === upper[0] ? [word, standard] : [word];
}

function literalsFor(field: FieldRef, node: Syntax): [Literal, ...Literal[]] {
  if (isBareColumn(field, "severity") && standardSynonym(node.text)) return levelsMeant(node.text);
  const written = buildLiterals(node);
  // Beside a time, `-15m` is no duration but that long ago.
  const literals: typeof written = isBareColumn(field, "time") && isQuantityLiteral(written[0]) ? [node.text] : written;
  const [literal] = literals;
  const needsTime = isTimeCall(literal) || (isBareColumn(field, "time") && literal !== null);
  if (!needsTime || isTime(literal)) return literals;
  const fix = isTimeCall(literal) ? undefined : replaceWith(field.span, "body.time", "Use the line's own body.time");
  return fail(node, `${node.text} is not a time. Write "-15m", ago(1h), today() or "2026-01-15 09:30"`, fix);
}

/** OpsQL writes a relative time as text, whatever the field: `created > "-7d"`. */
function asBound(literal: Literal, field: FieldRef): Literal {
  const text = isQuantityLiteral(literal) ? literal.quantity : literal;
  if (typeof text !== "string" || !/^-.*[a-z]$/.test(text) || isBareColumn(field, "time")) return literal;
  return isTime(text) ? { call: "ago", args: [text.slice(1)] } : literal;
}

function listItems(list: Syntax): Syntax[] {
  const inside = bracketed(list);
  for (const [at, node] of inside.entries()) {
    const previous = inside[at - 1];
    const afterItem = previous !== undefined && previous.name !== "Comma";
    if (node.name === "Comma" && !afterItem) fail(node, "A value is missing before this comma", remove(node));
    if (afterItem && /^(?:or|\|\|?)$/i.test(node.text)) {
      fail(
        node,
        "Commas part the values of a list",
        replaceWith({ from: previous.to, to: node.to }, ",", "Use a comma"),
      );
    }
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
