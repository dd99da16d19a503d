import type { Order } from "../../../src-worker/model/dataset.ts";
import type { ScopeChoice } from "../../../src-worker/model/feed.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { UNBOUNDED } from "../../../src-worker/model/time.ts";
import type { TraceOrder } from "../../../src-worker/model/traces.ts";
import type { Annotations } from "../timeline/marks.ts";

export const TABS = ["logs", "patterns", "changes", "stats", "traces"] as const;
export type Tab = (typeof TABS)[number];

export const CONTEXT_REACHES = ["stream", "all"] as const;
export type ContextReach = (typeof CONTEXT_REACHES)[number];

export const FIGURES = ["count", "failed", "ratio", "min", "mean", "p50", "p95", "p99", "max", "apdex"] as const;
export type Figure = (typeof FIGURES)[number];

export const CHART_KINDS = ["line", "area", "bars", "figure"] as const;
export type ChartKind = (typeof CHART_KINDS)[number];

export const RESULT_LAYOUTS = ["both", "chart", "table"] as const;
export type ResultLayout = (typeof RESULT_LAYOUTS)[number];

/** Everything that decides what the explorer shows. The URL holds all of it. */
export interface ExplorerState extends Annotations {
  query: string;
  fields: string;
  rawSql: string;
  /** As the URL writes times: epoch milliseconds, ISO text, `now`, `now-15m` or `all`. */
  from: string;
  to: string;
  timeZone: string;
  /** The instant that a pinned link reads `now()`, `ago()` and the like against, in epoch milliseconds. */
  now: number | null;
  /** The zones and offsets of single files, as `parseClockRules` reads them. */
  clocks: string;
  scope: ScopeChoice;
  groupBy: string;
  showGraph: boolean;
  order: Order;
  wrap: boolean;
  /** Shows `body` as it was written, rather than as its message and then its other fields. */
  raw: boolean;
  /** Pixels by column, for those that were resized. */
  widths: Record<string, number>;
  live: boolean;
  /** How often to read again, as a duration; empty for never. */
  refresh: string;
  tab: Tab;
  facets: boolean;
  /** Shows the list of marks. */
  timeline: boolean;
  /** The slug of the saved view that the rest is compared with. */
  view: string;
  /** The row whose details are open. */
  row: RowRef;
  /** Shows the lines around `row` in place of the matches. */
  context: ContextReach | "";
  /** The incident in "What changed". Without it, the incident is found from the rows. */
  stretchFrom: string;
  stretchTo: string;
  /** What the incident is compared with, as `readBaseline` reads it. */
  baseline: string;
  result: ResultLayout;
  /** How a result is drawn; empty leaves that to its shape. */
  chart: ChartKind | "";
  /** The one figure of a result to draw; empty for the first and those of its kind. */
  chartOf: string;
  /** What Stats shows for a query that does not group. Only links set these: the builder writes stages. */
  statsBy: string;
  statsMeasure: string;
  statsApdex: number | null;
  statsPlot: Figure | "";
  /** The id of the trace that is open in place of the list. */
  trace: string;
  /** An instant of that trace, in epoch milliseconds, which tells where to look for it. */
  traceAt: number | null;
  /** Shows a typical trace of its kind as well. */
  traceBeside: boolean;
  traceOrder: TraceOrder;
  /** The percentage of ordinary rows that a live tail keeps; null keeps all. */
  sample: number | null;
  sampleTrace: string;
  sampleSlowField: string;
  sampleSlowOver: number | null;
}

/** A range with a fixed end never follows, whatever `live` says. */
export function isLive(state: ExplorerState): boolean {
  return state.live && endsNow(state);
}

export function endsNow({ to }: Pick<ExplorerState, "to">): boolean {
  return to === "now" || to === UNBOUNDED;
}

export function isRelative({ from, to }: Pick<ExplorerState, "from" | "to">): boolean {
  return from.startsWith("now") || to.startsWith("now");
}

/** A live view keeps to the real clock, whatever `now` says. */
export function pinnedNow(state: ExplorerState): number | null {
  return isLive(state) ? null : state.now;
}
