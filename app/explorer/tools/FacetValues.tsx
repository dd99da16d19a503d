import { IconZoomOut } from "@tabler/icons-react";
import { type CSSProperties, type ReactElement, useCallback, useState } from "react";
import type { Facet, View } from "../../../src-worker/engine/api.ts";
import { toAmount, toQuantity } from "../../../src-worker/language/quantity.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { engine } from "../../engine/client.ts";
import { levelCssColor } from "../../shell/level-color.ts";
import { IconButton } from "../IconButton.tsx";
import { formatCount } from "../numbers.ts";
import { onDemand } from "../on-demand.tsx";
import { isOrigin, originColor } from "../origins.ts";
import shared from "../shared.module.css";
import { excluding, filterBy, hasTerm, toggleFilter } from "../state/actions.ts";
import { useColumns, useExplorerStore, useSetting } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { ValueLabel } from "../ValueLabel.tsx";
import classes from "./Facets.module.css";

const FacetDistribution = onDemand(() => import("./FacetDistribution.tsx"), "FacetDistribution");

const VALUES_AT_FIRST = 8;
const MAX_VALUES = 512;

/** Null unless the commonest values are all amounts. Else the unit that they are compared in, if they have one. */
function amountSuffix({ top }: Facet): string | null {
  const labels = top.flatMap(({ label, missing }) => (missing ? [] : [label]));
  if (labels.length < 2 || labels.some((label) => toAmount(label) === undefined)) return null;
  const [kind, ...others] = new Set(labels.map((label) => toQuantity(label)?.kind));
  return others.length > 0 ? null : kind === undefined ? "" : { duration: "ms", size: "B" }[kind];
}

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
  const suffix = amountSuffix(data);
  return (
    <>
      {suffix !== null && <FacetDistribution field={field} suffix={suffix} />}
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
    </>
  );
}
