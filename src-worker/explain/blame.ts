import { type Events, type Flows, INCIDENT, NONE, type Sides, type Step, serviceAt } from "./events.ts";
import { type Finding, rateOf, TELLING_WEIGHT } from "./findings.ts";
import type { Timing } from "./signals.ts";
import { risePoint } from "./statistics.ts";

/** A finding, with how far it is its service's own doing. */
export interface Blamed {
  finding: Finding;
  /** The service that it counts against, which for errors that name another service is that one. */
  service: number;
  /** What it adds to that service's score. */
  value: number;
  /** The service whose trouble came first, where this mostly follows from it. */
  follows: number | undefined;
}

/** What a finding keeps of its value when another service's trouble explains it. */
const VICTIM_SHARE = 0.15;
/** Less can be said from clocks and words than from the order within a trace. */
const LATECOMER_SHARE = 0.5;
const NAMER_SHARE = 0.35;
/** Past this, more evidence only means more traffic. */
const ENOUGH_EVIDENCE = 40;

/**
 * How the clients of Go, Java, Node, Python, gRPC and nginx say that the other end failed: `connection refused`,
 * `context deadline exceeded`, `upstream sent 502`. `disk is full` and `invalid token` are a service's own trouble.
 */
const ABOUT_A_PEER =
  /connection (?:was )?(?:refused|reset)|timed? ?out|deadline exceeded|unreachable|unavailable|no such host|no route to|upstream|downstream|bad gateway|\b50[234]\b|\bE(?:CONN|HOST|PIPE)|circuit|HttpServerError/i;
/** One error trails another when this share of its lines come just after one of the other's. */
const TRAILING_SHARE = 0.7;

type Slowdown = Extract<Finding, { type: "timing" }>;

const worthOf = ({ weight, evidence }: Finding): number => weight * Math.sqrt(Math.min(evidence, ENOUGH_EVIDENCE));
const isGap = (finding: Finding): finding is Slowdown => finding.type === "timing" && finding.timing.field === null;

/** The warning or error that a finding is about. */
function alarmOf(finding: Finding, { steps }: Events): Step | undefined {
  if (finding.type !== "share" || finding.kind === "vanished") return undefined;
  const step = steps[finding.share.type === "turn" ? finding.share.other : finding.share.step];
  return step?.grade === "plain" ? undefined : step;
}

const isMissingCall = (finding: Finding): boolean => finding.type === "share" && finding.share.type === "missing";
const blamesPeer = (finding: Finding, all: Events): boolean => ABOUT_A_PEER.test(alarmOf(finding, all)?.sample ?? "");

/**
 * The way between two services belongs to both. A slow service is slow on most of its ways, whereas its neighbours are
 * slow only on the way that they share with it. So the service that explains most takes its ways, and so on.
 */
function assignGaps(findings: readonly Finding[], timings: readonly Timing[]): Map<Finding, number> {
  const owners = new Map<Finding, number>();
  const touches = ({ service, other, field }: Timing, candidate: number): boolean =>
    field === null && (service === candidate || other === candidate);
  for (let open = findings.filter(isGap); open.length > 0; open = open.filter((gap) => !owners.has(gap))) {
    const candidates = [...new Set(open.flatMap(({ timing }) => [timing.other, timing.service]))].map((service) => {
      const own = open.filter(({ timing }) => touches(timing, service));
      const ways = timings.filter((timing) => touches(timing, service)).length;
      return { service, own, fit: own.reduce((sum, gap) => sum + worthOf(gap), 0) * Math.sqrt(own.length / ways) };
    });
    const best = candidates.reduce((a, b) => (b.fit > a.fit ? b : a));
    for (const gap of best.own) owners.set(gap, best.service);
  }
  return owners;
}

/** Where in its trace a span is known to be over: before the next line of a span that began earlier. */
function endOfSpan({ trace }: Events, { events, starts, spanStart }: Flows, place: number): number {
  const end = starts[trace[events[place]!]! + 1]!;
  let next = place + 1;
  while (next < end && spanStart[next]! > spanStart[place]!) next++;
  // When several spans end at once, the innermost failed first.
  return next - 0.5 - spanStart[place]! / (4 * events.length);
}

/** When in its trace a finding takes effect, on the scale of places. */
function momentOf(finding: Finding, event: number, all: Events, flows: Flows): number {
  const place = flows.placeOf[event]!;
  if (isGap(finding)) return place - 0.9;
  if (finding.type !== "share" || finding.share.type === "line") return place;
  if (finding.share.type === "missing") return place - 0.2;
  const next = flows.nextInSpan[place]!;
  return next === NONE ? endOfSpan(all, flows, place) : next - 0.1;
}

