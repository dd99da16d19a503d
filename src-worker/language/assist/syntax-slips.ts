import { isSlipFor, replaceWith } from "../faults.ts";
import type { Leaf } from "../walk.ts";

import { type Advice, rewrite, type Term } from "./term.ts";

/** Operators, lists and logic as other languages write them, which this one reads as text. */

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
export function foreignCondition(term: Term): Advice {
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
export function severalValues(term: Term): Advice {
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
export function misspeltLogic({ leaf, written, before, after }: Term): Advice {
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
export function signForNot(term: Term): Advice {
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
export function logicInValue(term: Term): Advice {
  const { leaf, written } = term;
  if (leaf.type !== "compare") return undefined;
  const [, first, sign, second = ""] =
    /^([^"'=<>]*[=<>]+\s*[\w.-]+)(&&?|\|\|?|[,;])([A-Za-z_][\w.]*[=<>!].*)?$/.exec(written) ?? [];
  if (!first) return undefined;
  const joint = second || term.after ? ` ${SIGNS_FOR_LOGIC[sign![0]!]} ${second}`.trimEnd() : "";
  return rewrite(term, written.length, `The "${sign}" is read as part of the value`, first + joint);
}

export function barForOr({ leaf, written }: Term): Advice {
  if (leaf.type !== "text" || !/^\w+(?:\|\w+)+$/.test(written)) return undefined;
  const fix = replaceWith(leaf.span, `(${written.replaceAll("|", " or ")})`);
  return { message: `${written} is searched for as text, with its "|"`, fix };
}
