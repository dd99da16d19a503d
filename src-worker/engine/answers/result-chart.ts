import { timeBinner } from "../../language/stages/time-bins.ts";
import { keyOf, type Maybe, numberOf, timeOf } from "../../language/stages/values.ts";
import { floorToMs } from "../../model/time.ts";
import type { ResultChart } from "../api.ts";
import { labelOf } from "./choices.ts";
import type { Result } from "./results.ts";

const MAX_SERIES = 12;
const MAX_CATEGORIES = 50;
const MAX_POINTS = 5000;

type Column = Result["columns"][number];

/** Every bin from the first to the last, unless they are too many to draw. */
function withGaps(starts: number[], { type, step }: Column, timeZone: string): number[] {
  const [first, last] = [starts[0], starts.at(-1)];
  if (step === null || first === undefined || (last! - first) / step > MAX_POINTS) return starts;
  const binOf = timeBinner(Math.ceil(step), timeZone);
  return starts.flatMap((start, at) => {
    const filled = [start];
    const after = (x: number): number => (type === "time" ? binOf(x).toMs : x + step);
    // A sum of fractional steps may fall just short of the next bin.
    const end = (starts[at + 1] ?? start) - (type === "time" ? 0 : step / 2);
    for (let x = after(start); x < end; x = after(x)) filled.push(x);
    return filled;
  });
}

/** The result as series over one key. Any other keys split the series, and each numeric figure has its own. */
export function resultChart({ columns, rows }: Result, timeZone: string): ResultChart {
  const keys = columns.filter(({ role }) => role === "key");
  const across = keys.find(({ type }) => type === "time") ?? keys.find(({ type }) => type === "number") ?? keys[0];
  const splitting = keys.filter((key) => key !== across);
  const numeric = columns.filter(({ role, type }) => role === "figure" && type === "number");
  // The shares of `top` say the same as its counts.
  const figures = numeric.filter(({ unit, isTotal, aggregate }) => !(unit === "percent" && isTotal && !aggregate));
  const drawn = figures.length > 0 ? figures : numeric;
  const axis = !across
    ? rows.length > 1
      ? "categories"
      : "none"
    : across.type === "text"
      ? "categories"
      : across.type;

  const placeOf = (value: Maybe): string | number | undefined => {
    if (axis === "categories") return keyOf(value);
    const time = timeOf(value, timeZone);
    return time === undefined ? numberOf(value) : floorToMs(time);
  };
  const places = rows.map(({ made }, row) => (across ? placeOf(made![across.name]) : row));
  const distinct = [...new Set(places)];
  const ordered = distinct.filter((place): place is number => Number.isFinite(place)).sort((a, b) => a - b);
  const isScale = across !== undefined && axis !== "categories";
  const shown = isScale ? withGaps(ordered.slice(-MAX_POINTS), across, timeZone) : distinct.slice(0, MAX_CATEGORIES);
  const pointOf = new Map<unknown, number>(shown.map((place, point) => [place, point]));

  const groups = new Map<string, { labels: string[]; size: number; rows: number[] }>();
  for (const [row, { made }] of rows.entries()) {
    if (!pointOf.has(places[row])) continue;
    const values = splitting.map(({ name }) => made![name]);
    const identity = JSON.stringify(values.map(keyOf));
    const group = groups.get(identity) ?? { labels: values.map(labelOf), size: 0, rows: [] };
    group.size += Math.abs(numberOf(made![drawn[0]?.name ?? ""])) || 0;
    group.rows.push(row);
    groups.set(identity, group);
  }
  const kept = [...groups.values()].sort((a, b) => b.size - a.size).slice(0, Math.ceil(MAX_SERIES / drawn.length));
  const series = kept.flatMap((group) => {
    const rowAt: (number | null)[] = shown.map(() => null);
    for (const row of group.rows) rowAt[pointOf.get(places[row])!] = row;
    return drawn.map((figure) => ({
      label: [...group.labels, ...(drawn.length > 1 || splitting.length === 0 ? [figure.name] : [])].join(", "),
      column: columns.indexOf(figure),
      rows: rowAt,
      values: rowAt.map((row) => {
        const value = row === null ? (figure.isTotal ? 0 : Number.NaN) : numberOf(rows[row]!.made![figure.name]);
        return Number.isNaN(value) ? null : value;
      }),
    }));
  });
  return {
    axis,
    column: across ? columns.indexOf(across) : null,
    points: isScale
      ? (shown as number[])
      : shown.map((place) => (across ? labelOf(place) : `Row ${Number(place) + 1}`)),
    series,
    stacks: drawn.length === 1 && drawn[0]!.isTotal,
    omitted: {
      series: (groups.size - kept.length) * drawn.length,
      points: distinct.filter((place) => !pointOf.has(place)).length,
    },
  };
}
