import { type CSSProperties, type ReactElement, useCallback } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import { splitAtGrouping } from "../../../src-worker/language/edit-query.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { engine } from "../../engine/client.ts";
import { formatCount } from "../numbers.ts";
import { formatAmount, formatBin, type Unit } from "../result/format.ts";
import { heldStill } from "../result/use-result.ts";
import shared from "../shared.module.css";
import { filterBy } from "../state/actions.ts";
import { useExplorerStore } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { asArgument } from "../stats/grouping.ts";
import classes from "./Facets.module.css";

const MOST_BINS = 24;

interface Bin {
  from: number;
  /** Null for the last, which takes all that is larger. */
  to: number | null;
  count: number;
}

interface Distribution {
  unit: Unit;
  figures: { min: number; p50: number; p95: number; max: number };
  bins: Bin[];
}

/** Without the error that sums and products of fractions gather. */
const tidy = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(14)));

function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return tidy(power * ([1, 2, 5].find((times) => times * power >= least) ?? 10));
}

/** The bins reach to the 99th percentile, since a few outliers would squeeze all else into one. */
async function distributionOf(view: View, field: string, signal: AbortSignal): Promise<Distribution | null> {
  const ask = (stage: string, limit: number): ReturnType<typeof engine.result> =>
    engine.result({ ...view, query: `${view.query} | stats ${stage}` }, 0, limit, signal);
  const of = asArgument(field);
  const summary = await ask(`min(${of}), p50(${of}), p95(${of}), p99(${of}), max(${of}), count(abs(${of}))`, 1);
  const [min = 0, p50 = 0, p95 = 0, p99 = 0, max = 0, total = 0] = (summary.rows[0] ?? []).map(Number);
  const top = p99 > min ? p99 : max;
  const isWhole = [min, p50, p95, p99, max].every(Number.isInteger);
  const step = Math.max(Number(isWhole), roundStep((top - min) / MOST_BINS));
  // Past these bounds the values are ids, or too close together to tell apart.
  if (!(max > min && step >= 1e-6 && Math.max(-min, max) / step < 1e13 && step < 1e15)) return null;

  const first = Math.floor(tidy(min / step));
  const bins: Bin[] = Array.from({ length: Math.floor(tidy(top / step)) - first + 1 }, (_, at) => ({
    from: tidy((first + at) * step),
    to: tidy((first + at + 1) * step),
    count: 0,
  }));
  for (const [from, count] of (await ask(`count() by bin(${of}, ${step})`, bins.length)).rows) {
    const bin = typeof from === "number" ? bins[Math.round(from / step) - first] : undefined;
    if (bin) bin.count = Number(count);
  }
  const beyond = bins.reduce((rest, { count }) => rest - count, total);
  if (beyond > 0) bins.push({ from: bins.at(-1)?.to ?? top, to: null, count: beyond });
  return { unit: summary.columns[0]?.unit ?? null, figures: { min, p50, p95, max }, bins };
}

interface Props {
  field: string;
  /** The unit that a bound needs, to be compared with values such as `250ms`. */
  suffix: string;
}

/** How a numeric field's values are spread. A click on a bar keeps its rows. */
export function FacetDistribution({ field, suffix }: Props): ReactElement | null {
  const store = useExplorerStore();
  const ask = useCallback(
    (view: View, signal: AbortSignal) =>
      distributionOf(heldStill(view, splitAtGrouping(view.query).rows, store.getState()), field, signal),
    [store, field],
  );
  const { data, error } = useAnswer(ask, REST_MS.tool);
  if (error) return <p className={classes.footer}>{messageOf(error)}</p>;
  if (!data) return null;

  const { unit, figures, bins } = data;
  const tallest = Math.max(...bins.map(({ count }) => count));
  return (
    <figure className={classes.distribution} aria-label={`Distribution of ${field}`}>
      <div>
        {bins.map(({ from, to, count }) => {
          const range = to === null ? `${formatAmount(from, unit)} and more` : formatBin(from, to - from, unit);
          const label = `${range}: ${formatCount(count)}`;
          const term = `${field} >= ${from}${suffix}${to === null ? "" : ` and ${field} < ${to}${suffix}`}`;
          return (
            <button
              key={from}
              type="button"
              className={shared.plain}
              style={{ "--share": `${(100 * count) / tallest}%` } as CSSProperties}
              aria-label={label}
              title={label}
              disabled={count === 0}
              data-rest={to === null || undefined}
              onClick={() => filterBy(store, term)}
            />
          );
        })}
      </div>
      <dl>
        {Object.entries(figures).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{formatAmount(value, unit)}</dd>
          </div>
        ))}
      </dl>
    </figure>
  );
}
