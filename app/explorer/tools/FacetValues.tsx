import { IconZoomOut } from "@tabler/icons-react";
import { type CSSProperties, type ReactElement, useCallback, useState } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { engine } from "../../engine/client.ts";
import { levelCssColor } from "../../shell/level-color.ts";
import { IconButton } from "../IconButton.tsx";
import { formatCount } from "../numbers.ts";
import { isOrigin, originColor } from "../origins.ts";
import shared from "../shared.module.css";
import { excluding, filterBy, hasTerm, toggleFilter } from "../state/actions.ts";
import { useColumns, useExplorerStore, useSetting } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { ValueLabel } from "../ValueLabel.tsx";
import classes from "./Facets.module.css";

const VALUES_AT_FIRST = 8;
const MAX_VALUES = 512;

export function FacetValues({ field }: { field: string }): ReactElement {
  const store = useExplorerStore();
  const query = useSetting("query");
  const columns = useColumns();
  const [limit, setLimit] = useState(VALUES_AT_FIRST);
  const ask = useCallback(
    (view: View, signal: AbortSignal) => engine.facet(view, field, limit, "", signal),
    [field, limit],
  );
  const { data, error } = useAnswer(ask, REST_MS.tool);
  if (error || !data) return <p className={classes.footer}>{error ? messageOf(error) : "Counting…"}</p>;

  const total = data.top.reduce((sum, { count }) => sum + count, data.other);
  return (
    <ul className={`${classes.list} ${classes.values}`} aria-label={`Values of ${field}`}>
      {data.top.map(({ label, term, count, missing }) => {
        const color = field === "severity" ? levelCssColor(label) : isOrigin(field) ? originColor(label) : undefined;
        const style = { "--share": `${(100 * count) / total}%`, "--bar": color } as CSSProperties;
        return (
          <li key={term} className={classes.line} data-count={count}>
            <button
              type="button"
              className={`${shared.plain} ${classes.value}`}
              style={style}
              title={label}
              aria-pressed={hasTerm(query, term, columns)}
              onClick={() => toggleFilter(store, term)}
            >
              <ValueLabel text={label} className={missing ? shared.dimmed : undefined} />{" "}
              <span className={`${shared.dimmed} ${shared.number}`}>{formatCount(count)}</span>
            </button>
            <span className={classes.exclude}>
              <IconButton
                icon={IconZoomOut}
                label={`Exclude ${label}`}
                onClick={() => filterBy(store, excluding(term))}
              />
            </span>
          </li>
        );
      })}
      {data.other > 0 && (
        <li className={classes.footer} data-count={data.other}>
          {formatCount(data.other)} with other values{" "}
          {limit < MAX_VALUES && (
            <button type="button" className={shared.link} onClick={() => setLimit(limit * 4)}>
              Show more
            </button>
          )}
        </li>
      )}
    </ul>
  );
}
