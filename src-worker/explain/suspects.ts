import { endsRun, isOutOfMemory } from "../model/container-events.ts";
import { countOf } from "../model/count-of.ts";
import type { Reason, Suspect } from "../model/suspects.ts";
import { type Blamed, blame } from "./blame.ts";
import { BASELINE, type Events, type Flows, INCIDENT, NONE, type Sides, serviceAt } from "./events.ts";
import { type Count, type Finding, findingsOf, grewEnough, MIN_COUNTED_EVIDENCE, rateOf } from "./findings.ts";
import type { Signals } from "./signals.ts";
import { fadingSum, shareShift } from "./statistics.ts";

const MAX_SUSPECTS = 8;
const MAX_REASONS = 4;
/** A service's summed values give the score `1 - exp(-sum / SCORE_SCALE)`. */
const SCORE_SCALE = 5;
/** A service or a reason with less than this share of the leading one's value is noise beside it. */
const MIN_SHARE_OF_LEADER = 0.04;
const PICTURE_BINS = 12;
const MAX_QUOTE = 110;
/** A query names this many traces at most, as examples. */
const MAX_TRACES = 20;

function scoreOf(value: number): number {
  return Math.max(0.01, Math.round(100 * (1 - Math.exp(-value / SCORE_SCALE))) / 100);
}

function quote(text: string): string {
  const line = text.split("\n", 1)[0]!;
  return `“${line.length > MAX_QUOTE ? `${line.slice(0, MAX_QUOTE - 1)}…` : line}”`;
}

function durationText(ms: number): string {
  const [amount, unit] = ms >= 1000 ? [ms / 1000, "s"] : [ms, "ms"];
  return `${amount >= 100 ? Math.round(amount) : Number(amount.toPrecision(2))} ${unit}`;
}

function figuresText(before: Count, after: Count, noun: string): string {
  const part = ({ hits, trials }: Count): string =>
    `${hits === 0 ? "none" : hits.toLocaleString("en")} of ${countOf(trials, noun)}`;
  return `${part(after)}, against ${part(before)} in the baseline`;
}

function shareWords(
  finding: Extract<Finding, { type: "share" }>,
  { steps, services, traceQuery, trace }: Events,
): Pick<Reason, "text" | "query"> {
  const { share, kind, before, after, events } = finding;
  const figures = figuresText(before, after, share.traced ? "request" : "line");
  const service = services[share.service]!;
  if (share.type === "voice")
    return { text: `It went silent while others went on: it wrote ${figures}.`, query: service.query };
  const step = steps[share.step]!;
  const other = steps[share.other];
  if (share.type === "line") {
    const noun = { plain: "line", warning: "warning", error: "error" }[step.grade];
    const change = { new: "is new", vanished: "vanished" }[kind as string] ?? "is more frequent";
    return { text: `The ${noun} ${quote(step.text)} ${change}: ${figures}.`, query: step.query };
  }
  if (!other) {
    const examples =
      rateOf(after) < 0.9 ? ` and ${traceQuery(events.slice(0, MAX_TRACES).map((event) => trace[event]!))}` : "";
    return { text: `Requests stop after ${quote(step.text)}: ${figures}.`, query: step.query + examples };
  }
  const text =
    share.type === "missing"
      ? `${quote(other.text)} vanished while ${services[step.service]!.name} went on: it is missing from ${figures}.`
      : `${quote(step.text)} now leads to ${quote(other.text)}: ${figures}.`;
  return { text, query: other.query };
}

function wordsOf({ finding, service }: Blamed, all: Events): Pick<Reason, "text" | "query"> {
  const { services, steps, step, trace, traceQuery } = all;
  const own = services[finding.service]!;
  if (finding.type === "restart") {
    const shown = finding.events.map((event) => steps[step[event]!]!);
    const first = shown.find(({ sample }) => isOutOfMemory(sample)) ?? shown[0]!;
    if (endsRun(first.sample)) return { text: `It went down: ${quote(first.sample)}.`, query: first.query };
    return { text: `It restarted, and began with ${quote(first.text)}.`, query: first.query };
  }
  if (finding.type === "share") {
    const { text, query } = shareWords(finding, all);
    return { text: service === finding.service ? text : `${own.name} names it in its errors. ${text}`, query };
  }
  const { timing, beforeMs, afterMs, events } = finding;
  const figures = `${durationText(afterMs)}, against ${durationText(beforeMs)} in the baseline`;
  if (timing.field !== null) {
    const threshold = Number(Math.sqrt((beforeMs + 1) * afterMs).toPrecision(2));
    return {
      text: `Its ${timing.field.replace(/^parsed\./, "")} is typically ${figures}.`,
      query: `${own.query} and ${timing.field} >= ${threshold}`,
    };
  }
  const way =
    timing.service === timing.other
      ? "A step between two of its lines"
      : `The step from ${own.name} to ${services[timing.other]!.name}`;
  return {
    text: `${way} typically takes ${figures}.`,
    query: traceQuery(events.slice(0, MAX_TRACES).map((event) => trace[event]!)),
  };
}

