import { type Events, type Flows, NONE, type Window } from "./events.ts";
import {
  grewEnough,
  MIN_COUNTED_EVIDENCE,
  MIN_SLOWDOWN,
  neededEvidence,
  TELLING_WEIGHT,
  weightOfFall,
  weightOfRise,
} from "./findings.ts";
import type { Share, Signals, Timing } from "./signals.ts";
import { fadingSum, meanShift, momentsOfSums, risePoint, shareShift } from "./statistics.ts";

/** Bins hold equal numbers of rows, so that a quiet night or one stray time does not take them all. */
const BINS = 96;
/** An incident needs something before it to be compared with. */
const MIN_BASELINE_BINS = 4;
/** Trying every stretch finds stronger accidents than trying one. */
const SEARCH_PENALTY = 3;
const LEADING_SIGNALS = 8;
/** People look while it hurts, so what is still going on counts this much more than what has passed. */
const ONGOING_BONUS = 2.5;
/** An incident has ended only where an end fits this much better than none. */
const UNHEALED_BONUS = 1.3;

/** One signal over the bins. */
interface Curve {
  /** The evidence that the bins `[from, to)` are worse than the others, times the weight of that. */
  worth(from: number, to: number): number;
  /** By bin: how much worse than usual it is. */
  excess: number[];
  /** `[event, badness]` for each observation among the events `[from, to)`, oldest first. */
  observe(from: number, to: number): [number, number][];
}

function runningSums(events: readonly number[], length: number, valueAt: (index: number) => number): Float64Array {
  const sums = new Float64Array(BINS + 1);
  for (let index = 0; index < events.length; index++) {
    sums[Math.floor((events[index]! * BINS) / length) + 1]! += valueAt(index);
  }
  for (let bin = 0; bin < BINS; bin++) sums[bin + 1]! += sums[bin]!;
  return sums;
}

/** A sum inside the bins `[from, to)`, and outside them. */
function split(sums: Float64Array, from: number, to: number): [inside: number, outside: number] {
  const inside = sums[to]! - sums[from]!;
  return [inside, sums[BINS]! - inside];
}

function excessOver(values: Float64Array, counts: Float64Array, sign: number): number[] {
  const mean = values[BINS]! / counts[BINS]!;
  return Array.from(
    { length: BINS },
    (_, bin) => sign * (split(values, bin, bin + 1)[0] - mean * split(counts, bin, bin + 1)[0]),
  );
}

function within(events: readonly number[], from: number, to: number): number[] {
  return events.filter((event) => event >= from && event < to).sort((a, b) => a - b);
}

function shareCurves(share: Share, all: Events, trialSums: Map<number[], Float64Array>): Curve[] {
  const directions = [
    { sign: 1, weight: weightOfRise(share, all, true) },
    { sign: -1, weight: weightOfFall(share, all) },
  ].filter(({ weight }) => weight >= TELLING_WEIGHT);
  if (directions.length === 0) return [];
  if (!trialSums.has(share.trials))
    trialSums.set(
      share.trials,
      runningSums(share.trials, all.length, () => 1),
    );
  const [hits, trials] = [runningSums(share.hits, all.length, () => 1), trialSums.get(share.trials)!];
  return directions.map(({ sign, weight }) => ({
    excess: excessOver(hits, trials, sign),
    worth(from, to) {
      const [[hitsIn, hitsOut], [trialsIn, trialsOut]] = [split(hits, from, to), split(trials, from, to)];
      const inside = { hits: hitsIn, trials: Math.max(hitsIn, trialsIn) };
      const outside = { hits: hitsOut, trials: Math.max(hitsOut, trialsOut) };
      if (inside.trials === 0 || outside.trials === 0) return 0;
      if (sign > 0 ? !grewEnough(outside, inside) : hitsIn * trialsOut * 5 > hitsOut * trialsIn) return 0;
      const applies = sign > 0 ? weightOfRise(share, all, hits[from] === 0) : weight;
      return applies < TELLING_WEIGHT
        ? 0
        : applies * shareShift(outside.hits, outside.trials, inside.hits, inside.trials);
    },
    observe(from, to) {
      const isHit = new Set(within(share.hits, from, to));
      const traces = new Set(share.traced ? [...isHit].map((event) => all.trace[event]) : []);
      const misses = within(share.trials, from, to).filter(
        (event) => !isHit.has(event) && !traces.has(all.trace[event]),
      );
      return within([...isHit, ...misses], from, to).map((event) => [event, sign * Number(isHit.has(event))]);
    },
  }));
}

