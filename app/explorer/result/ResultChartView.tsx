import { useComputedColorScheme } from "@mantine/core";
import { type CSSProperties, type ReactElement, useMemo, useState } from "react";
import { countOf } from "../../../src-worker/model/count-of.ts";
import chartClasses from "../chart/Chart.module.css";
import { onDemand } from "../on-demand.tsx";
import shared from "../shared.module.css";
import { useExplorerStore, useSetting } from "../state/context.ts";
import type { ChartKind } from "../state/explorer-state.ts";
import { ValueLabel } from "../ValueLabel.tsx";
import { type Drawing, type DrawnSeries, drawingOf, hasNegatives } from "./drawing.ts";
import { formatAmount, formatCell } from "./format.ts";
import classes from "./Result.module.css";
import { type ShownChart, type ShownTable, showRowsBehind } from "./use-result.ts";

const AxesChart = onDemand(() => import("./AxesChart.tsx"), "AxesChart");

const MAX_TILES = 60;

interface MarksProps {
  drawing: Drawing;
  onOpen(series: DrawnSeries, point: number): void;
}

/** Bars that lie on their side, so that each category has room for its name. */
function BarList({ drawing: { points, series, stacks, unit, describe }, onOpen }: MarksProps): ReactElement {
  const lines = stacks ? [series] : series.map((one) => [one]);
  const totalOf = (line: DrawnSeries[], point: number): number =>
    line.reduce((sum, { values }) => sum + (values[point] ?? 0), 0);
  const longest = Math.max(...points.flatMap((_, point) => lines.map((line) => totalOf(line, point)))) || 1;
  return (
    <ul className={classes.bars} aria-label="Bars" style={{ "--lines": lines.length } as CSSProperties}>
      {points.map((_, point) => (
        <li key={point}>
          <ValueLabel text={describe(point)} className={shared.mono} />
          <div>
            {lines.map((line, place) => {
              const drawn = line.filter(({ rows, values }) => rows[point] !== null && values[point] !== null);
              return (
                <div key={place} className={classes.bar}>
                  {drawn.map((one, at) => {
                    const value = one.values[point] ?? 0;
                    const name = `${describe(point)}, ${one.label}: ${formatAmount(value, unit)}`;
                    const style = { "--share": value / longest, background: one.color } as CSSProperties;
                    return (
                      <button
                        key={at}
                        type="button"
                        className={shared.plain}
                        style={style}
                        aria-label={name}
                        title={`${name}\nClick for the rows behind it`}
                        onClick={() => onOpen(one, point)}
                      />
                    );
                  })}
                  {drawn.length > 0 && (
                    <span className={shared.number}>{formatAmount(totalOf(line, point), unit)}</span>
                  )}
                </div>
              );
            })}
          </div>
        </li>
      ))}
    </ul>
  );
}

interface Tile {
  label: string;
  text: string;
  open(): void;
}

function Tiles({ tiles }: { tiles: Tile[] }): ReactElement {
  return (
    <ul className={classes.tiles} aria-label="Figures" data-few={tiles.length <= 4 || undefined}>
      {tiles.slice(0, MAX_TILES).map(({ label, text, open }, at) => (
        <li key={at}>
          <button type="button" className={shared.plain} title="Click for the rows behind it" onClick={open}>
            <b className={shared.clipped}>{text}</b> <span className={shared.clipped}>{label}</span>
          </button>
        </li>
      ))}
      {tiles.length > MAX_TILES && <li className={shared.dimmed}>{tiles.length - MAX_TILES} more in the table</li>}
    </ul>
  );
}

/** Each category's figure, or along a scale, the last of each series. */
function tilesOf({ drawing: { axis, points, series, unit, describe }, onOpen }: MarksProps): Tile[] {
  const tileOf = (one: DrawnSeries, point: number): Tile[] => {
    const value = one.values[point];
    if (typeof value !== "number" || one.rows[point] === null) return [];
    const label = `${describe(point)} · ${one.label}`;
    return [{ label, text: formatAmount(value, unit), open: () => onOpen(one, point) }];
  };
  if (axis === "categories") return points.flatMap((_, point) => series.flatMap((one) => tileOf(one, point)));
  return series.flatMap((one) =>
    tileOf(
      one,
      one.values.findLastIndex((value, at) => value !== null && one.rows[at] !== null),
    ),
  );
}

/** What the table has and the chart does not. */
function omissionOf({ omitted: { series, points } }: ShownChart): string {
  const parts = [
    series > 0 && `${series.toLocaleString("en")} smaller series`,
    points > 0 && countOf(points, "other group"),
  ];
  return parts.filter(Boolean).join(" and ");
}

interface Props {
  table: ShownTable;
  chart: ShownChart;
  kind: ChartKind;
}

export function ResultChartView({ table, chart, kind }: Props): ReactElement {
  const store = useExplorerStore();
  const timeZone = useSetting("timeZone");
  const scheme = useComputedColorScheme("light", { getInitialValueInEffect: false });
  const whole = useMemo(() => drawingOf(chart, scheme, timeZone), [chart, scheme, timeZone]);
  const [alone, setAlone] = useState<string | null>(null);
  const drawing = useMemo(() => {
    const series = whole.series.filter(({ label }) => label === alone);
    return series.length > 0 ? { ...whole, series } : whole;
  }, [whole, alone]);

  if (chart.axis === "none") {
    const tiles = table.columns.map((column, at) => ({
      label: column.name,
      text: formatCell(table.rows[0]?.[at] ?? null, column, timeZone),
      open: () => showRowsBehind(store, table.view, 0, at),
    }));
    return <Tiles tiles={tiles} />;
  }

  function onOpen({ rows, column }: DrawnSeries, point: number): void {
    const row = rows[point];
    if (typeof row === "number") void showRowsBehind(store, chart.view, row, column);
  }

  const figures = [...new Set(chart.series.map(({ column }) => chart.columns[column]?.name))].join(", ");
  const title = `${figures} ${chart.axis === "time" ? "over" : "by"} ${whole.across?.name ?? "row"}`;
  const omission = omissionOf(chart);
  const isListed = kind === "bars" && chart.axis === "categories" && !hasNegatives(chart);
  const isSplit = whole.series.length > 1 || whole.series[0]?.label !== figures;
  return (
    <>
      <div className={classes.heading}>
        <b className={shared.clipped}>{title}</b>
        <ul className={`${chartClasses.legend} ${classes.legend}`} aria-label="Series">
          {(isSplit ? whole.series : []).map(({ label, color }, at) => (
            <li key={at}>
              <button
                type="button"
                className={shared.plain}
                title={`${label}\nClick to show it alone`}
                aria-pressed={label === alone}
                onClick={() => setAlone(label === alone ? null : label)}
              >
                <i className={chartClasses.swatch} style={{ background: color }} />
                <ValueLabel text={label} />
              </button>
            </li>
          ))}
        </ul>
        {omission && <span className={shared.dimmed}>Not drawn: {omission}</span>}
      </div>
      {kind === "figure" ? (
        <Tiles tiles={tilesOf({ drawing, onOpen })} />
      ) : isListed ? (
        <BarList drawing={drawing} onOpen={onOpen} />
      ) : (
        <AxesChart drawing={drawing} kind={kind} scheme={scheme} label={title} onOpen={onOpen} />
      )}
    </>
  );
}
