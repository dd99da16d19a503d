import type { Diagnostic, TextSpan } from "../../model/errors.ts";
import { LEVEL_WORDS, STANDARD_LEVELS, standardSynonym } from "../../model/levels.ts";
import type { Literal } from "../../model/syntax.ts";
import { toNumeric } from "../compare.ts";
import { type Fix, isSlipFor, nearest, replaceWith } from "../faults.ts";
import { isBareColumn } from "../paths.ts";
import { printFieldRef } from "../print.ts";
import { boundingQuantity, toQuantity } from "../quantity.ts";
import { quote } from "../strings.ts";
import type { Leaf } from "../walk.ts";

/** A term that is valid, but may mean something else to the person who typed it. */
export interface Term {
  leaf: Leaf;
  written: string;
  /** The query from this term on. */
  rest: string;
  /** The terms on either side, where nothing but space and parentheses lies between. */
  before?: Leaf;
  after?: Leaf;
  /** The source's own columns. */
  columns: readonly string[];
  /** Whether rows are known to have this field. */
  isField(name: string): boolean;
}

/** A warning, unless it says otherwise. */
type Advice = (Pick<Diagnostic, "message" | "fix"> & Partial<Diagnostic>) | undefined;

export function searchAsText(span: TextSpan, written: string): Fix {
  return replaceWith(span, quote(written), "Search for the text");
}

/** Advice on the first `length` characters from the term on, which `mended` replaces. */
function rewrite({ leaf }: Term, length: number, message: string, mended: string): Advice {
  const span = { from: leaf.span.from, to: leaf.span.from + length };
  return { ...span, message, fix: replaceWith(span, mended) };
}

function wordReadAsColumn({ leaf, written }: Term): Advice {
  if (leaf.type !== "truthy" || leaf.field.modifiers.length > 0) return undefined;
  const message = `${written} is read as a column: it matches the rows where it has a value`;
  return { level: "info", message, fix: searchAsText(leaf.span, written) };
}

function literalsOf(leaf: Leaf): Literal[] {
  return leaf.type === "in" ? leaf.values : leaf.type === "compare" ? [leaf.value] : [];
}

/** On a container source, `status = 500` tests the container's status. */
function columnHidesKey({ leaf, columns, isField }: Term): Advice {
  if (leaf.type === "text" || typeof literalsOf(leaf)[0] !== "number") return undefined;
  const column = columns.find((name) => isBareColumn(leaf.field, name) && isField(`body.${name}`));
  if (!column) return undefined;
  const message = `${column} is a column of this source; the lines have a key of that name too`;
  return { level: "info", message, fix: replaceWith(leaf.field.span, `body.${column}`) };
}

const r = String.raw;
const NAME = r`[A-Za-z_@][\w.@-]{0,99}`;
const VALUE = r`(?:"[^"]*"|'[^']*'|[^\s(),|"'[\]]+)`;
const ALTERNATIVES = r`[([]\s*(${VALUE}(?:(?:\s*(?:,|\|\|?)\s*|\s+or\s+)${VALUE}){0,99})\s*[)\]]`;

function asList(alternatives: string): string {
  const values = alternatives.match(new RegExp(VALUE, "g"))!.filter((value) => !/^or$/i.test(value));
  return `[${values.join(", ")}]`;
}

/** What other languages write between a name and a value, and the operator that is meant. */
const FOREIGN_OPERATORS: readonly (readonly [pattern: string, meant: string])[] = [
  [r`\s*:\s*([<>]=?)\s*`, "$1"],
  [r`\s*(?:=>|:=|:(?!//))\s*|\s+(?:eq|equals)\s+`, "="],
  [r`\s+(?:ne|neq|is\s+not|not\s+equals?)\s+`, "!="],
  [r`\s+is\s+`, "="],
  [r`\s+gt\s+`, ">"],
  [r`\s+gte?\s+|\s+ge\s+|\s*≥\s*`, ">="],
  [r`\s+lt\s+`, "<"],
  [r`\s+lte?\s+|\s+le\s+|\s*(?:=<|≤)\s*`, "<="],
  [r`\s*≠\s*`, "!="],
  [r`\s+(?:matches|rlike|regexp)\s+`, "~"],
  [r`\s+(?:contain|includes)\s+`, "contains"],
  [r`\s+(starts|ends)_?with\s+`, "$1 with"],
];

