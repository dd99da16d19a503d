import { useComputedColorScheme } from "@mantine/core";
import { IconChevronDown, IconChevronUp } from "@tabler/icons-react";
import { memo, type ReactElement, useCallback, useLayoutEffect, useMemo } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import { engine } from "../../engine/client.ts";
import { FieldPicker } from "../FieldPicker.tsx";
import { IconButton } from "../IconButton.tsx";
import shared from "../shared.module.css";
import { groupBy } from "../state/actions.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import type { Explorer } from "../state/store.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { isCountable } from "../state/use-field-infos.ts";
import { Band } from "./Band.tsx";
import classes from "./Chart.module.css";
import { HISTOGRAM_BUCKETS, histogramSeries, type Plot } from "./plot.ts";

const HistogramControls = memo(function HistogramControls(): ReactElement {
  const store = useExplorerStore();
  const field = useSetting("groupBy");
  const showGraph = useSetting("showGraph");
  const { source, update } = store.getState();
  return (
    <>
      <FieldPicker
        none="No grouping"
        offers={(info) => isCountable(info) && source.columns?.[info.name]?.group_by !== false}
        onPick={(picked) => groupBy(store, picked)}
      >
        <button type="button" className={`${shared.plain} ${classes.control}`}>
          <span className={shared.dimmed}>Group by</span> <span className={shared.clipped}>{field || "nothing"}</span>
          <IconChevronDown size={12} />
        </button>
      </FieldPicker>
      <IconButton
        icon={showGraph ? IconChevronUp : IconChevronDown}
        label={showGraph ? "Hide the histogram" : "Show the histogram"}
        onClick={() => update({ showGraph: !showGraph })}
      />
    </>
  );
});

/** "What changed" is steered from the histogram, so it shows there even when hidden elsewhere. */
function showsHistogram({ state }: Explorer): boolean {
  return state.showGraph || state.tab === "changes";
}

function HistogramBand(): ReactElement {
  const store = useExplorerStore();
  const field = useSetting("groupBy");
  const showsChart = useExplorer(showsHistogram);
  const scheme = useComputedColorScheme("light", { getInitialValueInEffect: false });
  const ask = useCallback(
    (view: View, signal: AbortSignal) => engine.histogram(view, field, HISTOGRAM_BUCKETS, signal),
    [field],
  );
  const { data, error, fresh } = useAnswer(showsChart ? ask : null, REST_MS.chart);
  useLayoutEffect(() => store.setState({ histogram: (fresh && data) || null }), [store, data, fresh]);

  const plot = useMemo(
    (): Plot | null =>
      data ? { edgesMs: data.edgesMs, series: histogramSeries(data.series, scheme, field), scheme } : null,
    [data, scheme, field],
  );

  return (
    <Band label="Histogram" plot={plot} error={error} showsChart={showsChart} bringsCount={showsChart && !fresh}>
      {data?.countsDropped !== undefined && (
        <span className={shared.dimmed}>{data.countsDropped ? "Counted before sampling" : "Kept rows only"}</span>
      )}
      <HistogramControls />
    </Band>
  );
}

export function ChartBand(): ReactElement {
  const isTall = useExplorer(showsHistogram);
  return (
    <div className={classes.slot} data-tall={isTall || undefined}>
      <HistogramBand />
    </div>
  );
}
