import type { ReactElement } from "react";
import { formatCount } from "../numbers.ts";
import shared from "../shared.module.css";
import { excluding, hasTerm, toggleFilter } from "../state/actions.ts";
import { useColumns, useExplorerStore, useSetting } from "../state/context.ts";
import { ValueLabel } from "../ValueLabel.tsx";
import classes from "./Chart.module.css";
import type { Plot } from "./plot.ts";

export function Legend({ plot }: { plot: Plot | null }): ReactElement {
  const store = useExplorerStore();
  const query = useSetting("query");
  const columns = useColumns();
  return (
    <ul className={classes.legend} aria-label="Legend">
      {plot?.series.map(({ label, color, total, term }) => {
        const content = (
          <>
            <i className={classes.swatch} style={{ background: color }} />
            <ValueLabel text={label} />{" "}
            <span className={`${shared.dimmed} ${shared.number}`}>{formatCount(total)}</span>
          </>
        );
        return (
          <li key={`${term} ${label}`}>
            {term === null ? (
              <span>{content}</span>
            ) : (
              <button
                type="button"
                className={shared.plain}
                title={`${label}\nClick to filter, Shift-click to exclude`}
                aria-pressed={hasTerm(query, term, columns)}
                onClick={({ shiftKey }) => toggleFilter(store, shiftKey ? excluding(term) : term)}
              >
                {content}
              </button>
            )}
          </li>
        );
      })}
    </ul>
  );
}
