import { LEVEL_WORDS, STANDARD_LEVELS, standardSynonym } from "../../model/levels.ts";
import type { Literal } from "../../model/syntax.ts";
import { toNumeric } from "../compare.ts";
import { isSlipFor, nearest, replaceWith } from "../faults.ts";
import { isBareColumn } from "../paths.ts";
import { printFieldRef } from "../print.ts";
import { boundingQuantity, toQuantity } from "../quantity.ts";
import { quote } from "../strings.ts";
import type { Leaf } from "../walk.ts";

import { type Advice, rewrite, type Term } from "./term.ts";

/** Values that look like a wildcard, a number or a level, and are compared as plain text. */

export function literalsOf(leaf: Leaf): Literal[] {
  return leaf.type === "in" ? leaf.values : leaf.type === "compare" ? [leaf.value] : [];
}

export function wildcardInValue({ leaf, written }: Term): Advice {
  if (leaf.type !== "compare" || leaf.operator !== "=" || typeof leaf.value !== "string") return undefined;
  const name = printFieldRef(leaf.field);
  const [, hundreds, from = `${hundreds}00`, to = `${hundreds}99`] =
    /=\s*(?:([1-5])xx|(\d+)\.\.(\d+))$/i.exec(written) ?? [];
  if (toNumeric(from)) {
    const fix = replaceWith(leaf.span, `(${name} >= ${from} and ${name} <= ${to})`);
    return { message: `= takes ${leaf.value} as plain text`, fix };
  }
  if (!/[\w./-]\*$|^\*[\w.]/.test(leaf.value)) return undefined;
  const pattern = quote(leaf.value.replace(/[%_\\]/g, "\\$&").replaceAll("*", "%"));
  return { message: "= takes * as a plain character", fix: replaceWith(leaf.span, `${name} like ${pattern}`) };
}

const MULTIPLES: Readonly<Record<string, number>> = { k: 1e3, K: 1e3, M: 1e6, G: 1e9 };
const UNIT_WORDS: readonly (readonly [RegExp, string])[] = [
  [/^(?:ms|msecs?|millis(?:econds?)?)$/i, "ms"],
  [/^(?:s|secs?|seconds?)$/i, "s"],
  [/^(?:mins?|minutes?)$/i, "m"],
  [/^(?:hrs?|hours?)$/i, "h"],
  [/^(?:b|bytes?)$/i, "B"],
];

/** The number or quantity that a text is another spelling of: `1,000`, `0,5`, `.5`, `10k`, `2 sec`, `5mb`, `90%`. */
function numberMeant(text: string): string | undefined {
  const [, digits, unit = ""] = /^[$€£]?(-?[\d.][\d.,_' ]*?) ?([\p{L}%]*)$/u.exec(text) ?? [];
  if (!digits) return undefined;
  const isGrouped = /^-?[1-9]\d{0,2}(?:[,_' ]\d{3})+(?:\.\d+)?$/.test(digits);
  const number = isGrouped ? digits.replace(/[,_' ]/g, "") : digits.replace(",", ".").replace(/^(-?)\./, "$10.");
  if (!toNumeric(number)) return undefined;
  if (unit === "" || unit === "%") return number;
  if (Object.hasOwn(MULTIPLES, unit)) return String(Number(number) * MULTIPLES[unit]!);
  if (/^(?:d|days?)$/.test(unit)) return `${Number(number) * 24}h`;
  const spellings = [
    UNIT_WORDS.find(([pattern]) => pattern.test(unit))?.[1],
    unit,
    unit.toUpperCase().replace("I", "i"),
  ];
  return spellings.map((spelling) => number + spelling).find(toQuantity);
}

/** A bound that is no number is compared as text, which puts 99 above `1,000`. */
export function almostNumber(term: Term): Advice {
  const { leaf, written, rest, after } = term;
  if (leaf.type !== "compare" || isBareColumn(leaf.field, "time") || isBareColumn(leaf.field, "severity"))
    return undefined;
  const [, head = "", value = ""] = /^(.*?[=<>]+\s*)(\S+)$/s.exec(written) ?? [];
  const isOrdering = leaf.operator !== "=" && leaf.operator !== "!=";
  if (typeof leaf.value === "number" && after?.type === "text") {
    const whole = rest.slice(0, after.span.to - leaf.span.from);
    const meant = / (?:\d{3}|\p{L}+)$/u.test(whole) ? numberMeant(whole.slice(head.length)) : undefined;
    const message = `The value ends at the space, so ${after.text} is searched for as text`;
    return meant && (isOrdering || toQuantity(meant)) ? rewrite(term, whole.length, message, head + meant) : undefined;
  }
  if (typeof leaf.value !== "string" || toNumeric(leaf.value) || boundingQuantity(leaf.value)) return undefined;
  const meant = numberMeant(isOrdering ? leaf.value : value);
  if (!isOrdering && !(meant && /^\d{1,3}(?:,\d{3})+$/.test(value))) return undefined;
  const message = `${leaf.value} is not a number, so it is compared as text, character by character`;
  if (meant) return rewrite(term, written.length, message, head + meant);
  return /^[\d.,]+[a-z%]+$/i.test(leaf.value) ? { message } : undefined;
}

const LEVEL_SPELLINGS = Object.values(LEVEL_WORDS).flat();

/** The standard level that a value of `severity` was meant as, if it will not be read as that. */
function levelMeant(value: string, all: readonly Literal[], isOrdering: boolean): string | undefined {
  const standard = standardSynonym(value);
  if (standard) return isOrdering || standard === value.toUpperCase() || all.includes(standard) ? undefined : standard;
  const spelling = LEVEL_SPELLINGS.find((word) => word.length > 3 && isSlipFor(value.toLowerCase(), word));
  return spelling ? standardSynonym(spelling) : isOrdering ? nearest(value, STANDARD_LEVELS) : undefined;
}

/** `severity >= wran`, `severity = notice`. */
export function unknownLevel({ leaf, written }: Term): Advice {
  if (leaf.type === "text" || !isBareColumn(leaf.field, "severity")) return undefined;
  const isOrdering = leaf.type === "compare" && leaf.operator !== "=" && leaf.operator !== "!=";
  const literals = literalsOf(leaf);
  for (const literal of literals.slice(0, LEVEL_SPELLINGS.length)) {
    if (typeof literal !== "string" && typeof literal !== "number") continue;
    const value = String(literal);
    const meant = levelMeant(value, literals, isOrdering);
    if (!meant && (standardSynonym(value) || !(isOrdering || typeof literal === "number"))) continue;
    const from = leaf.span.from + Math.max(0, written.lastIndexOf(value));
    const span = { from, to: from + value.length };
    const effect = isOrdering ? "it has no rank" : "only a custom level of that name matches";
    const advice = meant ? `Did you mean ${meant}?` : `They are ${STANDARD_LEVELS.slice(0, -1).reverse().join(" < ")}`;
    const message = `"${value}" is not one of the levels, so ${effect}. ${advice}`;
    return { ...span, message, fix: meant ? replaceWith(span, meant) : undefined };
  }
  return undefined;
}
