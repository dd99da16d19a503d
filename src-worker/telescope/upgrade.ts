import { printQuery } from "../language/print.ts";
import { UserError } from "../model/errors.ts";
import type { Source } from "../model/source/source.ts";
import type { Condition, Query } from "../model/syntax.ts";
import { parseOldFlyql } from "./old-flyql.ts";

export type Dialect = NonNullable<Source["dialect"]>;

/** What an expression's meaning depended on: Telescope's generation, and whether it compiled it to SQL. */
export interface Origin {
  dialect: Dialect;
  isSql: boolean;
}

/** A field with what follows it up to the next comma that is outside quotes and brackets. */
const FIELD = /(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\((?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^)"'])*\)|[^,])+/gs;
const OTHER_LANGUAGE = /(\|(?:hl|highlight|fmt|format))\((?!["']?(?:json|sql)["']?\))[^)]*\)/g;

/** SQL counts a list's items from 1. */
function sqlPath(path: string[]): string[] {
  const [column = "", index = ""] = path;
  return path.length === 2 && /^[1-9]\d*$/.test(index) ? [column, String(Number(index) - 1)] : path;
}

/** In SQL `*` stood for any text, and `\*` for itself. */
function wildcard(condition: Condition): Condition {
  if (condition.type !== "compare" || condition.field.path.length > 1) return condition;
  const { operator, value, field, span } = condition;
  if ((operator !== "=" && operator !== "!=") || typeof value !== "string" || !/(?<!\\)\*/.test(value))
    return condition;
  const pattern = value.replace(/\\?\*|%/g, (sign) => ({ "*": "%", "%": "\\%" })[sign] ?? "*");
  return { type: "match", operator: "like", pattern, negated: operator === "!=", field, span };
}

/** A negated operator held for a missing key too, as `not` does here. */
function hoistNegation(condition: Condition): Query {
  if (condition.type === "compare" && condition.operator === "!=") {
    return { type: "not", term: { ...condition, operator: "=" } };
  }
  return "negated" in condition && condition.negated
    ? { type: "not", term: { ...condition, negated: false } }
    : condition;
}

function rewrite(query: Query, isSql: boolean): Query {
  if (query.type === "text") return query;
  if (query.type === "not") return { ...query, term: rewrite(query.term, isSql) };
  if ("terms" in query) return { ...query, terms: query.terms.map((term) => rewrite(term, isSql)) };
  const [root, ...rest] = query.field.path;
  if (!isSql)
    return hoistNegation({
      ...query,
      field: { ...query.field, path: root === "message" ? ["body", ...rest] : query.field.path },
    });
  const condition = wildcard({ ...query, field: { ...query.field, path: sqlPath(query.field.path) } });
  return rest.length > 0 ? hoistNegation(condition) : condition;
}

/**
 * A query in our language that selects what this one did in Telescope. Its latest FlyQL is ours already, and so is
 * taken to be any text that the older ones could not read.
 */
export function upgradeQuery(text: string, { dialect, isSql }: Origin): string {
  if (dialect === "telescope-3") return text;
  try {
    return printQuery(rewrite(parseOldFlyql(text, dialect === "telescope-1" ? ":." : "."), isSql));
  } catch (error) {
    if (error instanceof UserError) return text;
    throw error;
  }
}

function splitFields(text: string): string[] {
  return (text.match(FIELD) ?? []).map((field) => field.trim()).filter(Boolean);
}

/** A container's line was called `message`. Languages that are not highlighted here are left to detection. */
export function upgradeFields(text: string, { isSql }: Origin): string {
  const fields = splitFields(text).map((field) => field.replace(OTHER_LANGUAGE, "$1"));
  return fields.map((field) => (isSql ? field : field.replace(/^message(?![\w/-])/, "body"))).join(", ");
}

/** Only the first expression counted, and only its path. */
export function upgradeGroupBy(text: string, origin: Origin): string {
  const [path = ""] = (splitFields(upgradeFields(text, origin))[0] ?? "").split(/\||\s+as\s/i);
  return origin.isSql && origin.dialect !== "telescope-3" && /^\w+[.:]\d+$/.test(path)
    ? sqlPath(path.split(/[.:]/)).join(".")
    : path;
}
