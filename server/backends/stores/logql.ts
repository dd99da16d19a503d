import { asRe2, type Condition, escapeRegex, isNever, type Test, termsOf, testsOf } from "./condition.ts";

/** A condition in Loki's language. */

/** The field that stands for the line. */
export const LINE = "";
/** A label filter cannot read the line, so a condition on both reads this copy of it. */
const LINE_LABEL = "logloupe_line";

export const quote = (text: string): string => JSON.stringify(text);

function regexOf(test: Test): string {
  if (test.type === "exists" || test.type === "at-least") throw new Error(`LogQL has no regex for "${test.type}"`);
  return asRe2(test);
}

function matcher(test: Test, negated: boolean): string {
  const name = test.field === LINE ? LINE_LABEL : test.field;
  if (test.type === "exists") return `${name}${negated ? "=" : "!="}""`;
  const [only, ...others] = test.type === "one-of" && !test.anyCase ? test.texts : [];
  if (only !== undefined && others.length === 0) return `${name}${negated ? "!=" : "="}${quote(only)}`;
  // Loki anchors a label's regex, except where it rewrites a simple one. It leaves one with anchors of its own alone.
  const pattern = test.type === "one-of" ? regexOf(test) : `(?s)^.*(?:${regexOf(test)}).*$`;
  return `${name}${negated ? "!~" : "=~"}${quote(pattern)}`;
}

function labelFilter(condition: Condition): string {
  if ("terms" in condition) return `(${condition.terms.map(labelFilter).join(` ${condition.type} `)})`;
  return condition.type === "not" ? matcher(condition.term as Test, true) : matcher(condition, false);
}

function lineFilter(condition: Condition): string | undefined {
  const isNegated = condition.type === "not";
  const terms = termsOf(isNegated ? condition.term : condition, "or");
  const tests = terms.flatMap((term) => ("field" in term && term.field === LINE ? term : []));
  if (tests.length < terms.length) return undefined;
  const patterns = tests.map(regexOf);
  return `${isNegated ? "!~" : "|~"} ${quote(tests.length > 1 ? `(?:${patterns.join(")|(?:")})` : patterns.join())}`;
}

/** The selector, narrowed to some values of labels, which match as plain text. */
export function narrowed(selector: string, labels: Iterable<[string, readonly string[]]>): string {
  const matchers = [...labels].map(([name, values]) => `${name}=~${quote(values.map(escapeRegex).join("|"))}, `);
  return `{${matchers.join("")}${selector.slice(1)}`;
}

/** Undefined where no line can pass. `isLabel` says whether every stream has a label, which the index can then test. */
export function logQuery(
  selector: string,
  condition: Condition,
  isLabel: (name: string) => boolean,
): string | undefined {
  if (isNever(condition)) return undefined;
  const indexed: [string, string[]][] = [];
  const [lines, labels, mixed]: [string[], string[], string[]] = [[], [], []];
  for (const term of termsOf(condition, "and")) {
    const line = lineFilter(term);
    if (line) lines.push(line);
    else if (term.type === "one-of" && !term.anyCase && isLabel(term.field)) indexed.push([term.field, term.texts]);
    else (testsOf(term).some(({ field }) => field === LINE) ? mixed : labels).push(`| ${labelFilter(term)}`);
  }
  const copied =
    mixed.length > 0 ? [`| label_format ${LINE_LABEL}="{{__line__}}"`, ...mixed, `| drop ${LINE_LABEL}`] : [];
  return [narrowed(selector, indexed), ...lines, ...labels, ...copied].join(" ");
}
