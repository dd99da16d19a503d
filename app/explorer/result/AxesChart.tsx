import { clamp, useElementSize } from "@mantine/hooks";
import { LineChart } from "echarts/charts";
import { type ECharts, use as register } from "echarts/core";
import { type KeyboardEvent, type PointerEvent, type ReactElement, useLayoutEffect, useMemo, useState } from "react";
import type { ColorScheme } from "../../shell/level-color.ts";
import chartClasses from "../chart/Chart.module.css";
import { useChart, valueAxis } from "../chart/canvas.tsx";
import { stretchOfBuckets } from "../chart/stretch.ts";
import { timeTicks } from "../chart/time-axis.ts";
import { formatCompact, formatMeasure } from "../numbers.ts";
import shared from "../shared.module.css";
import { setRange } from "../state/actions.ts";
import { useExplorerStore, useSetting } from "../state/context.ts";
import type { ChartKind } from "../state/explorer-state.ts";
import { BAR_GAP, type Drawing, type DrawnSeries, seriesAt } from "./drawing.ts";
import { formatAmount } from "./format.ts";
import classes from "./Result.module.css";

register([LineChart]);

const INSET = { left: 60, right: 16 };
/** Pixels that a label on the axis needs. */
const LABEL_WIDTH = 64;
/** With more points than this, a dot on each would thicken the line. */
const MAX_DOTS = 60;
/** A press that moves fewer pixels than this is a click, however narrow the bars are. */
const DRAG_PIXELS = 5;

interface Props {
  drawing: Drawing;
  kind: ChartKind;
  scheme: ColorScheme;
  label: string;
  onOpen(series: DrawnSeries, point: number): void;
}

function draw(chart: ECharts, { points, series, stacks, scale }: Drawing, kind: ChartKind, scheme: ColorScheme): void {
  const isWhole = series.every(({ values }) => values.every((value) => Number.isInteger((value ?? 0) / scale.size)));
  const stack = stacks && kind !== "line" ? "total" : undefined;
  const marks = (values: (number | null)[]): object =>
    kind === "bars"
      ? {
          type: "bar",
          large: true,
          largeThreshold: 1,
          progressive: 0,
          barCategoryGap: `${100 * BAR_GAP}%`,
          barGap: 0,
          data: values.map((value) => value || null),
        }
      : {
          type: "line",
          symbol: "circle",
          // A value between two gaps has no line, and shows only as its dot.
          symbolSize: (_: unknown, { dataIndex: at }: { dataIndex: number }) =>
            points.length <= MAX_DOTS || (values[at - 1] ?? values[at + 1] ?? null) === null ? 4 : 0,
          showAllSymbol: true,
          lineStyle: { width: 1.5 },
          areaStyle: kind === "area" ? { opacity: stack ? 0.55 : 0.14 } : undefined,
          data: values,
        };
  chart.setOption(
    {
      animation: false,
      grid: { ...INSET, top: 10, bottom: 0, outerBoundsMode: "none" },
      xAxis: { type: "category", data: points.map((_, point) => point), show: false },
      yAxis: {
        ...valueAxis(scheme, (value) => (scale.suffix ? formatMeasure : formatCompact)(value) + scale.suffix),
        minInterval: Number(isWhole),
      },
      series: series.map(({ color, values }, at) => ({
        color,
        // A thin part of a stack must not paint its line over the large one below.
        z: 100 - at,
        stack,
        silent: true,
        emphasis: { disabled: true },
        ...marks(values.map((value) => value && value / scale.size)),
      })),
    },
    { notMerge: true, silent: true },
  );
}

/** Each with its place, in points from the left. A bin is labelled at its start, and a category under its middle. */
function ticksOf(drawing: Drawing, timeZone: string, width: number): { at: number; label: string }[] {
  const { axis, points, edgesMs, abbreviate } = drawing;
  if (axis === "time") return timeTicks(edgesMs, timeZone, width).map(({ edge, label }) => ({ at: edge, label }));
  const every = Math.ceil((points.length * LABEL_WIDTH) / width);
  const shown = [...points.keys()].filter((point) => point % every === 0);
  return shown.map((point) => ({ at: axis === "number" ? point : point + 0.5, label: abbreviate(point) }));
}

interface Pointed {
  point: number;
  /** The label of the series. */
  label?: string;
  /** Where a press began. */
  origin?: { point: number; x: number };
  isDrag?: boolean;
}

