import type { AlertRule } from "../../model/alerts.ts";

/** When windows are read, and what makes a rule fire and resolve. The gateway and the preview share these. */

/** Each divides a quarter of an hour, so slices begin at the same instants in every zone. */
const STEP_SECONDS = [1, 2, 5, 10, 15, 30, 60, 300, 900];
const STEPS_IN_WINDOW = 60;
/** Counts take little room, so they are checked often even in a long window. */
const MAX_COUNT_STEP_SECONDS = 10;
const MAX_CALM_MS = 60_000;

/** The steps that a window is a whole number of, shortest first, from the one that the gateway takes. */
export function stepsOf({ windowSeconds, condition }: AlertRule): number[] {
  const isCount = condition.type !== "threshold" || condition.figure === undefined;
  const longest = Math.min(windowSeconds / STEPS_IN_WINDOW, isCount ? MAX_COUNT_STEP_SECONDS : windowSeconds);
  const steps = STEP_SECONDS.filter((step) => windowSeconds % step === 0);
  const own = steps.findLast((step) => step <= longest) ?? 1;
  return steps.filter((step) => step >= own).map((step) => step * 1000);
}

export function floorTo(ms: number, stepMs: number): number {
  return Math.floor(ms / stepMs) * stepMs;
}

export interface Change {
  atMs: number;
  isFiring: boolean;
}

/**
 * A figure that hovers at its threshold would fire again and again, so it has to stay clear for a while. A rule on new
 * patterns fires for one window at a time, so that those which came meanwhile are told of too.
 */
export class Trigger {
  private readonly calmMs: number;
  private readonly longestMs: number;
  private clearSinceMs: number | undefined;

  /** `firedMs` is null unless it is firing. */
  constructor(
    { condition, windowSeconds }: AlertRule,
    public firedMs: number | null = null,
  ) {
    this.calmMs = condition.type === "threshold" ? Math.min(MAX_CALM_MS, (windowSeconds * 1000) / 5) : 0;
    this.longestMs = condition.type === "new_pattern" ? windowSeconds * 1000 : Number.POSITIVE_INFINITY;
  }

  /** Takes the verdict on the next window. */
  step(endMs: number, holds: boolean): Change[] {
    const changes: Change[] = [];
    this.clearSinceMs = holds ? undefined : (this.clearSinceMs ?? endMs);
    if (this.firedMs !== null) {
      const isOver = holds ? endMs - this.firedMs >= this.longestMs : endMs - this.clearSinceMs! >= this.calmMs;
      if (!isOver) return changes;
      // No two changes share a time.
      changes.push({ atMs: holds ? endMs - 1 : endMs, isFiring: false });
    }
    this.firedMs = holds ? endMs : null;
    return holds ? [...changes, { atMs: endMs, isFiring: true }] : changes;
  }
}
