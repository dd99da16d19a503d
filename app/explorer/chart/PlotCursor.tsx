import { clamp } from "@mantine/hooks";
import { type CSSProperties, type KeyboardEvent, type PointerEvent, type ReactElement, useState } from "react";
import { formatCount } from "../numbers.ts";
import shared from "../shared.module.css";
import { setRange } from "../state/actions.ts";
import { draggedBaseline, TO_BE_DRAGGED } from "../state/baseline.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import classes from "./Chart.module.css";
import type { Plot } from "./plot.ts";
import { type Stretch, stretchOf, stretchOfBuckets, stretchOfRange } from "./stretch.ts";
import { describeStretch } from "./time-axis.ts";

function band(from: number, to: number, buckets: number): CSSProperties {
  return { left: `${(100 * from) / buckets}%`, width: `${(100 * (to - from)) / buckets}%` };
}

/** In buckets from the left edge. Buckets are drawn equally wide, though a clock change makes one longer. */
export function placeOf(ms: number, edgesMs: number[]): number {
  const bucket = clamp(
    edgesMs.findLastIndex((edge) => edge <= ms),
    0,
    edgesMs.length - 2,
  );
  const [from = 0, to = 1] = edgesMs.slice(bucket, bucket + 2);
  return bucket + clamp((ms - from) / (to - from), 0, 1);
}

function ChosenStretch({ edgesMs }: { edgesMs: number[] }): ReactElement | null {
  const compared = useExplorer((explorer) => explorer.compared);
  const chosen = stretchOf({
    stretchFrom: useSetting("stretchFrom"),
    stretchTo: useSetting("stretchTo"),
    timeZone: useSetting("timeZone"),
  });
  if (useSetting("tab") !== "changes") return null;
  const draw = (stretch: Stretch | null, className: string | undefined): ReactElement | null =>
    stretch && (
      <div
        className={className}
        style={band(placeOf(stretch.fromMs, edgesMs), placeOf(stretch.toMs, edgesMs), edgesMs.length - 1)}
      />
    );
  return (
    <>
      {draw(compared && stretchOfRange(compared.baseline.range), classes.baseline)}
      {draw(chosen ?? (compared && stretchOfRange(compared.incident.range)), classes.chosen)}
    </>
  );
}

/** Points at buckets by mouse, touch or keys: shows their figures, and zooms to them or selects them. */
export function PlotCursor({ plot, label }: { plot: Plot; label: string }): ReactElement {
  const store = useExplorerStore();
  const timeZone = useSetting("timeZone");
  const [pointed, setPointed] = useState<{ at: number; origin: number | null } | null>(null);
  const { edgesMs, series } = plot;
  const buckets = edgesMs.length - 1;
  const at = clamp(pointed?.at ?? 0, 0, buckets - 1);
  const origin = clamp(pointed?.origin ?? at, 0, buckets - 1);
  const [first, last] = [Math.min(at, origin), Math.max(at, origin)];

  function choose(toCompare: boolean): void {
    const { view, state, update } = store.getState();
    setPointed(null);
    if (!view) return;
    const { fromMs, toMs } = stretchOfBuckets(edgesMs, first, last, view.range);
    if (state.tab === "changes" && state.baseline === TO_BE_DRAGGED)
      update({ baseline: draggedBaseline(fromMs, toMs) });
    else if (toCompare || state.tab === "changes")
      update({ tab: "changes", stretchFrom: `${fromMs}`, stretchTo: `${toMs}` });
    else setRange(store, `${fromMs}`, `${toMs}`);
  }

  function bucketUnder({ clientX, currentTarget }: PointerEvent): number {
    const { left, width } = currentTarget.getBoundingClientRect();
    return Math.floor(((clientX - left) / width) * buckets);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const target = { ArrowLeft: at - 1, ArrowRight: at + 1, PageUp: at - 10, PageDown: at + 10, Home: 0, End: buckets }[
      event.key
    ];
    if (target !== undefined)
      setPointed({ at: pointed ? target : event.key === "End" ? buckets : 0, origin: event.shiftKey ? origin : null });
    else if (event.key === "Enter" && pointed) choose(event.shiftKey);
    else if (event.key === "Escape" && pointed) setPointed(null);
    else return;
    event.preventDefault();
  }

  const title = describeStretch(edgesMs[first] ?? 0, edgesMs[last + 1] ?? 0, timeZone);
  const figures = series.flatMap(({ label: name, color, values }) => {
    const count = values.slice(first, last + 1).reduce((sum, each) => sum + each, 0);
    return count > 0 ? [{ name, color, text: formatCount(count) }] : [];
  });
  const middle = (50 * (first + last + 1)) / buckets;
  const tooltipPlace = { left: `${middle}%`, translate: `-${middle}%` };

  return (
    <>
      <div
        role="slider"
        tabIndex={0}
        className={classes.cursor}
        aria-label={label}
        aria-valuemin={1}
        aria-valuemax={buckets}
        aria-valuenow={at + 1}
        aria-valuetext={[title, ...figures.map(({ name, text }) => `${name} ${text}`)].join(", ")}
        onPointerDown={(event) => {
          if (event.button !== 0) return;
          event.currentTarget.setPointerCapture(event.pointerId);
          setPointed({ at: bucketUnder(event), origin: bucketUnder(event) });
        }}
        onPointerMove={(event) =>
          setPointed({ at: bucketUnder(event), origin: event.buttons ? (pointed?.origin ?? null) : null })
        }
        onPointerUp={(event) => typeof pointed?.origin === "number" && choose(event.shiftKey)}
        onPointerLeave={() => setPointed(null)}
        onBlur={() => setPointed(null)}
        onKeyDown={onKeyDown}
      >
        <ChosenStretch edgesMs={edgesMs} />
        {pointed && <div className={classes.pointed} style={band(first, last + 1, buckets)} />}
      </div>
      {pointed && (
        <div role="tooltip" className={classes.tooltip} style={tooltipPlace}>
          <strong>{title}</strong>
          {figures.map(({ name, color, text }) => (
            <div key={`${color} ${name}`}>
              <i className={classes.swatch} style={{ background: color }} />
              <span className={shared.clipped}>{name}</span>
              <span className={shared.number}>{text}</span>
            </div>
          ))}
          <small>
            {store.getState().state.tab === "changes"
              ? "Drag to select a stretch"
              : "Drag to zoom · Shift-drag for what changed"}
          </small>
        </div>
      )}
    </>
  );
}