/** Whole conditions of other languages. Each starts with the name, and has the condition that is meant. */
const FOREIGN_CONDITIONS: readonly (readonly [RegExp, (groups: string[]) => string])[] = [
  [
    r`\s+between\s+(${VALUE})\s+and\s+(${VALUE})`,
    ([name, from, to]: string[]) => `(${name} >= ${from} and ${name} <= ${to})`,
  ] as const,
  [
    r`:\s*\[(${VALUE})\s+to\s+(${VALUE})\]`,
    ([name, from, to]: string[]) => `(${name} >= ${from} and ${name} <= ${to})`,
  ] as const,
  [r`:\s*${ALTERNATIVES}`, ([name, values]: string[]) => `${name} in ${asList(values!)}`] as const,
  [
    r`\s+(in|not\s+in)\s+(${VALUE}(?:\s*,\s*${VALUE}){0,99})$`,
    ([name, sign, values]: string[]) => `${name} ${sign} ${asList(values!)}`,
  ] as const,
  [r`\s+exists\b`, ([name]: string[]) => `${name} != null`] as const,
  ...FOREIGN_OPERATORS.map(
    ([pattern, meant]) =>
      [
        r`(?:${pattern})(${VALUE})(?=\s*(?:$|\)|(?:and|or|not)\s|${NAME}\s*[:=<>!]))`,
        ([name, ...groups]: string[]) => `${name} ${meant.replace("$1", groups[0]!)} ${groups.at(-1)}`,
      ] as const,
  ),
].map(([pattern, mend]) => [new RegExp(`^(${NAME})${pattern}`, "i"), mend]);

/** `level:error`, `service => api`, `status between 500 and 599`. Prose and pasted text look alike, but name no field. */
function foreignCondition(term: Term): Advice {
  if (term.leaf.type !== "text" && term.leaf.type !== "truthy") return undefined;
  for (const [pattern, mend] of FOREIGN_CONDITIONS) {
    const [whole, ...groups] = pattern.exec(term.rest) ?? [];
    if (!whole || !term.isField(groups[0]!)) continue;
    return rewrite(term, whole.length, `${whole} is no condition, so it is searched for as text`, mend(groups));
  }
  return undefined;
}

const BRACKETED_VALUES = new RegExp(r`^\s*(==?|!=|<>|[a-z ]+?|!?~)\s*${ALTERNATIVES}`, "i");
const JOINED_VALUES = /^\s*(==?|!=|<>)\s*([\w.-]+(?:\|[\w.-]+)+|[a-z][\w.-]*(?:,[\w.-]+)+)(?=[\s)]|$)/i;
const LOOSE_VALUES = /^\s*(==?)\s*([\w.-]+(?:\s+or\s+[\w.-]+){1,99})(?=\s*(?:$|\)|and\s))/i;

/** `service = (api or billing)`, `service = api|billing`, `service = api or billing`. */
function severalValues(term: Term): Advice {
  const { leaf, rest } = term;
  if (leaf.type === "text" || leaf.type === "truthy" || leaf.type === "null") return undefined;
  const name = rest.slice(0, leaf.field.span.to - leaf.span.from);
  const tail = rest.slice(name.length);
  const [whole, sign = "", values = ""] =
    BRACKETED_VALUES.exec(tail) ?? JOINED_VALUES.exec(tail) ?? LOOSE_VALUES.exec(tail) ?? [];
  if (!whole || /\bin$/i.test(sign) || (/~|regex/i.test(sign) && !/\sor\s/i.test(values))) return undefined;
  const each = asList(values)
    .slice(1, -1)
    .split(", ")
    .map((value) => `${name} ${sign} ${value}`);
  const mended = /^[=!<>]+$/.test(sign)
    ? `${name} ${sign.startsWith("=") ? "in" : "not in"} ${asList(values)}`
    : `(${each.join(/^(?:not|!)/i.test(sign) ? " and " : " or ")})`;
  const reading =
    /[)\]]$/.test(whole) || !/\s/.test(values)
      ? "this is not read as a list"
      : 'what follows "or" is searched for as text';
  return rewrite(term, name.length + whole.length, `"${sign}" takes one value, so ${reading}`, mended);
}