/** Lines, areas or bars. ECharts draws the marks and the value axis, and all that may hold log text is the page's own. */
export function AxesChart({ drawing, kind, scheme, label, onOpen }: Props): ReactElement {
  const store = useExplorerStore();
  const timeZone = useSetting("timeZone");
  const { element, chart } = useChart();
  useLayoutEffect(() => void (chart && draw(chart, drawing, kind, scheme)), [chart, drawing, kind, scheme]);
  const { ref: axis, width } = useElementSize();
  const ticks = useMemo(() => (width ? ticksOf(drawing, timeZone, width) : []), [drawing, timeZone, width]);

  const [pointed, setPointed] = useState<Pointed | null>(null);
  const { points, series, unit, describe, across } = drawing;
  const zooms = drawing.axis === "time" && /^(?:bin\(\s*)?time\b/.test(across?.name ?? "");
  const inside = (point: number): number => clamp(point, 0, points.length - 1);
  const at = inside(pointed?.point ?? 0);
  const other = pointed?.isDrag ? inside(pointed.origin?.point ?? at) : at;
  const [first, last] = [Math.min(at, other), Math.max(at, other)];
  const present = series.filter(({ rows, values }) => rows[at] !== null && values[at] !== null);
  const meant = present.find((one) => one.label === pointed?.label) ?? present[0];
  const percent = (place: number): string => `${(100 * place) / points.length}%`;

  function under({ clientX, clientY, currentTarget }: PointerEvent): Pointed {
    const { left, top, width: span } = currentTarget.getBoundingClientRect();
    const place = ((clientX - left) / span) * points.length;
    const point = inside(Math.floor(place));
    const value = Number(chart?.convertFromPixel({ yAxisIndex: 0 }, clientY - top)) * drawing.scale.size;
    return { point, label: seriesAt(drawing, kind, { point, share: place - point, value })?.label };
  }

  function onPointerMove(event: PointerEvent): void {
    const origin = event.buttons ? pointed?.origin : undefined;
    const isDrag = zooms && origin !== undefined && Math.abs(event.clientX - origin.x) >= DRAG_PIXELS;
    setPointed({ ...under(event), origin, isDrag });
  }

  function choose(): void {
    const { view } = store.getState();
    setPointed(null);
    if (pointed?.isDrag && view) {
      const { fromMs, toMs } = stretchOfBuckets(drawing.edgesMs, first, last, view.range);
      setRange(store, `${fromMs}`, `${toMs}`);
    } else if (meant) onOpen(meant, at);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const point = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: points.length }[event.key];
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (point !== undefined) setPointed({ point: pointed || event.key === "End" ? point : 0, label: pointed?.label });
    else if (step && meant)
      setPointed({ point: at, label: present.at((present.indexOf(meant) + step) % present.length)?.label });
    else if (event.key === "Enter" && pointed) choose();
    else if (event.key === "Escape" && pointed) setPointed(null);
    else return;
    event.preventDefault();
  }

  const figureOf = ({ values }: DrawnSeries): string => formatAmount(values[at] ?? 0, unit);
  const side = at < points.length / 2 ? { left: percent(at + 1) } : { right: percent(points.length - at) };
  return (
    <div className={classes.axes}>
      <div ref={element} className={chartClasses.canvas} />
      <div className={chartClasses.marks} style={INSET}>
        <div
          role="slider"
          tabIndex={0}
          className={`${chartClasses.cursor} ${classes.cursor}`}
          aria-label={label}
          aria-valuemin={1}
          aria-valuemax={points.length}
          aria-valuenow={at + 1}
          aria-valuetext={meant ? `${describe(at)}, ${meant.label} ${figureOf(meant)}` : describe(at)}
          onPointerDown={(event) => {
            if (event.button !== 0) return;
            event.currentTarget.setPointerCapture(event.pointerId);
            const now = under(event);
            setPointed({ ...now, origin: { point: now.point, x: event.clientX } });
          }}
          onPointerMove={onPointerMove}
          onPointerUp={() => pointed?.origin && choose()}
          onPointerLeave={() => setPointed(null)}
          onBlur={() => setPointed(null)}
          onKeyDown={onKeyDown}
        >
          {pointed && (
            <div className={chartClasses.pointed} style={{ left: percent(first), width: percent(last + 1 - first) }} />
          )}
        </div>
        {pointed && !pointed.isDrag && (
          <div role="tooltip" className={`${chartClasses.tooltip} ${classes.tooltip}`} style={side}>
            <strong className={shared.clipped}>{describe(at)}</strong>
            {present.map((one, place) => (
              <div key={place} data-meant={one === meant || undefined}>
                <i className={chartClasses.swatch} style={{ background: one.color }} />
                <span className={shared.clipped}>{one.label}</span>
                <span className={shared.number}>{figureOf(one)}</span>
              </div>
            ))}
            <small>
              {[meant ? "Click for the rows" : "No rows", zooms && "Drag to zoom"].filter(Boolean).join(" · ")}
            </small>
          </div>
        )}
        <div ref={axis} className={chartClasses.axis} aria-hidden>
          {ticks.map(({ at: place, label: text }) => (
            <span
              key={place}
              className={shared.clipped}
              style={{ left: percent(place), maxWidth: Math.max(LABEL_WIDTH, width / ticks.length) - 4 }}
              data-last={(drawing.axis === "time" && place / points.length > 0.97) || undefined}
            >
              {text}
            </span>
          ))}
        </div>
      </div>
    </div>
  );
}
