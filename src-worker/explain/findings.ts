import { endsRun, isEvent } from "../model/container-events.ts";
import type { ReasonKind } from "../model/suspects.ts";
import { BASELINE, type Events, INCIDENT, NEITHER, NONE, type Sides, serviceAt } from "./events.ts";
import { quantile, type Share, type Signals, type Timing } from "./signals.ts";
import { dispersion, meanShift, moments, risePoint, shareShift } from "./statistics.ts";

/** One way in which the incident differs from the baseline. */
export type Finding = {
  kind: ReasonKind;
  service: number;
  /** A log-likelihood ratio: how badly chance explains it. */
  evidence: number;
  /** From 0 to 1: how much a change of this kind and size says that something broke. */
  weight: number;
  /** The incident's events that show it. */
  events: number[];
} & (
  | { type: "share"; share: Share; before: Count; after: Count }
  | { type: "timing"; timing: Timing; beforeMs: number; afterMs: number; growth: number }
  | { type: "restart" }
);

export interface Count {
  hits: number;
  trials: number;
}

/** Below this a difference is not even supporting evidence: chance gives it once in some hundreds of tests. */
export const MIN_EVIDENCE = 4;
/** Counts of lines know nothing of bursts or traces, so they need more. */
export const MIN_COUNTED_EVIDENCE = 15;
/** Findings of this weight can explain others, and only they make a log unsteady. */
export const TELLING_WEIGHT = 0.4;
/** On a large log any drift is beyond chance, so a change must also be this large. */
export const MIN_SLOWDOWN = Math.log(1.5);
const MIN_ODDS_RATIO = 2.5;
/** A line has vanished when this little of it is left, both beside other lines and by the clock. */
const VANISHED_SHARE = 0.2;
/** Choosing the moment at which a change began finds stronger accidents than being told it. */
const EARLY_START_PENALTY = 1.5;
/** What servers and runtimes write as they come up: Spring Boot, Tomcat, Node, Go's net/http, PostgreSQL, Redis, nginx. */
const STARTUP =
  /\b(?:started \S+ in \S+ seconds|(?:server|service|application) (?:has )?(?:started|starting)|starting (?:the )?(?:server|service|application|up)|listening (?:on|at)|ready to accept connections|start worker processes)\b/i;

function onSide(events: readonly number[], { of }: Sides, side: number): number[] {
  return events.filter((event) => of[event] === side);
}

export const rateOf = ({ hits, trials }: Count): number => hits / trials;

/** Whether the odds grew enough to matter. Half a hit and half a miss keep them finite. */
export function grewEnough(before: Count, after: Count): boolean {
  const odds = ({ hits, trials }: Count): number => (hits + 0.5) / (trials - hits + 0.5);
  const fromNothing = before.hits === 0 || after.hits === after.trials;
  return rateOf(after) > rateOf(before) && (fromNothing || odds(after) >= MIN_ODDS_RATIO * odds(before));
}

/** How much it says when a share rises, or 0 where that is good news or only traffic. */
export function weightOfRise({ type, step, other, traced }: Share, { steps }: Events, isNew: boolean): number {
  if (type === "voice") return 0;
  if (type === "missing" || (type === "turn" && other === NONE)) return steps[step]!.grade === "plain" ? 1 : 0.3;
  const { grade } = steps[type === "turn" ? other : step]!;
  if (grade !== "plain") return grade === "error" ? 1 : 0.6;
  // Which branch a request takes mostly follows from what was asked, and so do the lines that a service writes.
  if (type === "turn") return isNew ? 0.45 : 0.15;
  return isNew ? (traced ? 0.1 : 0.45) : 0;
}

/** How much it says when a share falls to next to nothing. With traces, `missing` tells that better. */
export function weightOfFall({ type, step, traced }: Share, { steps }: Events): number {
  if (type === "voice") return 0.9;
  return type === "line" && !traced && steps[step]!.grade === "plain" ? 0.45 : 0;
}

class ShareTest {
  private readonly trialCounts = new Map<number[], [number, number]>();
  /** By step: the share of its turns that ended badly, on each side. */
  private readonly badTurns = new Map<number, [number, number]>();

  constructor(
    private readonly all: Events,
    private readonly sides: Sides,
    shares: readonly Share[],
  ) {
    for (const share of shares) {
      if (share.type !== "turn" || (share.other !== NONE && all.steps[share.other]!.grade === "plain")) continue;
      const [before, after] = this.counts(share);
      const [badBefore, badAfter] = this.badTurns.get(share.step) ?? [0, 0];
      this.badTurns.set(share.step, [badBefore + rateOf(before), badAfter + rateOf(after)]);
    }
  }

  private tally(events: readonly number[]): [number, number] {
    const counts = [0, 0, 0];
    for (const event of events) counts[this.sides.of[event]!]!++;
    return [counts[BASELINE]!, counts[INCIDENT]!];
  }

