import { countOf } from "./count-of.ts";
import type { ScopeChoice } from "./feed.ts";
import { UNIT_MS } from "./time.ts";

export const COMPARISONS = [">", ">=", "<", "<="] as const;
export type Comparison = (typeof COMPARISONS)[number];

export type AlertCondition =
  /** On the number of matches, or of a query that groups on one of its figures: by default the first. */
  | { type: "threshold"; figure?: string; comparison: Comparison; threshold: number }
  | { type: "no_rows" }
  | { type: "new_pattern" };

/** When a rule fires, apart from whom it tells. */
export interface AlertRule {
  query: string;
  scope: ScopeChoice;
  timeZone: string;
  condition: AlertCondition;
  windowSeconds: number;
  /** A window is judged this long after its end, so that late lines are in it. */
  waitSeconds: number;
}

export const WINDOW_SECONDS = { min: 2, max: 86_400 };
/** Reading itself holds an entry back for a moment, in case it continues. */
export const WAIT_SECONDS = { min: 2, usual: 10, max: 3600 };

export interface SampleLine {
  time: string | null;
  severity: string;
  text: string;
}

/** What a rule finds in one window. */
export interface Measure {
  /** Of several groups, the furthest towards firing. Null when no row gives a figure. */
  value: number | null;
  holds: boolean;
  /** The first groups that pass the threshold, or the new patterns, which have no value. */
  groups: { label: string; value: number | null }[];
  /** The newest matches, while the condition holds. */
  lines: SampleLine[];
}

export interface AlertPreview {
  /** The figure for the window that ends at each time. */
  points: { atMs: number; value: number | null }[];
  /** `toMs` is null for one that had not resolved. */
  firings: { fromMs: number; toMs: number | null; value: number | null }[];
  remarks: string[];
}

const FIGURE = new Intl.NumberFormat("en", {
  maximumFractionDigits: 2,
  maximumSignificantDigits: 4,
  roundingPriority: "morePrecision",
});
const THRESHOLD = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });

export const COMPARISON_WORDS: Record<Comparison, string> = {
  ">": "above",
  ">=": "at least",
  "<": "below",
  "<=": "at most",
};

export function figureText(value: number | null): string {
  return value === null ? "no value" : FIGURE.format(value);
}

/** In the largest unit that divides it: `90s`, `5m`. */
export function secondsText(seconds: number): string {
  const unit = (["h", "m"] as const).find((name) => (seconds * 1000) % UNIT_MS[name] === 0) ?? "s";
  return `${(seconds * 1000) / UNIT_MS[unit]}${unit}`;
}

type Described = Pick<AlertRule, "condition" | "windowSeconds">;

export function describeCondition({ condition, windowSeconds }: Described): string {
  const window = secondsText(windowSeconds);
  if (condition.type === "no_rows") return `No rows for ${window}`;
  if (condition.type === "new_pattern") return "An error pattern not seen before";
  const { figure = "Rows", comparison, threshold } = condition;
  return `${figure} ${COMPARISON_WORDS[comparison]} ${THRESHOLD.format(threshold)} in ${window}`;
}

/** A rule's figure as a phrase, such as `12 rows in 5m`. */
export function describeValue({ condition, windowSeconds }: Described, value: number | null): string {
  const window = secondsText(windowSeconds);
  if (condition.type === "new_pattern") return `${countOf(value ?? 0, "new error pattern")} in ${window}`;
  if (condition.type === "no_rows" || condition.figure === undefined)
    return `${countOf(value ?? 0, "row")} in ${window}`;
  return `${condition.figure} ${value === null ? "has" : "is"} ${figureText(value)} over ${window}`;
}

/** The query string of the explorer on what a rule reads, with these of its parameters too. */
export function explorerSearchOf({ query, timeZone, scope }: AlertRule, more: Record<string, string>): string {
  const params = new URLSearchParams({ v: "2", query, ...more, timeZone });
  for (const [key, values] of Object.entries(scope)) for (const value of values) params.append(`ctx_${key}`, value);
  return params.toString();
}

/** Too few rows is also what a source looks like when some of it cannot be read. */
export function firesOnLack(condition: AlertCondition): boolean {
  return condition.type === "no_rows" || (condition.type === "threshold" && condition.comparison.startsWith("<"));
}
