import type { Finding } from "../../src-worker/engine/alerts/rule-run.ts";
import { describeCondition, describeValue, explorerSearchOf, type Measure } from "../../src-worker/model/alerts.ts";
import type { AlertState, Told } from "../catalog/alert-state.ts";
import type { NewAlertEvent, StoredAlert } from "../catalog/alerts.ts";
import { newId } from "../catalog/catalog.ts";
import { closing } from "../catalog/destinations.ts";
import { NOTICE_VERSION, type Notice } from "../contract/alerts.ts";
import { slugOf } from "../gateway/source-keys.ts";

/** From what was found about a rule to what is kept and told. */

/** A source that is back within this time wakes nobody. */
const UNREADABLE_AFTER_MS = 30_000;
const MAX_PROBLEM_LENGTH = 600;

const iso = (ms: number): string => new Date(ms).toISOString();

/** The explorer on the windows that end from `firstEndMs` to `lastEndMs`, with its clock pinned too. */
function linkTo({ home, source, rule }: StoredAlert, firstEndMs: number, lastEndMs: number): string {
  const range = { from: iso(firstEndMs - rule.windowSeconds * 1000), to: iso(lastEndMs), now: String(lastEndMs) };
  return `${home}sources/${slugOf(source)}/explore?${explorerSearchOf(rule, range)}`;
}

export function noticeOf(alert: StoredAlert, status: Notice["status"], atMs: number, about: Measure | string): Notice {
  const { id, name, source, rule } = alert;
  const { value = null, groups = [], lines = [] } = typeof about === "string" ? {} : about;
  return {
    version: NOTICE_VERSION,
    id: newId(),
    incident: newId(),
    status,
    rule: { id, name, source: slugOf(source), query: rule.query, condition: describeCondition(rule) },
    summary: typeof about === "string" ? about : describeValue(rule, value),
    value,
    since: iso(atMs),
    at: iso(atMs),
    groups,
    lines,
    link: linkTo(alert, atMs, atMs),
  };
}

export function withoutLogText(notice: Notice): Notice {
  return { ...notice, groups: [], lines: [] };
}

export interface Outcome {
  state: AlertState;
  events: NewAlertEvent[];
  notices: Told[];
}

/**
 * A window that the state has seen already changes nothing, so a finding may come twice: after a restart, or from a
 * second gateway. A muted rule opens nothing, but closes what it had opened.
 */
export function outcomeOf(alert: StoredAlert, { changes, latest, problem }: Finding, nowMs: number): Outcome {
  const state = { ...alert.state, told: { ...alert.state.told } };
  const outcome: Outcome = { state, events: [], notices: [] };
  const { destinations, mutedUntilMs } = alert;
  const isHeard = destinations.length > 0 && (mutedUntilMs ?? 0) <= nowMs;

  function open(topic: keyof AlertState["told"], make: () => Notice): void {
    if (!isHeard || state.told[topic]) return;
    const notice = make();
    outcome.notices.push({ notice, destinations });
    state.told[topic] = { notice: withoutLogText(notice), destinations };
  }

  function close(topic: keyof AlertState["told"], news: Parameters<typeof closing>[1]): void {
    const told = state.told[topic];
    if (told) outcome.notices.push(closing(told, news));
    delete state.told[topic];
  }

  if (problem === null && state.problem) {
    outcome.events.push({ type: "readable", text: "The rule is judged again" });
    close("unreadable", { summary: "The rule is judged again", link: linkTo(alert, state.problem.sinceMs, nowMs) });
    state.problem = null;
  } else if (problem !== null) {
    const message = problem.slice(0, MAX_PROBLEM_LENGTH);
    const { sinceMs = nowMs } = state.problem ?? {};
    if (!state.problem) outcome.events.push({ type: "unreadable", text: message });
    state.problem = { message, sinceMs };
    if (nowMs - sinceMs >= UNREADABLE_AFTER_MS) {
      open("unreadable", () => ({ ...noticeOf(alert, "unreadable", nowMs, message), since: iso(sinceMs) }));
    }
  }

  for (const { atMs, isFiring, measure } of changes) {
    if (isFiring === state.isFiring || atMs <= (state.changedMs ?? 0)) continue;
    const isOutdone = !isFiring && measure.holds;
    const summary = isOutdone ? "Further new patterns have come" : describeValue(alert.rule, measure.value);
    const at = iso(atMs);
    const link = linkTo(alert, isFiring ? atMs : (state.changedMs ?? atMs), atMs);
    const judgedAt = iso(Math.min(nowMs, Math.max(state.sinceMs, atMs + alert.rule.waitSeconds * 1000)));
    outcome.events.push({ type: isFiring ? "firing" : "resolved", at: judgedAt, text: summary, link });
    [state.isFiring, state.changedMs] = [isFiring, atMs];
    if (isFiring) open("firing", () => noticeOf(alert, "firing", atMs, measure));
    else close("firing", { summary, value: measure.value, at, link });
  }
  // It began to fire while it was muted, or while it had no destination.
  if (state.isFiring && latest?.measure.holds) {
    const since = iso(state.changedMs ?? latest.atMs);
    open("firing", () => ({ ...noticeOf(alert, "firing", latest.atMs, latest.measure), since }));
  }
  return outcome;
}