/** Demotes what comes after another service's trouble in the same trace. Returns the findings that traces could judge. */
function blameByOrder(blamed: readonly Blamed[], all: Events, flows: Flows): Set<Blamed> {
  const workOf = (event: number): number => all.trace[event]! * all.services.length + serviceAt(all, event);
  const failedWork = new Set(
    blamed.flatMap(({ finding }) => {
      const isOwn = finding.type === "share" && !isMissingCall(finding) && !blamesPeer(finding, all);
      return isOwn && finding.weight >= TELLING_WEIGHT ? finding.events.map(workOf) : [];
    }),
  );
  // A call is also missing when its caller failed before making it.
  const moment = (finding: Finding, event: number): number =>
    isMissingCall(finding) && failedWork.has(workOf(event))
      ? Number.POSITIVE_INFINITY
      : momentOf(finding, event, all, flows);
  const traced = blamed
    .filter(({ finding }) => finding.type !== "restart")
    .map((entry) => {
      const events = entry.finding.events.filter((event) => all.trace[event] !== NONE);
      const marks = events.map((event) => ({
        trace: all.trace[event]!,
        moment: moment(entry.finding, event),
      }));
      return { entry, marks };
    })
    .filter(({ entry, marks }) => marks.length * 2 > entry.finding.events.length);
  const firsts = new Map<number, { moment: number; service: number }>();
  for (const { entry, marks } of traced) {
    if (entry.finding.weight < TELLING_WEIGHT) continue;
    for (const { trace, moment } of marks) {
      const first = firsts.get(trace);
      if (!first || moment < first.moment) firsts.set(trace, { moment, service: entry.service });
    }
  }
  for (const { entry, marks } of traced) {
    const causes = marks.flatMap(({ trace, moment }) => {
      const first = firsts.get(trace);
      return first && first.moment < moment && first.service !== entry.service ? [first.service] : [];
    });
    entry.value *= 1 - ((1 - VICTIM_SHARE) * causes.length) / marks.length;
    if (causes.length * 2 > marks.length) entry.follows = causes.sort()[causes.length >> 1];
  }
  return new Set(traced.map(({ entry }) => entry));
}

/** When a finding began, and how far off that may be, as its service writes only so often. */
function onsetOf(finding: Finding, { ms }: Events, { of }: Sides): { ms: number; doubtMs: number } | undefined {
  if (finding.type === "restart") return { ms: ms[finding.events[0]!]!, doubtMs: Number.POSITIVE_INFINITY };
  const shown = new Set(finding.events);
  const observed = finding.type === "share" ? finding.share.trials : finding.timing.events;
  const events = observed.filter((event) => of[event] === INCIDENT).sort((a, b) => a - b);
  const rates =
    finding.type === "share" ? [rateOf(finding.before), rateOf(finding.after)] : [0, shown.size / events.length];
  const [before, after] = rates as [number, number];
  const sign = after > before ? 1 : -1;
  // A trace's trial and its hit may be two of its lines, so traced hits are few enough to stand for themselves.
  const hitsAlone = finding.type === "share" && finding.share.traced;
  const observations = (hitsAlone ? [...shown].sort((a, b) => a - b) : events).map(
    (event) => [ms[event]!, sign * Number(shown.has(event))] as const,
  );
  const began = risePoint(observations, (sign * (before + after)) / 2);
  const lengthMs = ms[events.at(-1)!]! - ms[events[0]!]!;
  return began === undefined
    ? undefined
    : { ms: began, doubtMs: (3 * lengthMs) / (events.length * Math.abs(after - before)) };
}

function blameByOnset(open: readonly Blamed[], blamed: readonly Blamed[], all: Events, sides: Sides): void {
  if (open.length === 0) return;
  const onsets = new Map(blamed.map((entry) => [entry, onsetOf(entry.finding, all, sides)]));
  const telling = blamed.filter(
    (entry) => entry.finding.weight >= TELLING_WEIGHT && onsets.get(entry) && entry.follows === undefined,
  );
  const [first] = telling.sort((a, b) => onsets.get(a)!.ms - onsets.get(b)!.ms);
  if (!first) return;
  for (const entry of open) {
    const onset = onsets.get(entry);
    if (!onset || entry.service === first.service || onset.ms - onset.doubtMs <= onsets.get(first)!.ms) continue;
    entry.value *= LATECOMER_SHARE;
    entry.follows = first.service;
  }
}

