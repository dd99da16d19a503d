import { compileCondition } from "../../language/conditions.ts";
import { likeLiterals } from "../../language/like.ts";
import { isBareColumn } from "../../language/paths.ts";
import type { Filter } from "../../model/dataset.ts";
import { STANDARD_LEVELS } from "../../model/levels.ts";
import { type ValueTest, WANTED_LIMITS, type Wanted } from "../../model/store-request.ts";
import type { Condition, Literal, Query } from "../../model/syntax.ts";

const UNKNOWN: Wanted = { type: "unknown" };
/** Stores differ in what they make of control characters and of broken text. */
const UNPORTABLE = /[\p{Cc}\p{Cs}\ufffd]/u;
/** Plain text in a regex, perhaps between the word edges that the query for a trace puts around an id. */
const LITERAL_REGEX = /^(?:\(\?i\)|\^|\(\^\|[^()|]+\))?((?:[\w /:=-]|\\[^\w\s])+)(?:\$|\(\$\|[^()|]+\))?$/;

const isPortable = (text: string): boolean => text.length <= WANTED_LIMITS.textLength && !UNPORTABLE.test(text);
const isInteger = (literal: Literal): literal is number => Number.isSafeInteger(literal) && Number(literal) >= 0;

/** True only where `terms` are, and perhaps not even there. */
const atMost = (...terms: Wanted[]): Wanted => ({ type: "and", terms: [...terms, UNKNOWN] });

function textOf(text: string): Wanted {
  if (text && isPortable(text)) return { type: "text", text };
  const [piece = ""] = text.split(UNPORTABLE).sort((a, b) => b.length - a.length);
  const start = [...piece].slice(0, WANTED_LIMITS.textLength / 2).join("");
  return start ? atMost({ type: "text", text: start }) : UNKNOWN;
}

function oneOf(literals: readonly Literal[]): ValueTest | undefined {
  const integers = literals.filter(isInteger);
  const texts = literals.filter((each) => typeof each === "string" || typeof each === "boolean").map(String);
  const fits = literals.length <= WANTED_LIMITS.values && texts.length + integers.length === literals.length;
  return fits && texts.every(isPortable) ? { type: "one-of", texts, integers } : undefined;
}

function partOf(text: string, atStart = false, atEnd = false): ValueTest | undefined {
  return text && isPortable(text) ? { type: "part", text, atStart, atEnd } : undefined;
}

/** The test that decides a condition, where a store has one, and whether it is negated. */
function testOf(condition: Condition): [ValueTest | undefined, boolean] {
  if (condition.type === "in") return [oneOf(condition.values), condition.negated];
  if (condition.type === "compare") {
    const { operator, value } = condition;
    if (operator === "=" || operator === "!=") return [oneOf([value]), operator === "!="];
    return [isInteger(value) ? { type: "bound", operator, integer: value } : undefined, false];
  }
  if (condition.type !== "match" || !["contains", "starts with", "ends with"].includes(condition.operator)) {
    return [undefined, false];
  }
  const { pattern, operator, negated } = condition;
  return [partOf(pattern, operator === "starts with", operator === "ends with"), negated];
}

/** The texts that a value must hold to pass. */
function partsNeededBy(condition: Condition): string[] {
  if (condition.type === "compare") {
    return condition.operator === "=" && typeof condition.value === "string" ? [condition.value] : [];
  }
  if (condition.type !== "match" || condition.negated) return [];
  const { operator, pattern } = condition;
  if (operator === "like" || operator === "ilike") return likeLiterals(pattern).filter(Boolean).slice(0, 3);
  if (operator !== "~" && operator !== "regex") return [pattern];
  const literal = LITERAL_REGEX.exec(pattern)?.[1];
  // Ignoring case, a regex also takes the Kelvin sign for a k and the long s for an s.
  return literal && !(pattern.startsWith("(?i)") && /[ks]/i.test(literal)) ? [literal.replace(/\\(.)/g, "$1")] : [];
}

/**
 * The filter and the `where` stages that follow it at once, for a store. `remap` gives the level that a stated one
 * ends up as.
 */
export function wantedOf({ query, stages = [], clock }: Filter, remap: (stated: string) => string): Wanted {
  let leaves = 0;

  function ofCondition(condition: Condition): Wanted {
    const { path, modifiers } = condition.field;
    if (isBareColumn(condition.field, "severity")) {
      const passes = compileCondition(condition, clock);
      return { type: "level", levels: STANDARD_LEVELS.filter((level) => passes(remap(level))) };
    }
    if (modifiers.length > 0 || ["time", "severity", "pattern"].includes(path[0]!)) return UNKNOWN;
    if (path[0] === "body") return path.length === 1 ? atMost(...partsNeededBy(condition).map(textOf)) : UNKNOWN;
    const field = (test: ValueTest | undefined, negated = false): Wanted =>
      test ? { type: "field", path, test, negated } : UNKNOWN;
    if (condition.type === "null") {
      const isFilled = field(oneOf([""]), true);
      return condition.negated ? isFilled : { type: "not", term: isFilled };
    }
    const [test, negated] = testOf(condition);
    return test ? field(test, negated) : atMost(...partsNeededBy(condition).map((part) => field(partOf(part))));
  }

  function of(term: Query, depth: number): Wanted {
    if (depth > WANTED_LIMITS.depth) return UNKNOWN;
    if (term.type === "not") return { type: "not", term: of(term.term, depth + 1) };
    if ("terms" in term) {
      const terms = term.terms.slice(0, WANTED_LIMITS.leaves).map((each) => of(each, depth + 1));
      return { type: term.type, terms: terms.length < term.terms.length ? [...terms, UNKNOWN] : terms };
    }
    if (++leaves > WANTED_LIMITS.leaves) return UNKNOWN;
    return term.type === "text" ? textOf(term.text) : ofCondition(term);
  }

  const firstOther = stages.findIndex(({ type }) => type !== "where");
  const wheres = stages.slice(0, firstOther < 0 ? undefined : firstOther).flatMap((stage) => {
    return stage.type === "where" ? [stage.query] : [];
  });
  return of(wheres.length > 0 ? { type: "and", terms: [query, ...wheres] } : query, 0);
}
