import { templateToRegex } from "../aggregate/patterns/template.ts";
import { isPattern } from "../aggregate/store-selection.ts";
import { printQuery } from "../language/print.ts";
import { scopeOf } from "../language/stages/plan.ts";
import { fieldsOfQuery } from "../language/walk.ts";
import type { Filter } from "../model/dataset.ts";
import { UserError } from "../model/errors.ts";
import type { Query } from "../model/syntax.ts";

type Matching = Pick<Filter, "query" | "stages">;

function rewritten(query: Query, where: string): Query {
  if (query.type === "text") return query;
  if (query.type === "not") return { ...query, term: rewritten(query.term, where) };
  if ("terms" in query) return { ...query, terms: query.terms.map((term) => rewritten(term, where)) };
  if (!isPattern(query.field)) return query;
  const isEquality = query.type === "compare" && (query.operator === "=" || query.operator === "!=");
  if (!isEquality || typeof query.value !== "string" || query.field.modifiers.length > 0) {
    throw new UserError(`${where}, "pattern" can only be compared with = or != to a template`);
  }
  return {
    type: "match",
    operator: "~",
    field: { ...query.field, path: ["body"] },
    pattern: templateToRegex(query.value),
    negated: query.operator === "!=",
    span: query.span,
  };
}

/** Where patterns are not mined, a condition on `pattern` becomes a regex on the body. `where` begins the refusal. */
export function withoutPatterns({ query, stages }: Matching, where: string): Matching {
  return {
    query: rewritten(query, where),
    stages: stages?.map((stage, at) => {
      if (stage.type !== "where" || !fieldsOfQuery(stage.query).some(isPattern)) return stage;
      if (scopeOf(stages.slice(0, at)).names.includes("pattern")) return stage;
      const own = rewritten(stage.query, where);
      return { ...stage, query: own, text: `where ${printQuery(own)}` };
    }),
  };
}