  private counts({ hits, trials }: Share): [Count, Count] {
    if (!this.trialCounts.has(trials)) this.trialCounts.set(trials, this.tally(trials));
    const [[trialsBefore, trialsAfter], [before, after]] = [this.trialCounts.get(trials)!, this.tally(hits)];
    return [
      { hits: before, trials: trialsBefore },
      { hits: after, trials: trialsAfter },
    ];
  }

  private hasVanished(before: Count, after: Count): boolean {
    const [baselineMs, incidentMs] = this.sides.windows.map(([from, to]) => to - from) as [number, number];
    const byClock = after.hits / incidentMs <= (VANISHED_SHARE * before.hits) / baselineMs;
    return byClock && rateOf(after) <= VANISHED_SHARE * rateOf(before);
  }

  /** A line that was often missing before may just belong to other traffic, unless it also became rarer by the clock. */
  private isExpected({ present = [] }: Share, before: Count): boolean {
    const [presentBefore, presentAfter] = this.tally(present);
    const [baselineMs, incidentMs] = this.sides.windows.map(([from, to]) => to - from) as [number, number];
    const thinned = presentAfter / incidentMs < presentBefore / baselineMs / 2;
    return rateOf(before) < (thinned ? 0.5 : 0.1);
  }

  private rise(share: Share, before: Count, after: Count): Pick<Finding, "kind" | "weight"> {
    const { type, step, other } = share;
    const isNew = before.hits === 0;
    // How much of what could go wrong did. Rare errors matter all the same, so it never falls far.
    const size = Math.max(0.2, (rateOf(after) - rateOf(before)) / (1 - rateOf(before))) ** 0.3;
    const weight = weightOfRise(share, this.all, isNew) * size;
    if (type === "missing") return { kind: "vanished", weight: this.isExpected(share, before) ? weight : 0 };
    if (type === "turn" && other === NONE) return { kind: "cut_short", weight };
    const [badBefore = 0, badAfter = 0] = type === "turn" ? (this.badTurns.get(step) ?? []) : [];
    const isRecovery = badBefore - badAfter > (rateOf(after) - rateOf(before)) / 2;
    return { kind: isNew ? "new" : "more", weight: isRecovery ? 0 : weight };
  }

  /** The baseline without its last part, where that already looks like the incident. People notice a fault late. */
  private beforeEarlyStart({ hits, trials }: Share, before: Count, after: Count): Count {
    const { all, sides } = this;
    // By trace, after a place for the events that have none.
    const isHit = new Uint8Array(all.traceCount + 1);
    for (const event of hits) isHit[all.trace[event]! - NONE] = 1;
    const seen = Int32Array.from(onSide(trials, sides, BASELINE))
      .sort()
      .reverse();
    const newestFirst = Array.from(seen, (event) => [event, 1 - isHit[all.trace[event]! - NONE]!] as const);
    const lastHealthy = risePoint(newestFirst, 1 - (rateOf(before) + rateOf(after)) / 2) ?? all.length;
    const healthy = newestFirst.filter(([event]) => event <= lastHealthy);
    return { hits: healthy.filter(([, isMiss]) => !isMiss).length, trials: healthy.length };
  }

  finding(share: Share): Finding | undefined {
    const { all, sides } = this;
    const [before, after] = this.counts(share);
    // A service that wrote nothing before can still begin to write errors.
    if (share.type === "line" && before.trials === 0 && all.steps[share.step]!.grade !== "plain") {
      before.trials = after.trials;
    }
    if (before.trials === 0 || after.trials === 0) return undefined;
    const fell = this.hasVanished(before, after);
    if (!fell && !grewEnough(before, after)) return undefined;
    const verdict = fell
      ? { kind: "vanished" as const, weight: weightOfFall(share, all) }
      : this.rise(share, before, after);
    let evidence = shareShift(before.hits, before.trials, after.hits, after.trials);
    if (verdict.weight === 0 || evidence < MIN_EVIDENCE) return undefined;
    const isContinuous = sides.windows[BASELINE][1] === sides.windows[INCIDENT][0];
    if (share.traced && isContinuous && before.hits > 0 && verdict.weight >= TELLING_WEIGHT) {
      const healthy = this.beforeEarlyStart(share, before, after);
      evidence = Math.max(
        evidence,
        shareShift(healthy.hits, healthy.trials, after.hits, after.trials) - EARLY_START_PENALTY,
      );
    }
    if (!share.traced) {
      const timesOf = (events: number[]): number[] => onSide(events, sides, BASELINE).map((event) => all.ms[event]!);
      evidence /= dispersion(timesOf(share.hits), timesOf(share.trials), sides.windows[BASELINE]);
    }
    const events = onSide(share.hits, sides, INCIDENT);
    return { type: "share", share, service: share.service, ...verdict, evidence, events, before, after };
  }
}

