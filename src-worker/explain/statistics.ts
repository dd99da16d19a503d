import type { Window } from "./events.ts";

/** Every test gives a log-likelihood ratio, so that evidence of all kinds can be compared and added. */

const DISPERSION_BINS = 12;
/** No timing is steadier than this, on the logarithmic scale, whatever a few observations say. */
const MIN_VARIANCE = 0.02;

const term = (seen: number, expected: number): number => (seen > 0 ? seen * Math.log(seen / expected) : 0);

/** The evidence that two shares differ. */
export function shareShift(hitsA: number, trialsA: number, hitsB: number, trialsB: number): number {
  const share = (hitsA + hitsB) / (trialsA + trialsB);
  const hits = term(hitsA, trialsA * share) + term(hitsB, trialsB * share);
  return hits + term(trialsA - hitsA, trialsA * (1 - share)) + term(trialsB - hitsB, trialsB * (1 - share));
}

export interface Moments {
  count: number;
  mean: number;
  /** The sum of the squared distances from the mean. */
  spread: number;
}

export function momentsOfSums(count: number, sum: number, squares: number): Moments {
  return { count, mean: sum / count, spread: Math.max(0, squares - (sum * sum) / count) };
}

export function moments(values: readonly number[]): Moments {
  let [sum, squares] = [0, 0];
  for (const value of values) {
    sum += value;
    squares += value * value;
  }
  return momentsOfSums(values.length, sum, squares);
}

/** The evidence that two means differ. It grows only slowly while there are few observations, as Student's t does. */
export function meanShift(a: Moments, b: Moments): number {
  const count = a.count + b.count;
  const between = ((a.count * b.count) / count) * (a.mean - b.mean) ** 2;
  return ((count - 2) / 2) * Math.log1p(between / (a.spread + b.spread + MIN_VARIANCE * count));
}

/** How many times more a share varies over a window than it would if its trials were independent. At least 1. */
export function dispersion(hitsMs: readonly number[], trialsMs: readonly number[], [fromMs, toMs]: Window): number {
  const share = hitsMs.length / trialsMs.length;
  if (!(share > 0 && share < 1)) return 1;
  const binned = (times: readonly number[]): number[] => {
    const counts = new Array<number>(DISPERSION_BINS).fill(0);
    for (const ms of times)
      counts[Math.min(DISPERSION_BINS - 1, Math.floor(((ms - fromMs) / (toMs - fromMs)) * DISPERSION_BINS))]!++;
    return counts;
  };
  const hits = binned(hitsMs);
  const residuals = binned(trialsMs).flatMap((trials, bin) =>
    trials > 0 ? [(hits[bin]! - trials * share) ** 2 / (trials * share * (1 - share))] : [],
  );
  return Math.max(1, residuals.reduce((sum, residual) => sum + residual, 0) / Math.max(1, residuals.length - 1));
}

/**
 * The point from which values stay high: where their running sum, less `middle` for each, is lowest.
 * Observations are `[point, value]`, in order.
 */
export function risePoint(observations: readonly (readonly [number, number])[], middle: number): number | undefined {
  let [sum, lowest, best, start, found] = [0, 0, 0, 0, 0];
  observations.forEach(([, value], index) => {
    sum += value - middle;
    if (sum <= lowest) [lowest, start] = [sum, index + 1];
    if (sum - lowest > best) [best, found] = [sum - lowest, start];
  });
  return best > 0 ? observations[found]![0] : undefined;
}

/** One fault shows in many ways, so each value counts half as much as the next larger one. */
export function fadingSum(values: readonly number[]): number {
  return values.toSorted((a, b) => b - a).reduce((sum, value, rank) => sum + value / 2 ** rank, 0);
}
