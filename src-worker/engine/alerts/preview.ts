import { alertPlanOf, figuresOf } from "../../language/stages/alert-plan.ts";
import { type AlertPreview, type AlertRule, secondsText } from "../../model/alerts.ts";
import type { Filter } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import { pace } from "../../model/pace.ts";
import { floorToMs, UNIT_MS } from "../../model/time.ts";
import { unknownInPlan } from "../answers/fields.ts";
import type { Session } from "../session.ts";
import { AskingGauge, Criterion, type Gauge, rangeOf, SlicedGauge } from "./gauge.ts";
import { PatternGauge } from "./pattern-gauge.ts";
import { needsEveryValue } from "./tally.ts";
import { floorTo, stepsOf, Trigger } from "./trigger.ts";

/** How many windows are read at most, by what each costs. */
const MOST_WINDOWS = { counted: 3000, merged: 300, asked: 40 };
const TABLE_ERROR_ROWS = 20_000;

/** The stretch that has been read, and is not in the future. */
async function loadedSpan(session: Session, filter: Filter, signal: AbortSignal): Promise<[number, number] | null> {
  const { range } = filter;
  const extent = range.from === null || range.to === null ? await session.extent(filter, signal) : null;
  const from = range.from ?? extent?.from ?? null;
  const to = range.to ?? extent?.to ?? null;
  if (from === null || to === null) return null;
  const completeFrom = session.status().evicted?.completeFrom ?? from;
  const toMs = session.phase === "following" ? Date.now() : Math.min(Date.now(), floorToMs(to));
  return [Math.max(floorToMs(completeFrom), floorToMs(from)), toMs];
}

/** When the rule would have fired, had it run during the filter's range. */
export async function previewAlert(
  session: Session,
  filter: Filter,
  rule: AlertRule,
  signal: AbortSignal,
): Promise<AlertPreview> {
  const plan = alertPlanOf(rule, session.dataset.columns);
  const criterion = new Criterion(rule, plan, () => filter.clock.nowMs);
  const { windowMs } = criterion;
  const [unknown] = await unknownInPlan(session, plan.written, rule.query, filter.range, signal);
  const remarks = unknown ? [unknown.message] : [];
  const [fromMs, toMs] = (await loadedSpan(session, filter, signal)) ?? [0, 0];
  if (toMs <= fromMs) throw new UserError("No rows with a time are loaded");

  const { holdsRows, sampled } = session.status();
  const isPatterns = rule.condition.type === "new_pattern";
  const cost = !needsEveryValue(plan.group.aggregation) ? "counted" : holdsRows ? "merged" : "asked";
  const most = MOST_WINDOWS[cost];
  const steps = stepsOf(rule);
  const stepMs = steps.find((step) => (toMs - fromMs - windowMs) / step <= most) ?? steps.at(-1)!;
  const learnedMs = fromMs + Math.min(UNIT_MS.h, (toMs - fromMs) / 4);
  // A window that reaches past either end lacks rows. A count above its threshold is right all the same.
  const isFigure = figuresOf(plan.written.stages).length > 0 && rule.condition.type === "threshold";
  const needsWhole = plan.comparison.startsWith("<") || (isFigure && toMs - fromMs > windowMs + 2 * stepMs);
  const lastEndMs = floorTo(needsWhole ? toMs : toMs + stepMs - 1, stepMs);
  const earliestMs = floorTo(isPatterns ? learnedMs : fromMs + (needsWhole ? windowMs : 0), stepMs) + stepMs;
  const firstEndMs = Math.max(earliestMs, lastEndMs - most * stepMs);
  if (firstEndMs > lastEndMs) throw new UserError("The loaded range is shorter than the window");

  const mostErrors = holdsRows ? undefined : TABLE_ERROR_ROWS;
  const patterns = isPatterns ? new PatternGauge(criterion, learnedMs, [], mostErrors) : undefined;
  const gauge: Gauge =
    patterns ??
    (cost === "asked" ? new AskingGauge(criterion, session, false) : new SlicedGauge(criterion, stepMs, false));
  await gauge.take(session, rangeOf(patterns ? fromMs : Math.max(fromMs, firstEndMs - windowMs), toMs), false, signal);

  const preview: AlertPreview = { points: [], firings: [], remarks };
  const trigger = new Trigger(rule);
  for (let atMs = firstEndMs; atMs <= lastEndMs; atMs += stepMs) {
    const { value, holds } = await gauge.read(atMs, signal);
    preview.points.push({ atMs, value });
    for (const { isFiring } of trigger.step(atMs, holds)) {
      if (isFiring) preview.firings.push({ fromMs: atMs, toMs: null, value });
      else preview.firings.at(-1)!.toMs = atMs;
    }
    await pace(signal);
  }

  if (patterns) remarks.push("The errors of the range's first quarter, or first hour, count as seen before");
  if (patterns?.wasSampled) remarks.push("Patterns come from a sample of the errors");
  if (firstEndMs > earliestMs) remarks.push("The range is long for this window, so only its end was tried");
  if (stepMs > steps[0]!) {
    remarks.push(
      `Checked every ${secondsText(stepMs / 1000)} here, and every ${secondsText(steps[0]! / 1000)} by the gateway`,
    );
  }
  if (sampled) remarks.push("The tail is sampled here. The gateway counts every row");
  return preview;
}