/** Whether the events of `late` come just after those of `early`, time and again. Both are oldest first. */
function trails(late: readonly number[], early: readonly number[], { ms }: Events): boolean {
  const nearMs = (ms[early.at(-1)!]! - ms[early[0]!]!) / early.length / 4;
  let next = 0;
  const after = late.filter((event) => {
    while (next < early.length && ms[early[next]!]! < ms[event]!) next++;
    const sinceMs = ms[event]! - (ms[early[next - 1]!] ?? Number.NEGATIVE_INFINITY);
    return sinceMs < nearMs && sinceMs < (ms[early[next]!] ?? Number.POSITIVE_INFINITY) - ms[event]!;
  });
  return after.length >= TRAILING_SHARE * late.length;
}

/** Without traces, a failure still climbs from callee to caller within moments, and callers say that a peer failed. */
function blameByEcho(open: readonly Blamed[], all: Events): void {
  const alarms = open.filter(({ finding }) => alarmOf(finding, all));
  // Callers complain of a callee that died. One that goes silent while nobody complains is just no longer called.
  const isVoice = ({ finding }: Blamed): boolean => finding.type === "share" && finding.share.type === "voice";
  const stopped = open.find((entry) => entry.finding.kind === "vanished" && !isVoice(entry));
  for (const entry of alarms.length === 0 && stopped ? open.filter(isVoice) : []) {
    entry.value *= NAMER_SHARE;
    entry.follows = stopped?.service;
  }
  for (const entry of alarms) {
    const cause = alarms.find(
      (other) => other.service !== entry.service && trails(entry.finding.events, other.finding.events, all),
    );
    const hasOthers = open.some(
      ({ service, finding }) => service !== entry.service && finding.weight >= TELLING_WEIGHT,
    );
    if (!cause && !(hasOthers && blamesPeer(entry.finding, all))) continue;
    entry.value *= LATECOMER_SHARE;
    entry.follows ??= cause?.service;
  }
}

/** Errors such as `connect to db:5432 refused` or `call to payments timed out` count against the service that they name. */
function blameByName(blamed: readonly Blamed[], all: Events): Blamed[] {
  const { steps, services } = all;
  const troubled = new Set(
    blamed.filter(({ finding }) => finding.weight >= TELLING_WEIGHT).map(({ service }) => service),
  );
  const patterns = services.map(({ name }, service) => {
    const word = `${name.replace(/[^\w-]/g, ".")}(?![\\w-])`;
    const asCallee = `(?://|@|\\b(?:to|from|calling|reach|upstream|host|peer|target|backend)\\W{1,3})${word}|(?<![\\w-])${word}:\\d{2,5}\\b`;
    // A name alone, as in `order 17 failed`, is often an ordinary word, so it counts only beside trouble of its own.
    return new RegExp(troubled.has(service) ? `(?<![\\w-])${word}` : asCallee, "i");
  });
  return blamed.flatMap((entry): Blamed[] => {
    const { finding } = entry;
    const step = finding.type === "share" && finding.share.type === "line" ? steps[finding.share.step]! : undefined;
    if (
      !step ||
      step.grade === "plain" ||
      (entry.follows !== undefined && finding.type === "share" && finding.share.traced)
    )
      return [];
    const named = patterns.flatMap((pattern, service) =>
      service !== entry.service && pattern.test(step.sample) ? [service] : [],
    );
    if (named.length !== 1) return [];
    const passed = { finding, service: named[0]!, value: entry.value * (1 - NAMER_SHARE), follows: undefined };
    for (const other of blamed) {
      if (alarmOf(other.finding, all) !== step) continue;
      other.value *= NAMER_SHARE;
      other.follows = named[0];
    }
    return [passed];
  });
}

/** Tells causes from victims: by the order within traces where there are any, else by onset, and by what errors say. */
export function blame(
  findings: readonly Finding[],
  all: Events,
  flows: Flows,
  timings: readonly Timing[],
  sides: Sides,
): Blamed[] {
  const owners = assignGaps(findings, timings);
  const blamed = findings.map(
    (finding): Blamed => ({
      finding,
      service: owners.get(finding) ?? finding.service,
      value: worthOf(finding),
      follows: undefined,
    }),
  );
  const ordered = blameByOrder(blamed, all, flows);
  const open = blamed.filter((entry) => !ordered.has(entry));
  // Callers wait as long as their callee does, on top of their own time, so the callee's time grows by the largest factor.
  const stated = open.filter((entry): entry is Blamed & { finding: Slowdown } => entry.finding.type === "timing");
  const steepest = Math.max(...stated.map(({ finding }) => finding.growth));
  for (const entry of stated) entry.value *= Math.sqrt(entry.finding.growth / steepest);
  blameByOnset(open, blamed, all, sides);
  blameByEcho(open, all);
  return [...blamed, ...blameByName(blamed, all)];
}
