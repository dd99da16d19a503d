import { BarChart } from "echarts/charts";
import { GridComponent } from "echarts/components";
import { type ECharts, init, use as register } from "echarts/core";
import { CanvasRenderer } from "echarts/renderers";
import { type ReactElement, type RefObject, useEffect, useLayoutEffect, useRef, useState } from "react";
import { sleep } from "../../../src-worker/model/waiting.ts";
import type { ColorScheme } from "../../shell/level-color.ts";
import { formatCompact } from "../numbers.ts";
import { useUnsettled } from "../state/use-answer.ts";
import classes from "./Chart.module.css";
import { PLOT_INSET, type Plot } from "./plot.ts";

register([BarChart, GridComponent, CanvasRenderer]);

const INK = { light: { label: "#5c6573", line: "#eceef2" }, dark: { label: "#9fa6b3", line: "#23272f" } };

let fontFamily: string | undefined;

export function valueAxis(scheme: ColorScheme, formatter: (value: number) => string): object {
  fontFamily ??= getComputedStyle(document.body).fontFamily;
  return {
    type: "value",
    axisLabel: { color: INK[scheme].label, fontSize: 10, fontFamily, showMinLabel: false, formatter },
    splitLine: { lineStyle: { color: INK[scheme].line } },
  };
}

/** ECharts draws the marks and the value axis. No log text reaches it: labels and tooltips are the page's own. */
function draw(chart: ECharts, { edgesMs, series, scheme }: Plot): void {
  chart.setOption(
    {
      animation: false,
      grid: { ...PLOT_INSET, top: 7, bottom: 0, outerBoundsMode: "none" },
      xAxis: { type: "category", data: edgesMs.slice(1).map((_, bucket) => bucket), show: false },
      yAxis: { ...valueAxis(scheme, formatCompact), splitNumber: 2, minInterval: 1 },
      series: series.map(({ color, values }, index) => ({
        id: `bars${index}`,
        color,
        // A bar that is stretched to its least height must not be covered by the one above it.
        z: 100 - index,
        silent: true,
        emphasis: { disabled: true },
        type: "bar",
        // One path for each series, in place of an element for each bar.
        large: true,
        largeThreshold: 1,
        progressive: 0,
        stack: "rows",
        barCategoryGap: "14%",
        // Without a least height, one error among a million rows would not show.
        barMinHeight: 1,
        data: values.map((value) => value || null),
      })),
    },
    { replaceMerge: ["series"], silent: true },
  );
}

let rehearsal: Promise<void> | undefined;

/** The library's code is slow when it first runs. Running it once, in steps and out of sight, keeps each task short. */
export function rehearse(): Promise<void> {
  rehearsal ??= (async () => {
    await sleep(0);
    const chart = init(document.createElement("div"), null, { renderer: "canvas", width: 100, height: 50 });
    const unseen = { label: "", color: "gray", values: [1], total: 1, term: null };
    for (const series of [[], [unseen], [unseen, unseen]]) {
      await sleep(0);
      draw(chart, { edgesMs: [0, 1], series, scheme: "light" });
    }
    await sleep(0);
    chart.dispose();
  })();
  return rehearsal;
}

/** A chart that fills `element`. It is null until the library is ready. */
export function useChart(): { element: RefObject<HTMLDivElement | null>; chart: ECharts | null } {
  const element = useRef<HTMLDivElement>(null);
  const [chart, setChart] = useState<ECharts | null>(null);
  useEffect(() => {
    let isMounted = true;
    let made: ECharts | undefined;
    const observer = new ResizeObserver(() => made?.resize());
    void rehearse().then(async () => {
      await sleep(0);
      if (!isMounted || !element.current) return;
      made = init(element.current, null, { renderer: "canvas" });
      observer.observe(element.current);
      setChart(made);
    });
    return () => {
      isMounted = false;
      observer.disconnect();
      made?.dispose();
    };
  }, []);
  useUnsettled(!chart);
  return { element, chart };
}

export function PlotCanvas({ plot }: { plot: Plot }): ReactElement {
  const { element, chart } = useChart();
  useLayoutEffect(() => void (chart && draw(chart, plot)), [chart, plot]);
  return <div ref={element} className={classes.canvas} />;
}
