import { Badge } from "@mantine/core";
import { type ReactElement, useCallback } from "react";
import type { Change, Changes, View } from "../../../src-worker/engine/api.ts";
import { engine } from "../../engine/client.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { rangeOfStretch, type Stretch } from "../chart/stretch.ts";
import { formatCompact, formatCount, formatShare } from "../numbers.ts";
import shared from "../shared.module.css";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { ChoiceCells, Template } from "../tools/ChoiceCells.tsx";
import classes from "../tools/Tools.module.css";

function ChangeTable({
  title,
  changes,
  totals,
}: {
  title: string;
  changes: Change[];
  totals: Pick<Changes, "inside" | "outside">;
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
          <th className={shared.number}>In the rest</th>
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

/** The patterns and field values that are new or over-represented in a stretch, against the rest of the range. */
export function ChangeTables({ fromMs, toMs }: Stretch): ReactElement | null {
  const ask = useCallback(
    (view: View, signal: AbortSignal) => engine.changes(view, rangeOfStretch({ fromMs, toMs }), signal),
    [fromMs, toMs],
  );
  const { data, error } = useAnswer(ask, REST_MS.tool);
  if (error) return <ErrorNotice error={error} />;
  if (!data) return null;
  return (
    <>
      <ChangeTable
        title={data.patternSample ? "Patterns, in a sample" : "Patterns"}
        changes={data.patterns}
        totals={data.patternSample ?? data}
      />
      <ChangeTable title="Field values" changes={data.values} totals={data} />
    </>
  );
}
