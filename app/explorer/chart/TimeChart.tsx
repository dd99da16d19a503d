import { type ReactElement, useEffect, useLayoutEffect, useMemo, useRef, useState } from "react";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { useSetting } from "../state/context.ts";
import { useUnsettled } from "../state/use-answer.ts";
import classes from "./Chart.module.css";
import type { Canvas } from "./canvas.ts";
import { PlotCursor } from "./PlotCursor.tsx";
import { PLOT_INSET, type Plot } from "./plot.ts";
import { timeTicks } from "./time-axis.ts";

/** The chart library loads only once there is something to draw, so that it never delays the first rows. */
function PlotCanvas({ plot }: { plot: Plot | null }): ReactElement {
  const element = useRef<HTMLDivElement>(null);
  const [canvas, setCanvas] = useState<Canvas | null>(null);
  const [error, setError] = useState<unknown>(null);
  const isNeeded = plot !== null;
  useEffect(() => {
    if (!isNeeded) return;
    let isMounted = true;
    const making = import("./canvas.ts").then(({ createCanvas }) =>
      isMounted && element.current ? createCanvas(element.current) : null,
    );
    making.then((made) => isMounted && setCanvas(made), setError);
    return () => {
      isMounted = false;
      making.then((made) => made?.dispose()).catch(() => undefined);
    };
  }, [isNeeded]);
  useLayoutEffect(() => void (plot && canvas?.draw(plot)), [canvas, plot]);
  useUnsettled(isNeeded && !canvas && !error);
  return error ? <ErrorNotice error={error} /> : <div ref={element} className={classes.canvas} />;
}

export function TimeChart({ plot, label }: { plot: Plot | null; label: string }): ReactElement {
  const timeZone = useSetting("timeZone");
  const edgesMs = plot?.edgesMs;
  const ticks = useMemo(() => (edgesMs ? timeTicks(edgesMs, timeZone) : []), [edgesMs, timeZone]);
  const buckets = (edgesMs?.length ?? 0) - 1;
  return (
    <div className={classes.chart}>
      <PlotCanvas plot={plot} />
      <div className={classes.marks} style={PLOT_INSET}>
        {plot && buckets > 0 && <PlotCursor plot={plot} label={label} />}
        <div className={classes.axis} aria-hidden>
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
