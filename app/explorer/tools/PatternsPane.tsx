import { memo, type ReactElement, useCallback, useEffect, useState } from "react";
import type { PatternGroup, View } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { levelRank } from "../../../src-worker/model/levels.ts";
import { engine } from "../../engine/client.ts";
import { levelCssColor } from "../../shell/level-color.ts";
import { formatCount, formatShare } from "../numbers.ts";
import shared from "../shared.module.css";
import { REST_MS, useAnswer, useUnsettled } from "../state/use-answer.ts";
import { ChoiceCells, Template } from "./ChoiceCells.tsx";
import { Remark, ToolPane } from "./ToolPane.tsx";
import classes from "./Tools.module.css";

const GROUPS_AT_FIRST = 60;

function Sparkline({ counts, color }: { counts: number[]; color: string }): ReactElement {
  const peak = Math.max(1, ...counts);
  const bars = counts.map((count, x) => (count > 0 ? `M${x} 1v-${Math.max(0.06, count / peak).toFixed(2)}h.8V1z` : ""));
  return (
    <svg className={classes.sparkline} viewBox={`0 0 ${counts.length} 1`} preserveAspectRatio="none" aria-hidden="true">
      <path d={bars.join("")} style={{ fill: color }} />
    </svg>
  );
}

const PatternRow = memo(function PatternRow({ group, rows }: { group: PatternGroup; rows: number }): ReactElement {
  const levels = group.levels.toSorted((a, b) => levelRank(a.level) - levelRank(b.level));
  const mix = levels.map(({ level, count }) => `${level} ${formatCount(count)}`).join(", ");
  const commonest = group.levels.toSorted((a, b) => b.count - a.count)[0]?.level ?? "UNKNOWN";
  return (
    <tr data-count={group.count}>
      <td className={shared.number}>{formatCount(group.count)}</td>
      <td className={`${shared.number} ${shared.dimmed}`}>{formatShare(group.count / rows)}</td>
      <td>
        <span role="img" className={classes.mix} aria-label={mix} title={mix}>
          {levels.map(({ level, count }) => (
            <i key={level} style={{ flexGrow: count, background: levelCssColor(level) }} />
          ))}
        </span>
      </td>
      <td>
        <Sparkline counts={group.sparkline} color={levelCssColor(commonest)} />
      </td>
      <ChoiceCells term={group.term} label={group.label}>
        <Template text={group.label} />
      </ChoiceCells>
    </tr>
  );
});

export function PatternsPane(): ReactElement {
  // Each partial answer is followed by another round, until all rows are grouped.
  const [round, setRound] = useState(0);
  const ask = useCallback(
    async (view: View, signal: AbortSignal) => ({ ...(await engine.patterns(view, signal)), round }),
    [round],
  );
  const answer = useAnswer(ask, REST_MS.tool);
  const { data, error } = answer;
  const isPartial = data?.basis === "partial" && !error;
  useEffect(() => void (data?.basis === "partial" && setRound(data.round + 1)), [data]);
  useUnsettled(isPartial);
  const [shown, setShown] = useState(GROUPS_AT_FIRST);

  const basis = data && { all: "in", partial: "so far, in the newest", sample: "in a sample of" }[data.basis];
  const strip = data && (
    <span>
      <b>{countOf(data.groups.length, "pattern")}</b> {basis} {countOf(data.rows, "row")}
      <span className={shared.dimmed}> · Click one to show its rows</span>
    </span>
  );
  return (
    <ToolPane strip={strip} answer={{ ...answer, fresh: answer.fresh || isPartial }}>
      {({ groups, other, rows }) => {
        if (rows === 0) return <Remark>There are no rows to group.</Remark>;
        const rest = groups.slice(shown).reduce((sum, { count }) => sum + count, other);
        return (
          <table className={`${shared.table} ${classes.patterns}`} aria-label="Patterns">
            <thead>
              <tr>
                <th className={shared.number}>Rows</th>
                <th className={shared.number}>Share</th>
                <th>Severity</th>
                <th>Over time</th>
                <th colSpan={2}>Pattern</th>
              </tr>
            </thead>
            <tbody>
              {groups.slice(0, shown).map((group) => (
                <PatternRow key={group.term} group={group} rows={rows} />
              ))}
              {rest > 0 && (
                <tr data-count={rest} className={shared.dimmed}>
                  <td className={shared.number}>{formatCount(rest)}</td>
                  <td className={shared.number}>{formatShare(rest / rows)}</td>
                  <td colSpan={4}>
                    in rarer patterns{" "}
                    {groups.length > shown && (
                      <button type="button" className={shared.link} onClick={() => setShown(shown * 2)}>
                        Show more
                      </button>
                    )}
                  </td>
                </tr>
              )}
            </tbody>
          </table>
        );
      }}
    </ToolPane>
  );
}
