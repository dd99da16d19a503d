import { IconArrowDown, IconArrowUp } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { Stats } from "../../../../src-worker/engine/api.ts";
import shared from "../../shared.module.css";
import { filterBy, SHOW_LOGS } from "../../state/actions.ts";
import { useExplorer, useExplorerStore } from "../../state/context.ts";
import type { Figure } from "../../state/explorer-state.ts";
import { Remark, ToolPane } from "../../tools/ToolPane.tsx";
import { StatsPane } from "../StatsPane.tsx";
import { FIGURE_KINDS, fieldNames, useFigures, useStats } from "./figures.ts";
import classes from "./Stats.module.css";
import { StatsControls } from "./StatsControls.tsx";

const MAX_GROUPS = 200;

function StatsTable({ groups, groupBy }: Pick<Stats, "groups"> & { groupBy: string }): ReactElement {
  const store = useExplorerStore();
  const figures = useFigures();
  const names = fieldNames(groupBy);
  const [sort, setSort] = useState({ by: "count" as Figure, sign: -1 });
  const rank = (group: Stats["groups"][number]): number =>
    sort.sign * (FIGURE_KINDS[sort.by].of(group) ?? sort.sign * Number.MAX_VALUE);
  const Arrow = sort.sign < 0 ? IconArrowDown : IconArrowUp;
  return (
    <table className={`${shared.table} ${classes.table}`} aria-label="Stats">
      <thead>
        <tr>
          {names.map((name) => (
            <th key={name}>{name}</th>
          ))}
          {figures.map((by) => (
            <th
              key={by}
              className={shared.number}
              aria-sort={by === sort.by ? (sort.sign < 0 ? "descending" : "ascending") : undefined}
            >
              <button
                type="button"
                className={shared.plain}
                onClick={() => setSort({ by, sign: by === sort.by ? -sort.sign : -1 })}
              >
                {by === sort.by && <Arrow size={11} />} {FIGURE_KINDS[by].title}
              </button>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {groups
          .toSorted((a, b) => rank(a) - rank(b))
          .map((group) => (
            <tr key={group.term}>
              {names.map((name, index) => (
                <td key={name}>
                  <button
                    type="button"
                    className={`${shared.plain} ${shared.mono} ${shared.clipped} ${classes.group}`}
                    title="Show this group's rows"
                    tabIndex={index === 0 ? 0 : -1}
                    onClick={() => filterBy(store, group.term, SHOW_LOGS)}
                  >
                    {group.labels[index]}
                  </button>
                </td>
              ))}
              {figures.map((figure) => {
                const value = FIGURE_KINDS[figure].of(group);
                const isBad = (figure === "failed" || figure === "ratio") && group.failed > 0;
                return (
                  <td key={figure} className={shared.number} data-figure={figure} data-bad={isBad || undefined}>
                    {value === null ? "–" : FIGURE_KINDS[figure].format(value)}
                  </td>
                );
              })}
            </tr>
          ))}
      </tbody>
    </table>
  );
}

/** For a table source, which cannot run a grouping stage. */
function TableStatsPane(): ReactElement {
  return (
    <ToolPane strip={<StatsControls />} answer={useStats(MAX_GROUPS)}>
      {({ groups, groupBy }) => (
        <>
          <StatsTable groups={groups} groupBy={groupBy} />
          {groups.length === 0 && <Remark>There are no rows to count.</Remark>}
          {groups.length === MAX_GROUPS && <Remark>These are the {MAX_GROUPS} largest groups.</Remark>}
        </>
      )}
    </ToolPane>
  );
}

export function AnyStatsPane(): ReactElement {
  return useExplorer(({ status }) => status.holdsRows) ? <StatsPane /> : <TableStatsPane />;
}
