import { hasGrouping } from "../../../src-worker/language/edit-query.ts";
import { upgradeQuery } from "../../../src-worker/language/stages/upgrade.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { ScopeChoice } from "../../../src-worker/model/feed.ts";
import { isTimeZone, parseDurationMs } from "../../../src-worker/model/time.ts";
import { excessOf, readMarks, withoutEmptyEnd, writeMark } from "../timeline/marks.ts";
import { CHART_KINDS, CONTEXT_REACHES, type ExplorerState, FIGURES, RESULT_LAYOUTS, TABS } from "./explorer-state.ts";

/** Since version 2, a query may end in stages, and `body` is not raw unless the link says so. */
export const URL_VERSION = 2;
/** Of the refs in `row` and `mark`, which the engine decides. A link that does not state it has version 1. */
const ROW_VERSION = 1;

export const SCOPE_PREFIX = "ctx_";
/** Their values hold commas of their own. Other scope values are lists of names. */
const UNSPLIT_SCOPE = /_(?:selector|filter)$|(?:^|\.)file$/;
const LAST_MS = Date.UTC(9999, 0);
const MIN_REFRESH_MS = 1000;
export const MIN_COLUMN_WIDTH = 40;

/** Undefined, for text that makes no sense, leaves the value to the saved view or the default. */
type Read<T> = (text: string) => T | undefined;

const anyText: Read<string> = (text) => text;
const someText: Read<string> = (text) => text.trim() || undefined;
const flag: Read<boolean> = (text) => text.toLowerCase() === "true";
const interval: Read<string> = (text) =>
  text === "" || (parseDurationMs(text) ?? 0) >= MIN_REFRESH_MS ? text : undefined;

function oneOf<T extends string>(...choices: T[]): Read<T> {
  return (text) => choices.find((choice) => choice === text);
}

function numberUpTo(max: number): Read<number | null> {
  return (text) => {
    if (text === "") return null;
    return Number(text) >= 0 && Number(text) <= max ? Number(text) : undefined;
  };
}

type SimpleKey = Exclude<keyof ExplorerState, "scope" | "widths" | "marks" | "highlights">;

/** The first name is the one written; any other is an older name that is still read. */
const PARAMETERS: { [Key in SimpleKey]: [Read<ExplorerState[Key]>, string, ...string[]] } = {
  view: [anyText, "view"],
  query: [anyText, "query"],
  fields: [someText, "columns", "fields"],
  rawSql: [anyText, "raw_query"],
  from: [someText, "from"],
  to: [someText, "to"],
  timeZone: [(text) => (isTimeZone(text) ? text : undefined), "timeZone"],
  now: [numberUpTo(LAST_MS), "now"],
  clocks: [anyText, "clocks"],
  groupBy: [anyText, "graph_group_by"],
  showGraph: [flag, "show_graph"],
  order: [oneOf("newest", "oldest"), "order"],
  wrap: [flag, "wrap"],
  raw: [flag, "raw"],
  live: [flag, "live"],
  refresh: [interval, "refresh"],
  tab: [oneOf(...TABS), "tab"],
  facets: [flag, "facets"],
  timeline: [flag, "timeline"],
  row: [anyText, "row"],
  context: [oneOf("", ...CONTEXT_REACHES), "context"],
  stretchFrom: [anyText, "stretch_from"],
  stretchTo: [anyText, "stretch_to"],
  baseline: [anyText, "baseline"],
  result: [oneOf(...RESULT_LAYOUTS), "result"],
  chart: [oneOf("", ...CHART_KINDS), "chart"],
  chartOf: [anyText, "chart_of"],
  statsBy: [anyText, "stats_by"],
  statsMeasure: [anyText, "stats_measure"],
  statsApdex: [numberUpTo(Number.MAX_VALUE), "stats_apdex"],
  statsPlot: [oneOf("", ...FIGURES), "stats_plot"],
  trace: [anyText, "trace"],
  traceAt: [numberUpTo(LAST_MS), "trace_at"],
  traceBeside: [flag, "trace_beside"],
  traceOrder: [oneOf("slowest", "failed"), "trace_order"],
  sample: [numberUpTo(100), "sample"],
  sampleTrace: [anyText, "sample_trace"],
  sampleSlowField: [anyText, "sample_slow_field"],
  sampleSlowOver: [numberUpTo(Number.MAX_VALUE), "sample_slow_over"],
};
const SIMPLE_KEYS = Object.keys(PARAMETERS) as SimpleKey[];

/** These decide what a link shows, so it states them even where they equal a default that may change. */
const ALWAYS_WRITTEN: readonly SimpleKey[] = ["query", "fields", "from", "to", "timeZone", "groupBy"];

