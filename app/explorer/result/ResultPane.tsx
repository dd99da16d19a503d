import { NativeSelect } from "@mantine/core";
import {
  type Icon,
  IconChartArea,
  IconChartBar,
  IconChartLine,
  IconLayoutRows,
  IconNumber123,
  IconPresentationAnalytics,
  IconTable,
} from "@tabler/icons-react";
import type { ReactElement, ReactNode } from "react";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Loading } from "../../shell/Page.tsx";
import { PausedBadge } from "../grid/PausedBadge.tsx";
import shared from "../shared.module.css";
import { useExplorer, useSetting, useUpdate } from "../state/context.ts";
import type { ChartKind, ResultLayout } from "../state/explorer-state.ts";
import { Remark } from "../tools/ToolPane.tsx";
import { usualKind } from "./drawing.ts";
import classes from "./Result.module.css";
import { ResultChartView } from "./ResultChartView.tsx";
import { ResultTable } from "./ResultTable.tsx";
import { type ShownChart, useResult } from "./use-result.ts";

const KINDS: Record<ChartKind, [string, Icon]> = {
  line: ["Lines", IconChartLine],
  area: ["Areas", IconChartArea],
  bars: ["Bars", IconChartBar],
  figure: ["Single figures", IconNumber123],
};

const LAYOUTS: Record<ResultLayout, [string, Icon]> = {
  both: ["Chart and table", IconLayoutRows],
  chart: ["Chart only", IconPresentationAnalytics],
  table: ["Table only", IconTable],
};

interface SwitchProps<Choice extends string> {
  label: string;
  choices: Record<Choice, [string, Icon]>;
  chosen: Choice;
  onChoose(choice: Choice): void;
}

function IconSwitch<Choice extends string>({ label, choices, chosen, onChoose }: SwitchProps<Choice>): ReactElement {
  return (
    <fieldset className={classes.switch} aria-label={label}>
      {(Object.keys(choices) as Choice[]).map((choice) => {
        const [name, Picture]: [string, Icon] = choices[choice];
        return (
          <button
            key={choice}
            type="button"
            className={shared.icon}
            aria-label={name}
            title={name}
            aria-pressed={choice === chosen}
            onClick={() => onChoose(choice)}
          >
            <Picture size={15} />
          </button>
        );
      })}
    </fieldset>
  );
}

function FigureSelect({ chart: { usual, choices } }: { chart: ShownChart }): ReactElement {
  const update = useUpdate();
  const chosen = useSetting("chartOf");
  const others = choices.filter((name) => usual.length > 1 || name !== usual[0]);
  return (
    <NativeSelect
      maw={170}
      aria-label="Figure to draw"
      value={others.includes(chosen) ? chosen : ""}
      onChange={({ currentTarget }) => update({ chartOf: currentTarget.value })}
      data={[{ value: "", label: usual.join(", ") }, ...others.map((value) => ({ value, label: value }))]}
    />
  );
}

interface Props {
  /** It has a stage that groups. */
  query: string;
  chartQuery: string;
  /** The query, with the sort that a click on a header asks for. */
  onQuery(query: string): void;
  /** Controls, in the strip at the top. */
  children: ReactNode;
}

/** What a query with a grouping gives, as a chart above a table. */
export function ResultPane({ query, chartQuery, onQuery, children }: Props): ReactElement {
  const update = useUpdate();
  const reload = useExplorer((explorer) => explorer.reload);
  const layout = useSetting("result");
  const chosenKind = useSetting("chart");
  const { data, error, fresh } = useResult(query, layout === "table" ? null : chartQuery, useSetting("chartOf"));
  const table = error ? undefined : data?.table;
  const drawable =
    data?.chart &&
    (data.chart.axis === "none" || data.chart.series.some(({ values }) => values.some((value) => value !== null)))
      ? data.chart
      : null;
  const chart = table?.total && layout !== "table" ? drawable : null;
  const kind = chart && (chosenKind || usualKind(chart));
  return (
    <>
      <div className={`${shared.strip} ${classes.strip}`}>
        {children}
        <div className={classes.tools}>
          {table && (
            <output className={shared.dimmed} aria-label="Groups" aria-live="off">
              {countOf(table.total, "group")}
            </output>
          )}
          {chart && kind && chart.axis !== "none" && (
            <>
              {chart.choices.length > 1 && <FigureSelect chart={chart} />}
              <IconSwitch
                label="Kind of chart"
                choices={KINDS}
                chosen={kind}
                onChoose={(one) => update({ chart: one })}
              />
            </>
          )}
          <IconSwitch label="Layout" choices={LAYOUTS} chosen={layout} onChoose={(result) => update({ result })} />
        </div>
      </div>
      <div className={`${shared.scroll} ${classes.result}`} aria-busy={!fresh}>
        {error ? (
          <div className={shared.message}>
            <ErrorNotice error={error} onRetry={reload} />
          </div>
        ) : !table ? (
          <Loading />
        ) : (
          <>
            {table.remarks.map((remark) => (
              <p key={remark} className={classes.remark}>
                {remark}
              </p>
            ))}
            {chart && kind && (
              <section className={classes.chart} aria-label="Result chart">
                <ResultChartView table={table} chart={chart} kind={kind} />
              </section>
            )}
            {table.total === 0 ? (
              <Remark>{table.rowsIn === 0 ? "There are no rows to group." : "The later stages leave no group."}</Remark>
            ) : (
              (layout !== "chart" || !chart) && <ResultTable table={table} fills={!chart} onQuery={onQuery} />
            )}
          </>
        )}
      </div>
      <PausedBadge />
    </>
  );
}