function pictureOf(finding: Finding, all: Events, { of, windows }: Sides): Reason["picture"] {
  const sums = (side: number, events: readonly number[], valueAt = (_index: number): number => 1): number[] => {
    const [from, to] = windows[side]!;
    const bins = new Array<number>(PICTURE_BINS).fill(0);
    events.forEach((event, index) => {
      const bin = Math.floor(((all.ms[event]! - from) / (to - from)) * PICTURE_BINS);
      if (of[event] === side) bins[Math.max(0, Math.min(PICTURE_BINS - 1, bin))]! += valueAt(index);
    });
    return bins;
  };
  const means = (totals: number[], counts: number[]): (number | null)[] =>
    totals.map((total, bin) => (counts[bin] ? total / counts[bin]! : null));
  const draw = (unit: Reason["picture"]["unit"], onSide: (side: number) => (number | null)[]): Reason["picture"] => ({
    unit,
    before: onSide(BASELINE),
    after: onSide(INCIDENT),
  });
  if (finding.type === "timing") {
    const { events, ms } = finding.timing;
    return draw("ms", (side) =>
      means(
        sums(side, events, (index) => ms[index]!),
        sums(side, events),
      ),
    );
  }
  if (finding.type === "restart") {
    const lines = Array.from(all.step, (_, event) => event).filter(
      (event) => serviceAt(all, event) === finding.service,
    );
    return draw("rows", (side) => sums(side, lines));
  }
  const { type, hits, trials } = finding.share;
  // What vanished is drawn falling.
  const shown = (rate: number | null): number | null =>
    rate === null ? null : type === "missing" ? Math.max(0, 1 - rate) : Math.min(1, rate);
  return draw("share", (side) => means(sums(side, hits), sums(side, trials)).map(shown));
}

/** Equal for findings that say the same, as a new error does with the turn that leads to it. */
function subjectOf({ finding }: Blamed): unknown {
  if (finding.type !== "share") return finding;
  const { type, step, other } = finding.share;
  return type === "line" ? step : other === NONE ? finding : other;
}

/** The services whose behaviour differs between the two sides, the likeliest cause first. */
export function suspectsOf(all: Events, flows: Flows, signals: Signals, sides: Sides): Suspect[] {
  const blamed = blame(findingsOf(all, signals, sides), all, flows, signals.timings, sides).sort(
    (a, b) => b.value - a.value,
  );
  const ranked = [...new Set(blamed.map(({ service }) => service))]
    .map((service) => {
      const own = blamed.filter((entry) => entry.service === service);
      return { service, own, value: fadingSum(own.map(({ value }) => value)) };
    })
    .sort((a, b) => b.value - a.value);
  const notable = ranked.filter(({ value }) => value >= MIN_SHARE_OF_LEADER * ranked[0]!.value).slice(0, MAX_SUSPECTS);
  return notable.map(({ service, own, value }, rank) => {
    const [leading] = own as [Blamed];
    const isLine = ({ finding }: Blamed): boolean => finding.type === "share" && finding.share.type === "line";
    const isError = ({ finding }: Blamed): boolean =>
      finding.type === "share" && finding.share.type === "line" && all.steps[finding.share.step]!.grade === "error";
    const tellers = [...new Set(own.map(subjectOf))].map((subject) => {
      const alike = own.filter((entry) => subjectOf(entry) === subject);
      return alike.find(isLine) ?? alike[0]!;
    });
    const reasons = tellers
      .filter((entry, index) => index === 0 || entry.value >= MIN_SHARE_OF_LEADER * 4 * leading.value)
      .slice(0, MAX_REASONS)
      // An error says what is wrong in its own words, so it is read first.
      .sort((a, b) => Number(isError(b)) - Number(isError(a)))
      .map((entry) => ({
        kind: entry.finding.kind,
        ...wordsOf(entry, all),
        picture: pictureOf(entry.finding, all, sides),
      }));
    const cause = notable.slice(0, rank).find((other) => other.service === leading.follows);
    const { name, query } = all.services[service]!;
    return {
      service: name,
      query,
      score: scoreOf(value),
      follows: cause ? all.services[cause.service]!.name : null,
      reasons,
    };
  });
}

/** A service's lines and errors by bucket, in the baseline and in the incident. */
export interface ServiceErrors {
  name: string;
  query: string;
  lines: [number[], number[]];
  errors: [number[], number[]];
}

/** The services whose share of errors grew, most first. Counts cannot tell a cause from a victim, so they score low. */
export function errorSuspects(services: readonly ServiceErrors[]): Suspect[] {
  const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);
  const suspects = services.flatMap(({ name, query, lines, errors }): Suspect[] => {
    const countOn = (side: 0 | 1): Count => ({ hits: sum(errors[side]), trials: sum(lines[side]) });
    const [before, after] = [countOn(BASELINE), countOn(INCIDENT)];
    const evidence = shareShift(before.hits, before.trials, after.hits, after.trials);
    if (!grewEnough(before, after) || evidence < MIN_COUNTED_EVIDENCE) return [];
    const shares = (side: 0 | 1): (number | null)[] =>
      lines[side].map((count, bucket) => (count ? (errors[side][bucket] ?? 0) / count : null));
    const reason: Reason = {
      kind: before.hits === 0 ? "new" : "more",
      text: `Counted over all rows, its errors are ${figuresText(before, after, "line")}.`,
      query: `${query} and severity >= ERROR`,
      picture: { unit: "share", before: shares(BASELINE), after: shares(INCIDENT) },
    };
    return [
      { service: name, query, score: scoreOf(1 + rateOf(after) - rateOf(before)), follows: null, reasons: [reason] },
    ];
  });
  return suspects.sort((a, b) => b.score - a.score);
}

/** A sample's suspects with what the counts add. The sample's own verdict on a service stands. */
export function mergeSuspects(sampled: readonly Suspect[], counted: readonly Suspect[]): Suspect[] {
  const confirmed = sampled.map((suspect) => {
    const more = counted.find(({ service }) => service === suspect.service)?.reasons ?? [];
    return { ...suspect, reasons: [...suspect.reasons, ...more] };
  });
  const missed = counted.filter(({ service }) => !sampled.some((suspect) => suspect.service === service));
  return [...confirmed, ...missed].sort((a, b) => b.score - a.score).slice(0, MAX_SUSPECTS);
}
