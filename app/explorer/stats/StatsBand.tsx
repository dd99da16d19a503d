import { useComputedColorScheme } from "@mantine/core";
import { IconX } from "@tabler/icons-react";
import { type ReactElement, useMemo } from "react";
import { Band } from "../chart/Band.tsx";
import { groupColor, type Plot } from "../chart/plot.ts";
import { IconButton } from "../IconButton.tsx";
import { useSetting, useUpdate } from "../state/context.ts";
import type { Figure } from "../state/explorer-state.ts";
import { FIGURE_KINDS, useStats } from "./figures.ts";

/** Fewer than the histogram has: a percentile of a handful of rows is noise. */
const BUCKETS = 60;
const LINES = 8;

/** One figure over time for the largest groups, in the histogram's place. */
export function StatsBand({ figure }: { figure: Figure }): ReactElement {
  const update = useUpdate();
  const measure = useSetting("statsMeasure");
  const scheme = useComputedColorScheme("light", { getInitialValueInEffect: false });
  const { data, error } = useStats(LINES, BUCKETS);
  const kind = FIGURE_KINDS[figure];
  const plot = useMemo((): Plot | null => {
    if (!data) return null;
    const labels = data.groups.map((group) => group.labels.join(" · ") || "All rows");
    const series = data.groups.map((group, index) => {
      const label = labels[index] ?? "";
      const values = (group.buckets ?? []).map(kind.of);
      return { label, color: groupColor(label, labels), values, total: kind.of(group), term: group.term || null };
    });
    const wholeNumbers = figure === "count" || figure === "failed";
    return {
      kind: "lines",
      edgesMs: data.edgesMs,
      series,
      scheme,
      wholeNumbers,
      format: kind.format,
      formatAxis: kind.formatAxis,
    };
  }, [data, kind, figure, scheme]);
  const title = kind.needs ? `${kind.title} of ${measure}` : kind.title;
  return (
    <Band label={`${title} over time`} plot={plot} error={error} showsChart>
      <b>{title}</b>
      <IconButton icon={IconX} label="Back to the histogram" onClick={() => update({ statsPlot: "" })} />
    </Band>
  );
}
