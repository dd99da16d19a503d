import { splitAtGrouping } from "../../../src-worker/language/edit-query.ts";
import { faultOf } from "../../../src-worker/language/faults.ts";
import { parseField, parseFields } from "../../../src-worker/language/parse-fields.ts";
import { printFieldRef, printFields } from "../../../src-worker/language/print.ts";
import { parsePlan } from "../../../src-worker/language/stages/parse-plan.ts";
import { scopeOf, splitStages } from "../../../src-worker/language/stages/plan.ts";
import { splitPlan } from "../../../src-worker/language/stages/split.ts";
import { quote } from "../../../src-worker/language/strings.ts";
import type { Aggregate, Definition, GroupStage } from "../../../src-worker/model/plan.ts";
import type { ExplorerState, Figure } from "../state/explorer-state.ts";

/** A query's first grouping as the builder sees it, and how it is written back. */

/** A key or an aggregate. */
export interface Item {
  text: string;
  alias?: string;
}

export interface Grouping {
  figures: Item[];
  keys: Item[];
  /** The length of a `timechart`'s steps: empty for the histogram's, and null when it is not over time. */
  span: string | null;
  /** Of `top`, which takes no other figure than the count. */
  top?: number;
}

export const COUNT: Item = { text: "count()" };
export const FAILED: Item = { text: "count_if(severity >= error)", alias: "failed" };
export const ERROR_RATIO: Item = { text: "avg(if(severity >= error, 100, 0))", alias: "error_percent" };

const SPAN = /\bspan\s*=\s*([\p{L}\d.]+)/iu;
const PLAIN_PATH = /^[\p{L}_@$][\p{L}\p{N}_@$.]*(?:\||$)/u;

export function nameOfItem({ text, alias }: Item): string {
  return alias ?? (text === COUNT.text ? "count" : text);
}

/** A field as it is written inside an aggregate, where `a-1` or `5m` would be arithmetic. */
export function asArgument(field: string): string {
  if (PLAIN_PATH.test(field) || faultOf(() => parseField(field))) return field;
  const { path, modifiers } = parseField(field);
  return path.map((key) => `[${quote(key)}]`).join("") + printFieldRef({ path: [], modifiers });
}

export function aggregateOf(name: string, field: string): Item {
  return { text: `${name}(${asArgument(field)})` };
}

/** A point within the threshold, and half a point within four times that. `unit` is for fields such as `250ms`. */
export function apdexOf(field: string, threshold: number, unit = ""): Item {
  const [name, near, far] = [asArgument(field), `${threshold}${unit}`, `${4 * threshold}${unit}`];
  return {
    text: `avg(if(${name} <= ${near}, 1, if(${name} <= ${far}, 0.5, if(${name} > ${far}, 0, null))))`,
    alias: "apdex",
  };
}

/** No two columns may share a name, and a field may well be called `count`. */
function namedApart(items: Item[], taken: string[]): Item[] {
  const names = new Set(taken);
  return items.map((item) => {
    let name = nameOfItem(item);
    for (let copy = 2; names.has(name); copy++) name = `${nameOfItem(item)}_${copy}`;
    names.add(name);
    return name === nameOfItem(item) ? item : { ...item, alias: name };
  });
}

export function printGrouping({ figures, keys, span, top }: Grouping): string {
  const isTop = top !== undefined && span === null && keys.length > 0 && printFields(figures) === COUNT.text;
  if (isTop) return `top ${top} ${printFields(namedApart(keys, ["count", "percent"]))}`;
  const fixed = span === null ? [] : ["time"];
  const by = namedApart(keys, fixed);
  const shown = namedApart(figures, [...fixed, ...by.map(nameOfItem)]);
  const verb = span === null ? "stats" : `timechart${span && ` span=${span}`}`;
  return `${verb} ${printFields(shown)}${by.length > 0 ? ` by ${printFields(by)}` : ""}`;
}

function groupingOfStage({ verb, text, aggregation: { keys, aggregates, limit } }: GroupStage): Grouping {
  const itemOf = ({ name, text: written }: Definition | Aggregate): Item =>
    name === nameOfItem({ text: written }) ? { text: written } : { text: written, alias: name };
  const isOverTime = verb === "timechart";
  const step = keys[0]?.expr.type === "bin" ? keys[0].expr.step : 0;
  return {
    figures: aggregates.map(itemOf),
    keys: keys.slice(Number(isOverTime)).map(itemOf),
    span: isOverTime ? (step === 0 ? "" : (SPAN.exec(text)?.[1] ?? `${step}ms`)) : null,
    top: verb === "top" ? limit : undefined,
  };
}

/** Puts `grouping` in place of the query's first, and keeps each later stage that still makes sense. */
export function withGrouping(query: string, grouping: Grouping, columns: readonly string[]): string {
  const { rows, grouped } = splitAtGrouping(query);
  const later = splitPlan(grouped).segments.slice(1);
  return later.reduce((text, { from, to }) => {
    const longer = `${text} ${grouped.slice(from, to).trim()}`;
    return faultOf(() => parsePlan(longer, columns)) ? text : longer;
  }, `${rows} | ${printGrouping(grouping)}`.trim());
}

export type StatsSettings = Pick<ExplorerState, "query" | "statsBy" | "statsMeasure" | "statsApdex" | "statsPlot">;

function figuresOfSettings({ statsMeasure: field, statsApdex }: StatsSettings): Partial<Record<Figure, Item>> {
  const names = { min: "min", mean: "avg", p50: "p50", p95: "p95", p99: "p99", max: "max" };
  const measures = Object.entries(names).map(([figure, name]) => [figure, aggregateOf(name, field)]);
  return {
    ...{ count: COUNT, failed: FAILED, ratio: ERROR_RATIO },
    ...(field && Object.fromEntries(measures)),
    ...(field && statsApdex !== null && { apdex: apdexOf(field, statsApdex) }),
  };
}

/** What the Stats tab shows. */
export interface StatsQuestion {
  grouping: Grouping;
  /** The query of the table. */
  query: string;
  /** The query of the chart, which differs only where `stats_plot` asks for a figure over time. */
  chartQuery: string;
}

/** The query's own grouping, or else the one that the link's `stats_*` parameters and their defaults stand for. */
export function statsQuestionOf(settings: StatsSettings, columns: readonly string[]): StatsQuestion {
  const { query, statsBy, statsPlot } = settings;
  const stages = faultOf(() => parsePlan(query, columns)) ? [] : parsePlan(query, columns).stages;
  const { group } = splitStages(stages);
  if (group) return { grouping: groupingOfStage(group), query, chartQuery: query };

  // After a `fields` stage, there may be neither a level nor an origin to go by.
  const isOpen = !scopeOf(stages).closedBy;
  const figures = isOpen ? figuresOfSettings(settings) : { count: COUNT };
  // A list that does not parse goes to the engine as it is, whose error is then shown.
  const listed = faultOf(() => parseFields(statsBy)) ? [{ text: statsBy }] : parseFields(statsBy);
  const keys = isOpen ? listed.map(({ text, alias }: Item) => ({ text, alias })) : [];
  const grouping = { figures: Object.values(figures), keys, span: null };
  const plotted = statsPlot && figures[statsPlot];
  return {
    grouping,
    query: withGrouping(query, grouping, columns),
    chartQuery: withGrouping(query, plotted ? { figures: [plotted], keys, span: "" } : grouping, columns),
  };
}