function timingCurve({ events, excess }: Timing, { length }: Events): Curve {
  const counts = runningSums(events, length, () => 1);
  const sums = runningSums(events, length, (index) => excess[index]!);
  const squares = runningSums(events, length, (index) => excess[index]! * excess[index]!);
  return {
    excess: excessOver(sums, counts, 1),
    worth(from, to) {
      const [count, sum, square] = [split(counts, from, to), split(sums, from, to), split(squares, from, to)];
      const [inside, outside] = [
        momentsOfSums(count[0], sum[0], square[0]),
        momentsOfSums(count[1], sum[1], square[1]),
      ];
      const growth = inside.mean - outside.mean;
      if (inside.count < 3 || outside.count < 3 || growth < MIN_SLOWDOWN) return 0;
      return Math.min(1, growth / Math.log(4)) * meanShift(outside, inside);
    },
    observe: (from, to) =>
      events
        .flatMap((event, index): [number, number][] => (event >= from && event < to ? [[event, excess[index]!]] : []))
        .sort(([a], [b]) => a - b),
  };
}

/** The run of bins with the largest sum. */
function worstStretch(excess: readonly number[]): [from: number, to: number] {
  let best: [number, number] = [0, 0];
  let [bestSum, sum, from] = [0, 0, MIN_BASELINE_BINS];
  for (let bin = MIN_BASELINE_BINS; bin < excess.length; bin++) {
    sum += excess[bin]!;
    if (sum <= 0) [sum, from] = [0, bin + 1];
    else if (sum > bestSum) [bestSum, best] = [sum, [from, bin + 1]];
  }
  return best;
}

/** The stretch in which the rows depart most from the rest, or nothing when chance explains every stretch. */
export function findIncident(all: Events, flows: Flows, signals: Signals): Window | undefined {
  const trialSums = new Map<number[], Float64Array>();
  const curves = [
    ...signals.shares.flatMap((share) => shareCurves(share, all, trialSums)),
    ...signals.timings.map((timing) => timingCurve(timing, all)),
  ];
  const needed = neededEvidence(all, signals) + SEARCH_PENALTY;
  const leading = curves
    .map((curve) => {
      const [from, to] = worstStretch(curve.excess);
      return { curve, worth: Math.max(curve.worth(from, to), curve.worth(from, BINS)) };
    })
    .filter(({ worth }) => worth >= needed)
    .sort((a, b) => b.worth - a.worth)
    .slice(0, LEADING_SIGNALS)
    .map(({ curve }) => curve);
  if (leading.length === 0) return undefined;

  const stretches: { from: number; to: number; worth: number }[] = [];
  for (let from = MIN_BASELINE_BINS; from < BINS; from++) {
    for (let to = from + 1; to <= BINS; to++) {
      stretches.push({ from, to, worth: fadingSum(leading.map((curve) => curve.worth(from, to))) });
    }
  }
  const bestOf = (candidates: typeof stretches, bonus: number): (typeof stretches)[number] => {
    const rank = ({ to, worth }: (typeof stretches)[number]): number => (to === BINS ? worth * bonus : worth);
    return candidates.reduce((a, b) => (rank(b) > rank(a) ? b : a));
  };
  const fromBin = bestOf(stretches, ONGOING_BONUS).from;
  const best = bestOf(
    stretches.filter(({ from }) => from === fromBin),
    UNHEALED_BONUS,
  );

  // The bins are coarse, so the strongest signal's own observations around them give the moments.
  const eventAt = (bin: number): number => Math.ceil((Math.min(BINS, bin) * all.length) / BINS);
  const strongest = leading.reduce((a, b) => (b.worth(best.from, best.to) > a.worth(best.from, best.to) ? b : a));
  const meanIn = (from: number, to: number): number => {
    const seen = strongest.observe(eventAt(from), eventAt(to));
    return seen.reduce((sum, [, value]) => sum + value, 0) / seen.length;
  };
  const middle = (meanIn(0, best.from) + meanIn(best.from, best.to)) / 2;
  const around = strongest.observe(eventAt(best.from - 1), eventAt(best.to + 1));
  const first = risePoint(around, middle) ?? eventAt(best.from);
  const last = (best.to < BINS ? risePoint(around.toReversed(), middle) : undefined) ?? all.length - 1;
  // The first request that shows the fault belongs to the incident from its start.
  const start = all.trace[first] === NONE ? first : flows.events[flows.starts[all.trace[first]!]!]!;
  return [Math.floor(all.ms[start]!), Math.floor(all.ms[last]!) + 1];
}

/** The same from counts alone: the buckets `[from, to)` in which the share of errors stands out. */
export function findErrorBurst(
  errors: readonly number[],
  rows: readonly number[],
): [from: number, to: number] | undefined {
  const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);
  const [from, to] = worstStretch(errors.map((count, bucket) => count - (rows[bucket]! * sum(errors)) / sum(rows)));
  const inside = { hits: sum(errors.slice(from, to)), trials: sum(rows.slice(from, to)) };
  const outside = { hits: sum(errors) - inside.hits, trials: sum(rows) - inside.trials };
  const evidence = shareShift(outside.hits, outside.trials, inside.hits, inside.trials);
  return grewEnough(outside, inside) && evidence >= MIN_COUNTED_EVIDENCE ? [from, to] : undefined;
}
