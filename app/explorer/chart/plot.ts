import type { Series } from "../../../src-worker/engine/api.ts";
import { levelRank } from "../../../src-worker/model/levels.ts";
import { type ColorScheme, levelColor } from "../../shell/level-color.ts";
import { distinctOriginColors, isOrigin } from "../origins.ts";

export { HISTOGRAM_BUCKETS } from "../../../src-worker/engine/api.ts";

/** Pixels beside the marks; the value axis is on the left. */
export const PLOT_INSET = { left: 44, right: 12 };

interface PlotSeries {
  label: string;
  color: string;
  /** One for each bucket. */
  values: number[];
  total: number;
  /** The query term that selects its rows. */
  term: string | null;
}

/** The histogram's stacked bars. */
export interface Plot {
  edgesMs: number[];
  series: PlotSeries[];
  scheme: ColorScheme;
}

const PALETTE = [
  "#5b7cf0",
  "#22a9ab",
  "#e8973a",
  "#9a74e8",
  "#e062ad",
  "#7fb13f",
  "#45a6dd",
  "#ad855c",
  "#d9b826",
  "#d9655b",
  "#4fb88d",
  "#bd55d6",
];

export function paletteColor(place: number): string {
  return PALETTE[place % PALETTE.length] ?? "";
}

/** By alphabetical place, so that groups keep their colours when their counts overtake each other. */
export function groupColor(label: string, labels: string[]): string {
  return paletteColor(labels.toSorted().indexOf(label));
}

/** The most severe level goes at the bottom, where its changes are measured from a straight line. */
export function histogramSeries(series: Series[], scheme: ColorScheme, field: string): PlotSeries[] {
  const labels = series.filter(({ kind }) => kind === "value" || kind === "all").map(({ label }) => label);
  const originColors = isOrigin(field) ? distinctOriginColors(labels) : undefined;
  const rank = ({ kind, label }: Series): number => (kind === "level" ? levelRank(label) : 100);
  return series
    .toSorted((a, b) => rank(a) - rank(b))
    .map(({ kind, label, term, counts, total }) => {
      const level = { level: label, other: "TRACE", missing: "UNKNOWN", value: null, all: null }[kind];
      const color =
        level === null ? (originColors?.get(label) ?? groupColor(label, labels)) : levelColor(level, scheme);
      return { label, term, total, color, values: counts };
    });
}
