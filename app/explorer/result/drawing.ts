import type { ResultChart, ResultColumn } from "../../../src-worker/engine/api.ts";
import { type ColorScheme, levelColor } from "../../shell/level-color.ts";
import { groupColor, paletteColor } from "../chart/plot.ts";
import { describeStretch } from "../chart/time-axis.ts";
import { formatCompact } from "../numbers.ts";
import { distinctOriginColors, isOrigin } from "../origins.ts";
import type { ChartKind } from "../state/explorer-state.ts";
import { formatAmount, formatBin, scaleFor, type Unit } from "./format.ts";
import type { ShownChart } from "./use-result.ts";

/** A result's chart with its colours and labels, which is what each kind of chart draws. */

/** The share of a point's width that its bars leave free. */
export const BAR_GAP = 0.14;

export type DrawnSeries = ResultChart["series"][number] & { color: string };

export interface Drawing {
  axis: ResultChart["axis"];
  /** The key on the axis. */
  across: ResultColumn | undefined;
  points: ResultChart["points"];
  series: DrawnSeries[];
  unit: Unit;
  /** The one unit of the value axis, in which its marks are round numbers. */
  scale: ReturnType<typeof scaleFor>;
  /** The series are parts of one total, and none is negative. */
  stacks: boolean;
  /** Of a time axis: one more edge than points. */
  edgesMs: number[];
  /** What a point stands for: in full, and as short as an axis wants it. */
  describe(point: number): string;
  abbreviate(point: number): string;
}

export function usualKind({ axis, stacks }: ResultChart): ChartKind {
  if (axis === "none") return "figure";
  return axis === "categories" || stacks ? "bars" : "line";
}

/** Levels and origins have the colours that they have in the rows. */
function colorsOf({ columns, column, series }: ShownChart, scheme: ColorScheme): string[] {
  const labels = series.map(({ label }) => label);
  const [splitting, another] = columns.filter(({ role }, at) => role === "key" && at !== column);
  const isOneFigure = new Set(series.map((one) => one.column)).size === 1;
  if (!splitting) return labels.map((_, at) => paletteColor(at));
  const field = !another && isOneFigure ? splitting.name : "";
  if (field === "severity") return labels.map((label) => levelColor(label, scheme));
  const origins = isOrigin(field) ? distinctOriginColors(labels) : undefined;
  return labels.map((label) => origins?.get(label) ?? groupColor(label, labels));
}

export function drawingOf(chart: ShownChart, scheme: ColorScheme, timeZone: string): Drawing {
  const { axis, points, columns } = chart;
  const across = columns[chart.column ?? -1];
  const colors = colorsOf(chart, scheme);
  const series = chart.series
    .map((one, at) => ({ ...one, color: colors[at] ?? "" }))
    .filter(({ values, rows }) => values.some((value, point) => value !== null && rows[point] !== null));
  const unit = columns[series[0]?.column ?? -1]?.unit ?? null;
  const largest = series
    .flatMap(({ values }) => values)
    .reduce<number>((most, value) => Math.max(most, Math.abs(value ?? 0)), 0);
  const step = across?.step ?? null;
  const starts = points.map(Number);
  const edgesMs = axis === "time" ? [...starts, (starts.at(-1) ?? 0) + (step ?? 1)] : [];
  const abbreviate = (point: number): string =>
    axis === "number"
      ? formatAmount(starts[point] ?? 0, across?.unit ?? null, formatCompact)
      : String(points[point] ?? "");
  function describe(point: number): string {
    const from = starts[point] ?? 0;
    if (axis === "number" && step !== null) return formatBin(from, step, across?.unit ?? null);
    if (axis !== "time") return abbreviate(point);
    // A day on which the clocks change is longer than its step, and where gaps are not filled the next is far off.
    const next = edgesMs[point + 1] ?? from;
    return describeStretch(from, next - from < 1.5 * (step ?? 1) ? next : from + (step ?? 1), timeZone);
  }
  return {
    axis,
    across,
    points,
    series,
    unit,
    scale: scaleFor(largest, unit),
    stacks: chart.stacks && !hasNegatives(chart),
    edgesMs,
    describe,
    abbreviate,
  };
}

export function hasNegatives({ series }: Pick<ResultChart, "series">): boolean {
  return series.some(({ values }) => values.some((value) => (value ?? 0) < 0));
}

/**
 * The series that the pointer means, at a height of `value` and a `share` of the way across a point's width: the part
 * of a stack that it is in, the bar that it is over, or else the nearest line.
 */
export function seriesAt(
  { series, stacks }: Pick<Drawing, "series" | "stacks">,
  kind: ChartKind,
  { point, share, value }: { point: number; share: number; value: number },
): DrawnSeries | undefined {
  const present = series.filter(({ rows, values }) => rows[point] !== null && values[point] !== null);
  const heightOf = ({ values }: DrawnSeries): number => values[point] ?? 0;
  if (stacks && kind !== "line") {
    let top = 0;
    for (const one of present) {
      top += heightOf(one);
      if (value <= top) return one;
    }
    return present.at(-1);
  }
  const across = ((share - BAR_GAP / 2) / (1 - BAR_GAP)) * series.length - 0.5;
  const distance = (one: DrawnSeries): number =>
    Math.abs(kind === "bars" ? series.indexOf(one) - across : heightOf(one) - value);
  return present.toSorted((a, b) => distance(a) - distance(b))[0];
}