const SIGNS_FOR_LOGIC: Readonly<Record<string, string>> = {
  "&": "and",
  "+": "and",
  ",": "and",
  ";": "and",
  "|": "or",
  "!": "not",
};
const isCondition = (leaf: Leaf | undefined): boolean => leaf !== undefined && leaf.type !== "text";

/** `a = 1 adn b = 2`, `a = 1 & b = 2`. */
function misspeltLogic({ leaf, written, before, after }: Term): Advice {
  if (leaf.type !== "text" || !after) return undefined;
  const sign = /^(.)\1*$/.test(written) ? SIGNS_FOR_LOGIC[written[0]!] : undefined;
  const word = written.toLowerCase();
  const isBetweenConditions = isCondition(before) && isCondition(after);
  // Between words, only two letters that changed places are a sure slip: `an` and `for` are English.
  const slip = ["and", "or", "not"].find((keyword) => {
    const isSwap = [...word].sort().join("") === [...keyword].sort().join("");
    return isSlipFor(word, keyword) && (isBetweenConditions || (isSwap && (before || keyword === "not")));
  });
  const meant = sign && (before || sign === "not") ? sign : slip;
  if (!meant) return undefined;
  return { message: `"${written}" is not logic, so it is searched for as text`, fix: replaceWith(leaf.span, meant) };
}

/** `!debug`, `!(a = 1)`, and `-debug` among other terms. */
function signForNot(term: Term): Advice {
  const { leaf, written, before } = term;
  if (leaf.type !== "text" || !(/^![\p{L}("]/u.test(written) || (before && /^-[\p{L}"]{3}/u.test(written))))
    return undefined;
  return rewrite(
    term,
    written.length,
    `${written} is searched for as text, with its "${written[0]}"`,
    `not ${written.slice(1)}`,
  );
}

/** `a=1&b=2`, `a = 1, b = 2`. */
function logicInValue(term: Term): Advice {
  const { leaf, written } = term;
  if (leaf.type !== "compare") return undefined;
  const [, first, sign, second = ""] =
    /^([^"'=<>]*[=<>]+\s*[\w.-]+)(&&?|\|\|?|[,;])([A-Za-z_][\w.]*[=<>!].*)?$/.exec(written) ?? [];
  if (!first) return undefined;
  const joint = second || term.after ? ` ${SIGNS_FOR_LOGIC[sign![0]!]} ${second}`.trimEnd() : "";
  return rewrite(term, written.length, `The "${sign}" is read as part of the value`, first + joint);
}

function barForOr({ leaf, written }: Term): Advice {
  if (leaf.type !== "text" || !/^\w+(?:\|\w+)+$/.test(written)) return undefined;
  const fix = replaceWith(leaf.span, `(${written.replaceAll("|", " or ")})`);
  return { message: `${written} is searched for as text, with its "|"`, fix };
}

function starInWord({ leaf, written }: Term): Advice {
  if (!/^\*?\w+\*$|^\*\w+$/.test(written)) return undefined;
  const fix = replaceWith(leaf.span, written.replaceAll("*", ""));
  return { message: "Text is found anywhere in a line, and * is no wildcard", fix };
}

function wildcardInValue({ leaf, written }: Term): Advice {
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
function almostNumber(term: Term): Advice {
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
function unknownLevel({ leaf, written }: Term): Advice {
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

const ADVISERS = [
  foreignCondition,
  severalValues,
  almostNumber,
  logicInValue,
  wildcardInValue,
  unknownLevel,
  wordReadAsColumn,
  columnHidesKey,
  misspeltLogic,
  signForNot,
  barForOr,
  starInWord,
];

export function adviceOn(term: Term): Diagnostic | undefined {
  for (const adviser of ADVISERS) {
    const advice = adviser(term);
    if (advice) return { ...term.leaf.span, level: "warning", ...advice };
  }
  return undefined;
}
