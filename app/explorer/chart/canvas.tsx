import { BarChart, LineChart } from "echarts/charts";
import { GridComponent } from "echarts/components";
import { type ECharts, init, use as register } from "echarts/core";
import { CanvasRenderer } from "echarts/renderers";
import { type ReactElement, useEffect, useLayoutEffect, useMemo, useRef, useState } from "react";
import { sleep } from "../../../src-worker/model/waiting.ts";
import { useUnsettled } from "../state/use-answer.ts";
import classes from "./Chart.module.css";
import { PLOT_INSET, type Plot } from "./plot.ts";

register([BarChart, LineChart, GridComponent, CanvasRenderer]);

const INK = { light: { label: "#5c6573", line: "#eceef2" }, dark: { label: "#9fa6b3", line: "#23272f" } };

const BLANK: Plot = {
  kind: "bars",
  edgesMs: [0, 1],
  series: [],
  scheme: "light",
  wholeNumbers: true,
  format: () => "",
  formatAxis: String,
};

/** ECharts draws the marks and the value axis. No log text reaches it: labels and tooltips are the page's own. */
function draw(
  chart: ECharts,
  fontFamily: string,
  { kind, edgesMs, series, formatAxis, wholeNumbers, scheme }: Plot,
): void {
  chart.setOption(
    {
      animation: false,
      grid: { ...PLOT_INSET, top: 7, bottom: 0, outerBoundsMode: "none" },
      xAxis: { type: "category", data: edgesMs.slice(1).map((_, bucket) => bucket), show: false },
      yAxis: {
        type: "value",
        splitNumber: 2,
        minInterval: wholeNumbers ? 1 : 0,
        axisLabel: { color: INK[scheme].label, fontSize: 10, fontFamily, showMinLabel: false, formatter: formatAxis },
        splitLine: { lineStyle: { color: INK[scheme].line } },
      },
      series: series.map(({ color, values }, index) => ({
        id: `${kind}${index}`,
        color,
        // A bar that is stretched to its least height must not be covered by the one above it.
        z: 100 - index,
        silent: true,
        emphasis: { disabled: true },
        ...(kind === "bars"
          ? // Without a least height, one error among a million rows would not show.
            {
              type: "bar",
              // One path for each series, in place of an element for each bar.
              large: true,
              largeThreshold: 1,
              progressive: 0,
              stack: "rows",
              barCategoryGap: "14%",
              barMinHeight: 1,
              data: values.map((value) => value || null),
            }
          : {
              type: "line",
              symbol: "circle",
              symbolSize: 2.5,
              showAllSymbol: true,
              lineStyle: { width: 1.5 },
              data: values,
            }),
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
    const unseen = { label: "", color: "gray", values: [1], total: null, term: null };
    for (const series of [[], [unseen], [unseen, unseen]]) {
      await sleep(0);
      draw(chart, getComputedStyle(document.body).fontFamily, { ...BLANK, series });
    }
    await sleep(0);
    chart.dispose();
  })();
  return rehearsal;
}

export function PlotCanvas({ plot }: { plot: Plot }): ReactElement {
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
  const fontFamily = useMemo(() => getComputedStyle(document.body).fontFamily, []);
  useLayoutEffect(() => void (chart && draw(chart, fontFamily, plot)), [chart, fontFamily, plot]);
  useUnsettled(!chart);
  return <div ref={element} className={classes.canvas} />;
}
