import type { Aggregate, Aggregation, Definition, Expr, GroupStage, Plan, RowStage, Stage } from "../../model/plan.ts";
import type { Field, FieldRef, Query } from "../../model/syntax.ts";
import { madeRoot } from "../resolve.ts";
import { quote } from "../strings.ts";
import { fieldsOfQuery } from "../walk.ts";

/** The names that the next stage can use. */
export interface Scope {
  /** What earlier stages made, in the order of the columns. */
  names: readonly string[];
  /** The stage that left nothing but `names`. Until there is one, the rows' own fields are there too. */
  closedBy?: string;
}

export const OPEN_SCOPE: Scope = { names: [] };
export const PERCENT = "percent";

export const nameOf = (field: Field): string => field.alias ?? field.text;

export function columnsOfGroup({ verb, aggregation: { keys, aggregates } }: GroupStage): string[] {
  return [...[...keys, ...aggregates].map(({ name }) => name), ...(verb === "top" ? [PERCENT] : [])];
}

export function scopeAfter(scope: Scope, stage: Stage): Scope {
  if (stage.type === "group") return { names: columnsOfGroup(stage), closedBy: stage.verb };
  if (!("definitions" in stage)) return scope;
  const names = stage.definitions.map(({ name }) => name);
  if (stage.type === "fields") return { names, closedBy: "fields" };
  return { ...scope, names: [...new Set([...scope.names, ...names])] };
}

export function scopeOf(stages: readonly Stage[]): Scope {
  return stages.reduce(scopeAfter, OPEN_SCOPE);
}

export function isMade(scope: Pick<Scope, "names">, { path }: FieldRef): boolean {
  return madeRoot(path, (name) => scope.names.includes(name)) !== undefined;
}

/** The stages that a source runs, and those that run on the table that its grouping gives. */
export function splitStages(stages: readonly Stage[]): { rowStages: RowStage[]; group?: GroupStage; later: Stage[] } {
  const at = stages.findIndex(({ type }) => type === "group");
  if (at < 0) return { rowStages: stages as RowStage[], later: [] };
  return { rowStages: stages.slice(0, at) as RowStage[], group: stages[at] as GroupStage, later: stages.slice(at + 1) };
}

export function fieldsOfExpr(expr: Expr): FieldRef[] {
  if (expr.type === "literal") return [];
  if (expr.type === "field") return [expr.field];
  return [...(expr.type === "if" ? fieldsOfQuery(expr.test) : []), ...expr.args.flatMap(fieldsOfExpr)];
}

function fieldsOfAggregate(aggregate: Aggregate): FieldRef[] {
  if (aggregate.fn === "rows") return [];
  return aggregate.fn === "count_if" ? fieldsOfQuery(aggregate.test) : fieldsOfExpr(aggregate.of);
}

export function fieldsOfAggregation({ where, keys, aggregates }: Aggregation): FieldRef[] {
  const inKeys = keys.flatMap(({ expr }) => fieldsOfExpr(expr));
  return [...(where ? fieldsOfQuery(where) : []), ...aggregates.flatMap(fieldsOfAggregate), ...inKeys];
}

export function fieldsOfStage(stage: Stage): FieldRef[] {
  switch (stage.type) {
    case "where":
      return fieldsOfQuery(stage.query);
    case "define":
    case "fields":
      return [...new Set(stage.definitions.flatMap(({ expr }) => fieldsOfExpr(expr)))];
    case "dedup":
      return stage.fields;
    case "sort":
      return stage.keys.map(({ field }) => field);
    case "head":
      return [];
    case "group":
      return fieldsOfAggregation(stage.aggregation);
  }
}

/** The fields that a plan reads from the rows themselves, since no stage before them made them. */
export function sourceFieldsOf({ filter, stages }: Plan): FieldRef[] {
  const fields = fieldsOfQuery(filter);
  let scope = OPEN_SCOPE;
  for (const stage of stages) {
    for (const field of fieldsOfStage(stage)) if (!isMade(scope, field)) fields.push(field);
    scope = scopeAfter(scope, stage);
  }
  return fields;
}

/** Text that parses back to the same stages, to follow a filter's. */
export function printStages(stages: readonly Pick<Stage, "text">[]): string {
  return stages.map(({ text }) => ` | ${text}`).join("");
}

/** A `stats` stage with the same keys and aggregates. It does not say `where`, the order or the limit. */
export function printStats({ keys, aggregates }: Aggregation): string {
  const list = (items: readonly (Definition | Aggregate)[]): string =>
    items.map(({ text, name }) => `${text} as ${quote(name)}`).join(", ");
  return `stats ${list(aggregates)}${keys.length > 0 ? ` by ${list(keys)}` : ""}`;
}

/** The key of a `timechart`. */
export function timeKey(stepMs: number, field: FieldRef): Definition {
  return {
    name: "time",
    expr: { type: "bin", step: stepMs, args: [{ type: "field", field }] },
    text: `bin(time, ${stepMs}ms)`,
  };
}

export function lacksSpan(stage: Stage): stage is GroupStage {
  const expr = stage.type === "group" ? stage.aggregation.keys[0]?.expr : undefined;
  return expr?.type === "bin" && expr.step === 0;
}

/** Gives each `timechart` that names no span this one. */
export function withSpan(stages: readonly Stage[], stepMs: number): Stage[] {
  return stages.map((stage) => {
    if (!lacksSpan(stage)) return stage;
    const [time, ...others] = stage.aggregation.keys;
    const keys = [timeKey(stepMs, fieldsOfExpr(time!.expr)[0]!), ...others];
    return { ...stage, aggregation: { ...stage.aggregation, keys } };
  });
}

export const EVERY_ROW: Query = { type: "and", terms: [] };

/** What every row that passes these stages has matched. */
export function withWheres(query: Query, stages: readonly RowStage[] = []): Query {
  const wheres = stages.flatMap((stage) => (stage.type === "where" ? [stage.query] : []));
  return wheres.length === 0 ? query : { type: "and", terms: [query, ...wheres] };
}
