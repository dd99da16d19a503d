import { likeToRegex } from "../../language/like.ts";
import { mergedTerms } from "../../language/merge-terms.ts";
import { isBareColumn } from "../../language/paths.ts";
import { toRe2 } from "../../language/regex/pattern.ts";
import { foldCase } from "../../language/text-search.ts";
import { valueToText } from "../../model/json.ts";
import type { Condition, FieldRef, Literal, MatchOperator, Query, Scalar } from "../../model/syntax.ts";
import type { Clock } from "../../model/time.ts";
import type { SqlBuilder } from "./builder.ts";
import { type Context, equalsAny, isInOrder } from "./comparisons.ts";
import { containsFolded, folded, searchText } from "./fold.ts";
import { and, cases, FALSE, not, or, type Sql } from "./syntax.ts";
import { itemsOf, memberOf } from "./values/json.ts";
import { is, isKnown, type SqlValue } from "./values/value.ts";

/** What a query reads of a row. */
export interface FilteredRow {
  sql: SqlBuilder;
  text: Sql;
  field(field: FieldRef): SqlValue;
}

type Matcher = (sql: SqlBuilder, text: Sql, pattern: string) => Sql;

function inAnyCase(matcher: Matcher): Matcher {
  return (sql, text, pattern) => matcher(sql, folded(sql, text, foldCase(pattern)), foldCase(pattern));
}

const like: Matcher = (sql, text, pattern) => `match(${text}, ${sql.bind(toRe2(likeToRegex(pattern)))})`;

const MATCHERS: Readonly<Record<MatchOperator, Matcher>> = {
  "~": (sql, text, pattern) => `match(${text}, ${sql.bind(toRe2(pattern))})`,
  regex: (sql, text, pattern) => `match(${text}, ${sql.bind(toRe2(pattern, { fromStart: true }))})`,
  like,
  ilike: inAnyCase(like),
  contains: containsFolded,
  "starts with": inAnyCase((sql, text, part) => `startsWith(${text}, ${sql.bind(part)})`),
  "ends with": inAnyCase((sql, text, part) => `endsWith(${text}, ${sql.bind(part)})`),
};

function has(context: Context, value: SqlValue, wanted: Scalar): Sql {
  const { sql } = context;
  const text = valueToText(wanted);
  const { array, read } = itemsOf(sql, value);
  const isWanted = sql.lambda((item) => {
    const member = read(item);
    return wanted === null ? is(member, "null") : and(isKnown(member), equalsAny(context, member, [wanted]));
  });
  return cases(
    [
      [is(value, "list"), `arrayExists(${isWanted}, ${array})`],
      [is(value, "map"), memberOf(sql, value, text).present],
    ],
    `position(${value.text}, ${sql.bind(text)}) > 0`,
  );
}

function hasText(value: SqlValue, kind: "text" | "list" | "map" | "boolean", text: string): Sql {
  return and(is(value, kind), `${value.text} = '${text}'`);
}

function isEmpty(value: SqlValue): Sql {
  return or(not(isKnown(value)), hasText(value, "text", ""), hasText(value, "list", "[]"), hasText(value, "map", "{}"));
}

function isTruthy(value: SqlValue): Sql {
  const isZero = and(is(value, "number"), `${value.integer ?? `toFloat64OrZero(${value.text})`} = 0`);
  return not(or(isEmpty(value), hasText(value, "boolean", "false"), isZero));
}

/** A missing or null value fails the test and its negation alike. */
function whenKnown(value: SqlValue, test: Sql, negated: boolean): Sql {
  return and(isKnown(value), negated ? not(test) : test);
}

function membership(context: Context, value: SqlValue, literals: readonly Literal[], negated: boolean): Sql {
  const nullPasses = !negated && literals.includes(null) ? not(isKnown(value)) : FALSE;
  return or(whenKnown(value, equalsAny(context, value, literals), negated), nullPasses);
}

function compileCondition(row: FilteredRow, condition: Condition, clock: Clock): Sql {
  const value = row.field(condition.field);
  const isNamed = (name: string): boolean => isBareColumn(condition.field, name);
  const context = { sql: row.sql, clock, isSeverity: isNamed("severity"), isTime: isNamed("time") };
  switch (condition.type) {
    case "truthy":
      return isTruthy(value);
    case "null":
      return condition.negated ? not(isEmpty(value)) : isEmpty(value);
    case "in":
      return membership(context, value, condition.values, condition.negated);
    case "has":
      return whenKnown(value, has(context, value, condition.value), condition.negated);
    case "match": {
      const operator = context.isSeverity && condition.operator === "like" ? "ilike" : condition.operator;
      return whenKnown(value, MATCHERS[operator](row.sql, value.text, condition.pattern), condition.negated);
    }
    case "compare": {
      const { operator, value: literal } = condition;
      if (operator === "=" || operator === "!=") return membership(context, value, [literal], operator === "!=");
      return whenKnown(value, isInOrder(context, value, operator, literal), false);
    }
  }
}

/** The SQL form of `compileQuery`. A property test holds the two equal. */
export function compileFilter(row: FilteredRow, query: Query, clock: Clock): Sql {
  if ("terms" in query) {
    const terms = mergedTerms(query);
    const compile = (term: Query): Sql => compileFilter(row, term, clock);
    if (query.type === "and") return and(...terms.map(compile));
    const isWord = (term: Query): term is Extract<Query, { type: "text" }> => term.type === "text" && term.text !== "";
    const words = terms.filter(isWord).map(({ text }) => text);
    const anyWord = words.length > 0 ? searchText(row.sql, row.text, words) : FALSE;
    return or(anyWord, ...terms.filter((term) => !isWord(term)).map(compile));
  }
  if (query.type === "not") return not(compileFilter(row, query.term, clock));
  return query.type === "text" ? searchText(row.sql, row.text, [query.text]) : compileCondition(row, query, clock);
}
