/** A condition on a store's own fields. Each store spells these few in its language, with every text as a value. */

export type Test =
  | { type: "exists"; field: string }
  /** With `anyCase`, a store may know only the usual spellings: lower case, upper case and a capital first. */
  | { type: "one-of"; field: string; texts: string[]; anyCase?: boolean }
  /** ASCII text, in any letter case. */
  | { type: "part"; field: string; text: string; atStart: boolean; atEnd: boolean }
  /** In the syntax that Lucene and RE2 share. */
  | { type: "regex"; field: string; pattern: string; atStart: boolean; atEnd: boolean }
  /** Only for a field of the form `integer`. */
  | { type: "at-least"; field: string; integer: number };

/** A test is false of a record that lacks its field. */
export type Condition = { type: "and" | "or"; terms: Condition[] } | { type: "not"; term: Condition } | Test;

export const ALWAYS: Condition = { type: "and", terms: [] };
export const NEVER: Condition = { type: "or", terms: [] };

const isEmpty = (condition: Condition, type: "and" | "or"): boolean =>
  condition.type === type && condition.terms.length === 0;
export const isAlways = (condition: Condition): boolean => isEmpty(condition, "and");
export const isNever = (condition: Condition): boolean => isEmpty(condition, "or");

/** Only a test is ever negated, since LogQL can negate nothing else. */
export function not(condition: Condition): Condition {
  if (condition.type === "not") return condition.term;
  if (!("terms" in condition)) return { type: "not", term: condition };
  return { type: condition.type === "and" ? "or" : "and", terms: condition.terms.map(not) };
}

export function termsOf(condition: Condition, type: "and" | "or"): Condition[] {
  return condition.type === type ? condition.terms : [condition];
}

function join(type: "and" | "or", given: Condition[]): Condition {
  const terms = new Map(given.flatMap((term) => termsOf(term, type)).map((term) => [JSON.stringify(term), term]));
  const other = type === "and" ? "or" : "and";
  const decides = (term: Condition): boolean =>
    isEmpty(term, other) || termsOf(not(term), type).every((each) => terms.has(JSON.stringify(each)));
  if ([...terms.values()].some(decides)) return { type: other, terms: [] };
  const [first, second] = terms.values();
  return first && !second ? first : { type, terms: [...terms.values()] };
}

export const and = (...terms: Condition[]): Condition => join("and", terms);
export const or = (...terms: Condition[]): Condition => join("or", terms);

export function testsOf(condition: Condition): Test[] {
  if (condition.type === "not") return testsOf(condition.term);
  return "terms" in condition ? condition.terms.flatMap(testsOf) : [condition];
}

/** Both syntaxes take a backslash before any ASCII sign. */
export function escapeRegex(text: string): string {
  return text.replace(/[!-/:-@[-^`{-~]/g, "\\$&");
}

/** A test as a regex of RE2, which finds its match anywhere unless it is anchored. */
export function asRe2(test: Exclude<Test, { type: "exists" | "at-least" }>): string {
  if (test.type === "one-of") return `${test.anyCase ? "(?i)" : ""}^(?:${test.texts.map(escapeRegex).join("|")})$`;
  const [start, end] = [test.atStart ? "^" : "", test.atEnd ? "$" : ""];
  if (test.type === "part") return `(?i)${start}${escapeRegex(test.text)}${end}`;
  return start || end ? `${start}(?:${test.pattern})${end}` : test.pattern;
}
