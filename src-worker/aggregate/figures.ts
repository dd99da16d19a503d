import { type Figures, MEASURABLE_TEXT, type Measures } from "../model/dataset.ts";
import { ExactNumber, type Value } from "../model/value.ts";

/** Lossy: a figure is a double. NaN for a value that is no number. */
export function measureOf(value: Value | undefined): number {
  const text = value instanceof ExactNumber ? value.text : value;
  const number = typeof text === "string" && MEASURABLE_TEXT.test(text) ? Number(text) : text;
  return typeof number === "number" && Number.isFinite(number) ? number : Number.NaN;
}

function measuresOf(numbers: readonly number[], apdexThreshold: number | undefined): Measures | null {
  const count = numbers.length;
  if (count === 0) return null;
  const sorted = Float64Array.from(numbers).sort();
  const percentile = (level: number): number => sorted[Math.floor(level * count)]!;
  const mean = (of: (value: number) => number): number => sorted.reduce((sum, value) => sum + of(value), 0) / count;
  const satisfaction = (value: number, limit: number): number => (value <= limit ? 1 : value <= 4 * limit ? 0.5 : 0);
  return {
    count,
    min: sorted[0]!,
    mean: mean((value) => value),
    p50: percentile(0.5),
    p95: percentile(0.95),
    p99: percentile(0.99),
    max: sorted[count - 1]!,
    apdex: apdexThreshold === undefined ? null : mean((value) => satisfaction(value, apdexThreshold)),
  };
}

/** Collects the rows of one group, or of one of its time buckets. */
export class Tally {
  private count = 0;
  private failed = 0;
  private readonly numbers: number[] = [];

  add(failed: boolean, measure: number): void {
    this.count++;
    if (failed) this.failed++;
    if (!Number.isNaN(measure)) this.numbers.push(measure);
  }

  figures(apdexThreshold: number | undefined): Figures {
    return { count: this.count, failed: this.failed, measures: measuresOf(this.numbers, apdexThreshold) };
  }
}
