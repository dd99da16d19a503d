import type { Condition, Test } from "./condition.ts";

/** A condition in the query language of OpenSearch and Elasticsearch. */

function spellingsOf(word: string): string[] {
  return [word, word.toUpperCase(), word.charAt(0).toUpperCase() + word.slice(1)];
}

function clauseOf(test: Test): object {
  const { field } = test;
  switch (test.type) {
    case "exists":
      return { exists: { field } };
    case "one-of":
      return { terms: { [field]: test.anyCase ? test.texts.flatMap(spellingsOf) : test.texts } };
    case "at-least":
      return { range: { [field]: { gte: test.integer } } };
    case "part": {
      const value = `${test.atStart ? "" : "*"}${test.text.replace(/[*?\\]/g, "\\$&")}${test.atEnd ? "" : "*"}`;
      return { wildcard: { [field]: { value, case_insensitive: true } } };
    }
    case "regex": {
      const value = `${test.atStart ? "" : ".*"}(${test.pattern})${test.atEnd ? "" : ".*"}`;
      return { regexp: { [field]: { value, flags: "NONE" } } };
    }
  }
}

export function searchQuery(condition: Condition): object {
  if (condition.type === "not") return { bool: { must_not: searchQuery(condition.term) } };
  if (!("terms" in condition)) return clauseOf(condition);
  const clauses = condition.terms.map(searchQuery);
  if (condition.type === "and") return clauses.length > 0 ? { bool: { filter: clauses } } : { match_all: {} };
  return clauses.length > 0 ? { bool: { should: clauses, minimum_should_match: 1 } } : { match_none: {} };
}
