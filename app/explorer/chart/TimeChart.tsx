import { useElementSize } from "@mantine/hooks";
import { type ReactElement, useMemo } from "react";
import { onDemand } from "../on-demand.tsx";
import { useSetting } from "../state/context.ts";
import classes from "./Chart.module.css";
import { PlotCursor } from "./PlotCursor.tsx";
import { PLOT_INSET, type Plot } from "./plot.ts";
import { timeTicks } from "./time-axis.ts";

/** The chart library loads only once there is something to draw, so that it never delays the first rows. */
const PlotCanvas = onDemand(() => import("./canvas.tsx"), "PlotCanvas");
const HistogramPins = onDemand(() => import("../timeline/MarkPins.tsx"), "HistogramPins");

export function TimeChart({ plot, label }: { plot: Plot | null; label: string }): ReactElement {
  const timeZone = useSetting("timeZone");
  const hasMarks = useSetting("marks").length > 0;
  const edgesMs = plot?.edgesMs;
  const { ref: axis, width } = useElementSize();
  const ticks = useMemo(
    () => (edgesMs && width ? timeTicks(edgesMs, timeZone, width) : []),
    [edgesMs, timeZone, width],
  );
  const buckets = (edgesMs?.length ?? 0) - 1;
  return (
    <div className={classes.chart}>
      {plot && <PlotCanvas plot={plot} />}
      <div className={classes.marks} style={PLOT_INSET}>
        {plot && buckets > 0 && <PlotCursor plot={plot} label={label} />}
        {plot && buckets > 0 && hasMarks && <HistogramPins edgesMs={plot.edgesMs} />}
        <div ref={axis} className={classes.axis} aria-hidden>
          {ticks.map(({ edge, label: text }) => (
            <span
              key={edge}
              style={{ left: `${(100 * edge) / buckets}%` }}
              data-last={edge / buckets > 0.97 || undefined}
            >
              {text}
            </span>
          ))}
        </div>
      </div>
    </div>
  );
}
