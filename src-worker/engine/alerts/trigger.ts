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

/** A figure that hovers at its threshold would fire again and again, so it has to stay clear for a while. */
export class Trigger {
  private readonly calmMs: number;
  private clearSinceMs: number | undefined;

  constructor(
    { condition, windowSeconds }: AlertRule,
    public isFiring = false,
  ) {
    this.calmMs = condition.type === "threshold" ? Math.min(MAX_CALM_MS, (windowSeconds * 1000) / 5) : 0;
  }

  /** Takes the verdict on the next window, and says whether `isFiring` has changed. */
  step(endMs: number, holds: boolean): boolean {
    this.clearSinceMs = holds ? undefined : (this.clearSinceMs ?? endMs);
    const wasFiring = this.isFiring;
    this.isFiring = holds || (wasFiring && endMs - this.clearSinceMs! < this.calmMs);
    return this.isFiring !== wasFiring;
  }
}