function timingFindings(timings: readonly Timing[], { of }: Sides): Finding[] {
  const measured = timings.flatMap((timing) => {
    const pick = (values: number[], side: number): number[] =>
      values.filter((_, index) => of[timing.events[index]!] === side);
    const [before, after] = [moments(pick(timing.excess, BASELINE)), moments(pick(timing.excess, INCIDENT))];
    return before.count < 2 || after.count < 2
      ? []
      : [{ timing, pick, before, after, growth: after.mean - before.mean }];
  });
  return measured.flatMap(({ timing, pick, before, after, growth }): Finding[] => {
    if (growth < MIN_SLOWDOWN) return [];
    const isSlow = (event: number, index: number): boolean =>
      of[event] === INCIDENT && timing.excess[index]! > before.mean + growth / 2;
    const usualMs = (side: number): number => Math.expm1(moments(pick(timing.ms, side).map(Math.log1p)).mean);
    return [
      {
        type: "timing",
        kind: "slower",
        timing,
        service: timing.service,
        evidence: meanShift(before, after),
        weight: Math.min(1, growth / Math.log(4)),
        events: timing.events.filter(isSlow),
        beforeMs: usualMs(BASELINE),
        afterMs: usualMs(INCIDENT),
        growth,
      },
    ];
  });
}

/**
 * A service restarted when its engine or cluster says so, when a long-lived instance gave way to a new one, or when it
 * wrote its start-up line anew.
 */
function restartFindings(all: Events, { of, windows }: Sides): Finding[] {
  const { ms, instance, step, steps, length } = all;
  type Life = { first: number; last: number };
  const lives = all.services.map(() => new Map<number, Life>());
  const isStartup = steps.map(({ text }) => STARTUP.test(text));
  const isTold = steps.map(({ sample }) => isEvent(sample));
  const isEnding = steps.map(({ sample }) => endsRun(sample));
  const endings = all.services.map((): number[] => []);
  const startups = all.services.map((): number[] => []);
  const linesBefore = all.services.map(() => 0);
  for (let event = 0; event < length; event++) {
    if (of[event] === NEITHER) continue;
    const service = serviceAt(all, event);
    if (isEnding[step[event]!]) endings[service]!.push(event);
    if (isTold[step[event]!]) continue;
    if (isStartup[step[event]!]) startups[service]!.push(event);
    if (of[event] === BASELINE) linesBefore[service]!++;
    if (instance[event] === NONE) continue;
    const life = lives[service]!.get(instance[event]!);
    if (life) life.last = event;
    else lives[service]!.set(instance[event]!, { first: event, last: event });
  }
  const [[baselineFrom, baselineTo], [incidentFrom, incidentTo]] = windows;
  // Against another day or another version, every instance is a new one.
  const isContinuous = baselineTo === incidentFrom;
  return all.services.flatMap((_, service): Finding[] => {
    const ended = endings[service]!.filter((event) => of[event] === INCIDENT);
    // One that crashes all the time explains nothing by doing so again.
    const usual =
      ((endings[service]!.length - ended.length) * (incidentTo - incidentFrom)) / (baselineTo - baselineFrom);
    if (ended.length > MIN_ODDS_RATIO * usual)
      return [{ type: "restart", kind: "restarted", service, evidence: 40, weight: 1, events: ended }];
    const instances = [...lives[service]!.values()];
    const old = instances.filter(({ first }) => of[first] === BASELINE);
    const lifeMs = quantile(
      old.map(({ first, last }) => ms[last]! - ms[first]!),
      0.25,
    );
    const replaces = ({ first }: Life): boolean =>
      of[first] === INCIDENT &&
      old.some(({ last }) => ms[last]! < (ms[first]! + incidentTo) / 2 && ms[last]! - ms[first]! < lifeMs / 10);
    const isSettled = isContinuous && lifeMs > (baselineTo - baselineFrom) / 2;
    const replaced = isSettled ? instances.filter(replaces).map(({ first }) => first) : [];
    const isOld = linesBefore[service]! > 0 && startups[service]!.every((event) => of[event] === INCIDENT);
    const events = isOld && startups[service]!.length > 0 ? startups[service]! : replaced;
    return events.length === 0
      ? []
      : [{ type: "restart", kind: "restarted", service, evidence: 20, weight: 0.9, events }];
  });
}

/** What one finding needs for the log to count as unsteady. About one steady log in fifty then shows one. */
export function neededEvidence(all: Events, { shares, timings }: Signals): number {
  const telling = shares.filter(
    (share) => Math.max(weightOfRise(share, all, false), weightOfFall(share, all)) >= TELLING_WEIGHT,
  );
  return Math.log(telling.length + timings.length + 1) + 2.5;
}

/** What differs between the two sides, or nothing when chance could explain all of it. */
export function findingsOf(all: Events, signals: Signals, sides: Sides): Finding[] {
  const { shares, timings } = signals;
  const test = new ShareTest(all, sides, shares);
  const findings = [
    ...shares.flatMap((share) => test.finding(share) ?? []),
    ...timingFindings(timings, sides),
    ...restartFindings(all, sides),
  ].filter(({ evidence }) => evidence >= MIN_EVIDENCE);
  const needed = neededEvidence(all, signals);
  return findings.some(({ evidence, weight }) => weight >= TELLING_WEIGHT && evidence >= needed) ? findings : [];
}
