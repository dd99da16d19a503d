import type { AlertCondition, AlertRule, Comparison } from "../../model/alerts.ts";
import { UserError } from "../../model/errors.ts";
import type { GroupStage, Plan, RowStage, Stage } from "../../model/plan.ts";
import type { Query } from "../../model/syntax.ts";
import { parseQuery } from "../parse-query.ts";
import { lineageOf } from "./columns.ts";
import { parsePlan } from "./parse-plan.ts";
import { splitStages } from "./plan.ts";

/** What an alert rule works out for each window. Every kind of rule is a figure against a threshold. */
export interface AlertPlan {
  /** As it was written. */
  written: Plan;
  filter: Query;
  /** Each looks at one row alone, so rows can be taken in any batches. */
  rowStages: RowStage[];
  group: GroupStage;
  later: Stage[];
  /** The result's columns that name a group. */
  keys: string[];
  figure: string;
  comparison: Comparison;
  threshold: number;
}

const COUNTING = parsePlan("| stats count()", []).stages[0] as GroupStage;

const INSTEAD = {
  dedup: "Count different values with | stats dc(FIELD)",
  head: "Leave it out, or put it after stats",
};

function rowByRow(stages: readonly RowStage[]): RowStage[] {
  return stages.flatMap((stage): RowStage[] => {
    if (stage.type === "sort") return [];
    if (stage.type === "dedup" || stage.type === "head") {
      throw new UserError(`An alert takes rows as they come, so it cannot use ${stage.type}. ${INSTEAD[stage.type]}`);
    }
    if (stage.type !== "fields") return [stage];
    // Only the names matter, since no row is shown. The time has to stay in reach.
    return stage.definitions
      .filter(({ name, text }) => name !== text)
      .map((one) => ({ ...stage, type: "define", definitions: [one], text: `eval ${one.name} = ${one.text}` }));
  });
}

/** The window takes the place of a `timechart`'s bins. */
function withoutTimeAxis(group: GroupStage): GroupStage {
  if (group.verb !== "timechart") return group;
  return { ...group, verb: "stats", aggregation: { ...group.aggregation, keys: group.aggregation.keys.slice(1) } };
}

/** The columns that a threshold can be set on. None for a query that does not group, whose rows are counted. */
export function figuresOf(stages: readonly Stage[]): string[] {
  if (!splitStages(stages).group) return [];
  return lineageOf(stages, () => null).flatMap(({ name, role }) => (role === "figure" ? [name] : []));
}

function chosenFigure(stages: readonly Stage[], wanted: string | undefined): string | undefined {
  const figures = figuresOf(stages);
  if (wanted !== undefined && !figures.includes(wanted)) {
    const others = figures.length > 0 ? `It has ${figures.join(", ")}` : "Leave the figure out to count its rows";
    throw new UserError(`The query has no figure "${wanted}". ${others}`);
  }
  if (figures.length === 0 && splitStages(stages).group) throw new UserError("The query's result has no figure");
  return wanted ?? figures[0];
}

function limitOf(condition: AlertCondition): Pick<AlertPlan, "comparison" | "threshold"> {
  if (condition.type === "threshold") return { comparison: condition.comparison, threshold: condition.threshold };
  return { comparison: condition.type === "no_rows" ? "<=" : ">", threshold: 0 };
}

export function alertPlanOf(
  { query, condition }: Pick<AlertRule, "query" | "condition">,
  columns: readonly string[],
): AlertPlan {
  const written = parsePlan(query, columns);
  const { rowStages, group, later } = splitStages(written.stages);
  const filter: Query =
    condition.type === "new_pattern"
      ? { type: "and", terms: [written.filter, parseQuery("severity >= error", [])] }
      : written.filter;
  const figure = condition.type === "threshold" ? chosenFigure(written.stages, condition.figure) : undefined;
  const common = { written, filter, rowStages: rowByRow(rowStages), ...limitOf(condition) };
  if (!group || figure === undefined) return { ...common, group: COUNTING, later: [], keys: [], figure: "count" };
  const grouping = withoutTimeAxis(group);
  const keys = lineageOf([grouping, ...later], () => null).flatMap(({ name, role }) => (role === "key" ? [name] : []));
  return { ...common, group: grouping, later, keys, figure };
}
