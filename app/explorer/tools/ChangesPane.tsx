import { Badge, Button } from "@mantine/core";
import { type ReactElement, useCallback, useEffect } from "react";
import type { Change, Changes, View } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { joinNanos } from "../../../src-worker/model/time.ts";
import { engine } from "../../engine/client.ts";
import { findSpike, type Stretch, stretchOf, stretchOfBuckets } from "../chart/stretch.ts";
import { describeStretch } from "../chart/time-axis.ts";
import { formatCompact, formatCount, formatShare } from "../numbers.ts";
import shared from "../shared.module.css";
import { setRange } from "../state/actions.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { ChoiceCells, Template } from "./ChoiceCells.tsx";
import { Remark, ToolPane } from "./ToolPane.tsx";
import classes from "./Tools.module.css";

function ChangeTable({
  title,
  changes,
  totals,
}: {
  title: string;
  changes: Change[];
  totals: Changes;
}): ReactElement | null {
  if (changes.length === 0) return null;
  const amount = (count: number, total: number): ReactElement => (
    <td className={`${shared.number} ${classes.amount}`}>
      {formatCount(count)} <span className={shared.dimmed}>{formatShare(count / Math.max(1, total))}</span>
    </td>
  );
  return (
    <table className={`${shared.table} ${classes.changes}`} aria-label={title}>
      <thead>
        <tr>
          <th className={classes.lift}>Change</th>
          <th className={shared.number}>In the stretch</th>
          <th className={shared.number}>Elsewhere</th>
          <th colSpan={2}>{title}</th>
        </tr>
      </thead>
      <tbody>
        {changes.map(({ term, label, field, lift, inside, outside }) => (
          <tr key={term}>
            <td>
              <Badge color={lift === null ? "red" : "orange"} display="flex">
                {lift === null ? "new" : `× ${formatCompact(lift)}`}
              </Badge>
            </td>
            {amount(inside, totals.inside)}
            {amount(outside, totals.outside)}
            <ChoiceCells term={term} label={label}>
              {field === "pattern" ? (
                <Template text={label} />
              ) : (
                <>
                  <span className={shared.dimmed}>{field} = </span>
                  {label}
                </>
              )}
            </ChoiceCells>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function Comparison({ fromMs, toMs }: Stretch): ReactElement {
  const store = useExplorerStore();
  const timeZone = useSetting("timeZone");
  const ask = useCallback(
    (view: View, signal: AbortSignal) => engine.changes(view, { from: joinNanos(fromMs), to: joinNanos(toMs) }, signal),
    [fromMs, toMs],
  );
  const answer = useAnswer(ask, REST_MS.tool);
  function zoom(): void {
    setRange(store, `${fromMs}`, `${toMs}`, { tab: "logs" });
  }
  const strip = (
    <>
      <span className={shared.clipped} style={{ flex: 1 }}>
        <b>{describeStretch(fromMs, toMs, timeZone)}</b>
        {answer.data &&
          ` has ${countOf(answer.data.inside, "row")}, against ${formatCount(answer.data.outside)} in the rest of the range`}
        <span className={shared.dimmed}> · Drag on the histogram for another stretch</span>
      </span>
      <Button size="compact-xs" variant="default" flex="none" onClick={zoom}>
        Zoom to the stretch
      </Button>
    </>
  );
  return (
    <ToolPane strip={strip} answer={answer}>
      {(data) => (
        <>
          <ChangeTable
            title={data.patternsSampled ? "Patterns, in a sample" : "Patterns"}
            changes={data.patterns}
            totals={data}
          />
          <ChangeTable title="Field values" changes={data.values} totals={data} />
          {data.patterns.length + data.values.length === 0 && (
            <Remark>
              {data.outside === 0
                ? "No rows lie outside the stretch to compare it with. Widen the range."
                : "Nothing stands out in this stretch."}
            </Remark>
          )}
        </>
      )}
    </ToolPane>
  );
}

/** Until the user selects a stretch, the tallest spike is the likeliest question. */
function SpikeFinder(): ReactElement {
  const store = useExplorerStore();
  const histogram = useExplorer((explorer) => (explorer.status.phase === "loading" ? null : explorer.histogram));
  useEffect(() => {
    const { view, update } = store.getState();
    const spike = histogram && findSpike(histogram);
    if (!spike || !view) return;
    const { fromMs, toMs } = stretchOfBuckets(histogram.edgesMs, ...spike, view.range);
    update({ stretchFrom: `${fromMs}`, stretchTo: `${toMs}` }, "replace");
  }, [store, histogram]);
  return <Remark>Drag over a stretch of the histogram to see what is new or more common there.</Remark>;
}

export function ChangesPane(): ReactElement {
  const stretch = stretchOf({
    stretchFrom: useSetting("stretchFrom"),
    stretchTo: useSetting("stretchTo"),
    timeZone: useSetting("timeZone"),
  });
  return stretch ? <Comparison {...stretch} /> : <SpikeFinder />;
}
