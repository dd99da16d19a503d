import { BarChart, LineChart } from "echarts/charts";
import { GridComponent } from "echarts/components";
import { init, use as register } from "echarts/core";
import { CanvasRenderer } from "echarts/renderers";
import { sleep } from "../../../src-worker/model/waiting.ts";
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
  formatAxis: () => " ",
};

export interface Canvas {
  draw(plot: Plot): void;
  dispose(): void;
}

/** ECharts draws the marks and the value axis. No log text reaches it: labels and tooltips are the page's own. */
export async function createCanvas(element: HTMLElement): Promise<Canvas> {
  await sleep(0);
  const chart = init(element, null, { renderer: "canvas" });
  const observer = new ResizeObserver(() => chart.resize());
  observer.observe(element);
  const { fontFamily } = getComputedStyle(element);

  function draw({ kind, edgesMs, series, formatAxis, wholeNumbers, scheme }: Plot): void {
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
          splitLine: { show: edgesMs !== BLANK.edgesMs, lineStyle: { color: INK[scheme].line } },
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

  // The library's code is compiled as it first runs. Doing that in steps keeps each task short.
  const unseen = { label: "", color: "transparent", values: [1], total: null, term: null };
  for (const series of [[], [unseen], [unseen, unseen]]) {
    await sleep(0);
    draw({ ...BLANK, series });
  }
  await sleep(0);

  return {
    draw,
    dispose(): void {
      observer.disconnect();
      chart.dispose();
    },
  };
}