export function checkVersion(params: URLSearchParams): void {
  for (const [name, latest] of Object.entries({ v: URL_VERSION, row_v: ROW_VERSION })) {
    const version = params.get(name);
    if (version === null || (/^[1-9]\d*$/.test(version) && Number(version) <= latest)) continue;
    throw new UserError(
      Number(version) > latest
        ? `This link was made by a newer Logloupe (${name}=${version}), and this one reads up to ${name}=${latest}. Upgrade to open it`
        : `This link's version is not one that Logloupe ever wrote: ${name}=${version}`,
    );
  }
}

function readScope(params: URLSearchParams, base: ScopeChoice): ScopeChoice {
  const scope = new Map(Object.entries(base));
  for (const name of new Set(params.keys())) {
    if (!name.startsWith(SCOPE_PREFIX)) continue;
    const key = name.slice(SCOPE_PREFIX.length);
    const values = params.getAll(name).flatMap((text) => (UNSPLIT_SCOPE.test(key) ? text : text.split(",")));
    scope.set(key, values.filter(Boolean));
  }
  return Object.fromEntries([...scope].filter(([, values]) => values.length > 0));
}

function readWidths(params: URLSearchParams): Record<string, number> {
  return Object.fromEntries(
    params.getAll("width").flatMap((text) => {
      const [, pixels, column] = /^(\d{1,4}):(.+)$/s.exec(text) ?? [];
      return column ? [[column, Math.max(MIN_COLUMN_WIDTH, Number(pixels))]] : [];
    }),
  );
}

export function namesColumns(params: URLSearchParams): boolean {
  return params.has("columns") || params.has("fields");
}

/** Each value comes from the URL, else from `base`: the saved view or the source's defaults. */
export function readState(search: string, base: ExplorerState): ExplorerState {
  const params = new URLSearchParams(search);
  checkVersion(params);
  const state = { ...base, scope: readScope(params, base.scope) };
  if (params.has("width")) state.widths = readWidths(params);
  if (params.has("mark")) state.marks = readMarks(params.getAll("mark"));
  if (params.has("highlight")) state.highlights = withoutEmptyEnd(params.getAll("highlight"));
  const excess = excessOf(state);
  if (excess) throw new UserError(`This link holds too much. ${excess}`);
  for (const key of SIMPLE_KEYS) {
    const [read, ...names] = PARAMETERS[key];
    const text = names.map((name) => params.get(name)).find((value) => value !== null);
    const value = text === undefined ? undefined : read(text);
    if (value !== undefined) Object.assign(state, { [key]: value });
  }
  if (Number(params.get("v")) < 2) {
    if (params.has("query")) state.query = upgradeQuery(state.query);
    if (namesColumns(params) && !params.has("raw")) state.raw = true;
  }
  if (params.has("query") && !params.has("tab") && hasGrouping(state.query)) state.tab = "stats";
  return state;
}

export function sameValue(a: unknown, b: unknown): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

/**
 * The query string that `readState` reads back as `state` over any of the `bases`. So a link made from a saved view
 * also works for someone who may not see that view.
 */
export function writeState(state: ExplorerState, ...bases: ExplorerState[]): string {
  const params = new URLSearchParams({ v: String(URL_VERSION) });
  for (const key of SIMPLE_KEYS) {
    if (bases.every((base) => state[key] === base[key]) && !ALWAYS_WRITTEN.includes(key)) continue;
    params.set(PARAMETERS[key][1], String(state[key] ?? ""));
  }
  if (hasGrouping(state.query)) params.set("tab", state.tab);
  if (state.row || state.marks.length > 0) params.set("row_v", String(ROW_VERSION));
  const inherited = bases.flatMap((base) => Object.keys(base.scope));
  for (const key of [...new Set([...inherited, ...Object.keys(state.scope)])].sort()) {
    const values = state.scope[key] ?? [];
    // An empty value overrides the saved view's choice with "everything".
    if (values.length === 0 && inherited.includes(key)) params.append(SCOPE_PREFIX + key, "");
    for (const value of values) params.append(SCOPE_PREFIX + key, value);
  }
  const lists = [
    ["widths", "width", Object.entries(state.widths).map(([column, pixels]) => `${pixels}:${column}`)],
    ["highlights", "highlight", state.highlights],
    ["marks", "mark", state.marks.map(writeMark)],
  ] as const;
  for (const [key, name, texts] of lists) {
    if (bases.every((base) => sameValue(state[key], base[key]))) continue;
    for (const text of texts.length > 0 ? texts : [""]) params.append(name, text);
  }
  return params.toString();
}

/** What a saved view or a snapshot keeps: not the open row, nor raw SQL, which needs a right that a reader may lack. */
export function writeSavedState(state: ExplorerState, defaults: ExplorerState): string {
  return writeState({ ...state, view: "", row: "", context: "", rawSql: "" }, defaults);
}
