import { type ReactElement, type ReactNode, useLayoutEffect } from "react";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { engine } from "../../engine/client.ts";
import shared from "../shared.module.css";
import { useExplorer, useExplorerStore } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import type { Ask } from "../state/watch-answer.ts";
import { hasFailed } from "../status/Failure.tsx";
import classes from "./Chart.module.css";
import { Legend } from "./Legend.tsx";
import type { Plot } from "./plot.ts";
import { TimeChart } from "./TimeChart.tsx";

interface Props {
  label: string;
  plot: Plot | null;
  error: unknown;
  showsChart: boolean;
  /** The histogram is on its way. A table's comes with the count, which then needs no scan of its own. */
  bringsCount?: boolean;
  /** Controls, to the right of the legend. */
  children: ReactNode;
}

const askCount: Ask<number> = (view, signal) => engine.count(view, signal);

function MatchCount({ isComing }: { isComing: boolean }): ReactElement {
  const store = useExplorerStore();
  const waits = useExplorer(({ status }) => isComing && !status.holdsRows);
  const { data, error } = useAnswer(waits ? null : askCount, REST_MS.rows);
  const failed = useExplorer(hasFailed);
  const soFar = useExplorer(({ search }) => (search ? " so far" : ""));
  const count = error || failed ? null : (data ?? null);
  useLayoutEffect(() => store.setState({ count }), [store, count]);
  return (
    <output className={classes.count} aria-label="Matches" aria-live="off" title={error ? messageOf(error) : undefined}>
      {count === null ? (error && !failed ? "No count" : "") : countOf(count, "row") + soFar}
    </output>
  );
}

/** The count, a legend and a low chart. Its height never changes with what it shows. */
export function Band({ label, plot, error, showsChart, bringsCount = false, children }: Props): ReactElement {
  const failed = useExplorer(hasFailed);
  const hasNoTimes = useExplorer(({ status }) => status.rows > 0 && status.counts.untimed === status.rows);
  const isBlank = Boolean(error) || failed;
  const shown = plot && isBlank ? { ...plot, edgesMs: [], series: [] } : plot;
  return (
    <section className={classes.band} aria-label="Chart">
      <div className={classes.heading}>
        <MatchCount isComing={bringsCount} />
        <Legend plot={showsChart ? shown : null} />
        {children}
      </div>
      {showsChart && <TimeChart plot={shown} label={label} />}
      {showsChart && !failed && (Boolean(error) || hasNoTimes) && (
        <p className={`${classes.remark} ${shared.clipped}`}>
          No chart: {error ? messageOf(error) : "these rows have no times"}
        </p>
      )}
    </section>
  );
}
