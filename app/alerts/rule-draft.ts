import { figuresOf } from "../../src-worker/language/stages/alert-plan.ts";
import { parsePlan } from "../../src-worker/language/stages/parse-plan.ts";
import {
  type AlertCondition,
  type AlertRule,
  type Comparison,
  secondsText,
  WAIT_SECONDS,
  WINDOW_SECONDS,
} from "../../src-worker/model/alerts.ts";
import { parseDurationMs } from "../../src-worker/model/time.ts";

/** A rule as its form holds it. */
export interface RuleDraft extends Pick<AlertRule, "query" | "scope" | "timeZone"> {
  name: string;
  type: AlertCondition["type"];
  figure: string | undefined;
  comparison: Comparison;
  threshold: number | string;
  window: string;
  wait: string;
  destinations: string[];
}

export function draftOf(rule: AlertRule & Pick<RuleDraft, "name" | "destinations">): RuleDraft {
  const { name, query, scope, timeZone, destinations, condition } = rule;
  const limit = { figure: undefined, comparison: ">" as const, threshold: 0 };
  const spans = { window: secondsText(rule.windowSeconds), wait: secondsText(rule.waitSeconds) };
  return { name, query, scope, timeZone, destinations, ...limit, ...condition, ...spans };
}

/** None where the query does not group, or does not parse. */
export function figuresIn(query: string): string[] {
  try {
    return figuresOf(parsePlan(query, []).stages);
  } catch {
    return [];
  }
}

export function figureOf({ query, figure }: RuleDraft): string | undefined {
  const figures = figuresIn(query);
  return figures.find((name) => name === figure) ?? figures[0];
}

function secondsIn(text: string, { min, max }: { min: number; max: number }): number | string {
  const seconds = (parseDurationMs(text.trim()) ?? Number.NaN) / 1000;
  const fits = Number.isInteger(seconds) && seconds >= min && seconds <= max;
  return fits ? seconds : `From ${secondsText(min)} to ${secondsText(max)}`;
}

export interface CheckedDraft {
  /** Absent while there is a fault. */
  rule?: AlertRule;
  faults: { window?: string; wait?: string; threshold?: string };
}

export function checkDraft(draft: RuleDraft): CheckedDraft {
  const { query, scope, timeZone, type, comparison } = draft;
  const windowSeconds = secondsIn(draft.window, WINDOW_SECONDS);
  const waitSeconds = secondsIn(draft.wait, WAIT_SECONDS);
  const threshold = draft.threshold === "" ? Number.NaN : Number(draft.threshold);
  const faults = {
    window: typeof windowSeconds === "string" ? windowSeconds : undefined,
    wait: typeof waitSeconds === "string" ? waitSeconds : undefined,
    threshold: type === "threshold" && !Number.isFinite(threshold) ? "A number" : undefined,
  };
  if (typeof windowSeconds === "string" || typeof waitSeconds === "string" || faults.threshold) return { faults };
  const condition = type === "threshold" ? { type, figure: figureOf(draft), comparison, threshold } : { type };
  return { rule: { query, scope, timeZone, condition, windowSeconds, waitSeconds }, faults };
}
